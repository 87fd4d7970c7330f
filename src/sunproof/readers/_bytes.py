"""Columns of text as fixed-width bytes, on which numpy works a character position at a time."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Bytes: TypeAlias = NDArray[np.bytes_]

# Small enough to stay in the processor's cache.
_BATCH_ROWS = 1 << 15


def as_matrix(cells: Bytes) -> NDArray[np.uint8]:
    """A view with a row for each cell, padded with zeros."""
    return cells.view(np.uint8).reshape(cells.size, cells.itemsize)


def by_position(cells: Bytes) -> NDArray[np.uint8]:
    """A copy with a row for each character position."""
    return np.ascontiguousarray(as_matrix(cells).T)


def windows(text: NDArray[np.uint8], size: int) -> Bytes:
    """A view of the `size` bytes from each position on."""
    return np.ndarray(text.size - size + 1, f"S{size}", text, strides=(1,))


def batches(rows: int) -> Iterator[slice]:
    return (slice(start, start + _BATCH_ROWS) for start in range(0, rows, _BATCH_ROWS))


def decoded(cells: Bytes) -> list[str]:
    return [cell.decode() for cell in cells.tolist()]
