"""A series comparison of two pyrheliometers, modelled on ISO 9059 as we recall it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sunproof.units import Quantity, magnitude, quantity

_SERIES = np.timedelta64(10, "m")
_FEWEST_READINGS = 10
_OUTLIER = 0.02


@dataclass(frozen=True, eq=False)
class SeriesComparison:
    """Each series' ratio of test to reference, and how many readings were outliers."""

    ratios: Quantity
    outliers: Quantity


def compare_in_series(
    time: NDArray[np.datetime64], reference: Quantity, test: Quantity
) -> SeriesComparison:
    """A series is 10 min with ten or more readings, once those 2 % off its ratio are dropped."""
    truth, reading = magnitude(reference, "W/m2"), magnitude(test, "W/m2")
    starts = np.flatnonzero(np.diff((time - time[0]) // _SERIES)) + 1
    ratios, outliers = [], 0
    for ours, theirs in zip(np.split(reading, starts), np.split(truth, starts), strict=True):
        kept = np.abs(ours * theirs.sum() - theirs * ours.sum()) <= _OUTLIER * theirs * ours.sum()
        outliers += int((~kept).sum())
        if kept.sum() >= _FEWEST_READINGS:
            ratios.append(ours[kept].sum() / theirs[kept].sum())
    return SeriesComparison(quantity(np.array(ratios), ""), quantity(outliers, "count"))
