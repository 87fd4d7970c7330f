"""Finds the column of values, by ruling the others out. If two remain, the user is asked.

A better unit never decides alone. It decides only against a column that is the same reading in
another unit, or one that is plainly there to accompany it.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof._numerics.resolution import resolution

from ._column import Column
from ._names import AUXILIARY, CONDITIONS, INDEX, NOT_MEASURED, PERHAPS_A_COUNT, SCATTER, WATCHING
from ._notes import listed
from ._question import Answer
from ._table import Table, Test, glimpse, known, without_copies

# Two columns are one reading if they agree, but for rounding, to this share of each value and of
# their whole range.
_AGREEMENT = 0.005
_MOST_ROUNDING = 0.1
_LARGEST_FLAG, _MOST_FLAGS = 10, 6
_MOST_COMPARED = 40


@dataclass(frozen=True)
class Sought:
    """What a reader's column of values is like."""

    what: str
    # The signs that a column holds it, the surest first.
    marks: Sequence[Test] = ()
    # The kinds of unit that it can have. Empty for any.
    units: Sequence[str] = ()
    # The names of columns like it that were not measured. A "target" cell, for one, was.
    unmeasured: str = NOT_MEASURED
    # Whether the heading names something else, whatever its unit.
    is_other: Test = lambda _: False
    # Whether the numbers cannot be it.
    is_unlike: Test = lambda _: False
    # Whether the heading names something that usually stands beside it.
    is_companion: Test = lambda _: False
    # Whether the first column is only there to accompany the second, which has a surer mark.
    accompanies: Callable[[Column, Column], bool] = lambda _rival, _chosen: False
    # The column's numbers, in a form that is proportional for the same reading in any unit.
    comparable: Callable[[Column], Floats] = glimpse

    def rank(self, column: Column) -> int:
        return next((i for i, mark in enumerate(self.marks) if mark(column)), len(self.marks))

    def is_marked(self, column: Column) -> bool:
        return self.rank(column) < len(self.marks)


def choose_values(table: Table, sought: Sought, besides: Sequence[Column] = ()) -> Column:
    """Return the column that the user named, or else the only one that can hold the values."""
    if named := table.named("column", *sought.marks):
        return named
    found = plausible_columns(table, sought, besides)
    if len(found) > 1:
        raise table.which(
            found, f"holds the {sought.what}", "column", answers_for(table, sought, found)
        )
    return found[0]


def answers_for(table: Table, sought: Sought, found: Sequence[Column]) -> list[Answer]:
    """Return an answer for each column but the companions, for which a command is bad advice."""
    likely = [column for column in found if not _is_companion(column, sought)] or found
    return [table.answer("column", column) for column in likely[:_MOST_COMPARED]]


def plausible_columns(table: Table, sought: Sought, besides: Sequence[Column]) -> list[Column]:
    """Return the columns that could hold the values: at least one, and each different."""
    numeric = [c for c in table.numeric if c not in besides and not c.is_called(INDEX)]
    if not numeric:
        raise table.notes.error(
            f"has no column of {sought.what} among {listed(table.columns)}{_why_not(table)}"
        )
    headed = [column for column in numeric if not _is_headed_otherwise(column, sought)]
    if not headed and len(numeric) == 1 and numeric[0].unit is None:
        table.notes.warn(f"{numeric[0]} is taken for the {sought.what}, as no other column can be")
    if all(column.is_called(sought.unmeasured) for column in headed):
        headed = numeric  # the measurement is among the others, whatever they are called
    if len(headed) == 1:
        if headed[0].is_called(sought.unmeasured):
            table.notes.warn(f"{headed[0]} is headed as if it had not been measured; is it right?")
        return headed
    left = [column for column in headed if not _is_unlike(column, sought)] or headed
    if all(_is_companion(column, sought) for column in left):
        # A dead detector must not hand the verdict to its monitor.
        left = [c for c in headed if c in left or not spread(c) or sought.is_marked(c)]
    elif not any(map(sought.is_marked, left)):
        # Nor may a column that is headed rightly lose to one that only looks right.
        rightly = [c for c in headed if sought.is_marked(c) and not _is_companion(c, sought)]
        left = [column for column in headed if column in left or column in rightly]
    found = _distinct(left, sought)
    chosen, *rivals = sorted(found, key=lambda c: (sought.rank(c), _is_companion(c, sought)))
    if not rivals:
        return [chosen]
    if _is_companion(chosen, sought) or not all(_yields(it, chosen, sought) for it in rivals):
        return found
    table.notes.say(f"not used: {listed(rivals, 6)}")
    return [chosen]


def spread(column: Column) -> float:
    """Return the range of the column's numbers, as a share of the largest."""
    numbers = known(column)
    return float(np.ptp(numbers) / np.abs(numbers).max()) if numbers.any() else 0.0


def counts_rows(column: Column) -> bool:
    """Return whether the column is whole numbers that rise, from near zero or by name."""
    numbers = known(column)
    steps = np.diff(numbers)
    if steps.size < 2 or steps.min() <= 0 or (numbers % 1).any():
        return False
    if np.ptp(steps):  # some rows were left out
        return bool(numbers[0] in (0, 1) and column.number == 1)
    return bool(0 <= numbers[0] <= steps[0] or column.is_called(PERHAPS_A_COUNT))


def is_proportional(first: Floats, second: Floats, rounding: Sequence[float] = (0, 0)) -> bool:
    """Return whether one is a multiple of the other. `rounding` has the step of each."""
    both = np.isfinite(first) & np.isfinite(second)
    first, second = first[both], second[both]
    if first.size < 3 or not np.ptp(first) or not np.ptp(second):
        return False
    factor = float(first @ second / (second @ second))
    rounded = min(rounding[0] + abs(factor) * rounding[1], float(_MOST_ROUNDING * np.ptp(first)))
    sizes = np.abs(first).clip(np.ptp(first) / 50, np.ptp(first))
    return bool((np.abs(first - factor * second) <= _AGREEMENT * sizes + rounded).all())


def _is_headed_otherwise(column: Column, sought: Sought) -> bool:
    if sought.is_other(column) or column.is_called(SCATTER) or "(#)" in column.heading.text:
        return True
    if column.unit is not None and sought.units and not column.is_in(*sought.units):
        return True
    return column.is_called(CONDITIONS) and not sought.is_marked(column)


def _is_unlike(column: Column, sought: Sought) -> bool:
    numbers = known(column)
    if not numbers.any() or sought.is_unlike(column):
        return True
    if column.unit is not None or sought.is_marked(column):
        return False
    levels = np.unique(numbers)
    is_small = np.abs(levels).max() <= _LARGEST_FLAG and not (levels % 1).any()
    is_flag = is_small and levels.size <= min(_MOST_FLAGS, numbers.size / 3)
    steps = np.diff(numbers)
    is_axis = column.number == 1 and steps.size > 3 and np.ptp(steps) < 1e-3 * steps[0]
    return bool(levels.size == 1 or is_axis or is_flag or counts_rows(column))


def _is_companion(column: Column, sought: Sought) -> bool:
    is_named = column.is_called(f"{sought.unmeasured}|{WATCHING}|{AUXILIARY}")
    return is_named or sought.is_companion(column) or not spread(column)


def _yields(rival: Column, chosen: Column, sought: Sought) -> bool:
    """Return whether `rival` gives way to `chosen`, whose mark is at least as sure."""
    if sought.rank(rival) == sought.rank(chosen):
        return _is_only_called(rival, sought.unmeasured)
    return (
        not (rival.heading.text and spread(rival))
        or rival.is_called(f"{sought.unmeasured}|{AUXILIARY}")
        or sought.accompanies(rival, chosen)
    )


def _is_only_called(column: Column, names: str) -> bool:
    """Return whether the name is such as "AM1.5G reference", and not "AM1.5G filter"."""
    filler = r"ref\w*|standard|spectr\w*|irradiance|global|direct|tilt|upper|lower|current|[ije]"
    words = rf"(?:(?:{names}|{filler})(?![a-z])|[\W\d_])++"
    return column.is_called(names) and bool(re.fullmatch(words, column.heading.name, re.I))


def _distinct(columns: Sequence[Column], sought: Sought) -> list[Column]:
    """Return the columns without copies, and without those that a surer one repeats."""
    surest_first = without_copies(sorted(columns, key=sought.rank))
    return [
        column
        for column in columns
        if column in surest_first
        and not any(_repeats(column, surer, sought) for surer in surest_first[:_MOST_COMPARED])
    ]


def _repeats(column: Column, surer: Column, sought: Sought) -> bool:
    # Two columns in one unit are two detectors, however alike they read.
    units = {surer.heading.unit, column.heading.unit} - {None}
    is_converted = len(units) == 2 and sought.rank(surer) == sought.rank(column)
    if sought.rank(surer) >= sought.rank(column) and not (
        is_converted and surer.number < column.number
    ):
        return False
    if _is_companion(surer, sought) and not _is_companion(column, sought):
        return False
    numbers = [sought.comparable(it) for it in (surer, column)]
    rounding = [
        resolution(known(it)) * np.nanmax(np.abs(form)) / np.abs(known(it)).max()
        for it, form in zip((surer, column), numbers, strict=True)
        if known(it).any() and np.isfinite(form).any()
    ]
    return len(rounding) == 2 and is_proportional(numbers[0], numbers[1], rounding)


def _why_not(table: Table) -> str:
    for column in table.columns:
        if column.sample.size and not (column.is_numeric or column.is_dated):
            return f"; {column} holds text such as '{str(column.sample[-1]).strip()[:30]}'"
    return f"; check {table.option('delimiter')} and {table.option('column')}"
