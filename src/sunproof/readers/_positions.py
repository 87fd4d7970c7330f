"""From the labels and coordinates in a map's file to its columns and rows."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sunproof._grid import column_letters
from sunproof._numerics.floats import Floats
from sunproof._numerics.series import runs_one_way
from sunproof.units import Quantity

from ._column import Column
from ._dialect import is_number
from ._table import Table

MOST_PER_SIDE = 2000
LETTERS = {name: index for index, name in enumerate(column_letters(MOST_PER_SIDE))}
# Positions closer than this share of the pitch are one column or row, as a stage reports them.
_JITTER = 0.05
# For each reading, its column from 0 for A, or its row from 0 for 1.
Indices = NDArray[np.int64]
Placed = tuple[Indices, Indices, Floats, Quantity | None, str, Floats | None]


def is_axis(positions: Floats) -> bool:
    """Return whether values are positions: they run one way and spread wider than readings do."""
    return bool(runs_one_way(positions) and np.ptp(positions) > 0.2 * np.abs(positions).max())


def headings_are_positions(columns: Sequence[Column]) -> bool:
    headings = [column.heading.text for column in columns if column.heading.text]
    lettered = all(heading in LETTERS for heading in headings) and "X" not in headings[:1]
    return len(headings) > 1 and (lettered or all(map(is_number, headings))) and headings[0] != "Y"


def all_match(column: Column, pattern: str, first: int = 0) -> bool:
    return not column.is_numeric and all(
        re.fullmatch(pattern, cell) for cell in column.text()[first:]
    )


def column_indices(table: Table, column: Column, first: int = 0) -> Indices:
    if all_match(column, "[A-Z]{1,3}", first):
        return from_letters(table, column.text()[first:])
    positions = column.numbers()[first:]
    if np.isnan(positions).any():
        line = table.lines[first:][np.isnan(positions).argmax()]
        raise table.notes.error(f"has no position in {column}", line)
    return from_positions(table, positions, numbered=not column.is_called("x|y"))


def from_letters(table: Table, letters: Sequence[str]) -> Indices:
    if beyond := [name for name in letters if name not in LETTERS]:
        raise table.notes.error(f"column {beyond[0]} is past the {MOST_PER_SIDE} a map may have")
    return np.array([LETTERS[name] for name in letters])


def from_positions(table: Table, positions: Floats, numbered: bool = True) -> Indices:
    """Return each position's index from 0, leaving a hole for any that was skipped.

    With `numbered`, whole numbers such as 3, 4, 5 are row or column numbers, and keep their place.
    """
    distinct = np.unique(positions)
    gaps = np.diff(distinct)
    if not gaps.size:
        return np.zeros(positions.size, dtype=np.int64)
    if numbered and gaps.min() == 1 and distinct[0] >= 1 and not (distinct % 1).any():
        return np.minimum(positions, MOST_PER_SIDE + 1).astype(np.int64) - 1
    gaps = merged_steps(distinct)
    steps = gaps / gaps[gaps > 0].min()
    if np.abs(steps - steps.round()).max() > 4 * _JITTER:
        table.notes.warn("the positions are unevenly spaced, so areas in cells are not to scale")
        steps = np.sign(steps)
    indices = np.concatenate([[0], steps.round().cumsum()]).astype(np.int64)
    placed: Indices = indices[np.searchsorted(distinct, positions)]
    return placed


def merged_steps(distinct: Floats) -> Floats:
    """Return the steps between rising positions, with zero for those that are only jitter."""
    gaps = np.diff(distinct)
    return np.where(gaps < _JITTER * gaps.max(initial=0), 0, gaps)
