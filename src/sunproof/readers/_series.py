"""Dated logs of a radiometer."""

from collections.abc import Iterable, Iterator

import numpy as np

from sunproof._questions import each_or_ask
from sunproof.datasets import TimeSeries
from sunproof.units import Quantity, quantity, same_kind, unit_symbol

from ._choice import choose_values
from ._column import Column
from ._headings import in_unit
from ._items import require_one_signal
from ._light import DAYLIGHT_PEAK, LIGHT, PLAUSIBLE_IRRADIANCE, light
from ._notes import rows_at
from ._order import in_order
from ._question import Answer, QuestionError
from ._reader import TableReader, reader
from ._source import FileSource, Reading
from ._stamps import Stamps
from ._table import Table
from ._times import HEADED, find_stamps

_TEMPERATURE_OR_RATIO = ("K", "%")
_SENSITIVITY = {"sensitivity": "8 µV/(W/m2)"}
_BLANK_SENSITIVITY = {"sensitivity": "NUMBER µV/(W/m2)"}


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
    return _series(table, _dated(table), *_TEMPERATURE_OR_RATIO)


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
        As `read_series` does, when the iteration reaches the source at fault. A question
        about it comes together with those about the later sources.
    """
    yield from each_or_ask(_SeriesReader(), sources)


class _SeriesReader:
    """Reads columns of logs. It keeps the last table and its times, for the next column."""

    def __init__(self) -> None:
        self._tables = TableReader("series", HEADED)
        self._key: tuple[object, ...] = ()

    def __call__(self, source: FileSource) -> Reading[TimeSeries]:
        return self._tables.read(source, lambda table: _series(table, self._times(table)))

    def _times(self, table: Table) -> Stamps:
        notes, source = table.notes, table.source
        key = (table, source.time_column, source.timezone, source.date_order)
        if key == self._key:
            for remark in self._said[0]:
                notes.say(remark)
            for warning in self._said[1]:
                notes.warn(warning)
        else:
            before = notes.mark()
            self._stamps: Stamps = _dated(table)
            self._said: tuple[list[str], list[str]] = notes.since(before)
            self._key = key
        return self._stamps


def _dated(table: Table) -> Stamps:
    stamps = find_stamps(table, numbered=True)
    assert stamps is not None  # a log without dates has been refused
    return stamps


def _series(table: Table, stamps: Stamps, *other_kinds: str) -> TimeSeries:
    notes = table.notes
    column = choose_values(table, LIGHT, besides=stamps.columns)
    values, unit = column.numbers(), table.unit_of(column)
    dated = ~np.isnat(stamps.instants)
    if not dated.all():
        notes.warn(f"dropped {rows_at(table.lines[~dated])} with no time")
    if (absent := np.isnan(values) & dated).any():
        notes.say(f"no reading in {column} in {rows_at(table.lines[absent])}")
    if np.count_nonzero(dated & ~absent) < 2:
        raise notes.error(f"{column} has fewer than two readings")
    is_other = unit is not None and any(same_kind(unit, kind) for kind in other_kinds)
    if table.source.sensitivity is None and not is_other:
        if unit is None and DAYLIGHT_PEAK[0] < np.nanmax(values) < DAYLIGHT_PEAK[1]:
            unit = quantity(1.0, "W/m2")
            notes.warn(f"{column} has no unit and is taken as W/m²; give {table.option('unit')}")
        if unit is None or not (same_kind(unit, "W/m2") or same_kind(unit, "W")):
            raise _which_unit(table, column, unit, float(np.nanmax(values)))
    ticks = stamps.instants.view(np.int64)
    require_one_signal(table, dated & ~absent, [*stamps.columns, column], ticks, values)
    remedy = "remove one of them"
    if not stamps.utc:
        remedy = f"if the clocks went back, give {table.option('timezone')}; else {remedy}"
    time, values = in_order(table, stamps.instants, values, dated, remedy)
    if is_other:
        notes.say(f"{column} in {unit_symbol(in_unit(values, unit))}")
        return TimeSeries(time, in_unit(values, unit), stamps.utc)
    return TimeSeries(time, light(table, values, unit, str(column)), stamps.utc)


def _which_unit(table: Table, column: Column, unit: Quantity | None, peak: float) -> QuestionError:
    """Return the question for a column that is not known to be an irradiance."""
    answers = [Answer(_SENSITIVITY, f"{column} is a thermopile's volts", _BLANK_SENSITIVITY)]
    if unit is None:
        as_watts = {"W/m2": 1, "mW/cm2": 10, "kW/m2": 1000}
        low, high = DAYLIGHT_PEAK
        fitting = [it for it, factor in as_watts.items() if low < peak * factor < high]
        if peak < PLAUSIBLE_IRRADIANCE[1] and fitting != ["kW/m2"]:
            fitting.append("W/m2")  # on a dull day, or with a wrong calibration
        answers += [Answer({"unit": it}, f"{column} is an irradiance") for it in fitting]
    elif not same_kind(unit, "V"):
        answers = [Answer({"unit": "W/m2"}, blanks={"unit": "UNIT"})]
    return table.notes.ask(
        f"{column} is not marked as an irradiance; give {table.option('unit')}, or for a "
        f"thermopile's volts {table.option('sensitivity')}",
        answers,
    )
