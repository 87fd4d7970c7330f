"""The reference-cell method of IEC 60904-7, numbered as in Hamadani and Campanelli 2020."""

from collections.abc import Callable

import numpy as np

from sunproof._numerics.curves import (
    arrays,
    describe_ranges,
    integrate,
    response_to,
    unmeasured_ranges,
    weighted,
    widths,
)
from sunproof._numerics.floats import Floats, is_reading
from sunproof.datasets import Spectra, SpectralCurve
from sunproof.errors import DataError, InputError
from sunproof.units import Quantity, magnitude, quantity, same_kind

from ._spectra import reference_spectrum

# The share of a cell's current that may come from outside the spectrum; M moves by about as much.
_NEGLIGIBLE_SHARE = 1e-3
# A lamp is still bright above this share of its peak, within this distance of its spectrum's end.
_BRIGHT, _EDGE_NM = 0.1, 20


def mismatch_factor(
    spectrum: SpectralCurve,
    device: SpectralCurve,
    reference_cell: SpectralCurve,
    reference: SpectralCurve | None = None,
) -> Quantity:
    """The spectral mismatch factor M (eq. 3), by which the device's current is too high.

    `spectrum` is the simulator's and `reference` the one to report under, AM1.5G by default.
    `device` and `reference_cell` are responsivities (A/W, not quantum efficiency), zero beyond
    their ends. All four may be relative. Raises DataError if the spectrum leaves out wavelengths
    that give either cell over 0.1 % of its current under the reference spectrum, or if it stops
    while the lamp is still bright.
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
    """mismatch_factor of each spectrum, at once.

    Raises DataError, numbering a spectrum from 1, if mismatch_factor would refuse any of them.
    Leave out the night's, which are dark.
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
    values = values.clip(min=0) if lowest.min() < 0 else values
    return quantity(_factors(nm, values, device, reference_cell, reference, which), "")


def effective_irradiance(
    mismatch: Quantity, reference_current: Quantity, calibrated_current: Quantity
) -> Quantity:
    """F = M I_rt / I_rr (eq. 5): the light that the device sees, 1 being reference conditions.

    The currents are the reference cell's: under the simulator, and from its certificate.
    """
    measured = _generated(reference_current, "reference cell's current")
    calibrated = _generated(calibrated_current, "calibrated current")
    return quantity(magnitude(mismatch, "") * measured / calibrated, "")


def corrected_jsc(isc: Quantity, effective: Quantity, area: Quantity) -> Quantity:
    """Jsc = Isc / (F area) (eq. 6), in mA/cm², for a linear device lit as the reference is."""
    current = _generated(isc, "device's current")
    return quantity(current / magnitude(effective, "") / magnitude(area, "cm2"), "mA/cm2")


def integrated_current(responsivity: SpectralCurve, spectrum: SpectralCurve) -> Quantity:
    """A cell's short-circuit current under an absolute spectrum (eq. 2).

    A responsivity in A/W gives mA/cm², and an irradiance responsivity, in A/(W/m²), gives mA.
    """
    total = response_to(arrays(spectrum, "spectrum"), arrays(responsivity, "responsivity"))
    current = quantity(total, "nm") * spectrum.values.units * responsivity.values.units
    unit = "mA" if same_kind(current, "mA") else "mA/cm2"
    return quantity(magnitude(current, unit), unit)


def _generated(current: Quantity, name: str) -> float:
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
    """`lamps` has a row for each spectrum, and `which` starts a message about one of them."""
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
    missing = unmeasured_ranges(nm, response[0][0], response[0][-1])
    current = weighted(sun, response)
    lost = sum(
        integrate(sun[0], current, *np.clip(ends, sun[0][0], sun[0][-1])) for ends in missing
    )
    share = lost / np.trapezoid(current, sun[0])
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
            end = nm <= nm[0] + _EDGE_NM if high <= nm[0] else nm >= nm[-1] - _EDGE_NM
            if (bright := lamps[:, end].mean(axis=1) > _BRIGHT * lamps.max(axis=1)).any():
                raise DataError(
                    f"{which(int(bright.argmax()))}the spectrum lacks {describe_ranges(missing)}, "
                    f"where the {name} responds, and the lamp is still bright where it stops; "
                    "measure over the cell's whole response"
                )
