import numpy as np
import pandas as pd
import pytest
from pvlib.spectrum import calc_spectral_mismatch_field, get_example_spectral_response

from sunproof import metrology
from sunproof.datasets import SpectralCurve
from sunproof.errors import DataError
from sunproof.units import magnitude, quantity

EDGES_2020 = quantity(np.array([300, 470, 561, 657, 772, 919, 1200]), "nm")


def curve(nm, values):
    nm = np.array(nm, dtype=float)
    return SpectralCurve(quantity(nm, "nm"), quantity(np.zeros_like(nm) + values, ""))


def test_am15g_has_the_shares_that_iec_tabulates():
    shares = metrology.band_shares(metrology.reference_spectrum("AM1.5G"), EDGES_2020)
    expected = [16.61, 16.74, 16.67, 16.63, 16.66, 16.69]
    assert magnitude(shares, "%") == pytest.approx(expected, abs=0.006)


def test_a_flat_spectrum_shares_by_width_wherever_its_points_lie():
    shares = metrology.band_shares(curve(np.arange(290, 1220, 7), 1), EDGES_2020)
    assert magnitude(shares, "") == pytest.approx(np.diff(EDGES_2020.magnitude) / 900)


def test_the_reference_covers_itself_and_does_not_deviate():
    sun = metrology.reference_spectrum("AM1.5G")
    assert magnitude(metrology.spectral_coverage(sun), "%") == pytest.approx(100)
    assert magnitude(metrology.spectral_deviation(sun), "%") == pytest.approx(0)


def test_a_source_dark_outside_400_to_1100_nm():
    sun = metrology.reference_spectrum("AM1.5G")
    nm = sun.wavelength.magnitude
    cut = curve(nm, sun.values.magnitude * ((nm >= 400) & (nm <= 1100)))
    assert magnitude(metrology.spectral_coverage(cut), "%") == pytest.approx(90.7, abs=0.11)
    assert magnitude(metrology.spectral_deviation(cut), "%") == pytest.approx(2 * 9.3, abs=0.22)


@pytest.mark.parametrize(
    ("nm", "missing"),
    [
        (range(350, 701), "300-350 nm and 700-1200 nm"),
        ([*range(300, 601), *range(700, 1201)], "600-700"),
    ],
)
def test_missing_wavelengths_are_named(nm, missing):
    with pytest.raises(DataError, match=f"lacks {missing}"):
        metrology.band_shares(curve(nm, 1), EDGES_2020)


def test_mismatch_against_a_thermopile_is_pvlibs():
    response, direct = get_example_spectral_response(), metrology.reference_spectrum("AM1.5D")
    spectrum = pd.Series(direct.values.magnitude, direct.wavelength.magnitude)
    ours = metrology.mismatch_factor(
        direct, curve(response.index, response.to_numpy()), curve([280, 4000], 1)
    )
    assert magnitude(ours, "") == pytest.approx(calc_spectral_mismatch_field(response, spectrum))


def test_mismatch_in_closed_form():
    # A flat reference, a lamp and a device proportional to λ, a flat cell: <λ²>/<λ>² over 400-800.
    nm = np.arange(400, 800.1, 0.5)
    mismatch = metrology.mismatch_factor(curve(nm, nm), curve(nm, nm), curve(nm, 1), curve(nm, 1))
    assert magnitude(mismatch, "") == pytest.approx(1 + 400**2 / 12 / 600**2, rel=1e-6)


def test_a_spectrum_must_span_the_cells():
    with pytest.raises(DataError, match="lacks 700-1100 nm, where the device"):
        metrology.mismatch_factor(
            curve(range(300, 701), 1), curve([400, 1100], 1), curve([400, 600], 1)
        )


def test_jsc_is_divided_by_the_mismatch_once():
    f = metrology.effective_irradiance(quantity(1.02, ""), quantity(0.11, "A"), quantity(100, "mA"))
    jsc = metrology.corrected_jsc(quantity(0.1122, "A"), f, quantity(400, "mm2"))
    assert (magnitude(f, ""), magnitude(jsc, "mA/cm2")) == pytest.approx((1.122, 25))
