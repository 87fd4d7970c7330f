import numpy as np
import pandas as pd
import pytest
from pvlib.spectrum import calc_spectral_mismatch_field, get_example_spectral_response

from sunproof import metrology
from sunproof.datasets import Spectra, SpectralCurve
from sunproof.errors import DataError, InputError
from sunproof.units import quantity

SUN = metrology.reference_spectrum("AM1.5G")
NM = SUN.wavelength.magnitude
SILICON = get_example_spectral_response()


def curve(nm, values):
    return SpectralCurve(quantity(np.array(nm, float), "nm"), quantity(np.array(values, float), ""))


DEVICE, FLAT = curve(SILICON.index, SILICON), curve([280, 4000], [1, 1])


def tilted():
    return SUN.values.magnitude * (NM / 700) ** np.linspace(-1, 1, 5)[:, np.newaxis]


def factors(values, nm=NM, cells=(DEVICE, FLAT), reference=None):
    spectra = Spectra(quantity(nm, "nm"), quantity(values, "W/m2/nm"))
    return metrology.mismatch_factors(spectra, *cells, reference).magnitude


def test_each_is_pvlibs_field_mismatch():
    expected = calc_spectral_mismatch_field(SILICON, pd.DataFrame(tilted(), columns=NM))
    assert factors(tilted()) == pytest.approx(expected.to_numpy(), rel=1e-12)


def test_each_is_the_single_factor_with_negative_noise_too():
    noisy = np.random.default_rng(0).normal(tilted(), 0.05)
    given, direct = noisy.copy(), metrology.reference_spectrum("AM1.5D")
    singly = [metrology.mismatch_factor(curve(NM, it), DEVICE, FLAT, direct).m for it in noisy]
    assert factors(given, reference=direct) == pytest.approx(singly, rel=1e-12)
    assert np.array_equal(given, noisy)


@pytest.mark.parametrize(
    ("where", "value", "cause"),
    [
        (slice(None), 0, "dark"),
        (500, np.nan, "invalid"),
        (500, -np.inf, "invalid"),
        (500, 9.9e37, "invalid"),
        (NM < 1300, 0, "device does not respond"),
    ],
)
def test_one_bad_spectrum_is_refused_by_number(where, value, cause):
    values = tilted()
    values[3, where] = value
    with pytest.raises(DataError, match=f"spectrum 4 of 5: .*{cause}"):
        factors(values)
    with pytest.raises(DataError, match=cause):
        metrology.mismatch_factor(curve(NM, values[3]), DEVICE, FLAT)


def test_spectra_must_span_the_response():
    with pytest.raises(DataError, match="lacks 900-1200 nm"):
        factors(tilted()[:, NM <= 900], NM[NM <= 900])


def test_a_lamp_may_not_be_bright_where_its_spectrum_stops():
    nm = np.arange(280.0, 801)
    led = np.exp(-(((nm - 550) / 80) ** 2))
    with pytest.raises(DataError, match="spectrum 2 of 2: .*still bright"):
        factors(np.array([led, led + 0.5]), nm, (DEVICE, DEVICE), curve(nm, led))


@pytest.mark.parametrize(("values", "nm"), [(tilted().T, NM), (tilted(), NM[::-1]), (NM, NM)])
def test_the_axis_must_fit(values, nm):
    with pytest.raises(InputError, match="rising wavelengths"):
        factors(values, nm)
