"""From the power a bare fiber collects to DNI, after Carballar et al. 2024, Sensors 24, 3674."""

import numpy as np

from sunproof._numerics.curves import arrays, response_to
from sunproof.datasets import SpectralCurve
from sunproof.errors import DataError
from sunproof.units import Quantity, magnitude, quantity

from ._spectra import reference_spectrum


def fiber_correction_curve(
    responsivity: SpectralCurve,
    attenuation: Quantity,
    length: Quantity,
    spectrum: SpectralCurve | None = None,
) -> SpectralCurve:
    """CF (eq. 4) against the wavelength that the power meter is set to.

    `responsivity` is the photodiode's, and may be relative. `attenuation` is the coefficient α of
    exp(-α L), the same at all wavelengths. `spectrum` is the whole direct beam, AM1.5D by default.
    """
    response = arrays(responsivity, "photodiode's responsivity")
    sun = arrays(spectrum or reference_spectrum("AM1.5D"), "direct spectrum")
    detected = np.exp(-magnitude(attenuation, "/m") * magnitude(length, "m")) * response_to(
        sun, response
    )
    if detected <= 0:
        raise DataError("no sunlight would be detected; check the attenuation and responsivity")
    return SpectralCurve(
        responsivity.wavelength, quantity(np.trapezoid(sun[1], sun[0]) / detected * response[1], "")
    )


def fiber_correction_factor(
    responsivity: SpectralCurve,
    wavelength: Quantity,
    attenuation: Quantity,
    length: Quantity,
    spectrum: SpectralCurve | None = None,
) -> Quantity:
    """CF for a power meter set to `wavelength`; see fiber_correction_curve."""
    nm, factors = arrays(fiber_correction_curve(responsivity, attenuation, length, spectrum), "CF")
    setting = float(magnitude(wavelength, "nm"))
    if not nm[0] <= setting <= nm[-1]:
        raise DataError(
            f"the meter's wavelength, {setting:g} nm, is outside the photodiode's "
            f"responsivity, {nm[0]:g}-{nm[-1]:g} nm"
        )
    return quantity(float(np.interp(setting, nm, factors)), "")


def unity_wavelengths(curve: SpectralCurve) -> Quantity:
    """The settings at which CF is 1, so that the meter needs no correction."""
    nm, excess = magnitude(curve.wavelength, "nm"), magnitude(curve.values, "") - 1
    at = np.flatnonzero((excess[:-1] < 0) != (excess[1:] < 0))
    return quantity(nm[at] - excess[at] * np.diff(nm)[at] / np.diff(excess)[at], "nm")


def following_correction_factor(
    responsivity: SpectralCurve,
    wavelength: Quantity,
    attenuation: Quantity,
    length: Quantity,
    zenith: Quantity,
    water: Quantity,
) -> Quantity:
    """CF at each zenith angle, for SPECTRL2's direct beam at sea level with G173's aerosol."""
    from pvlib.atmosphere import get_relative_airmass
    from pvlib.spectrum import spectrl2

    angles = np.concatenate([np.arange(0.0, 70, 5), np.arange(70.0, 90, 0.5)])
    beam = spectrl2(
        angles,
        0,
        angles,
        0.2,
        101325,
        get_relative_airmass(angles),
        magnitude(water, "cm"),
        0.34,
        0.084,
        81,
    )
    nm = np.arange(300.0, 4001, 2)
    spectra = (
        SpectralCurve(quantity(nm, "nm"), quantity(np.interp(nm, beam["wavelength"], it), ""))
        for it in beam["dni"].T
    )
    factors = [
        fiber_correction_factor(responsivity, wavelength, attenuation, length, it).magnitude
        for it in spectra
    ]
    return quantity(np.interp(magnitude(zenith, "deg"), angles, factors), "")


def fiber_worst_case_error(power_tolerance: Quantity, core_tolerance: Quantity) -> Quantity:
    """The power's tolerance, and twice the diameter's, since the area goes as its square."""
    return quantity(magnitude(power_tolerance, "%") + 2 * magnitude(core_tolerance, "%"), "%")


def fiber_dni(power: Quantity, core_diameter: Quantity, correction: Quantity) -> Quantity:
    """DNI = P / (π a²) CF (eqs. 3 and 5), in W/m², a being the core's radius."""
    core_area = np.pi * (magnitude(core_diameter, "m") / 2) ** 2
    return quantity(magnitude(power, "W") / core_area * magnitude(correction, ""), "W/m2")
