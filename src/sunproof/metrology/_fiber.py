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
    """Compute a fiber radiometer's correction factor CF for each wavelength setting.

    A power meter converts its photodiode's current with the responsivity at one set wavelength. CF
    turns that reading into the power of the whole solar spectrum that entered the fiber.

    Parameters
    ----------
    responsivity : SpectralCurve
        The photodiode's, in A/W or relative; zero beyond its ends.
    attenuation : Quantity
        The fiber's coefficient α of exp(-α L), in 1/m, taken as the same at all wavelengths. It is
        ln(10)/10 times a data sheet's figure in dB per length.
    length : Quantity
        The fiber's length L, in m.
    spectrum : SpectralCurve, optional
        The whole direct beam, absolute or relative. AM1.5D by default.

    Returns
    -------
    SpectralCurve
        CF, dimensionless, at the wavelengths of `responsivity`.

    Raises
    ------
    DataError
        If a curve is unusable, or no light would be detected.

    Notes
    -----
    With S the responsivity, E the spectrum and λ₀ the meter's setting [1]_::

        CF(λ₀) = S(λ₀) ∫E dλ / (exp(-α L) ∫E S dλ)

    References
    ----------
    .. [1] Carballar et al. (2024), "Measuring DNI with a New Radiometer Based on an Optical Fiber
       and Photodiode", Sensors 24, 3674, eq. 4.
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
    """Compute a fiber radiometer's correction factor CF for one wavelength setting.

    Parameters
    ----------
    responsivity : SpectralCurve
        The photodiode's, in A/W or relative.
    wavelength : Quantity
        The wavelength λ₀ that the power meter is set to, in nm.
    attenuation : Quantity
        The fiber's coefficient α of exp(-α L), in 1/m.
    length : Quantity
        The fiber's length L, in m.
    spectrum : SpectralCurve, optional
        The whole direct beam, absolute or relative. AM1.5D by default.

    Returns
    -------
    Quantity
        CF, dimensionless.

    Raises
    ------
    DataError
        If the setting is outside the responsivity's range, a curve is unusable, or no light would
        be detected.

    Notes
    -----
    It interpolates `fiber_correction_curve` linearly. With S the responsivity and E the spectrum
    [1]_::

        CF = S(λ₀) ∫E dλ / (exp(-α L) ∫E S dλ)

    References
    ----------
    .. [1] Carballar et al. (2024), "Measuring DNI with a New Radiometer Based on an Optical Fiber
       and Photodiode", Sensors 24, 3674, eq. 4.
    """
    nm, factors = arrays(fiber_correction_curve(responsivity, attenuation, length, spectrum), "CF")
    setting = float(magnitude(wavelength, "nm"))
    if not nm[0] <= setting <= nm[-1]:
        raise DataError(
            f"the meter's wavelength, {setting:g} nm, is outside the photodiode's "
            f"responsivity, {nm[0]:g}-{nm[-1]:g} nm"
        )
    return quantity(float(np.interp(setting, nm, factors)), "")


def unity_wavelengths(curve: SpectralCurve) -> Quantity:
    """Find the wavelength settings at which a fiber radiometer needs no correction.

    Parameters
    ----------
    curve : SpectralCurve
        The dimensionless CF, from `fiber_correction_curve`.

    Returns
    -------
    Quantity
        The rising wavelengths in nm at which CF crosses 1, by linear interpolation. The array is
        empty if there is none.
    """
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
    """Compute a fiber radiometer's CF for the spectrum at each height of the sun.

    Parameters
    ----------
    responsivity : SpectralCurve
        The photodiode's, in A/W or relative.
    wavelength : Quantity
        The wavelength that the power meter is set to, in nm.
    attenuation : Quantity
        The fiber's coefficient α of exp(-α L), in 1/m.
    length : Quantity
        The fiber's length L, in m.
    zenith : Quantity
        The sun's apparent zenith angle in degrees: one, or an array.
    water : Quantity
        The atmosphere's precipitable water, in cm.

    Returns
    -------
    Quantity
        CF, dimensionless, in the shape of `zenith`. Beyond 89.5° it keeps its value there.

    Raises
    ------
    DataError
        As `fiber_correction_factor` does.

    Notes
    -----
    This is our own extension of [1]_, which uses AM1.5D all day. The spectrum in
    `fiber_correction_factor` is the clear-sky direct beam of pvlib's SPECTRL2 [2]_, at sea level,
    with an aerosol optical depth of 0.084 at 500 nm and 0.34 atm-cm of ozone. CF is computed every
    5° up to 70° and every 0.5° beyond, and interpolated.

    References
    ----------
    .. [1] Carballar et al. (2024), "Measuring DNI with a New Radiometer Based on an Optical Fiber
       and Photodiode", Sensors 24, 3674, eq. 4.
    .. [2] Bird and Riordan (1984), NREL Technical Report TR-215-2436, doi:10.2172/5986936.
    """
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
        SpectralCurve(quantity(nm, "nm"), quantity(np.interp(nm, beam["wavelength"], dni), ""))
        for dni in beam["dni"].T
    )
    factors = [
        fiber_correction_factor(responsivity, wavelength, attenuation, length, spectrum).magnitude
        for spectrum in spectra
    ]
    return quantity(np.interp(magnitude(zenith, "deg"), angles, factors), "")


def fiber_worst_case_error(power_tolerance: Quantity, core_tolerance: Quantity) -> Quantity:
    """Add up the tolerances of a fiber radiometer to the largest error of its DNI.

    Parameters
    ----------
    power_tolerance : Quantity
        Of the power meter's reading, in %.
    core_tolerance : Quantity
        Of the core's diameter, in %.

    Returns
    -------
    Quantity
        The error in %. It is a bound to first order, not a standard uncertainty.

    Notes
    -----
    The core's area goes as the square of its diameter, so::

        error = power_tolerance + 2 core_tolerance

    3.6 % and 2.5 % give the 8.6 % that [1]_ states as its worst case; that split is our inference.

    References
    ----------
    .. [1] Carballar et al. (2024), "Measuring DNI with a New Radiometer Based on an Optical Fiber
       and Photodiode", Sensors 24, 3674.
    """
    return quantity(magnitude(power_tolerance, "%") + 2 * magnitude(core_tolerance, "%"), "%")


def fiber_dni(power: Quantity, core_diameter: Quantity, correction: Quantity) -> Quantity:
    """Convert the power that a bare fiber collects into direct normal irradiance.

    Parameters
    ----------
    power : Quantity
        The meter's reading P less its dark reading, in W: one, or an array.
    core_diameter : Quantity
        The diameter 2a of the fiber's core, in µm.
    correction : Quantity
        The dimensionless CF, from `fiber_correction_factor`: one, or one for each reading.

    Returns
    -------
    Quantity
        DNI in W/m².

    Notes
    -----
    After [1]_::

        DNI = CF P / (π a²)

    References
    ----------
    .. [1] Carballar et al. (2024), "Measuring DNI with a New Radiometer Based on an Optical Fiber
       and Photodiode", Sensors 24, 3674, eqs. 3 and 5.
    """
    core_area = np.pi * (magnitude(core_diameter, "m") / 2) ** 2
    return quantity(magnitude(power, "W") / core_area * magnitude(correction, ""), "W/m2")
