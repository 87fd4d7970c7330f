"""The time of each reading of a trace, in seconds."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof.errors import ReadError
from sunproof.units import magnitude, quantity

from ._coarse_times import spread
from ._column import Column
from ._epochs import unix_unit
from ._notes import listed
from ._question import Answer, QuestionError
from ._table import Table
from ._time_columns import TimeColumns, is_count, sort_columns
from ._times import find_stamps, names_several

_UNITS = {"s": 1, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9, "min": 60, "h": 3600, "d": 86400}
# Two clocks agree if they differ by no more than this share of the run, besides their rounding.
_DRIFT = 0.02
# A clock with fewer cannot show another's unit.
_FEWEST_TICKS = 3


@dataclass(frozen=True)
class _Clock:
    seconds: Floats
    columns: list[Column]
    # What to tell the user if it is chosen. Timestamps have said it as they were read.
    said: str = ""


def find_seconds(table: Table) -> tuple[Floats | None, list[Column]]:
    """Return the time of each row in s, or None, and the columns that hold no readings."""
    notes, source = table.notes, table.source
    found = sort_columns(table)
    axes = [*found.elapsed, *found.counts, *found.others]
    named = None if names_several(table) else table.named("time_column")
    if source.time_column is not None:
        elapsed = [named] if named and named.is_numeric else []
        found = TimeColumns(elapsed, found.counts, found.others)
        axes = [c for c in axes if c.heading.text] + elapsed
    if (announced := table.vendor.samples or 0) > table.lines.size:
        notes.warn(f"it announces {announced} samples and has {table.lines.size}; is it cut off?")
    if source.sample_rate is not None:
        with _unsaid(table), suppress(ReadError):
            axes += stamps.columns if (stamps := _stamps(table)) else []
        return _evenly(table, 1 / magnitude(source.sample_rate, "Hz")), axes
    clock, stamped = _best_clock(table, found)
    axes += stamped
    if clock is None:
        return _without_clock(table, found), axes
    step, rows = table.vendor.sample_seconds, np.arange(clock.seconds.size, dtype=np.float64)
    # A spreadsheet rounds an oscilloscope's times until they repeat.
    if step and not np.diff(clock.seconds).all() and _agree(clock.seconds, rows * step):
        return _evenly(table, step), axes
    if clock.said:
        notes.say(clock.said)
    return spread(table, clock.seconds, axes), axes


@contextmanager
def _unsaid(table: Table) -> Iterator[None]:
    """Forget what is said, and any change of options, while a reading is only tried."""
    mark, source = table.notes.mark(), table.source
    try:
        yield
    finally:
        table.notes.go_back(mark, source)


def _best_clock(table: Table, found: TimeColumns) -> tuple[_Clock | None, list[Column]]:
    """Return the finest of the table's clocks, and the columns of its timestamps."""
    elapsed, mark = found.elapsed, table.notes.mark()
    if table.source.time_unit:  # it is for the column that lacks a unit, if one does
        elapsed = ([c for c in elapsed if c.unit is None] or elapsed)[:1]
    try:
        stamps = _stamps(table)
    except ReadError as error:
        # Elapsed times do as well, and need no answer about the dates.
        if not any(_elapsed(table, column, []) for column in elapsed):
            raise _with_a_way_on(table, error) from None
        stamps = None
    stamped = stamps.columns if stamps else []
    if stamps and not np.nanmax(np.abs(stamps.seconds)):
        stamps = None
    elapsed = [c for c in elapsed if c not in stamped and not (stamped and _is_bare(table, c))]
    clocks = [clock for column in elapsed if (clock := _elapsed(table, column, []))]
    known = [*clocks, *filter(None, [stamps])]
    unsettled = [c for c in elapsed if not any(c in clock.columns for clock in clocks)]
    clocks += [clock for column in unsettled if (clock := _elapsed(table, column, known))]
    if stamps and not (clocks and table.source.time_unit):
        clocks.append(stamps)
    best = clocks[0] if len(clocks) == 1 else max(clocks, key=_ticks, default=None)
    if best and not all(_agree(best.seconds, it.seconds) for it in clocks if it is not best):
        raise table.which(list(map(_telling, clocks)), "holds the times", "time_column")
    if best is None or best is not stamps:
        table.notes.go_back(mark, table.source)
    return best, stamped


def _with_a_way_on(table: Table, error: ReadError) -> ReadError:
    """Return an error about timestamps as a question, since a rate can stand in for them."""
    if isinstance(error, QuestionError) or table.source.time_column:
        return error
    rate = Answer({"sample_rate": "1 Hz"}, "only if it was steady", {"sample_rate": "RATE Hz"})
    return QuestionError(f"{error}; mend it, or give {table.option('sample_rate')}", [rate])


def _is_bare(table: Table, column: Column) -> bool:
    """Return whether nothing but its rising marks a column as times."""
    return table.source.time_column is None and not column.heading.text


def _telling(clock: _Clock) -> Column:
    """Return the column by which the `time_column` option names a clock."""
    return next((c for c in clock.columns[::-1] if c.is_dated), clock.columns[0])


def _ticks(clock: _Clock) -> int:
    return int(np.count_nonzero(np.abs(np.diff(clock.seconds)) > 0))


def _stamps(table: Table) -> _Clock | None:
    """Read the timestamps. A doubt about them needs no answer if all give the same durations."""
    try:
        return _since_first(table)
    except QuestionError as question:
        clocks = []
        for answer in question.answers:
            with _unsaid(table):
                if "where" not in answer.options:
                    table.notes.source = table.source.model_copy(update=answer.options)
                    clocks.append(_stamps(table))
        first = clocks[0] if clocks else None
        if first is None or not all(
            it and np.array_equal(it.seconds, first.seconds, equal_nan=True) for it in clocks
        ):
            raise
        columns = [column for it in clocks if it for column in it.columns]
        return _Clock(first.seconds, columns, f"times from {listed(first.columns)}")


def _since_first(table: Table) -> _Clock | None:
    if (stamps := find_stamps(table, numbered=False)) is None:
        return None
    first = stamps.instants[~np.isnat(stamps.instants)][0]
    return _Clock((stamps.instants - first) / np.timedelta64(1, "s"), stamps.columns)


def _elapsed(table: Table, column: Column, others: list[_Clock]) -> _Clock | None:
    """Read elapsed times in the unit that is stated, or that the header or other clocks show."""
    source, vendor, numbers = table.source, table.vendor, column.loose_numbers
    stated = source.time_unit
    is_chosen = source.time_column is not None or column.is_called("t|time|elapsed|zeit")
    may_count = vendor.sample_seconds and column.unit is None and not (stated and is_chosen)
    if may_count and is_count(column, is_headed=False):
        return None
    if not stated and column.is_in("s"):
        assert column.unit is not None
        seconds = column.numbers() * magnitude(column.unit, "s")
        return _Clock(seconds, [column], f"times from {column} in {column.heading.unit}")
    unit, why = stated or vendor.time_unit, ""
    if not unit and (unit := unix_unit(column)):
        numbers = column.numbers()
        seconds = ((numbers - np.nanmin(numbers)) * _UNITS[unit]).round(6)
        return _Clock(seconds, [column], f"times from {column}, as Unix time in {unit}")
    if not unit and vendor.sample_seconds:
        others = [
            _Clock(np.arange(numbers.size, dtype=np.float64) * vendor.sample_seconds, []),
            *others,
        ]
    others = [clock for clock in others if _ticks(clock) >= _FEWEST_TICKS]
    if not unit and others:
        fits = [it for it, size in _UNITS.items() if _agree(numbers * size, others[0].seconds)]
        witness = listed(others[0].columns) or "the header"
        unit, why = fits[0] if len(fits) == 1 else None, f", by comparison with {witness}"
    if not unit:
        return None
    seconds = column.numbers() * magnitude(quantity(1.0, unit), "s")
    return _Clock(seconds, [column], f"times from {column} in {unit}{why}")


def _agree(these: Floats, those: Floats) -> bool:
    both = ~np.isnan(these + those)
    these, those = these[both], those[both]
    if these.size < 2 or not (np.ptp(these) and np.ptp(those)):
        return False
    span = min(np.ptp(these), np.ptp(those))
    steps = (np.abs(np.diff(clock)) for clock in (these, those))
    # A clock that stands still between rows may be behind by a whole tick, however short the run.
    rounding = max(
        min(np.median(it), span / 2) if it.all() else 1.5 * np.median(it[it > 0]) for it in steps
    )
    return bool(np.ptp(these - those) <= rounding + _DRIFT * span)


def _without_clock(table: Table, found: TimeColumns) -> Floats | None:
    """Return times from the header's time base, or else say what would give them."""
    notes, rate = table.notes, table.option("sample_rate")
    counts = [c for c in (*found.counts, *found.elapsed) if is_count(c, is_headed=False)]
    counts = counts or found.counts
    unknown = [c for c in found.elapsed if c not in counts]
    if (step := table.vendor.sample_seconds) and not unknown:
        if table.source.time_unit:
            notes.warn(
                f"{table.option('time_unit')} is not used, as the header gives the time base; "
                f"only {rate} overrides that"
            )
        evenly = _evenly(table, step)
        # The count shows where samples were left out.
        numbers = counts[0].loose_numbers if counts else evenly
        return numbers * step if counts and (np.diff(numbers) > 0).all() else evenly
    named = [c for c in found.elapsed if c in unknown or c.is_called("t|time|elapsed|zeit")]
    if named:
        notes.warn(
            f"{named[0]} has no unit, so the times are unknown; give {table.option('time_unit')}"
        )
    elif counts:
        notes.warn(f"{counts[0]} counts the rows, so the times are unknown; give {rate}")
    else:
        notes.say(f"no times; give {rate} if it is known")
    return None


def _evenly(table: Table, step: float) -> Floats:
    table.notes.say(f"sampled at {1 / step:g} Hz")
    return np.arange(table.lines.size, dtype=np.float64) * step
