"""Tells elapsed times from counts of rows, settings and readings, by heading and by numbers."""

import re
from dataclasses import dataclass

import numpy as np

from sunproof._numerics.floats import Floats

from ._column import Column
from ._epochs import TIME_NAMES, unix_unit
from ._table import Table

_NUMBER = r"(?: ?(?:no|nr|num|number|index|id|count|#)\.?)?"
_COUNT = re.compile(
    r"(?:index|idx|record|rec|row|point|pt|sample|sequence|seq|scan|sweep|scan sweep|reading|frame"
    rf"|step|measurement|count(?:er)?|no|nr|number|n|i|#|unnamed: 0)s?{_NUMBER}\.?"
)
_SETTING = (
    "integration|int|exposure|dwell|settling|settle|constant|rise|fall|width|period|interval"
    "|dt|step|gate|aperture|response|averaging"
)
# These head a steady setting in one file and the time itself in another.
_SPAN = "delay|delta|diff|difference|duration"
_ALSO_TIME = "millis|micros|uptime|runtime|secs?|msecs?|tiempo|temps|tempo"


@dataclass(frozen=True)
class TimeColumns:
    # Those that could be the elapsed time, best first.
    elapsed: list[Column]
    # Those that number the rows.
    counts: list[Column]
    # Those that hold times of another kind, such as an integration time.
    others: list[Column]


def sort_columns(table: Table) -> TimeColumns:
    times, spans, counts, others = (list[Column]() for _ in range(4))
    for column in table.numeric:
        is_time = _is_headed_as_time(column)
        if not is_time and len(table.numeric) > 1 and is_count(column, is_headed=True):
            counts.append(column)
        elif not is_time:
            continue
        elif not _moves(column.loose_numbers):
            others.append(column)
        elif column.is_called(_SETTING):  # a light soak's "exposure time" is its clock
            (spans if _starts_at_zero(column.loose_numbers) else others).append(column)
        elif advances(column.loose_numbers):
            (spans if column.is_called(_SPAN) else times).append(column)
        elif _is_plainly_time(column):  # its rows may be out of order
            spans.append(column)
        else:
            others.append(column)
    elapsed = times or spans or _unheaded(table, counts + others)
    return TimeColumns(elapsed, counts, others + [c for c in spans if c not in elapsed])


def is_count(column: Column, *, is_headed: bool) -> bool:
    """Return whether the column numbers the rows. Only one headed so may go in larger steps."""
    name = column.heading.text.lower().replace("_", " ")
    if is_headed and not _COUNT.fullmatch(name):
        return False
    numbers = column.loose_numbers
    steps = np.diff(numbers[~np.isnan(numbers)])
    if not steps.size or (steps % 1).any():
        return False
    step = np.median(steps) if is_headed else 1
    return bool(step > 0 and np.mean(steps == step) >= 0.9)


def advances(numbers: Floats) -> bool:
    """Return whether the numbers keep going one way, but for a few restarts."""
    steps = np.diff(numbers[~np.isnan(numbers)])
    up, down = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(max(up, down) > 9 * min(up, down))


def _moves(numbers: Floats) -> bool:
    return bool(np.nanmax(numbers) > np.nanmin(numbers))


def _runs_like_a_clock(numbers: Floats) -> bool:
    """Return whether the numbers rise far, as readings that drift upwards do not."""
    numbers = numbers[~np.isnan(numbers)]
    steps = np.diff(numbers)
    is_rising = (steps >= 0).all() and (steps.all() or _is_even(steps[steps > 0]))
    return bool(steps.any() and is_rising and np.ptp(numbers) >= 0.5 * np.abs(numbers).max())


def _starts_at_zero(numbers: Floats) -> bool:
    """Return whether the numbers rise in every row, from about zero or below."""
    numbers = numbers[~np.isnan(numbers)]
    steps = np.diff(numbers)
    return bool(steps.size and (steps > 0).all() and numbers[0] <= 2 * np.median(steps))


def _is_even(steps: Floats) -> bool:
    return bool(steps.size > 2 and np.ptp(steps) < 1e-3 * steps.max())


def _is_headed_as_time(column: Column) -> bool:
    if column.is_in("s"):
        return True
    if column.unit is not None:
        return False
    if column.is_called(f"{TIME_NAMES}|{_ALSO_TIME}"):
        return True
    if column.heading.name == "t" or column.heading.name.startswith(("t_", "t ")):
        return advances(column.loose_numbers)
    # "T" is otherwise a temperature.
    return column.heading.name == "T" and _starts_at_zero(column.loose_numbers)


def _is_plainly_time(column: Column) -> bool:
    return column.is_called(rf"^(t|{TIME_NAMES}|elapsed time)$")


def _unheaded(table: Table, taken: list[Column]) -> list[Column]:
    """Return the first column but for counts, if it runs like a clock, and any copies of it."""
    rest = [column for column in table.numeric if column not in taken]
    if len(rest) < 2:
        return []
    if unix := [c for c in rest[:2] if c.unit is None and unix_unit(c)]:
        return unix[:1]
    first = rest[0]
    if first.unit is not None or re.match(r"(?i)t\b|t_|temp", first.heading.text):
        return []
    numbers, step = first.loose_numbers, table.vendor.sample_seconds
    steps = np.diff(numbers[~np.isnan(numbers)])
    is_time_base = step and steps.size and abs(steps.mean() / step - 1) < 0.01
    is_after_a_count = first is not table.numeric[0] and not _is_even(steps)
    if not (is_time_base or _runs_like_a_clock(numbers)) or is_after_a_count:
        return []
    copies = [c for c in rest[1:] if np.array_equal(c.loose_numbers, numbers, equal_nan=True)]
    return [first, *copies] if len(copies) + 1 < len(rest) else [first]
