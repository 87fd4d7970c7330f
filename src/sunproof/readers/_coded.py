"""A long column of text, kept as its few different words and a code for each row.

Timestamps that differ only in their minutes and seconds share a word. So a log has about one word
an hour to keep and to parse, however it spells its dates.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sunproof._numerics.floats import Floats

Codes: TypeAlias = NDArray[np.int32]
Microseconds: TypeAlias = NDArray[np.uint32]

# Hour 24 has no minutes after its first, and the parser says how nanoseconds are rounded.
_CLOCK = re.compile(
    rb"[^:]*(?<!\d)(?:[01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:[.,](\d{1,6}))?)?(?![\d:]|[.,]\d)"
)
# For each digit of mm:ss.ffffff: its worth in microseconds, and the least that it cannot be.
_WORTH = (600_000_000, 60_000_000, 10_000_000, 1_000_000, 100_000, 10_000, 1000, 100, 10, 1)
_BOUND = (6, 10, 6, 10, 10, 10, 10, 10, 10, 10)
_ZERO = np.uint8(ord("0"))
_BATCH_ROWS = 1 << 16


@dataclass(frozen=True, eq=False)
class Coded:
    """Cells that are indexed as an array of objects is. Code 0 is for a cell with no text."""

    words: list[str]
    codes: Codes
    past: Microseconds
    # Those of the cells without text, if the column has any.
    numbers: Floats | None = None
    decimal: str = "."

    dtype = np.dtype(object)

    @property
    def size(self) -> int:
        return self.codes.size

    def __getitem__(self, rows: slice | NDArray[Any]) -> "Coded":
        numbers = None if self.numbers is None else self.numbers[rows]
        return replace(self, codes=self.codes[rows], past=self.past[rows], numbers=numbers)

    def is_filled(self) -> NDArray[np.bool_]:
        has_text: NDArray[np.bool_] = self.codes != 0
        return has_text if self.numbers is None else has_text | ~np.isnan(self.numbers)

    def objects(self) -> NDArray[np.object_]:
        """Return each cell's text, or NaN if it is empty."""
        cells = np.full(self.size, np.nan, dtype=object)
        rows = np.flatnonzero(self.codes)
        coded = zip(self.codes[rows].tolist(), self.past[rows].tolist(), strict=True)
        cells[rows] = [_with_clock(self.words[code], past) for code, past in coded]
        if self.numbers is not None:
            known = ~np.isnan(self.numbers)
            written = (repr(it).removesuffix(".0") for it in self.numbers[known].tolist())
            cells[known] = [text.replace(".", self.decimal) for text in written]
        return cells


@dataclass(eq=False)
class Group:
    """Some rows of a column, as runs of one word, with each row's time past that word's hour."""

    rows: slice | NDArray[np.intp]
    words: list[bytes]
    word_of_run: Codes
    run_lengths: NDArray[np.intp]
    past: Microseconds


class Vocabulary:
    """Gives each different word of a column its code."""

    def __init__(self) -> None:
        self._codes = {b"": 0}

    @property
    def words(self) -> list[str]:
        return [word.decode(errors="replace") for word in self._codes]

    def enter(self, group: Group, codes: Codes, past: Microseconds) -> None:
        """Write a group's rows into `codes` and `past`."""
        known = [self._codes.setdefault(word, len(self._codes)) for word in group.words]
        codes[group.rows] = np.array(known, np.int32)[group.word_of_run].repeat(group.run_lengths)
        past[group.rows] = group.past

    def enter_objects(self, cells: NDArray[Any]) -> tuple[Codes, Microseconds]:
        """Return the codes of cells of any type, with NaN for an empty one."""
        codes, past = np.zeros(cells.size, np.int32), np.zeros(cells.size, np.uint32)
        for start in range(0, cells.size, _BATCH_ROWS):
            batch = slice(start, start + _BATCH_ROWS)
            texts = [
                str(it).encode(errors="replace") if it == it else b""
                for it in cells[batch].tolist()
            ]
            offsets = np.cumsum([0, *map(len, texts)])
            for group in grouped(np.frombuffer(b"".join(texts), np.uint8), offsets):
                self.enter(group, codes[batch], past[batch])
        return codes, past


def coded(cells: NDArray[Any] | Coded) -> Coded:
    if isinstance(cells, Coded):
        return cells
    if cells.dtype.kind == "i":  # such as dates, of which a long log has few
        values, indices = np.unique(cells, return_inverse=True)
        words = ["", *map(str, values.tolist())]
        return Coded(words, indices.astype(np.int32) + 1, np.zeros(cells.size, np.uint32))
    vocabulary = Vocabulary()
    codes, past = vocabulary.enter_objects(cells)
    return Coded(vocabulary.words, codes, past)


def grouped(
    text: NDArray[np.uint8], offsets: NDArray[Any], among: NDArray[np.intp] | None = None
) -> Iterator[Group]:
    """Find the words of cells, or of some `among` them, that lie end to end as Arrow keeps them."""
    lengths = np.diff(offsets) if among is None else np.diff(offsets)[among]
    if among is None and lengths.min() == lengths.max():
        matrix = text[offsets[0] : offsets[-1]].reshape(lengths.size, lengths[0])
        yield from _of_one_length(matrix, None)
        return
    for length in np.flatnonzero(np.bincount(lengths)).tolist():
        rows = np.flatnonzero(lengths == length) if among is None else among[lengths == length]
        windows = np.lib.stride_tricks.sliding_window_view(text, length)
        yield from _of_one_length(windows[offsets[rows]], rows)


def _of_one_length(
    matrix: NDArray[np.uint8], rows: NDArray[np.intp] | None, *, with_clock: bool = True
) -> Iterator[Group]:
    places = _places(matrix[len(matrix) // 2].tobytes()) if with_clock else []
    stems, past, fits = matrix.copy(), np.zeros(len(matrix), np.uint32), np.ones(len(matrix), bool)
    for place, worth, bound in zip(places, _WORTH, _BOUND, strict=False):
        digits = matrix[:, place] - _ZERO
        fits &= digits < bound
        past += digits * np.uint32(worth)
        stems[:, place] = _ZERO
    words, indices, lengths = _runs(stems)
    if places and not all(alike := [_places(word) == places for word in words]):
        fits &= np.array(alike)[indices].repeat(lengths)
    if fits.all():
        yield Group(slice(None) if rows is None else rows, words, indices, lengths, past)
        return
    rows = np.arange(len(matrix)) if rows is None else rows
    yield from _of_one_length(matrix[fits], rows[fits])
    yield from _of_one_length(matrix[~fits], rows[~fits], with_clock=False)


def _runs(matrix: NDArray[np.uint8]) -> tuple[list[bytes], Codes, NDArray[np.intp]]:
    """Return the different rows, which of them each run of like rows is, and its length."""
    count, length = matrix.shape
    if not length:
        return [b""], np.zeros(1, np.int32), np.array([count])
    flat, is_new = matrix.ravel(), np.zeros(count, bool)
    is_new[0] = True
    is_new[np.flatnonzero(flat[length:] != flat[:-length]) // length + 1] = True
    starts, seen = np.flatnonzero(is_new), dict[bytes, int]()
    texts = matrix[starts].view(f"V{length}").ravel().tolist()
    indices = np.array([seen.setdefault(text, len(seen)) for text in texts], np.int32)
    return list(seen), indices, np.diff(starts, append=count)


def _places(text: bytes) -> list[int]:
    """Return where the digits of the minutes, the seconds and their fraction stand."""
    found = _CLOCK.match(text)
    return [at for part in (1, 2, 3) for at in range(*found.span(part))] if found else []


def _with_clock(word: str, past: int) -> str:
    if not past:
        return word
    text, digits = bytearray(word.encode()), b"%02d%08d" % divmod(past, 60_000_000)
    for place, digit in zip(_places(bytes(text)), digits, strict=False):
        text[place] = digit
    return text.decode()
