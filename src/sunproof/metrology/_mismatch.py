"""The reference-cell method of IEC 60904-7, numbered as in Hamadani and Campanelli 2020."""

from collections.abc import Callable

import numpy as np

from sunproof._numerics.curves import (
    arrays,
    describe_ranges,
    integrate,
    response_to,
    to_integrate,
    unmeasured_ranges,
    weighted,
    widths,
)
from sunproof._numerics.floats import Floats, is_reading
from sunproof.datasets import Spectra, SpectralCurve
from sunproof.errors import DataError, InputError
from sunproof.units import Quantity, magnitude, quantity

from ._currents import BRIGHT, EDGE_NM
from ._spectra import reference_spectrum

# The share of a cell's current that may come from outside the spectrum; M moves by about as much.
_NEGLIGIBLE_SHARE = 1e-3


def mismatch_factor(
    spectrum: SpectralCurve,
    device: SpectralCurve,
    reference_cell: SpectralCurve,
    reference: SpectralCurve | None = None,
) -> Quantity:
    """Compute the spectral mismatch factor M of a device measured against a reference cell.

    M is the factor by which the device's current is too high when the simulator is set so that the
    reference cell gives its calibrated current.

    Parameters
    ----------
    spectrum : SpectralCurve
        The simulator's spectral irradiance E_sim, in W/m²/nm or relative.
    device, reference_cell : SpectralCurve
        The responsivities S_dev and S_cell, in A/W or relative; not quantum efficiencies. Each is
        zero beyond its ends.
    reference : SpectralCurve, optional
        The spectrum E_ref to report under, absolute or relative. AM1.5G by default.

    Returns
    -------
    Quantity
        M, dimensionless.

    Raises
    ------
    DataError
        If a curve is unusable, or a cell does not respond to either light. Also if `spectrum` does
        not cover wavelengths that give either cell over 0.1 % of its current under the reference,
        or if it stops while the lamp is still bright where a cell responds and the reference has no
        data.

    Notes
    -----
    The factor of IEC 60904-7, as [1]_ writes it::

        M = (∫E_sim S_dev dλ · ∫E_ref S_cell dλ) / (∫E_ref S_dev dλ · ∫E_sim S_cell dλ)

    Responsivities are interpolated onto each spectrum's wavelengths, which keeps a lamp's lines.

    References
    ----------
    .. [1] Hamadani and Campanelli (2020), "Photovoltaic Characterization Under Artificial Low
       Irradiance Conditions Using Reference Solar Cells", IEEE Journal of Photovoltaics,
       doi:10.1109/JPHOTOV.2020.2996241, eq. 3.
    """
    nm, values = arrays(spectrum, "spectrum")
    factors = _factors(nm, values[np.newaxis], device, reference_cell, reference, lambda _: "")
    return quantity(float(factors[0]), "")


def mismatch_factors(
    spectra: Spectra,
    device: SpectralCurve,
    reference_cell: SpectralCurve,
    reference: SpectralCurve | None = None,
) -> Quantity:
    """Compute the spectral mismatch factor M for each of many spectra at once.

    Parameters
    ----------
    spectra : Spectra
        In W/m²/nm or relative. Leave out those taken at night, which are dark.
    device, reference_cell : SpectralCurve
        The responsivities, in A/W or relative.
    reference : SpectralCurve, optional
        The spectrum to report under. AM1.5G by default.

    Returns
    -------
    Quantity
        An array with the dimensionless M of each spectrum.

    Raises
    ------
    InputError
        If the wavelengths do not rise, or the values are not a row for each spectrum.
    DataError
        If there is no spectrum, or `mismatch_factor` would refuse any. Where one spectrum is the
        cause, the message numbers it from 1.

    Notes
    -----
    The equation is that of `mismatch_factor` [1]_.

    References
    ----------
    .. [1] Hamadani and Campanelli (2020), "Photovoltaic Characterization Under Artificial Low
       Irradiance Conditions Using Reference Solar Cells", IEEE Journal of Photovoltaics,
       doi:10.1109/JPHOTOV.2020.2996241, eq. 3.
    """
    nm = np.asarray(magnitude(spectra.wavelength, "nm"), dtype=float)
    values = np.asarray(spectra.values.magnitude, dtype=float)
    if nm.ndim != 1 or values.shape[1:] != nm.shape or not (np.diff(nm) > 0).all():
        raise InputError("spectra need rising wavelengths, and a row each with a value for each")
    if nm.size < 2 or not values.size:
        raise DataError("the spectra are empty")

    def which(row: int) -> str:
        return f"spectrum {row + 1} of {len(values)}: "

    lowest, highest = values.min(axis=1), values.max(axis=1)
    if (bad := ~(is_reading(lowest) & is_reading(highest) & (highest > 0))).any():
        raise DataError(f"{which(int(bad.argmax()))}it is dark or holds invalid readings")
    values = to_integrate(nm, values) if lowest.min() < 0 else values
    return quantity(_factors(nm, values, device, reference_cell, reference, which), "")


def effective_irradiance(
    mismatch: Quantity, reference_current: Quantity, calibrated_current: Quantity
) -> Quantity:
    """Compute the effective irradiance F: the light that the device sees, over the reference's.

    Parameters
    ----------
    mismatch : Quantity
        The dimensionless M, from `mismatch_factor`.
    reference_current : Quantity
        The reference cell's short-circuit current under the simulator, in mA.
    calibrated_current : Quantity
        Its short-circuit current under the reference spectrum, in mA.

    Returns
    -------
    Quantity
        F, dimensionless. At 1 the device gives the current that it would under the reference.

    Raises
    ------
    DataError
        If a current is not a positive reading.

    Notes
    -----
    After [1]_::

        F = M · reference_current / calibrated_current

    References
    ----------
    .. [1] Hamadani and Campanelli (2020), "Photovoltaic Characterization Under Artificial Low
       Irradiance Conditions Using Reference Solar Cells", IEEE Journal of Photovoltaics,
       doi:10.1109/JPHOTOV.2020.2996241, eq. 5.
    """
    measured = _generated(reference_current, "reference cell's current")
    calibrated = _generated(calibrated_current, "calibrated current")
    return quantity(magnitude(mismatch, "") * measured / calibrated, "")


def corrected_jsc(isc: Quantity, effective: Quantity, area: Quantity) -> Quantity:
    """Compute a device's short-circuit current density under the reference spectrum.

    Parameters
    ----------
    isc : Quantity
        Its short-circuit current under the simulator, in mA.
    effective : Quantity
        The dimensionless F, from `effective_irradiance`.
    area : Quantity
        Its area, in cm².

    Returns
    -------
    Quantity
        Jsc in mA/cm².

    Raises
    ------
    DataError
        If `isc` is not a positive reading.

    Notes
    -----
    For a linear device that gets the same light as the reference cell, after [1]_::

        Jsc = Isc / (F · area)

    References
    ----------
    .. [1] Hamadani and Campanelli (2020), "Photovoltaic Characterization Under Artificial Low
       Irradiance Conditions Using Reference Solar Cells", IEEE Journal of Photovoltaics,
       doi:10.1109/JPHOTOV.2020.2996241, eq. 6.
    """
    current = _generated(isc, "device's current")
    return quantity(current / magnitude(effective, "") / magnitude(area, "cm2"), "mA/cm2")


def _generated(current: Quantity, name: str) -> float:
    """Return a lit cell's current in mA; raise DataError unless it is a positive reading."""
    value = float(magnitude(current, "mA"))
    if not (is_reading(value) and value > 0):
        raise DataError(
            f"the {name} is {value:g} mA, but a lit cell's is positive; check light and polarity"
        )
    return value


def _factors(
    nm: Floats,
    lamps: Floats,
    device: SpectralCurve,
    reference_cell: SpectralCurve,
    reference: SpectralCurve | None,
    which: Callable[[int], str],
) -> Floats:
    """Return M for each row of `lamps`. `which` starts a message about one of the rows."""
    sun = arrays(reference or reference_spectrum("AM1.5G"), "reference spectrum")
    gains: list[Floats] = []
    for name, curve in (("device", device), ("reference cell", reference_cell)):
        response = arrays(curve, f"{name}'s responsivity")
        _require_span(nm, lamps, sun, response, name, which)
        under_sun = response_to(sun, response)
        under_lamps = lamps @ weighted((nm, widths(nm)), response)
        if (blind := np.minimum(under_sun, under_lamps) <= 0).any():
            raise DataError(
                f"{which(int(blind.argmax()))}the {name} does not respond to this light; "
                "check wavelength units"
            )
        gains.append(under_lamps / under_sun)
    return gains[0] / gains[1]


def _require_span(
    nm: Floats,
    lamps: Floats,
    sun: tuple[Floats, Floats],
    response: tuple[Floats, Floats],
    name: str,
    which: Callable[[int], str],
) -> None:
    """Raise DataError if the lamps' spectra leave out light that matters to the cell."""
    missing = unmeasured_ranges(nm, response[0][0], response[0][-1])
    current = weighted(sun, response)
    lost = sum(
        integrate(sun[0], current, *np.clip(ends, sun[0][0], sun[0][-1])) for ends in missing
    )
    share = lost / (np.trapezoid(current, sun[0]) or np.inf)
    if share > _NEGLIGIBLE_SHARE:
        raise DataError(
            f"the spectrum lacks {describe_ranges(missing)}, where the {name} gets "
            f"{100 * share:.2g} % of its current; measure over the cell's whole response"
        )
    # An indoor reference is dark in the infrared, but the lamp need not be.
    whole = np.trapezoid(response[1], response[0])
    for low, high in missing:
        beyond_reference = sun[0][0] > low or high > sun[0][-1]
        if beyond_reference and integrate(*response, low, high) > _NEGLIGIBLE_SHARE * whole:
            end = nm <= nm[0] + EDGE_NM if high <= nm[0] else nm >= nm[-1] - EDGE_NM
            if (bright := lamps[:, end].mean(axis=1) > BRIGHT * lamps.max(axis=1)).any():
                raise DataError(
                    f"{which(int(bright.argmax()))}the spectrum lacks {describe_ranges(missing)}, "
                    f"where the {name} responds, and the lamp is still bright where it stops; "
                    "measure over the cell's whole response"
                )
