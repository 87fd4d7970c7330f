"""Putting readings in order, and finding their spacing."""

import numpy as np
from numpy.typing import NDArray

from sunproof.datasets import IVCurve
from sunproof.errors import DataError
from sunproof.units import magnitude

from .floats import Floats, is_reading

FEWEST_IV_POINTS = 5
# Timestamps are rounded and clocks jitter, so a record may fall this much short of its plan.
TIMING_ALLOWANCE = 0.99
_PART_ROWS = 1 << 15


def by_rising_voltage(curve: IVCurve, unit: str) -> tuple[Floats, Floats]:
    """Return the distinct voltages in V, rising, and the mean current at each in `unit`."""
    volts, current = magnitude(curve.voltage, "V"), magnitude(curve.current, unit)
    distinct, groups = np.unique(volts, return_inverse=True)
    if distinct.size < FEWEST_IV_POINTS or not is_reading([volts, current]).all():
        raise DataError(
            f"a curve needs {FEWEST_IV_POINTS} or more valid points below the compliance"
        )
    return distinct, np.bincount(groups, current) / np.bincount(groups)


def usual_step(seconds: Floats) -> float:
    """Return the median spacing of the first 100,000 times."""
    return float(np.median(np.diff(seconds[:100_000])))


def in_parts(size: int) -> list[slice]:
    """Cut a long log into parts, on which arithmetic stays in the cache and takes no memory."""
    return [slice(at, min(at + _PART_ROWS, size)) for at in range(0, size, _PART_ROWS)]


def long_runs(readings: Floats, fewest: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return the start and the stop of each run of one value in `fewest` readings, two or more."""
    edges = np.flatnonzero(np.diff(readings[1:] == readings[:-1], prepend=False, append=False))
    starts, stops = edges[::2], edges[1::2] + 1
    is_long = stops - starts >= fewest
    return starts[is_long], stops[is_long]


def runs_one_way(numbers: Floats) -> bool:
    """Return whether the numbers rise at every step, or fall at every step."""
    steps = np.diff(numbers)
    return bool((steps > 0).all() or (steps < 0).all())
