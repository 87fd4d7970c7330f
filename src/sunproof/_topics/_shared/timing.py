"""Matches readings by their times."""

import numpy as np
from numpy.typing import NDArray

from sunproof.datasets import TimeSeries
from sunproof.units import Quantity, magnitude, quantity


def readings_at(time: NDArray[np.datetime64], series: TimeSeries, unit: str) -> Quantity:
    """Return the readings at exactly these instants, and NaN where there is none."""
    values = np.full(time.size, np.nan)
    _, wanted, found = np.intersect1d(time, series.time, return_indices=True)
    values[wanted] = magnitude(series.values, unit)[found]
    return quantity(values, unit)
