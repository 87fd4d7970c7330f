"""Comparing a radiometer with a reference pyrheliometer."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sunproof._numerics.floats import Floats, is_reading
from sunproof.datasets import TimeSeries
from sunproof.errors import DataError
from sunproof.units import Quantity, magnitude, quantity


@dataclass(frozen=True)
class DniComparison:
    """How a test radiometer's readings differ from a reference's, from `compare_dni`.

    Attributes
    ----------
    points : Quantity
        The count of pairs of readings that were compared.
    unmatched : Quantity
        The count of reference readings above the threshold that have no test reading.
    bias, rmse : Quantity
        The mean and the root mean square of test minus reference, in % of the reference's mean.
    deviation : Quantity
        The largest difference of one pair in % of its own reference reading, with its sign.
    ratio : Quantity
        The median of test over reference, dimensionless.
    reference, test : Quantity
        The readings that were compared, in W/m².
    """

    points: Quantity
    unmatched: Quantity
    bias: Quantity
    rmse: Quantity
    deviation: Quantity
    ratio: Quantity
    reference: Quantity
    test: Quantity


def compare_dni(reference: TimeSeries, test: TimeSeries, min_dni: Quantity) -> DniComparison:
    """Compare a radiometer's direct normal irradiance with a reference pyrheliometer's.

    Parameters
    ----------
    reference, test : TimeSeries
        In W/m². Only readings with equal timestamps are paired; see `align` for other logs.
    min_dni : Quantity
        In W/m². A pair counts if its reference reading is above this and above zero. The test
        reading does not select, so an instrument that reads low cannot hide its low readings.

    Returns
    -------
    DniComparison

    Raises
    ------
    DataError
        If only one log has a time zone, they share no timestamp, or no pair counts.

    Notes
    -----
    These are the usual statistics, and follow no standard. With d = test - reference::

        bias = mean(d) / mean(reference)        rmse = √mean(d²) / mean(reference)
    """
    if reference.utc != test.utc:
        raise DataError("only one of the two logs has a time zone; give the other's too")
    truth, reading = magnitude(reference.values, "W/m2"), _at(reference.time, test)
    threshold = max(float(magnitude(min_dni, "W/m2")), 0.0)
    sunny = is_reading(truth) & (truth > threshold)
    used = sunny & is_reading(reading)
    if not used.any():
        raise DataError(
            f"there is no pair of readings with the reference above {threshold:g} W/m²; "
            "wait for sun, check the pointing, or lower the minimum DNI"
        )
    truth, difference = truth[used], reading[used] - truth[used]
    relative = difference / truth
    return DniComparison(
        points=quantity(int(used.sum()), "count"),
        unmatched=quantity(int(sunny.sum() - used.sum()), "count"),
        bias=quantity(100 * difference.mean() / truth.mean(), "%"),
        rmse=quantity(100 * np.sqrt(np.mean(difference**2)) / truth.mean(), "%"),
        deviation=quantity(100 * relative[np.abs(relative).argmax()], "%"),
        ratio=quantity(1 + np.median(relative), ""),
        reference=quantity(truth, "W/m2"),
        test=quantity(reading[used], "W/m2"),
    )


def _at(time: NDArray[np.datetime64], series: TimeSeries) -> Floats:
    """Return the readings at `time` in W/m², with NaN where the series has none."""
    values = np.asarray(magnitude(series.values, "W/m2"), dtype=float)
    if time.size and np.array_equal(time, series.time):
        return values
    shared, wanted, found = np.intersect1d(
        time, series.time, assume_unique=True, return_indices=True
    )
    if not shared.size:
        raise DataError("the two logs share no timestamp; check their dates and time zones")
    moved = np.full(time.shape, np.nan)
    moved[wanted] = values[found]
    return moved


def thermistor_temperature(
    resistance: Quantity, coefficients: tuple[float, float, float]
) -> Quantity:
    """Convert a thermistor's resistance to its temperature.

    Parameters
    ----------
    resistance : Quantity
        One reading R, in Ω.
    coefficients : tuple of float
        The Steinhart-Hart constants a, b and c, for R in Ω and T in K.

    Returns
    -------
    Quantity
        The temperature in °C.

    Raises
    ------
    DataError
        If the resistance is not a positive reading, as from an open or shorted thermistor, or gives
        no temperature above 0 K.

    Notes
    -----
    The Steinhart-Hart equation::

        1 / T = a + b ln R + c (ln R)³
    """
    ohms = float(magnitude(resistance, "ohm"))
    a, b, c = coefficients
    inverse = a + b * math.log(ohms) + c * math.log(ohms) ** 3 if ohms > 0 else 0.0
    if not (is_reading(ohms) and inverse > 0):
        raise DataError(f"a thermistor cannot read {ohms:g} ohm; it is open or shorted")
    return quantity(1 / inverse - 273.15, "°C")
