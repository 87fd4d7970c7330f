import math

import numpy as np
import pytest

from sunproof import metrology
from sunproof.datasets import SpectralCurve, TimeSeries
from sunproof.errors import DataError
from sunproof.units import magnitude, quantity

MIN_DNI = quantity(700, "W/m2")


def series(values, start=0, utc=True):
    time = np.arange(start, start + len(values)).astype("datetime64[m]")
    return TimeSeries(time, quantity(np.array(values, dtype=float), "W/m2"), utc)


def test_only_the_reference_selects_the_readings():
    result = metrology.compare_dni(
        series([700, 800, 1000, 900]), series([0, 400, 1010, np.nan]), MIN_DNI
    )
    assert (result.points.magnitude, result.unmatched.magnitude) == (2, 1)
    assert magnitude(result.bias, "") == pytest.approx(-195 / 900)
    assert magnitude(result.rmse, "") == pytest.approx(math.sqrt((400**2 + 10**2) / 2) / 900)
    assert magnitude(result.deviation, "%") == pytest.approx(-50)


@pytest.mark.parametrize(
    ("test", "message"),
    [
        (series([800, 800], start=5), "share no timestamp"),
        (series([800, 800], utc=False), "time zone"),
        (series([np.nan, 9.9e37]), "no pair"),
    ],
)
def test_logs_that_cannot_be_compared(test, message):
    with pytest.raises(DataError, match=message):
        metrology.compare_dni(series([800, 800]), test, MIN_DNI)


def test_a_flat_photodiode_needs_correcting_only_for_loss():
    flat = SpectralCurve(quantity(np.array([280, 4000]), "nm"), quantity(np.ones(2), "A/W"))
    factor = metrology.fiber_correction_factor(
        flat, quantity(635, "nm"), quantity(2, "/km"), quantity(50, "m")
    )
    assert magnitude(factor, "") == pytest.approx(math.exp(0.1))


def test_fiber_power_is_spread_over_the_core():
    dni = metrology.fiber_dni(quantity(math.pi, "µW"), quantity(100, "µm"), quantity(2, ""))
    assert magnitude(dni, "W/m2") == pytest.approx(800)


@pytest.mark.parametrize(("ohms", "celsius"), [(135200, -30), (29490, 0), (10000, 25), (2854, 59)])
def test_the_thermistor_follows_kipp_and_zonens_table(ohms, celsius):
    found = metrology.thermistor_temperature(quantity(ohms, "ohm"), (1.0295e-3, 2.391e-4, 1.568e-7))
    assert magnitude(found, "°C") == pytest.approx(celsius, abs=0.03)
