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
    """The result of `compare_in_series`.

    Attributes
    ----------
    ratios : Quantity
        The dimensionless ratio of test to reference in each complete series. It may be empty.
    outliers : Quantity
        The count of readings that were dropped as outliers, in complete series or not.
    """

    ratios: Quantity
    outliers: Quantity


def compare_in_series(
    time: NDArray[np.datetime64], reference: Quantity, test: Quantity
) -> SeriesComparison:
    """Find the ratio of two pyrheliometers' readings in each series of 10 min.

    Parameters
    ----------
    time : numpy.ndarray of datetime64
        The rising time of each pair of readings. The first series starts at the first.
    reference, test : Quantity
        Simultaneous valid readings in sunshine, in W/m².

    Returns
    -------
    SeriesComparison

    Notes
    -----
    A series' ratio is Σ test / Σ reference. Readings whose own ratio is over 2 % from it are
    dropped, and it is computed again. A series counts if ten or more readings are left.

    This is modelled on ISO 9059 as we recall it. It was not checked against the standard's text,
    and is no claim of conformity.
    """
    truth, reading = magnitude(reference, "W/m2"), magnitude(test, "W/m2")
    starts = np.flatnonzero(np.diff((time - time[0]) // _SERIES)) + 1
    ratios, outliers = [], 0
    for ours, theirs in zip(np.split(reading, starts), np.split(truth, starts), strict=True):
        kept = np.abs(ours * theirs.sum() - theirs * ours.sum()) <= _OUTLIER * theirs * ours.sum()
        outliers += int((~kept).sum())
        if kept.sum() >= _FEWEST_READINGS:
            ratios.append(ours[kept].sum() / theirs[kept].sum())
    return SeriesComparison(quantity(np.array(ratios), ""), quantity(outliers, "count"))
