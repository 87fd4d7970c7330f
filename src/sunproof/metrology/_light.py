"""Photometry and indoor reference spectra, with the CIE's data from colour-science."""

from typing import Literal

import numpy as np

from sunproof._numerics.colour import (
    VISIBLE_NM,
    colour_science,
    colour_temperature_of,
    matching_functions,
    tristimulus,
)
from sunproof._numerics.curves import PHOTON_EV_NM, arrays, integrate, spanning
from sunproof.datasets import SpectralCurve
from sunproof.errors import DataError, InputError
from sunproof.units import Quantity, magnitude, quantity

LUMENS_PER_WATT = 683
# Further than this from the Planckian locus, the CIE gives a light no colour temperature.
_FURTHEST_FROM_WHITE = 0.05
_LOCUS_KELVIN = np.geomspace(1000, 100_000, 1500)
_WHITE_LEDS = ("LED-B1", "LED-B2", "LED-B3", "LED-B4", "LED-B5")
_VALLEY_NM, _VALLEY_WIDTH_NM = 485, 6
_LED_KELVIN = (2600, 8000)


def photopic_response() -> SpectralCurve:
    """V(λ): the responsivity of a perfect lux meter."""
    nm = np.arange(360.0, 831.0)
    return SpectralCurve(quantity(nm, "nm"), quantity(matching_functions(nm)[:, 1], ""))


def illuminance(spectrum: SpectralCurve) -> Quantity:
    """Hamadani and Campanelli 2020, eq. 1. The spectrum must be absolute and span 380-780 nm."""
    scale = magnitude(quantity(1, f"{spectrum.values.units:~P}"), "W/m2/nm")
    return quantity(LUMENS_PER_WATT * scale * float(tristimulus(spectrum)[1]), "lx")


def correlated_colour_temperature(spectrum: SpectralCurve) -> Quantity:
    """By Ohno's method. Raises DataError for light too far from white to have one."""
    kelvin, distance = colour_temperature_of(tristimulus(spectrum))
    if abs(distance) > _FURTHEST_FROM_WHITE or not _LOCUS_KELVIN[0] < kelvin < _LOCUS_KELVIN[-1]:
        raise DataError("the light is too far from white to have a colour temperature")
    return quantity(kelvin, "K")


def average_photon_energy(spectrum: SpectralCurve, low: Quantity, high: Quantity) -> Quantity:
    """APE in eV: the energy over the number of photons, between two wavelengths."""
    ends = magnitude(low, "nm"), magnitude(high, "nm")
    nm, values = spanning(spectrum, *ends)
    return quantity(
        PHOTON_EV_NM * integrate(nm, values, *ends) / integrate(nm, values * nm, *ends), "eV"
    )


def at_illuminance(spectrum: SpectralCurve, lux: Quantity) -> SpectralCurve:
    """The spectrum, which may be relative, scaled to give this illuminance."""
    scale = magnitude(lux, "lx") / (LUMENS_PER_WATT * tristimulus(spectrum)[1])
    return SpectralCurve(
        spectrum.wavelength, quantity(scale * arrays(spectrum, "spectrum")[1], "W/m2/nm")
    )


def cie_illuminant(name: Literal["LED-B4", "FL10"], lux: Quantity) -> SpectralCurve:
    """One of the CIE's lamps, 380-780 nm."""
    if name not in ("LED-B4", "FL10"):
        raise InputError(f"unknown illuminant '{name}'; choose LED-B4 or FL10")
    return at_illuminance(_illuminant(name), lux)


def white_led_spectrum(temperature: Quantity, lux: Quantity) -> SpectralCurve:
    """An indoor reference spectrum, by Hamadani and Campanelli's method.

    Of the CIE's five phosphor LEDs, the nearest in colour temperature has its blue peak raised or
    lowered until it has exactly this one. The paper's own LEDs are not published.
    """
    from scipy.optimize import brentq
    from scipy.special import expit

    kelvin = float(magnitude(temperature, "K"))
    if not _LED_KELVIN[0] <= kelvin <= _LED_KELVIN[1]:
        raise InputError("white LEDs can be rebalanced to {}-{} K".format(*_LED_KELVIN))

    def excess(spectrum: SpectralCurve) -> float:
        return colour_temperature_of(tristimulus(spectrum))[0] - kelvin

    base = min(map(_illuminant, _WHITE_LEDS), key=lambda led: abs(excess(led)))
    blue = expit((_VALLEY_NM - base.wavelength.magnitude) / _VALLEY_WIDTH_NM)

    def rebalanced(gain: float) -> SpectralCurve:
        return SpectralCurve(base.wavelength, base.values * (1 + (gain - 1) * blue))

    return at_illuminance(rebalanced(brentq(lambda gain: excess(rebalanced(gain)), 0.1, 2)), lux)


def _illuminant(name: str) -> SpectralCurve:
    table, nm = (
        colour_science().SDS_ILLUMINANTS[name],
        np.arange(VISIBLE_NM[0], VISIBLE_NM[1] + 1.0),
    )
    return SpectralCurve(
        quantity(nm, "nm"), quantity(np.interp(nm, table.wavelengths, table.values), "")
    )
