"""How much of a spectrum a cell can use, as López-Álvarez et al. 2016 define it."""

import numpy as np

from sunproof._numerics.constants import AVOGADRO, ELEMENTARY_CHARGE
from sunproof._numerics.curves import PHOTON_EV_NM, arrays, integrate, response_to, spanning
from sunproof.datasets import SpectralCurve
from sunproof.units import Quantity, magnitude, quantity

from ._mismatch import integrated_current


def photon_absorption_rate(spectrum: SpectralCurve, responsivity: SpectralCurve) -> Quantity:
    """The paper's PAR (eq. 2), in µmol/m²/s, over the spectrum's range. It takes A/W, not EQE."""
    amps = magnitude(integrated_current(responsivity, spectrum), "A/m2")
    return quantity(1e6 * amps / ELEMENTARY_CHARGE / AVOGADRO, "µmol/m2/s")


def useful_fraction(spectrum: SpectralCurve, low: Quantity, high: Quantity) -> Quantity:
    """UF: the share of the spectrum's irradiance between a cell's two limits."""
    ends = magnitude(low, "nm"), magnitude(high, "nm")
    nm, values = spanning(spectrum, *ends)
    return quantity(integrate(nm, values, *ends) / float(np.trapezoid(values, nm)), "")


def weighted_useful_fraction(spectrum: SpectralCurve, responsivity: SpectralCurve) -> Quantity:
    """WUF (eq. 1): as UF, with each wavelength weighted by the cell's quantum efficiency."""
    light, nm = arrays(spectrum, "spectrum"), magnitude(responsivity.wavelength, "nm")
    efficiency = (
        np.interp(light[0], nm, magnitude(responsivity.values, "A/W"), 0, 0)
        * PHOTON_EV_NM
        / light[0]
    )
    return quantity(
        response_to(light, (light[0], efficiency)) / float(np.trapezoid(light[1], light[0])), ""
    )


def active_fraction(spectrum: SpectralCurve, band_gap: Quantity) -> Quantity:
    """PAF: the share of the irradiance that is in photons above the band gap."""
    return useful_fraction(
        spectrum, spectrum.wavelength[0], quantity(PHOTON_EV_NM / magnitude(band_gap, "eV"), "nm")
    )
