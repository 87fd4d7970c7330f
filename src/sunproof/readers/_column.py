"""One column of a table: its heading, and its cells as numbers or text."""

import re
from contextlib import suppress
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sunproof._numerics.floats import OVERFLOW, Floats
from sunproof._numerics.series import in_parts
from sunproof.errors import UnitError
from sunproof.units import Quantity, same_kind

from ._cells import Cells, as_array, is_filled
from ._coded import Coded
from ._dialect import MISSING_WORDS, is_when
from ._headings import read_unit
from ._layout import Heading
from ._notes import Notes, listed, rows_at

_MISSING_CODES = (-99999, -9999.9, -9999, -7999, -6999, -999.9, -999)
_SAMPLE = 500


class Column:
    def __init__(
        self,
        number: int,
        heading: Heading,
        cells: Cells,
        lines: NDArray[np.int64],
        decimal: str,
        notes: Notes,
    ) -> None:
        self.number = number
        self.heading = heading
        self.cells = cells
        self.filled = is_filled(cells)
        self._lines = lines
        self._decimal = decimal
        self._notes = notes

    def __str__(self) -> str:
        return f"'{self.heading.text[:60]}'" if self.heading.text else f"column {self.number}"

    def of_rows(self, rows: NDArray[np.bool_] | NDArray[np.intp]) -> "Column":
        lines = self._lines[rows]
        return Column(
            self.number, self.heading, self.cells[rows], lines, self._decimal, self._notes
        )

    def holding(self, numbers: Floats, heading: Heading) -> "Column":
        """Return a column in this one's place, with other numbers or another heading."""
        return Column(self.number, heading, numbers, self._lines, self._decimal, self._notes)

    def is_called(self, pattern: str) -> bool:
        """Return whether the name holds the words of `pattern`, however they are joined."""
        name = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_+", " ", self.heading.name).strip()
        return bool(re.search(rf"(?<![^\W\d])(?:{pattern})(?![^\W\d])", name, re.I))

    def is_in(self, *units: str) -> bool:
        return self.unit is not None and any(same_kind(self.unit, unit) for unit in units)

    @cached_property
    def unit(self) -> Quantity | None:
        with suppress(UnitError):
            return None if self.heading.unit is None else read_unit(self.heading.unit)
        return None

    @cached_property
    def sample(self) -> NDArray[Any]:
        """Up to 500 filled cells, spread along the whole column."""
        count = np.count_nonzero(self.filled)
        step, seen = count // _SAMPLE + 1, 0
        if count == self.filled.size:
            return as_array(self.cells[::step])
        rows = [np.zeros(0, np.intp)]
        for part in in_parts(self.filled.size):
            filled = np.flatnonzero(self.filled[part])
            rows.append(part.start + filled[-seen % step :: step])
            seen += filled.size
        return as_array(self.cells[np.concatenate(rows)])

    @cached_property
    def is_numeric(self) -> bool:
        numbers, not_numbers = self._parse(self.sample)
        return bool(np.sum(~np.isnan(numbers)) > not_numbers.sum())

    @cached_property
    def is_dated(self) -> bool:
        return sum(is_when(str(cell).strip()) for cell in self.sample) > len(self.sample) / 2

    @property
    def loose_numbers(self) -> Floats:
        """The cells as numbers, with NaN for any that is not one. For guessing what it holds."""
        return self._parsed[0]

    def text(self) -> list[str]:
        cells = zip(as_array(self.cells).tolist(), self.filled.tolist(), strict=True)
        return [str(cell).strip() if filled else "" for cell, filled in cells]

    def numbers(self) -> Floats:
        """Return the data, with NaN for a missing value. It may be shared, so do not change it.

        Raises ReadError for text or overflow.
        """
        values, not_numbers = self._parsed
        lines, notes = self._lines, self._notes
        advice = f"if it marks a missing value, give it as {notes.option('missing')}"
        if not_numbers.any():
            cell = str(as_array(self.cells[np.flatnonzero(not_numbers)[:1]])[0]).strip()
            if re.fullmatch(r"[-+.,\deE]*\d[.,]\d[-+.,\deE]*", cell):
                advice = (
                    f"the decimal mark is taken as '{self._decimal}' ({notes.option('decimal')})"
                )
            cause = f"'{cell[:40]}' in {self} is not a number; {advice}"
            raise notes.error(cause, lines[not_numbers.argmax()])
        if (known := self._codes(values)) and (coded := np.isin(values, known)).any():
            codes = listed([f"{code:g}" for code in np.unique(values[coded])])
            notes.say(f"{codes} in {self} means missing: {rows_at(lines[coded])}")
            values = np.where(coded, np.nan, values)
        overflowed = (values >= OVERFLOW) | (values <= -OVERFLOW)
        if overflowed.any():
            cause = f"{values[overflowed][0]:g} in {self} is an overflow, not a reading; {advice}"
            raise notes.error(cause, lines[overflowed.argmax()])
        return values

    @cached_property
    def _parsed(self) -> tuple[Floats, NDArray[np.bool_]]:
        return self._parse(self.cells)

    def _codes(self, values: Floats) -> list[float]:
        codes = []
        for word in self._notes.source.missing:
            with suppress(ValueError):
                codes.append(float(word.replace(",", ".")))
        # A negative signal may really pass through -999, so a code among values like it is kept.
        low = values[values < max(_MISSING_CODES) / 2]
        if not low.size:
            return codes
        others = low[~np.isin(low, _MISSING_CODES)]
        near = [np.sum(np.abs(others / code - 1) < 0.2) for code in _MISSING_CODES]
        return codes + [
            c for c, n in zip(_MISSING_CODES, near, strict=True) if n <= values.size / 4
        ]

    def _parse(self, cells: Cells) -> tuple[Floats, NDArray[np.bool_]]:
        """Return the numbers, and which cells are neither a number nor a missing value."""
        if isinstance(cells, Coded):
            numbers, not_numbers = self._parse(np.array(cells.words, dtype=object))
            numbers = numbers.take(cells.codes)
            if cells.numbers is not None:
                np.copyto(numbers, cells.numbers, where=cells.codes == 0)
            return numbers, not_numbers.take(cells.codes)
        if cells.dtype.kind in "fiu":
            return cells.astype(float, copy=False), np.zeros(cells.size, dtype=bool)
        parsed = list(map(cache(self._number), cells.astype(object)))
        return np.array(parsed, dtype=float), np.array([it is None for it in parsed], dtype=bool)

    def _number(self, cell: object) -> float | None:
        if isinstance(cell, float):
            return cell
        text = str(cell).strip()
        if not text or text in MISSING_WORDS or text in self._notes.source.missing:
            return np.nan
        grouping = rf"[{'.' if self._decimal == ',' else ','}' \xa0\u202f]"
        if re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}({grouping}\d{{3}})+([{self._decimal}]\d*)?", text):
            text = re.sub(grouping, "", text)
        mark = re.escape(self._decimal)
        if re.fullmatch(
            rf"[-+]?((\d+{mark}?\d*|{mark}\d+)(e[-+]?\d+)?|inf)", text[:99], re.I | re.A
        ):
            return float(text.replace(",", ".")) if len(text) < 99 else None
        return None
