"""Instants that are written as one number, such as Unix time."""

import numpy as np

from ._column import Column
from ._date_parts import join_parts
from ._stamps import Stamps
from ._table import Table

TIME_NAMES = "time|timestamp|datetime|date|elapsed|epoch|unix|zeit"
# The plausible range of each way of numbering instants, its zero, its step in µs, and its name.
_NUMBERED = (
    (6e8, 4.2e9, "1970-01-01", 1e6, "Unix seconds"),
    (6e11, 4.2e12, "1970-01-01", 1e3, "Unix milliseconds"),
    (6e14, 4.2e15, "1970-01-01", 1, "Unix microseconds"),
    (6e17, 4.2e18, "1970-01-01", 1e-3, "Unix nanoseconds"),
    (3e4, 7.5e4, "1899-12-30", 864e8, "spreadsheet days"),
)
# From 2001 to 2039, for a column that nothing else marks as Unix time.
_RECENT = (1e9, 2.2e9)
# A counter of microseconds passes through the same numbers, in longer steps.
_LONGEST_STEP = 900


def unix_unit(column: Column) -> str | None:
    """Return the unit of a column whose numbers alone show that it is Unix time."""
    numbers = column.loose_numbers
    numbers = numbers[~np.isnan(numbers)]
    for unit, scale in (("s", 1), ("ms", 1e3), ("µs", 1e6), ("ns", 1e9)):
        if numbers.size > 1 and _RECENT[0] < numbers[0] / scale < _RECENT[1]:
            steps = np.diff(numbers) / scale
            is_steady = np.mean(steps >= 0) > 0.9 and steps.any()
            return unit if is_steady and np.median(steps) <= _LONGEST_STEP else None
    return None


def from_count(table: Table, named: Column | None) -> Stamps | None:
    """Read the named column, or one that is headed as times or is plainly Unix time."""
    headed = [c for c in table.numeric if c.is_called(f"t|{TIME_NAMES}")]
    bare = (c for c in table.numeric[:3] if c.heading.unit is None and unix_unit(c))
    for columns in [[named]] if named else (headed, bare):
        for column in columns:
            if column.is_numeric and (stamps := _numbered(table, column)):
                return stamps
    return None


def from_digits(table: Table, column: Column) -> Stamps | None:
    """Read numbers such as 202510081028, or the same with seconds."""
    numbers = column.loose_numbers
    known = numbers[~np.isnan(numbers)]
    for clock, size in (("hhmm", 1e4), ("hhmmss", 1e6)):
        if known.size and known.min() >= 1.9e7 * size and known.max() < 2.2e7 * size:
            days, times = np.divmod(column.numbers(), size)
            date, time = (column.holding(part, column.heading) for part in (days, times))
            return Stamps(join_parts(table, {"date": date, clock: time}).instants, [column])
    return None


def _numbered(table: Table, column: Column) -> Stamps | None:
    if stamps := from_digits(table, column):
        return stamps
    numbers = column.numbers()
    known = numbers[~np.isnan(numbers)]
    for low, high, zero, step, name in _NUMBERED if known.size else ():
        unix = name.startswith("Unix")
        if low < known.min() and known.max() < high and (unix or (known % 1).any()):
            table.notes.say(f"{column} is in {name}")
            # To the millisecond: a float cannot hold such times much more finely.
            since = ((numbers * step / 1000).round() * 1000).astype("timedelta64[us]")
            return Stamps(np.datetime64(zero, "us") + since, [column], utc=unix)
    return None
