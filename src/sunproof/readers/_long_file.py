"""Reads a long file without holding its text.

Stretches of regular rows go through pyarrow and are cut out. What is left is the abridged file: its
head, its tail, and every odd line with the rows around it. That is read as any short file is, so
one set of rules says what each line means.
"""

import os
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, BinaryIO, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._by_line import LineColumn
from ._cells import Cells
from ._file import limit_cells, limit_lines
from ._layout import Block
from ._notes import Notes
from ._regular_rows import RowForm, Rows

# A chunk with an odd line is read again in pieces.
_CHUNK_BYTES, _PIECE_BYTES = 1 << 22, 1 << 15
# Rows are kept for this far around an odd line. It covers what a Block samples at either end, even
# where a line's end takes two of its few bytes.
_MARGIN_BYTES = 48_000
_MOST_THREADS = 4

# The number of bytes and of lines, and the rows unless some line is odd.
_Piece: TypeAlias = tuple[int, int, Rows | None]


@dataclass(frozen=True)
class _Place:
    """The start of a line in the file."""

    offset: int
    line: int


class LongFile:
    """A file's abridged `content`, and the cells that were cut out of it."""

    def __init__(self, stream: BinaryIO, head: bytes, form: RowForm, notes: Notes) -> None:
        self.form, self._notes = form, notes
        size = stream.seek(0, os.SEEK_END)
        self._room = int(1.5 * size / len(head) * _count_lines(head))
        self._columns = [LineColumn(self._room) for _ in range(form.width)]
        # The first line of each cut, and the line after it.
        self._cuts: list[tuple[int, int]] = []
        self._blank_lines: list[NDArray[np.intp]] = []
        kept, offset = [], 0
        for start, end in list(self._regular_stretches(stream, head, size)):
            if cut := _without_margins(stream, start, end):
                kept.append(_read(stream, offset, cut[0].offset))
                self._cuts.append((cut[0].line, cut[1].line))
                offset = cut[1].offset
        self.content = b"".join([*kept, _read(stream, offset, size)])

    def renumber(self, blocks: Sequence[Block]) -> bool:
        """Give blocks of the abridged text their true lines. False if a cut lies outside them."""
        starts, ends = np.array(self._cuts, np.int64).reshape(-1, 2).T
        before = np.append(0, np.cumsum(ends - starts))
        seams, covered = starts - before[:-1], 0
        for block in blocks:
            lines = np.array([block.first_line, block.last_line, *block.strays])
            passed = np.searchsorted(seams, lines, "right")
            block.first_line, last, *block.strays = (lines + before[passed]).tolist()
            block.rows = last - block.first_line + 1
            covered += passed[1] - passed[0]
        return covered == len(self._cuts)

    def kept_lines(self, block: Block) -> NDArray[np.int64]:
        """Return the number of each line of a renumbered block's body."""
        inside = [it for cut in self._cuts_in([block]) for it in cut]
        edges = [block.first_line, *inside, block.last_line + 1]
        return np.concatenate(list(map(np.arange, edges[::2], edges[1::2])))

    def restore(
        self, blocks: Sequence[Block], lines: NDArray[np.int64], kept: list[NDArray[Any]]
    ) -> tuple[NDArray[np.int64], Sequence[Cells]]:
        """Return all rows of `blocks`, given the `lines` and the cells of those that were kept."""
        if not (cuts := self._cuts_in(blocks)):
            return lines, kept
        is_row = np.zeros(max(block.last_line for block in blocks) + 1, bool)
        self._make_room(is_row.size)
        for start, end in cuts:
            is_row[start:end] = True
        for blank in self._blank_lines:
            is_row[blank[blank < is_row.size]] = False
        is_row[lines] = True
        if not (every := np.flatnonzero(is_row)).size:
            return lines, kept
        has_no_gap = every[-1] - every[0] < every.size
        rows = slice(every[0], every[-1] + 1) if has_no_gap else every
        columns = []
        for cells in kept + [np.full(lines.size, np.nan)] * (self.form.width - len(kept)):
            # Each is let go when it is done, so that only one is ever held twice.
            column = self._columns.pop(0) if self._columns else LineColumn(self._room)
            columns.append(column.joined(rows, lines, cells, self.form.decimal))
        return every, columns

    def _cuts_in(self, blocks: Sequence[Block]) -> list[tuple[int, int]]:
        return [it for b in blocks for it in self._cuts if b.first_line < it[0] <= b.last_line]

    def _regular_stretches(
        self, stream: BinaryIO, head: bytes, size: int
    ) -> Iterator[tuple[_Place, _Place]]:
        """Take in the cells of the regular rows after `head`, and yield where they lie."""
        start = here = _Place(len(head), 1 + _count_lines(head))
        for length, count, rows in self._pieces(stream, len(head), size):
            after = _Place(here.offset + length, here.line + count)
            limit_lines(after.line - 1, self._notes)
            if rows is None:
                yield start, here
                start = after
            else:
                limit_cells(after.line - start.line, self.form.width, self._notes)
                self._make_room(after.line)
                blank, parts = rows
                self._blank_lines.append(here.line + np.flatnonzero(blank))
                for column, part in zip(self._columns, parts, strict=True):
                    column.put(slice(here.line, after.line), part)
            here = after
        yield start, here

    def _pieces(self, stream: BinaryIO, start: int, size: int) -> Iterator[_Piece]:
        count = min(os.cpu_count() or 1, _MOST_THREADS)
        waiting: deque[Future[list[_Piece]]] = deque()
        with ThreadPoolExecutor(count) as threads:
            # A logger may be adding to the file. What comes after `size` is left out.
            while start < size:
                stream.seek(start + _CHUNK_BYTES)
                end = min(start + _CHUNK_BYTES + len(stream.readline()), size)
                waiting.append(threads.submit(self._parse, _read(stream, start, end)))
                start = end
                if len(waiting) > 2 * count:
                    yield from waiting.popleft().result()
            while waiting:
                yield from waiting.popleft().result()

    def _parse(self, chunk: bytes) -> list[_Piece]:
        if whole := self.form.read(chunk):
            return [(len(chunk), whole[0].size, whole)]
        pieces: list[_Piece] = []
        start = 0
        while start < len(chunk):
            piece = chunk[start : chunk.find(b"\n", start + _PIECE_BYTES) + 1 or None]
            rows = self.form.read(piece)
            pieces.append((len(piece), rows[0].size if rows else _count_lines(piece), rows))
            start += len(piece)
        return pieces

    def _make_room(self, lines: int) -> None:
        if lines > self._room:
            self._room = 2 * lines
            for column in self._columns:
                column.grow(self._room)


def _without_margins(stream: BinaryIO, start: _Place, end: _Place) -> tuple[_Place, _Place] | None:
    """Return the middle of a stretch of regular rows, or None if it is too short to have one."""
    if end.offset - start.offset < 2 * _MARGIN_BYTES:
        return None
    first = (
        _read(stream, start.offset, start.offset + _MARGIN_BYTES)
        + stream.readline()
        + stream.readline()
    )
    stream.seek(end.offset - _MARGIN_BYTES)
    stream.readline()
    if (resumed := stream.tell()) <= start.offset + len(first) or resumed >= end.offset:
        return None
    return (
        _Place(start.offset + len(first), start.line + _count_lines(first)),
        _Place(resumed, end.line - _count_lines(_read(stream, resumed, end.offset))),
    )


def _read(stream: BinaryIO, start: int, end: int) -> bytes:
    stream.seek(start)
    return stream.read(end - start)


def _count_lines(content: bytes) -> int:
    ends = content.count(b"\n") + content.count(b"\r") - content.count(b"\r\n")
    return ends + (not content.endswith((b"\n", b"\r")))
