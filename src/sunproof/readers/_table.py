"""The table that every reader works on, and how options name its columns."""

import re
from collections.abc import Callable, Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from sunproof._numerics.floats import Floats
from sunproof._suggest import suggest
from sunproof.units import Quantity

from ._column import Column
from ._dialect import is_number
from ._headings import read_unit
from ._layout import Block
from ._notes import Notes, listed, rows_at
from ._question import Answer, QuestionError
from ._source import FileSource
from ._vendors import Vendor

Test = Callable[[Column], bool]

# Results written beside the data fill fewer of the rows than this. So may a second, shorter curve.
_SPARSE = 0.25
_SHORTEST_CURVE = 10
_GLIMPSED_ROWS = 2000
_MOST_LISTED_COLUMNS = 40


class Table:
    def __init__(
        self,
        columns: list[Column],
        lines: NDArray[np.int64],
        blocks: Sequence[Block],
        vendor: Vendor,
        notes: Notes,
        selectors: Collection[int] = (),
    ) -> None:
        self.columns, self.lines = columns, lines
        self.blocks, self.vendor, self.notes = blocks, vendor, notes
        self.block = blocks[0]
        self.strays = [line for block in blocks for line in block.strays]
        # The columns by which `where` chose the rows. They hold no readings.
        self.selectors = [column for column in columns if column.number in selectors]
        filled = {
            column: np.count_nonzero(column.filled)
            for column in columns
            if column.is_numeric and column not in self.selectors
        }
        most = max(filled.values(), default=0)
        self.dense = [column for column, count in filled.items() if count >= _SPARSE * most]
        self.numeric = [
            column
            for column, count in filled.items()
            if count >= _SPARSE * most or (count >= _SHORTEST_CURVE and self._is_curve(column))
        ]

    def _is_curve(self, column: Column) -> bool:
        """Return whether a short column is headed, and has no names of results beside it."""
        neighbours = self.columns[max(column.number - 2, 0) : column.number + 1]
        has_names = any(c.filled.any() and not (c.is_numeric or c.is_dated) for c in neighbours)
        return bool(column.heading.text) and not (has_names or is_number(column.heading.text))

    @property
    def source(self) -> FileSource:
        return self.notes.source

    def with_columns(
        self, columns: list[Column], lines: NDArray[np.int64], selectors: Collection[int] = ()
    ) -> "Table":
        return Table(columns, lines, self.blocks, self.vendor, self.notes, selectors)

    def named(self, option: str, *preferences: Test) -> Column | None:
        """Return the column that an option names, or None if the option is not given."""
        wanted: str | None = getattr(self.source, option)
        return None if wanted is None else self.find(wanted, option, *preferences)

    def find(self, wanted: str, option: str, *preferences: Test) -> Column:
        """Return the column with this heading, number or word. `option` is named in errors."""
        found = self.matching(wanted, *preferences)
        if len(found) == 1:
            return found[0]
        if found and getattr(self.source, option) == wanted:
            raise self.which(found, f"is '{wanted}'", option)
        names = [c.heading.name or c.heading.text for c in self.columns if c.heading.text]
        advice = f"give a number, 1 to {len(self.columns)}"
        if names and not found:
            advice = suggest(wanted, names[:_MOST_LISTED_COLUMNS])
        count = "more than one" if found else "no"
        raise self.notes.error(f"{self.option(option)}: {count} column '{wanted}'; {advice}")

    def matching(self, wanted: str, *preferences: Test) -> list[Column]:
        if not wanted.strip():
            return []
        wanted = self.vendor.heading_for(wanted)
        word = re.compile(rf"(?<![\w.]){re.escape(wanted.strip())}(?!\w)", re.I)
        tests: list[Test] = [
            lambda c: wanted in (c.heading.text, c.heading.name),
            lambda c: bool(word.fullmatch(c.heading.text) or word.fullmatch(c.heading.name)),
            lambda c: wanted in (str(c.number), f"#{c.number}"),
        ]
        mentioning = [c for c in self.columns if word.search(c.heading.text)]
        return (
            first_matching(self.columns, tests)
            or first_matching(mentioning, preferences)
            or mentioning
        )

    def name_of(self, column: Column) -> str:
        """Return what an option must say to name the column: its number, as a rule."""
        number = str(column.number)
        return number if self.matching(number) == [column] else f"#{number}"

    def which(
        self, columns: Sequence[Column], does: str, option: str, answers: Sequence[Answer] = ()
    ) -> QuestionError:
        """Return the question which of `columns` is meant. By default each is an answer."""
        choices = [
            f"{self.name_of(column)} {column}" if column.heading.text else column.number
            for column in columns[:_MOST_LISTED_COLUMNS]
        ]
        more = len(columns) - len(choices)
        cause = f"which column {does}? Give {self.option(option)}: {listed(choices, len(choices))}"
        answers = answers or [self.answer(option, it) for it in columns[:_MOST_LISTED_COLUMNS]]
        return self.notes.ask(cause + (f" and {more} more" if more else ""), answers)

    def answer(self, option: str, column: Column) -> Answer:
        return Answer({option: self.name_of(column)}, str(column) if column.heading.text else "")

    def axis(self, candidates: Sequence[Column], values: Column, option: str) -> Column:
        """Return the axis column of `values`: with curves side by side, that of its own pair."""
        left = [c for c in candidates if c.number < values.number]
        curves = [
            c for c in self.numeric if c.heading.unit == values.heading.unit and c not in candidates
        ]
        if len(curves) == len(candidates) > 1 and values in curves:
            order = sorted([*curves, *candidates], key=lambda column: column.number)
            if curves in (order[::2], order[1::2]):
                return candidates[curves.index(values)]
        follows_another = any(left[0].number < c.number < left[-1].number for c in curves if left)
        side_by_side = len(left) > 1 and (
            any(left[-2].number < c.number < left[-1].number for c in self.numeric)
            or (follows_another and left[-1].number == values.number - 1)
        )
        found = without_copies(left[-1:] if side_by_side else left or candidates)
        if len(found) == 1:
            return found[0]
        what = option.removesuffix("_column")
        if not (found := found or [c for c in self.numeric if c is not values]):
            raise self.notes.error(f"has no column for the {what} beside {values}")
        raise self.which(found, f"holds the {what}", option)

    def unit_of(self, column: Column, likely: Sequence[Answer] = ()) -> Quantity | None:
        """Return the values' unit: the user's, else the heading's, else the vendor's."""
        if self.source.unit is not None:
            return read_unit(self.source.unit)
        if column.heading.unit is None:
            return read_unit(self.vendor.unit) if self.vendor.unit else None
        if column.unit is None:
            raise self.notes.ask(
                f"the unit of {column} is not one that sunproof knows; give {self.option('unit')}",
                likely or [Answer({"unit": "relative"}, blanks={"unit": "UNIT"})],
            )
        return column.unit

    def option(self, name: str) -> str:
        return self.notes.option(name)

    def complete_rows(
        self, *columns: Floats, among: NDArray[np.bool_] | bool = True
    ) -> NDArray[np.bool_]:
        """Return which rows have a value in all of `columns`, and warn of the others."""
        lacking = np.isnan(columns).any(axis=0)
        complete, dropped = np.asarray(~lacking & among), np.asarray(lacking & among)
        if complete.sum() < 2:
            raise self.notes.error(f"has {complete.sum()} complete rows; at least two are needed")
        if dropped.any():
            self.notes.warn(f"dropped {rows_at(self.lines[dropped])} with a missing value")
        return complete


def first_matching(columns: Sequence[Column], tests: Sequence[Test]) -> list[Column]:
    return next(filter(None, ([c for c in columns if test(c)] for test in tests)), [])


def glimpse(column: Column) -> Floats:
    """Return the column's numbers, thinned to a few thousand, to see what kind they are."""
    numbers = column.loose_numbers
    return numbers[:: numbers.size // _GLIMPSED_ROWS + 1]


def known(column: Column) -> Floats:
    """Return a glimpse of the column without its gaps, or one zero if it has no numbers."""
    numbers = glimpse(column)
    numbers = numbers[np.isfinite(numbers)]
    return numbers if numbers.size else np.zeros(1)


def without_copies(columns: Sequence[Column]) -> list[Column]:
    """Return the columns without any that has the same numbers as an earlier one."""
    if len(columns) < 2:
        return list(columns)
    firsts: dict[bytes, Column] = {}
    for column in columns:
        firsts.setdefault(column.loose_numbers.tobytes(), column)
    return list(firsts.values())
