"""Columns of text as fixed-width bytes, on which numpy works a character position at a time."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Bytes: TypeAlias = NDArray[np.bytes_]

# Small enough to stay in the processor's cache.
_BATCH_ROWS = 1 << 16
_MOST_THREADS = 4
_Part = TypeVar("_Part")
_Done = TypeVar("_Done")


def as_matrix(cells: Bytes) -> NDArray[np.uint8]:
    """Return a view of the bytes with a row for each cell, padded with zeros."""
    return cells.view(np.uint8).reshape(cells.size, cells.itemsize)


def by_position(cells: Bytes) -> NDArray[np.uint8]:
    """Return a copy of the bytes with a row for each character position."""
    return np.ascontiguousarray(as_matrix(cells).T)


def windows(text: NDArray[np.uint8], size: int) -> Bytes:
    """Return a view whose elements are the `size` bytes that start at each position."""
    return np.ndarray(text.size - size + 1, f"S{size}", text, strides=(1,))


def in_batches(rows: int, work: Callable[[slice], None]) -> None:
    on_all_cores(work, [slice(at, at + _BATCH_ROWS) for at in range(0, rows, _BATCH_ROWS)])


def on_all_cores(work: Callable[[_Part], _Done], parts: Sequence[_Part]) -> list[_Done]:
    """Apply `work` to each part in threads, which run in parallel as numpy releases the GIL."""
    if len(parts) < 2:
        return list(map(work, parts))
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as threads:
        return list(threads.map(work, parts))


def decoded(cells: Bytes) -> list[str]:
    return [cell.decode() for cell in cells.tolist()]
