"""From the power a bare fiber collects to DNI, after Carballar et al. 2024, Sensors 24, 3674."""

import numpy as np

from sunproof.datasets import SpectralCurve
from sunproof.errors import DataError
from sunproof.units import Quantity, magnitude, quantity

from ._curves import arrays, response_to
from ._spectra import reference_spectrum


def fiber_correction_factor(
    responsivity: SpectralCurve, wavelength: Quantity, attenuation: Quantity, length: Quantity
) -> Quantity:
    """CF (eq. 4) over AM1.5D, for a power meter set to `wavelength`.

    `responsivity` is the photodiode's, and may be relative. `attenuation` is the coefficient α
    of exp(-α L), per length and the same at all wavelengths; `length` is L.
    """
    response = arrays(responsivity, "photodiode's responsivity")
    setting = float(magnitude(wavelength, "nm"))
    if not response[0][0] <= setting <= response[0][-1]:
        raise DataError(
            f"the meter's wavelength, {setting:g} nm, is outside the photodiode's "
            f"responsivity, {response[0][0]:g}-{response[0][-1]:g} nm"
        )
    sun = arrays(reference_spectrum("AM1.5D"), "reference spectrum")
    transmission = np.exp(-magnitude(attenuation, "/m") * magnitude(length, "m"))
    detected = transmission * response_to(sun, response)
    if detected <= 0:
        raise DataError("no sunlight would be detected; check the attenuation and responsivity")
    return quantity(
        float(np.trapezoid(sun[1], sun[0]) / detected * np.interp(setting, *response)), ""
    )


def fiber_dni(power: Quantity, core_diameter: Quantity, correction: Quantity) -> Quantity:
    """DNI = P / (π a²) CF (eqs. 3 and 5), in W/m², a being the core's radius."""
    core_area = np.pi * (magnitude(core_diameter, "m") / 2) ** 2
    return quantity(magnitude(power, "W") / core_area * magnitude(correction, ""), "W/m2")
