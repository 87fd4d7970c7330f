"""Checks that a record is long and dense enough, and matches readings by their times."""

import numpy as np
from numpy.typing import NDArray

from sunproof._numerics.floats import Floats
from sunproof.datasets import TimeSeries
from sunproof.errors import DataError
from sunproof.units import Quantity, magnitude, quantity

# Timestamps are rounded and clocks jitter, so a record may fall this much short of its plan.
_TIMING_ALLOWANCE = 0.99
_LONGEST_GAP_IN_INTERVALS = 5


def require_spacing(seconds: Floats | None, needed: float, purpose: str) -> None:
    if seconds is None or seconds.size < 2:
        raise DataError(f"{purpose} needs the sample rate, which the trace does not give")
    spacing = float(np.median(np.diff(seconds)))
    if spacing * _TIMING_ALLOWANCE > needed:
        raise DataError(
            f"{purpose} needs {1 / needed:g} Hz or more; the trace has {1 / spacing:.4g} Hz"
        )


def require_duration(seconds: Floats | None, needed: Quantity, name: str) -> None:
    if seconds is None or seconds.size < 2:
        raise DataError(f"{name} needs a stated duration, but the record has no times")
    covered = float(seconds[-1] - seconds[0] + np.median(np.diff(seconds)))
    if covered < _TIMING_ALLOWANCE * magnitude(needed, "s"):
        raise DataError(
            f"{name} needs {magnitude(needed, 's'):g} s; the record covers {covered:.4g} s"
        )


def long_gap(seconds: Floats) -> float | None:
    steps = np.diff(seconds)
    return (
        float(steps.max()) if steps.max() > _LONGEST_GAP_IN_INTERVALS * np.median(steps) else None
    )


def readings_at(time: NDArray[np.datetime64], series: TimeSeries, unit: str) -> Quantity:
    """Return the readings at exactly these instants, and NaN where there is none."""
    values = np.full(time.size, np.nan)
    _, wanted, found = np.intersect1d(time, series.time, return_indices=True)
    values[wanted] = magnitude(series.values, unit)[found]
    return quantity(values, unit)
