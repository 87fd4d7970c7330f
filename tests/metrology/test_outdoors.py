import numpy as np
import pytest

from sunproof import metrology
from sunproof._rig.file import load_rig
from sunproof.datasets import Spectra, SpectralCurve, TimeSeries
from sunproof.metrology._reference_cell import diffuse_angle_factor
from sunproof.units import magnitude, quantity

START = np.datetime64("2026-04-15T09:00:00")
NM = np.arange(300.0, 1701)


def series(seconds, values):
    return TimeSeries(START + seconds.astype("timedelta64[s]"), quantity(values, "W/m2"))


def curve(values, unit):
    return SpectralCurve(quantity(NM, "nm"), quantity(values * np.ones_like(NM), unit))


def broken_sun(seconds):
    return 600 + 300 * np.sin(seconds / 170) * np.sin(seconds / 1130)


@pytest.mark.parametrize("ahead", [0, 17, -3600, 5 * 3600 + 1800])
def test_a_clock_offset_is_found(ahead):
    slow, fast = np.arange(0, 20000, 60), np.arange(20000)
    test = series(fast + ahead, 1.03 * broken_sun(fast))
    assert metrology.find_clock_offset(series(slow, broken_sun(slow)), test).m == ahead


def test_a_lagged_ramp_trails_by_one_time_constant():
    seconds = np.arange(200)
    lagged = metrology.match_lag(series(seconds, 2.0 * seconds), quantity(15, "s"))
    assert lagged.values.m[-1] == pytest.approx(2 * (199 - 5))


def test_aligning_averages_or_interpolates_but_never_bridges_a_gap():
    fast, slow = np.delete(np.arange(301), np.arange(150, 200)), np.arange(60, 301, 60)
    logs = series(slow, 1.0 * slow), series(fast, 1.0 * fast)
    np.testing.assert_equal(metrology.align(*logs)[1].values.m, [60, 120, np.nan, 240, 300])
    means = metrology.align(*logs, averaged=True)[1].values.m
    np.testing.assert_equal(means, [30.5, 90.5, np.nan, np.nan, 270.5])


def test_a_series_drops_its_outliers():
    seconds, test = np.arange(0, 1200, 30), np.full(40, 808.0)
    test[3] = 700
    reference = series(seconds, np.full(40, 800.0))
    found = metrology.compare_in_series(reference.time, reference.values, quantity(test, "W/m2"))
    assert (list(found.ratios.m), found.outliers.m) == (pytest.approx([1.01, 1.01]), 1)


def test_the_modelled_photodiode_is_consistent_with_carballars_unity_wavelengths():
    fiber = load_rig("twin:rooftop").tables.calibration["fiber_radiometer"]
    factors = metrology.fiber_correction_curve(
        fiber.responsivity.curve, fiber.attenuation, fiber.length
    )
    # The modelled curve closes to 0.98 and the fiber loses 2 %, so CF is 1 a little further out.
    assert np.interp([564, 1054], factors.wavelength.m, factors.values.m) == pytest.approx(
        1.04, abs=0.02
    )
    unity = magnitude(metrology.unity_wavelengths(factors), "nm")
    assert np.interp(unity, factors.wavelength.m, factors.values.m) == pytest.approx([1, 1])


def test_the_sun_of_the_solar_position_algorithms_example():
    site = metrology.Site(quantity(39.742476, "deg"), quantity(-105.1786, "deg"))
    found = metrology.sun_position(np.array(["2003-10-17T19:30:30"], "datetime64[s]"), site)
    assert [angle.m[0] for angle in found] == pytest.approx([194.34024, 50.11162], abs=0.005)


def test_the_useful_shares_of_a_flat_spectrum():
    flat, ideal = curve(1, "W/m2/nm"), curve(NM / 1239.841984 * (NM <= 1000) * 0.8, "A/W")
    ends = quantity(300, "nm"), quantity(1000, "nm")
    assert metrology.useful_fraction(flat, *ends).m == pytest.approx(0.5)
    assert metrology.weighted_useful_fraction(flat, ideal).m == pytest.approx(0.4, abs=1e-3)
    assert metrology.active_fraction(flat, quantity(1.239841984, "eV")).m == pytest.approx(0.5)
    # A joule at λ nm is λ / 119.627 µmol of photons.
    photons = 0.8 * (1000**2 - 300**2) / 2 / 119.627
    assert metrology.photon_absorption_rate(flat, ideal).m == pytest.approx(photons, rel=2e-3)


def test_the_diffuse_factor_lies_among_marions():
    (factor,) = diffuse_angle_factor(*(np.array([it]) for it in (30.0, 0.0, 100.0, 100.0)), 0.2)
    assert factor == pytest.approx(0.9577, abs=0.01)


def test_a_perfect_cell_has_a_factor_of_one_and_doubtful_samples_are_named():
    sun = metrology.reference_spectrum("AM1.5G")

    def each(unit, *values):
        return quantity(np.array(values, dtype=float), unit)

    log = metrology.CellLog(
        zenith=each("deg", 40, 40, 88, 40, 40),
        spectra=Spectra(sun.wavelength, quantity(np.tile(sun.values.m, (5, 1)), "W/m2/nm")),
        cell=each("W/m2", 1000, 1010, 1000, 1000, 1000),
        cell_temperature=each("°C", 25, 45, 25, 25, 25),
        bni=each("W/m2", 900, 900, 900, 900, 100),
        gni=each("W/m2", 1000, 1000, 1000, 890, 400),
        ghi=each("W/m2", 780, 780, 780, 780, 400),
        albedo=quantity(0.2, ""),
        cloud_cover=each("%", 10, 20, 10, 10, 90),
    )
    found = metrology.cell_factors(log, curve(0.5, "A/W"), curve(0.05, "%/K"))
    assert found.simple.m == pytest.approx(1)
    assert list(found.sky) == ["clear", "partly_cloudy", "zenith", "negative_diffuse", "cloudy"]
