"""Splits a plainly written table with numpy alone, in less time than pandas takes to load.

It gives up on anything unusual, which is then left to pandas, and must agree with it on the rest.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._bytes import Bytes, as_matrix, on_all_cores, windows
from ._file import MOST_CELLS
from ._plain_values import typed

# Small enough to stay in the processor's cache.
_CHUNK_CHARACTERS = 1 << 20
# Past these, pandas is faster or takes less memory.
_MOST_COLUMNS, _LONGEST_CELL = 200, 64
_NEWLINE, _SPACE, _QUOTE, _DELETE = b'\n "\x7f'


def plain_columns(body: str, delimiter: str, decimal: str) -> list[NDArray[Any]] | None:
    """Return each column as integers, floats with NaN, or bytes; None if the table is not plain."""

    def split(lines: slice) -> list[Bytes]:
        return _split(body[lines].encode(errors="replace") + b"\n", ord(delimiter)) or []

    chunks = on_all_cores(split, list(_whole_lines(body)))
    if not all(chunks):
        return None
    width, rows = max(map(len, chunks)), [len(chunk[0]) for chunk in chunks]
    if width * sum(rows) > MOST_CELLS:
        return None
    columns = []
    for _ in range(width):
        parts = [c.pop(0) if c else np.zeros(n, "S1") for c, n in zip(chunks, rows, strict=True)]
        if (column := typed(np.concatenate(parts), decimal)) is None:
            return None
        columns.append(column)
    return columns


def _whole_lines(body: str) -> Iterator[slice]:
    start = 0
    while start <= len(body):
        end = body.find("\n", start + _CHUNK_CHARACTERS)
        end = len(body) if end < 0 else end
        yield slice(start, end)
        start = end + 1


def _split(content: bytes, delimiter: int) -> list[Bytes] | None:
    if b"\0" in content:
        return None
    text = np.frombuffer(content + bytes(_LONGEST_CELL), np.uint8)
    ends = np.flatnonzero((text == delimiter) | (text == _NEWLINE))
    starts = np.append(0, ends[:-1] + 1)
    last_cells = np.flatnonzero(text[ends] == _NEWLINE)
    counts = np.diff(last_cells, prepend=-1)
    width = int(counts.max())
    if width > _MOST_COLUMNS or (ends - starts).max() > _LONGEST_CELL:
        return None
    if delimiter != _SPACE:
        while (padded := text[starts] == _SPACE).any():
            starts += padded
    if quotes := np.count_nonzero(text == _QUOTE):
        quoted = (text[starts] == _QUOTE) & (text[ends - 1] == _QUOTE) & (ends - starts > 1)
        if quotes != 2 * np.count_nonzero(quoted):
            return None
        starts, ends = starts + quoted, ends - quoted
    lengths = ends - starts
    # Whatever may be white space around a value.
    for edge in (text[starts], text[ends - 1]):
        if (((edge <= _SPACE) | (edge >= _DELETE)) & (lengths > 0)).any():
            return None
    if counts.min() == width:
        return [_gather(text, starts[i::width], lengths[i::width]) for i in range(width)]
    cells = (np.minimum(last_cells - counts + 1 + i, last_cells) for i in range(width))
    return [_gather(text, starts[at], lengths[at] * (counts > i)) for i, at in enumerate(cells)]


def _gather(text: NDArray[np.uint8], starts: NDArray[np.intp], lengths: NDArray[np.intp]) -> Bytes:
    size = max(int(lengths.max()), 1)
    cells = windows(text, size)[starts]
    if lengths.min() < size:
        as_matrix(cells)[:] *= np.tri(size + 1, size, -1, dtype=np.uint8).take(lengths, axis=0)
    return cells
