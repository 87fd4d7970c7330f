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
from sunproof.units import Quantity, magnitude, quantity, unit_symbol

LUMENS_PER_WATT = 683
# Further than this from the Planckian locus, the CIE gives a light no colour temperature.
_FURTHEST_FROM_WHITE = 0.05
_LOCUS_KELVIN = np.geomspace(1000, 100_000, 1500)
_WHITE_LEDS = ("LED-B1", "LED-B2", "LED-B3", "LED-B4", "LED-B5")
_VALLEY_NM, _VALLEY_WIDTH_NM = 485, 6
_LED_KELVIN = (2600, 8000)


def photopic_response() -> SpectralCurve:
    """Return the photopic luminous efficiency V(λ), the responsivity of a perfect lux meter.

    Returns
    -------
    SpectralCurve
        Dimensionless and 1 at 555 nm, over 360-830 nm in steps of 1 nm. It is the ȳ function of the
        CIE 1931 2° observer, as colour-science ships it.
    """
    nm = np.arange(360.0, 831.0)
    return SpectralCurve(quantity(nm, "nm"), quantity(matching_functions(nm)[:, 1], ""))


def illuminance(spectrum: SpectralCurve) -> Quantity:
    """Compute the illuminance that a spectrum gives.

    Parameters
    ----------
    spectrum : SpectralCurve
        Absolute spectral irradiance E, in W/m²/nm.

    Returns
    -------
    Quantity
        The illuminance in lx.

    Raises
    ------
    DataError
        If the spectrum is unusable, or does not cover 380-780 nm or is dark there.
    UnitError
        If the spectrum is relative.

    Notes
    -----
    With V the photopic luminous efficiency, over as much of 360-830 nm as the spectrum has [1]_::

        E_v = 683 lm/W · ∫E V dλ

    References
    ----------
    .. [1] Hamadani and Campanelli (2020), "Photovoltaic Characterization Under Artificial Low
       Irradiance Conditions Using Reference Solar Cells", IEEE Journal of Photovoltaics,
       doi:10.1109/JPHOTOV.2020.2996241, eq. 1.
    """
    scale = magnitude(quantity(1, unit_symbol(spectrum.values)), "W/m2/nm")
    return quantity(LUMENS_PER_WATT * scale * float(tristimulus(spectrum)[1]), "lx")


def correlated_colour_temperature(spectrum: SpectralCurve) -> Quantity:
    """Compute the correlated colour temperature (CCT) of a light.

    Parameters
    ----------
    spectrum : SpectralCurve
        Spectral irradiance, absolute or relative.

    Returns
    -------
    Quantity
        The CCT in K.

    Raises
    ------
    DataError
        If the spectrum is unusable, or does not cover 380-780 nm or is dark there. Also if the
        light is too far from white: over 0.05 from the Planckian locus, or outside 1000-100 000 K.

    Notes
    -----
    The CCT is the temperature of the black body nearest to the light in the CIE 1960 (u, v)
    diagram, for the CIE 1931 2° observer. colour-science finds it by the method of [1]_.

    References
    ----------
    .. [1] Ohno (2014), "Practical Use and Calculation of CCT and Duv", LEUKOS 10, 47-55.
    """
    kelvin, distance = colour_temperature_of(tristimulus(spectrum))
    if abs(distance) > _FURTHEST_FROM_WHITE or not _LOCUS_KELVIN[0] < kelvin < _LOCUS_KELVIN[-1]:
        raise DataError("the light is too far from white to have a colour temperature")
    return quantity(kelvin, "K")


def average_photon_energy(spectrum: SpectralCurve, low: Quantity, high: Quantity) -> Quantity:
    """Compute the average photon energy (APE) of a spectrum between two wavelengths.

    Parameters
    ----------
    spectrum : SpectralCurve
        Spectral irradiance E, in W/m²/nm or relative; not a photon flux.
    low, high : Quantity
        The ends of the range, in nm. Values of APE can be compared only over the same range.

    Returns
    -------
    Quantity
        The APE in eV.

    Raises
    ------
    DataError
        If the spectrum is unusable, or does not cover the range or is dark there.

    Notes
    -----
    It is the irradiance over the photon flux, the measure of a spectrum's colour used in [1]_::

        APE = h c ∫E dλ / ∫E λ dλ

    References
    ----------
    .. [1] López-Álvarez, Collins and Hernández-Andrés (2016), "The Design of a Low-Cost Radiometric
       System for Photovoltaic Solar Cells", IEEE Journal of Photovoltaics,
       doi:10.1109/JPHOTOV.2016.2611241.
    """
    ends = magnitude(low, "nm"), magnitude(high, "nm")
    nm, values = spanning(spectrum, *ends)
    return quantity(
        PHOTON_EV_NM * integrate(nm, values, *ends) / integrate(nm, values * nm, *ends), "eV"
    )


def at_illuminance(spectrum: SpectralCurve, lux: Quantity) -> SpectralCurve:
    """Scale a spectrum so that it gives a stated illuminance.

    Parameters
    ----------
    spectrum : SpectralCurve
        Spectral irradiance E, absolute or relative.
    lux : Quantity
        The illuminance E_v wanted, in lx.

    Returns
    -------
    SpectralCurve
        In W/m²/nm at the same wavelengths.

    Raises
    ------
    DataError
        If the spectrum is unusable, or does not cover 380-780 nm or is dark there.

    Notes
    -----
    With V the photopic luminous efficiency, the scale factor is [1]_::

        α = E_v / (683 lm/W · ∫E V dλ)

    References
    ----------
    .. [1] Hamadani and Campanelli (2020), "Photovoltaic Characterization Under Artificial Low
       Irradiance Conditions Using Reference Solar Cells", IEEE Journal of Photovoltaics,
       doi:10.1109/JPHOTOV.2020.2996241, eq. 1.
    """
    scale = magnitude(lux, "lx") / (LUMENS_PER_WATT * tristimulus(spectrum)[1])
    return SpectralCurve(
        spectrum.wavelength, quantity(scale * arrays(spectrum, "spectrum")[1], "W/m2/nm")
    )


def cie_illuminant(name: Literal["LED-B4", "FL10"], lux: Quantity) -> SpectralCurve:
    """Return the spectrum of a CIE indoor illuminant at a stated illuminance.

    Parameters
    ----------
    name : {"LED-B4", "FL10"}
        A phosphor-converted white LED, or a narrow-band fluorescent lamp.
    lux : Quantity
        The illuminance, in lx.

    Returns
    -------
    SpectralCurve
        In W/m²/nm over 380-780 nm: colour-science's table, interpolated linearly to steps of 1 nm.

    Raises
    ------
    InputError
        For any other name.
    """
    if name not in ("LED-B4", "FL10"):
        raise InputError(f"unknown illuminant '{name}'; choose LED-B4 or FL10")
    return at_illuminance(_illuminant(name), lux)


def white_led_spectrum(temperature: Quantity, lux: Quantity) -> SpectralCurve:
    """Build an indoor reference spectrum: a white LED of a stated colour temperature.

    Parameters
    ----------
    temperature : Quantity
        The correlated colour temperature, 2600-8000 K.
    lux : Quantity
        The illuminance, in lx.

    Returns
    -------
    SpectralCurve
        In W/m²/nm over 380-780 nm, in steps of 1 nm.

    Raises
    ------
    InputError
        If the temperature is outside that range.

    Notes
    -----
    As in [1]_, an LED's spectrum is adjusted to an exact colour temperature and then scaled to the
    illuminance. The adjustment is our own: of the CIE's LED-B1 to LED-B5, the nearest in colour
    temperature has its blue peak, below about 485 nm, raised or lowered. The paper's LEDs are not
    published, so its spectra and their total irradiances differ from these.

    References
    ----------
    .. [1] Hamadani and Campanelli (2020), "Photovoltaic Characterization Under Artificial Low
       Irradiance Conditions Using Reference Solar Cells", IEEE Journal of Photovoltaics,
       doi:10.1109/JPHOTOV.2020.2996241.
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
