"""Puts the rows of a log in order of time."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sunproof._numerics.floats import Floats

from ._notes import rows_at
from ._table import Table


def in_order(
    table: Table, times: NDArray[Any], values: Floats, rows: NDArray[np.bool_], remedy: str
) -> tuple[NDArray[Any], Floats]:
    """Return the times and values of `rows`, sorted by time, without rows that repeat others."""
    if not rows.all():
        times, values = times[rows], values[rows]
    rises = times[1:] > times[:-1]
    if rises.all():
        return times, values
    falls, lines = times[1:] < times[:-1], table.lines[rows]
    order = np.argsort(times, kind="stable")
    times, values, ordered = times[order], values[order], lines[order]
    repeated = np.append(False, times[1:] == times[:-1])
    same = np.append(True, (values[1:] == values[:-1]) | np.isnan([values[1:], values[:-1]]).all(0))
    if (conflicts := np.flatnonzero(repeated & ~same)).size:
        cause = f"has the time of line {ordered[conflicts[0] - 1]} but another value; {remedy}"
        raise table.notes.error(cause, ordered[conflicts[0]])
    if rises.any() and falls.any():
        line = lines[falls.argmax() + 1]
        table.notes.warn(f"time runs back at line {line}; the rows were sorted")
    if repeated.any():
        table.notes.say(f"dropped {rows_at(ordered[repeated])} that repeat others")
    if (~repeated).sum() < 2:
        raise table.notes.error(f"all rows have the same time; {remedy}")
    return times[~repeated], values[~repeated]
