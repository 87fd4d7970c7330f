"""The columns of a long file while it is read, with each cell at the number of its line."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sunproof._numerics.floats import Floats
from sunproof._numerics.series import in_parts

from ._coded import Coded, Codes, Microseconds, Vocabulary
from ._regular_rows import Part

# A float holds every integer below this.
_EXACT = 2**53


class LineColumn:
    """A column with room for `size` lines. Room that is never written takes no memory."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._vocabulary = Vocabulary()
        self._numbers: Floats | None = None
        self._numbered = 0
        self._coded: tuple[Codes, Microseconds] | None = None

    def grow(self, size: int) -> None:
        self._size = size
        if self._numbers is not None:
            self._numbers = _longer(self._numbers, size)
        if self._coded is not None:
            self._coded = _longer(self._coded[0], size), _longer(self._coded[1], size)

    def put(self, lines: slice, part: Part) -> None:
        numbers, groups = part
        for group in groups:
            codes, past = self._codes()
            self._vocabulary.enter(group, codes[lines], past[lines])
        if numbers is not None:
            self._numbers_up_to(lines.start)[lines] = numbers
            self._numbered = lines.stop

    def joined(
        self,
        rows: slice | NDArray[np.int64],
        lines: NDArray[np.int64],
        cells: NDArray[Any],
        decimal: str,
    ) -> NDArray[Any] | Coded:
        """Put the abridged text's `cells` at their `lines`, and return the cells of `rows`."""
        is_number = np.ones(cells.size, bool)
        if cells.dtype.kind not in "fiu":
            is_number = np.array([type(cell) in (float, int) for cell in cells.tolist()])
        values = np.full(cells.size, np.nan)
        values[is_number] = cells[is_number]
        if self._coded is None or self._numbers is not None or not np.isnan(values).all():
            end = rows.stop if isinstance(rows, slice) else rows[-1] + 1
            self._numbers_up_to(end)[lines] = values
        numbers = None if self._numbers is None else self._numbers[rows]
        if numbers is not None and self._coded is None and is_number.all():
            return _as_integers(numbers) if cells.dtype.kind == "i" else numbers
        codes, past = self._codes()
        codes[lines], past[lines] = 0, 0
        worded = lines[~is_number]
        codes[worded], past[worded] = self._vocabulary.enter_objects(cells[~is_number])
        return Coded(self._vocabulary.words, codes[rows], past[rows], numbers, decimal)

    def _codes(self) -> tuple[Codes, Microseconds]:
        if self._coded is None:
            self._coded = np.zeros(self._size, np.int32), np.zeros(self._size, np.uint32)
        return self._coded

    def _numbers_up_to(self, line: int) -> Floats:
        """Return the numbers, with NaN in the lines before `line` that were given none."""
        if self._numbers is None:
            self._numbers = np.empty(self._size)
        self._numbers[self._numbered : line] = np.nan
        self._numbered = max(self._numbered, line)
        return self._numbers


def _as_integers(numbers: Floats) -> NDArray[Any]:
    """Turn the numbers into integers in their own memory, if they are all whole."""
    parts = in_parts(numbers.size)
    for some in (numbers[part] for part in parts):
        if not ((np.abs(some) < _EXACT) & (np.rint(some) == some)).all():
            return numbers
    integers = numbers.view(np.int64)
    for part in parts:
        integers[part] = numbers[part].astype(np.int64)
    return integers


def _longer(array: NDArray[Any], size: int) -> NDArray[Any]:
    longer = np.zeros(size, array.dtype)
    longer[: array.size] = array
    return longer
