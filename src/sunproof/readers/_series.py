"""Dated logs of a radiometer."""

from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np

from sunproof.datasets import TimeSeries
from sunproof.units import quantity, same_kind, unit_symbol

from ._headings import in_unit
from ._light import LIGHT, light
from ._notes import Notes, rows_at
from ._reader import open_table, reader, reading
from ._source import FileSource, Reading
from ._table import Table
from ._times import HEADED, Stamps, find_stamps, in_order

# The peak of a day's irradiance in W/m². A thermopile's µV or mV lie well outside.
_DAYLIGHT_PEAK = (100, 1600)


@reader("series", HEADED)
def read_series(table: Table) -> TimeSeries:
    """One column of a log, NaN where a reading is missing: irradiance, or a fiber's power."""
    return _series(table, _dated(table))


@reader("series", HEADED)
def read_any_series(table: Table) -> TimeSeries:
    """As read_series, but a temperature or a share will do too."""
    return _series(table, _dated(table), "K", "%")


def read_each_series(sources: Iterable[FileSource]) -> Iterator[Reading[TimeSeries]]:
    """As read_series of each, but a file is read once for columns that follow one another."""
    for _, alike in groupby(sources, _form):
        first, *others = alike
        notes = Notes(first)
        with reading(notes, "series"):
            table = open_table(notes, HEADED)
            stamps = _dated(table)
        shared = notes.mark()
        for source in (first, *others):
            notes.go_back(shared, source)
            with reading(notes, "series"):
                series = _series(table, stamps)
            yield notes.reading(series)


def _form(source: FileSource) -> list[object]:
    return [value for name, value in source if name not in ("column", "unit", "sensitivity")]


def _dated(table: Table) -> Stamps:
    stamps = find_stamps(table, numbered=True)
    if stamps is None or not stamps.dated:
        option = table.option("time_column")
        raise table.notes.error(f"has no column of dates with times; give {option}")
    return stamps


def _series(table: Table, stamps: Stamps, *other_kinds: str) -> TimeSeries:
    notes = table.notes
    column = table.values("readings", *LIGHT, besides=stamps.columns)
    values, unit = column.numbers(), table.unit_of(column)
    dated = ~np.isnat(stamps.instants)
    if not dated.all():
        notes.warn(f"dropped {rows_at(table.lines[~dated])} with no time")
    if (absent := np.isnan(values) & dated).any():
        notes.say(f"no reading in {column} in {rows_at(table.lines[absent])}")
    if (dated & ~absent).sum() < 2:
        raise notes.error(f"{column} has fewer than two readings")
    is_other = unit is not None and any(same_kind(unit, kind) for kind in other_kinds)
    if table.source.sensitivity is None and not is_other:
        if unit is None and _DAYLIGHT_PEAK[0] < np.nanmax(values) < _DAYLIGHT_PEAK[1]:
            unit = quantity(1.0, "W/m2")
            notes.warn(f"{column} has no unit and is taken as W/m²; give {table.option('unit')}")
        if unit is None or not (same_kind(unit, "W/m2") or same_kind(unit, "W")):
            raise notes.error(
                f"{column} is not marked as an irradiance; give {table.option('unit')}, and for a "
                f"thermopile's volts {table.option('sensitivity')} too"
            )
    remedy = "remove one of them"
    if not stamps.utc:
        remedy = f"if the clocks went back, give {table.option('timezone')}; else {remedy}"
    time, values = in_order(table, stamps.instants, values, dated, remedy)
    if is_other:
        notes.say(f"{column} in {unit_symbol(in_unit(values, unit))}")
        return TimeSeries(time, in_unit(values, unit), stamps.utc)
    return TimeSeries(time, light(table, values, unit, str(column)), stamps.utc)
