"""The table that every reader works on, and the ways to pick its columns."""

import re
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from sunproof._numerics.floats import Floats
from sunproof._suggest import suggest
from sunproof.units import Quantity

from ._column import Column
from ._headings import read_unit
from ._layout import Block
from ._notes import Notes, listed, rows_at
from ._source import FileSource
from ._vendors import Vendor

Test = Callable[[Column], bool]

# Results written beside the data fill fewer of the rows than this.
_SPARSE = 0.25
INDEX = r"^(index|idx|record|unnamed: 0|no\.?|nr\.?|n|#|pixels?|point|sample no\.?|row)$"


class Table:
    def __init__(
        self,
        columns: list[Column],
        lines: NDArray[np.int64],
        blocks: Sequence[Block],
        vendor: Vendor,
        notes: Notes,
    ) -> None:
        self.columns, self.lines = columns, lines
        self.blocks, self.vendor, self.notes = blocks, vendor, notes
        self.block = blocks[0]
        self.strays = [line for block in blocks for line in block.strays]
        filled = {c: np.count_nonzero(c.filled) for c in self.columns if c.is_numeric}
        self.numeric = [c for c, count in filled.items() if count >= _SPARSE * max(filled.values())]

    @property
    def source(self) -> FileSource:
        return self.notes.source

    def named(self, option: str, *preferences: Test) -> Column | None:
        """Return the column that an option names, or None if the option is not given."""
        wanted: str | None = getattr(self.source, option)
        if wanted is None:
            return None
        word = re.compile(rf"(?<![\w.]){re.escape(wanted.strip())}(?!\w)", re.I)
        tests: list[Test] = [
            lambda c: wanted in (c.heading.text, c.heading.name),
            lambda c: bool(word.fullmatch(c.heading.text) or word.fullmatch(c.heading.name)),
            lambda c: wanted == str(c.number),
        ]
        mentioning = [c for c in self.columns if word.search(c.heading.text)]
        found = first_matching(self.columns, tests) or first_matching(mentioning, preferences)
        found = found if wanted.strip() else []
        if len(found) == 1:
            return found[0]
        if found:
            raise self._which(found, f"is '{wanted}'", option)
        names = [c.heading.name or c.heading.text for c in self.columns if c.heading.text]
        advice = (
            suggest(wanted, names[:40]) if names else f"give a number, 1 to {len(self.columns)}"
        )
        raise self.notes.error(f"{self.notes.option(option)}: no column '{wanted}'; {advice}")

    def values(self, what: str, *preferences: Test, besides: Sequence[Column] = ()) -> Column:
        """Return the column of values: the one that the user named, or else the one preferred.

        The first of `preferences` that any column passes decides. Raises ReadError if none is
        found, or several that differ.
        """
        if named := self.named("column", *preferences):
            return named
        candidates = [c for c in self.numeric if c not in besides and not c.is_called(INDEX)]
        lit = [c for c in candidates if np.nan_to_num(c.loose_numbers).any()]
        found = first_matching(lit or candidates, [*preferences, lambda _: True])
        if not found:
            raise self.notes.error(
                f"has no column of {what} among {listed(self.columns)}; check "
                f"{self.notes.option('delimiter')} and {self.notes.option('column')}"
            )
        first = found[0].loose_numbers
        if not all(np.array_equal(first, c.loose_numbers, equal_nan=True) for c in found[1:]):
            raise self._which(found, f"holds the {what}", "column")
        return found[0]

    def axis(self, candidates: Sequence[Column], values: Column, option: str) -> Column:
        """Return the axis column of `values`: with curves side by side, the nearest to its left."""
        left = [c for c in candidates if c.number < values.number]
        side_by_side = len(left) > 1 and any(
            left[-2].number < c.number < left[-1].number for c in self.numeric
        )
        found = left[-1:] if side_by_side else left or candidates
        if len(found) != 1:
            what = option.removesuffix("_column")
            raise self._which(found or self.columns, f"holds the {what}", option)
        return found[0]

    def unit_of(self, column: Column) -> Quantity | None:
        """Return the values' unit: the user's, else the heading's, else the vendor's."""
        if self.source.unit is not None:
            return read_unit(self.source.unit)
        if column.heading.unit is None:
            return read_unit(self.vendor.unit) if self.vendor.unit else None
        if column.unit is None:
            raise self.notes.error(
                f"the unit of {column} is not one that sunproof knows; give {self.option('unit')}"
            )
        return column.unit

    def option(self, name: str) -> str:
        return self.notes.option(name)

    def complete_rows(self, *columns: Floats) -> NDArray[np.bool_]:
        """Return which rows have a value in all of `columns`, and warn of the others."""
        complete = np.asarray(~np.isnan(columns).any(axis=0))
        if complete.sum() < 2:
            raise self.notes.error(f"has {complete.sum()} complete rows; at least two are needed")
        if not complete.all():
            self.notes.warn(f"dropped {rows_at(self.lines[~complete])} with a missing value")
        return complete

    def _which(self, columns: Sequence[Column], does: str, option: str) -> Exception:
        choices = listed([f"{c.number} {c}" if c.heading.text else c.number for c in columns])
        return self.notes.error(f"which column {does}? Give {self.option(option)}: {choices}")


def first_matching(columns: Sequence[Column], tests: Sequence[Test]) -> list[Column]:
    return next(filter(None, ([c for c in columns if test(c)] for test in tests)), [])
