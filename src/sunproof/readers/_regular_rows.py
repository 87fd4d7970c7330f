"""Reads, with pyarrow, a stretch of lines that are all like the first rows of their table.

Arrow's arrays are taken by their buffers, since `to_numpy` would load pandas.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from statistics import mode
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sunproof._numerics.floats import Floats

from ._coded import Group, grouped
from ._dialect import MISSING_WORDS, is_number, is_when

# A column's numbers if it has any, and the words of the rows that have none.
Part: TypeAlias = tuple[Floats | None, list[Group]]
# Which lines are blank, and the columns.
Rows: TypeAlias = tuple[NDArray[np.bool_], list[Part]]

_MISSING = frozenset(word.encode() for word in ("", *MISSING_WORDS))
_MOST_ODD_WORDS = 100
_PADDED_MISSING = [" " * spaces + word.decode() for word in _MISSING for spaces in range(12)]
# What only the general way can judge: a stray quote, the twin's mark, or another encoding.
_MARKED = re.compile(rb'"|imulated', re.I)
_UNUSUAL = re.compile(rb"[^ -~]|" + _MARKED.pattern, re.I)


@dataclass(frozen=True)
class RowForm:
    """What the rows of one table have in common."""

    delimiter: str
    decimal: str
    width: int
    worded: frozenset[int]
    # What the columns before the first number or time may hold: a line with more may be a remark.
    leading: tuple[frozenset[bytes], ...]
    encoding: str
    # The sample's words that are not ASCII, such as °C: as they are stored, and in UTF-8.
    respelt: Mapping[bytes, bytes]

    @classmethod
    def of(
        cls, rows: Sequence[Sequence[str]], delimiter: str, decimal: str, encoding: str
    ) -> "RowForm | None":
        """Return the form of these sample rows, or None if they hold no numbers or times."""
        if delimiter == " ":
            rows = [" ".join(row).split() for row in rows]
        width = mode(map(len, rows))
        columns = list(zip(*(row for row in rows if len(row) == width), strict=True))
        worded, valued = set(), []
        for index, cells in enumerate(columns):
            filled = [
                cell for cell in cells[:: len(cells) // 50 + 1] if cell.encode() not in _MISSING
            ]
            if 2 * sum(map(is_number, filled)) < len(filled):
                worded.add(index)
            if 2 * sum(is_number(cell) or is_when(cell) for cell in filled) > len(filled):
                valued.append(index)
        if not valued:
            return None
        leading = tuple(frozenset(map(str.encode, cells)) for cells in columns[: valued[0]])
        worded.update(range(valued[0]))
        foreign = {cell for index in worded for cell in columns[index] if not cell.isascii()}
        respelt = {it.encode(encoding, "replace"): it.encode() for it in foreign}
        respelt = {
            stored: word
            for stored, word in respelt.items()
            if not stored.isascii() and not _MARKED.search(stored)
        }
        return cls(delimiter, decimal, width, frozenset(worded), leading, encoding, respelt)

    def holds_in(self, encoding: str | None) -> bool:
        """Return whether its words are read rightly if the whole file is in this `encoding`."""
        return not self.respelt or encoding in (self.encoding, f"{self.encoding}-sig")

    def read(self, content: bytes) -> Rows | None:
        """Return the rows of these lines, or None if any line is not of this form.

        A column of numbers may hold words too, unless the rows start with it.
        """
        if not content[:1].isascii():  # pyarrow would skip a byte order mark
            return None
        if self.delimiter == " ":
            content = _singly_spaced(content)
        table, with_words = self._table(content, self.worded), set[int]()
        if table is None and (with_words := self._with_words(content) - self.worded):
            table = self._table(content, self.worded | with_words)
        if table is None:
            return None
        parts: list[Part] = []
        for index, column in enumerate(table.columns):
            (cells,) = column.chunks
            if cells.type == "binary":
                numbers, rows = (
                    self._among_words(content, cells, index)
                    if index in with_words
                    else (None, None)
                )
                if (groups := self._words(cells, index, rows)) is None:
                    return None
                parts.append((numbers, groups))
            elif (numbers := _numbers(cells)) is not None:
                parts.append((numbers, []))
            else:
                return None
        blank = _is_empty(parts[len(self.leading)], table.num_rows)
        if blank.any() and (
            self.leading or not all(_is_empty(it, blank.size)[blank].all() for it in parts)
        ):
            return None
        return blank, parts

    def _table(
        self, content: bytes, worded: Collection[int] | None, odd: Collection[bytes] = ()
    ) -> Any:
        """Return Arrow's table, or None. Without `worded`, Arrow finds the types."""
        import pyarrow as pa
        from pyarrow import csv

        names = list(map(str, range(self.width)))
        types = worded is not None and {
            name: pa.binary() if index in worded else pa.float64()
            for index, name in enumerate(names)
        }
        try:
            return csv.read_csv(
                pa.BufferReader(content),
                csv.ReadOptions(use_threads=False, block_size=len(content) + 1, column_names=names),
                csv.ParseOptions(delimiter=self.delimiter, ignore_empty_lines=False),
                csv.ConvertOptions(
                    column_types=types or {},
                    null_values=[*_PADDED_MISSING, *odd],
                    decimal_point=self.decimal,
                ),
                # Arrow's own pool gives back each chunk's memory, only to ask for it again.
                memory_pool=pa.system_memory_pool(),
            )
        except pa.ArrowInvalid:
            return None

    def _with_words(self, content: bytes) -> set[int]:
        table = self._table(content, None)
        kinds = enumerate([] if table is None else map(str, table.schema.types))
        first = len(self.leading)
        return {at for at, kind in kinds if at > first and kind not in ("double", "int64", "null")}

    def _among_words(
        self, content: bytes, cells: Any, index: int
    ) -> tuple[Floats, NDArray[np.intp]] | tuple[None, None]:
        """Return the numbers of a column with a few words, such as ERR, and those words' rows."""
        text, ends = _buffers(cells)
        rows = np.flatnonzero(text[ends[1:] - 1] - np.uint8(ord("0")) > 9)  # no digit at the end
        odd = {text[ends[row] : ends[row + 1]].tobytes() for row in rows.tolist()}
        others = set(range(self.width)) - {index}
        if len(odd) > _MOST_ODD_WORDS or (table := self._table(content, others, odd)) is None:
            return None, None
        numbers = _numbers(table.column(index).chunks[0])
        return (None, None) if numbers is None else (numbers, rows)

    def _words(self, cells: Any, index: int, rows: NDArray[np.intp] | None) -> list[Group] | None:
        groups = list(grouped(*_buffers(cells), rows))
        for group in groups:
            words = [word.lstrip(b" ") for word in group.words]
            if _UNUSUAL.search(b" ".join(word for word in words if word not in self.respelt)):
                return None
            words = [self.respelt.get(word, word) for word in words]
            if index < len(self.leading) and not self.leading[index].issuperset(words):
                return None
            if index == len(self.leading) and not all(is_when(it.decode()) for it in words if it):
                return None
            group.words = [b"" if word in _MISSING else word for word in words]
        return groups


def _buffers(cells: Any) -> tuple[NDArray[np.uint8], NDArray[np.int32]]:
    """Return the text of all cells, and where each starts and the last ends."""
    _, offsets, text = cells.buffers()
    return np.frombuffer(text or b"", np.uint8), np.frombuffer(offsets, np.int32, len(cells) + 1)


def _numbers(cells: Any) -> Floats | None:
    validity, values = cells.buffers()
    numbers = np.frombuffer(values, np.float64, len(cells))
    if not cells.null_count:
        return numbers if np.isfinite(numbers).all() else None
    known = np.unpackbits(np.frombuffer(validity, np.uint8), count=len(cells), bitorder="little")
    return (
        None
        if (known & ~np.isfinite(numbers)).any()
        else np.where(known.view(bool), numbers, np.nan)
    )


def _is_empty(part: Part, rows: int) -> NDArray[np.bool_]:
    numbers, groups = part
    if not groups and numbers is not None:
        return np.isnan(numbers)
    empty = np.zeros(rows, bool) if numbers is None else np.isnan(numbers)
    for group in (it for it in groups if numbers is not None or b"" in it.words):
        is_none = np.array([not word for word in group.words])
        empty[group.rows] = is_none[group.word_of_run].repeat(group.run_lengths)
    return empty


def _singly_spaced(content: bytes) -> bytes:
    content = content.replace(b"\t", b" ")
    while b"  " in content:
        content = content.replace(b"    ", b" ").replace(b"  ", b" ")
    content = content.replace(b"\r ", b"\r").replace(b" \r", b"\r") if b"\r" in content else content
    return content.replace(b"\n ", b"\n").replace(b" \n", b"\n").removeprefix(b" ")
