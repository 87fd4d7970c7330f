"""A cell's current under a spectrum, which must cover the light that the cell responds to."""

import numpy as np

from sunproof._numerics.curves import (
    arrays,
    describe_ranges,
    integrate,
    response_to,
    unmeasured_ranges,
)
from sunproof.datasets import SpectralCurve
from sunproof.errors import DataError
from sunproof.units import Quantity, magnitude, quantity, same_kind

# The share of a current that may be missing. It is guessed from the light beside, so errs high.
_NEGLIGIBLE_CURRENT = 5e-3
# A lamp is still bright above this share of its peak, within this distance of its spectrum's end.
BRIGHT, EDGE_NM = 0.1, 20


def integrated_current(responsivity: SpectralCurve, spectrum: SpectralCurve) -> Quantity:
    """Compute a cell's short-circuit current from its responsivity and a spectrum.

    Parameters
    ----------
    responsivity : SpectralCurve
        S, in A/W, or in A/(W/m²) if it includes the cell's area. It is zero beyond its ends.
    spectrum : SpectralCurve
        Absolute spectral irradiance E, in W/m²/nm.

    Returns
    -------
    Quantity
        A density in mA/cm² for a responsivity in A/W, or a current in mA for one in A/(W/m²).

    Raises
    ------
    DataError
        If a curve is unusable, or if the spectrum stops or has a gap where the light is still
        bright, and so may leave out over 0.5 % of the current.
    UnitError
        If a curve is relative.

    Notes
    -----
    After [1]_::

        I = ∫E S dλ

    Beyond an end where it has fallen under a tenth of its peak, the light is taken to be dark.

    References
    ----------
    .. [1] Hamadani and Campanelli (2020), "Photovoltaic Characterization Under Artificial Low
       Irradiance Conditions Using Reference Solar Cells", IEEE Journal of Photovoltaics,
       doi:10.1109/JPHOTOV.2020.2996241, eq. 2.
    """
    return current_within(responsivity, spectrum, (0, np.inf))


def current_within(
    responsivity: SpectralCurve, spectrum: SpectralCurve, needed_nm: tuple[float, float]
) -> Quantity:
    """Return `integrated_current`, for a spectrum that need only cover these wavelengths."""
    light, response = arrays(spectrum, "spectrum"), arrays(responsivity, "responsivity")
    total, (nm, values) = response_to(light, response), light
    missing = unmeasured_ranges(nm, *np.clip(response[0][[0, -1]], *needed_nm))
    lost = 0.0
    for low, high in missing:
        nearest = nm[np.abs(nm - (low + high) / 2).argmin()]
        beside = values[np.abs(nm - nearest) <= EDGE_NM].mean()
        is_gap = nm[0] <= low and high <= nm[-1]
        if is_gap or min(beside, np.interp(nearest, nm, values)) > BRIGHT * values.max():
            level = np.interp([low, high], nm, values).max() if is_gap else beside
            lost += level * integrate(*response, low, high)
    if lost > _NEGLIGIBLE_CURRENT * abs(total):
        raise DataError(
            f"the spectrum lacks {describe_ranges(missing)}, where the cell responds and the light "
            "is not dark; measure over the cell's whole response"
        )
    current = quantity(total, "nm") * spectrum.values.units * responsivity.values.units
    unit = "mA" if same_kind(current, "mA") else "mA/cm2"
    return quantity(magnitude(current, unit), unit)
