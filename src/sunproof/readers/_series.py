"""Dated logs of a radiometer."""

from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np

from sunproof.datasets import TimeSeries
from sunproof.units import quantity, same_kind, unit_symbol

from ._headings import in_unit
from ._light import LIGHT, light
from ._notes import Notes, rows_at
from ._order import in_order
from ._reader import open_table, reader, reading
from ._source import FileSource, Reading
from ._stamps import Stamps
from ._table import Table
from ._times import HEADED, find_stamps

# The peak of a day's irradiance in W/m². A thermopile's µV or mV lie well outside.
_DAYLIGHT_PEAK = (100, 1600)


@reader("series", HEADED)
def read_series(table: Table) -> TimeSeries:
    """Read one column of a radiometer's dated log from a file.

    Parameters
    ----------
    source : FileSource, str or Path
        A file with dates and times, and a column of irradiance, of a fiber's optical power, or of
        volts for which a sensitivity is given. `FileSource.options_of("series")` lists the options
        that apply.

    Returns
    -------
    Reading of TimeSeries
        In order of time, with NaN for a missing reading; in the file's unit, or in W/m² with a
        sensitivity. Times are UTC if the file or the `timezone` option gives their zone. A column
        without a unit that peaks between 100 and 1600 is taken as W/m², with a warning.

    Raises
    ------
    ReadError
        If the file cannot be understood, has no dates or ambiguous ones, has two different values
        for one time or fewer than two readings, or the column is of another kind.
    """
    return _series(table, _dated(table))


@reader("series", HEADED)
def read_any_series(table: Table) -> TimeSeries:
    """Read one column of a dated log, which may also be a temperature or a ratio.

    Parameters
    ----------
    source : FileSource, str or Path
        As for `read_series`, but the column may also be in a unit of temperature, in % or relative,
        as a cell's temperature or a cloud cover is.

    Returns
    -------
    Reading of TimeSeries
        As from `read_series`. A temperature or a ratio keeps its unit.

    Raises
    ------
    ReadError
        As `read_series` does.
    """
    return _series(table, _dated(table), "K", "%")


def read_each_series(sources: Iterable[FileSource]) -> Iterator[Reading[TimeSeries]]:
    """Read several columns of dated logs, without reading a file again for each.

    Parameters
    ----------
    sources : iterable of FileSource
        Each as for `read_series`. Neighbours that differ only in `column`, `unit` and `sensitivity`
        share one reading of their file.

    Yields
    ------
    Reading of TimeSeries
        What `read_series` gives for each source, in order.

    Raises
    ------
    ReadError
        As `read_series` does, when the iteration reaches the source at fault.
    """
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
    """Return the options that decide how the file's table and times are read."""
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
