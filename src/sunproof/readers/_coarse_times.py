"""Times that are written too coarsely for the rate, so that several rows share each."""

from collections.abc import Sequence

import numpy as np

from sunproof._numerics.floats import Floats

from ._column import Column
from ._table import Table

_FEWEST_TICKS = 4


def spread(table: Table, seconds: Floats, axes: Sequence[Column]) -> Floats:
    """Spread the rows that share a time evenly up to the next, if that is what they must be."""
    known = ~np.isnan(seconds)
    times = seconds[known]
    steps = np.diff(times)
    if steps.all() or (steps < 0).any():
        return seconds
    firsts = np.flatnonzero(np.append(True, steps > 0))
    others = [c for c in table.columns if c not in axes and c.filled.any()]
    cells = [(c.loose_numbers if c.is_numeric else np.array(c.text()))[known] for c in others]
    repeats = np.flatnonzero(steps == 0)
    if (
        firsts.size < _FEWEST_TICKS
        or not any(_differ(it[repeats], it[repeats + 1]).any() for it in cells)
        or any(_labels_the_rows(it, firsts, repeats) for it in cells)
    ):
        return seconds
    counts, gaps = np.diff(firsts, append=times.size), np.diff(times[firsts])
    # A tick before a pause is no longer than the tick before it.
    widths = np.minimum(np.append(gaps, np.inf), np.append(np.inf, gaps))
    # The log may start and stop within a tick.
    places = counts.copy()
    places[[0, -1]] = np.maximum(counts[[0, -1]], counts[[1, -2]])
    within = np.arange(times.size) - np.repeat(firsts, counts)
    within[: counts[0]] += places[0] - counts[0]
    table.notes.warn(
        f"up to {counts.max()} rows share a time, and are taken as evenly spread until the next; "
        f"give {table.option('sample_rate')} if it is known"
    )
    finer = seconds.copy()
    finer[known] = times + within * np.repeat(widths / places, counts)
    return finer


def _differ(these: np.ndarray, those: np.ndarray) -> np.ndarray:
    return np.asarray((these != those) & ((these == these) | (those == those)))  # NaN is like NaN


def _labels_the_rows(cells: np.ndarray, firsts: np.ndarray, repeats: np.ndarray) -> bool:
    """Return whether a column names channels that are read in turn at each time."""
    starts_alike = not _differ(cells[firsts[1:]], cells[firsts[1]]).any()
    return starts_alike and bool(_differ(cells[repeats], cells[repeats + 1]).all())
