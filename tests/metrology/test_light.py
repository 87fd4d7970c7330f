import numpy as np
import pytest
from pvlib.spectrum import average_photon_energy, get_reference_spectra

from sunproof import metrology
from sunproof._numerics.colour import colour_science
from sunproof.datasets import SpectralCurve
from sunproof.errors import DataError
from sunproof.units import magnitude, quantity

NM = np.arange(300.0, 1201)
LUX = quantity(1000, "lx")


def spectrum(values, nm=NM, unit="W/m2/nm"):
    return SpectralCurve(quantity(nm, "nm"), quantity(values, unit))


def total(of):
    return np.trapezoid(magnitude(of.values, "W/m2/nm"), of.wavelength.magnitude)


def test_a_watt_at_555_nm_is_683_lumens_and_has_no_colour_temperature():
    line = spectrum(100.0 * (NM == 555), unit="µW/cm2/nm")
    assert magnitude(metrology.illuminance(line), "lx") == pytest.approx(683)
    with pytest.raises(DataError, match="far from white"):
        metrology.correlated_colour_temperature(line)


@pytest.mark.parametrize("kelvin", [2856, 6000])
def test_a_black_body_has_its_own_temperature(kelvin):
    body = spectrum(NM**-5 / np.expm1(1.4388e7 / NM / kelvin))
    assert magnitude(metrology.correlated_colour_temperature(body), "K") == pytest.approx(
        kelvin, abs=1
    )


@pytest.mark.parametrize(
    ("name", "watts", "kelvin"), [("LED-B4", 3.133, 5109), ("FL10", 3.078, 4998)]
)
def test_cie_illuminants_at_1000_lx(name, watts, kelvin):
    lamp = metrology.cie_illuminant(name, LUX)
    assert total(lamp) == pytest.approx(watts, rel=1e-3)
    assert magnitude(metrology.correlated_colour_temperature(lamp), "K") == pytest.approx(
        kelvin, abs=5
    )


@pytest.mark.filterwarnings("ignore:Aligning")
@pytest.mark.parametrize(
    ("kelvin", "lux"), [(3000, 1000), (4000, 1000), (6000, 1000), (2600, 50), (8000, 200)]
)
def test_rebalanced_leds_by_another_calculation(kelvin, lux):
    led = metrology.white_led_spectrum(quantity(kelvin, "K"), quantity(lux, "lx"))
    colour = colour_science()
    their_own = colour.SpectralDistribution(led.values.magnitude, led.wavelength.magnitude)
    xy = colour.XYZ_to_xy(colour.sd_to_XYZ(their_own))
    assert colour.luminous_flux(their_own) == pytest.approx(lux, rel=1e-4)
    assert colour.temperature.uv_to_CCT_Robertson1968(colour.xy_to_UCS_uv(xy))[0] == pytest.approx(
        kelvin, abs=5
    )


def test_using_colour_science_does_not_round_what_numpy_prints():
    metrology.photopic_response()
    assert str(np.float64(1) / 3) == "0.3333333333333333"


def test_average_photon_energy_is_pvlibs():
    ours = metrology.average_photon_energy(
        metrology.reference_spectrum("AM1.5G"), quantity(350, "nm"), quantity(1.05, "µm")
    )
    assert magnitude(ours, "eV") == pytest.approx(
        average_photon_energy(get_reference_spectra()["global"].loc[350:1050])
    )


def test_an_irradiance_responsivity_gives_a_current():
    flat = spectrum(np.full(NM.size, 0.15), unit="mA/(W/m2)")
    led = metrology.cie_illuminant("LED-B4", LUX)
    assert magnitude(metrology.integrated_current(flat, led), "mA") == pytest.approx(
        0.15 * 3.133, rel=1e-3
    )


def test_a_lamp_that_is_bright_where_its_spectrum_stops_is_refused_indoors():
    silicon, led = spectrum(NM / 1240), metrology.cie_illuminant("LED-B4", LUX)
    with pytest.raises(DataError, match="still bright"):
        metrology.mismatch_factor(spectrum(NM[:530], NM[:530]), silicon, silicon, led)
    assert metrology.mismatch_factor(led, silicon, silicon, led).magnitude == 1
