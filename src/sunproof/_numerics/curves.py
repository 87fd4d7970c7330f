"""Integration of spectral curves, and the checks that make it meaningful."""

import numpy as np

from sunproof._numerics.floats import NEGLIGIBLE, UNDERFLOW, Floats, is_reading
from sunproof.datasets import WIDEST_STEP_NM, SpectralCurve
from sunproof.errors import DataError
from sunproof.units import magnitude

# The energy of a photon of 1 nm, in eV.
PHOTON_EV_NM = 1239.841984
_TRACE = 2e-4
# The share of a range that a spectrum's end reading may stand for.
_SLIVER = 0.0025


def arrays(curve: SpectralCurve, name: str) -> tuple[Floats, Floats]:
    """Return a curve's wavelengths in nm and its values, as `to_integrate` leaves them.

    Raises DataError, calling the curve `name`, if it is empty, dark or holds invalid readings.
    """
    values = np.asarray(curve.values.magnitude, dtype=float)
    if values.size < 2 or not is_reading(values).all() or values.max() < UNDERFLOW:
        raise DataError(f"the {name} is empty, dark or holds invalid readings")
    nm = np.asarray(magnitude(curve.wavelength, "nm"), dtype=float)
    return nm, to_integrate(nm, values)


def to_integrate(nm: Floats, values: Floats) -> Floats:
    """Return curves with their negative values, without which the other noise would count as light.

    Only where they are a mere trace of a curve are they set to zero, as published results have it.
    The budgets allow for that.
    """
    if values.min() >= 0:
        return values
    positive, weights = values.clip(min=0), widths(nm)
    is_trace = (positive - values) @ weights < _TRACE * (positive @ weights)
    return np.where(is_trace[..., None], positive, values)


def integrate(nm: Floats, values: Floats, low: float, high: float) -> float:
    """Integrate from `low` to `high` by the trapezoid rule, interpolating at both ends."""
    grid = np.concatenate(([low], nm[(nm > low) & (nm < high)], [high]))
    return float(np.trapezoid(np.interp(grid, nm, values), grid))


def resampled(curve: SpectralCurve, nm: Floats) -> Floats:
    """Return the curve's values at `nm`, in its own unit; zero beyond its ends."""
    return np.asarray(
        np.interp(nm, magnitude(curve.wavelength, "nm"), curve.values.magnitude, 0, 0)
    )


def weighted(spectrum: tuple[Floats, Floats], response: tuple[Floats, Floats]) -> Floats:
    """Return spectrum times response, on the spectrum's grid so that its lines survive."""
    return spectrum[1] * np.interp(spectrum[0], *response, left=0, right=0)


def response_to(spectrum: tuple[Floats, Floats], response: tuple[Floats, Floats]) -> float:
    """Integrate spectrum times response over the spectrum's wavelengths."""
    return float(np.trapezoid(weighted(spectrum, response), spectrum[0]))


def unmeasured_ranges(nm: Floats, low: float, high: float) -> list[tuple[float, float]]:
    """Return the parts of `low` to `high` that lie beyond the ends of `nm` or in a gap of it."""
    gaps = [(nm[i], nm[i + 1]) for i in np.flatnonzero(np.diff(nm) > WIDEST_STEP_NM)]
    ranges = [(max(a, low), min(b, high)) for a, b in [(low, nm[0]), *gaps, (nm[-1], high)]]
    return [(float(a), float(b)) for a, b in ranges if a < b]


def describe_ranges(ranges: list[tuple[float, float]]) -> str:
    named = " and ".join(f"{low:g}-{high:g} nm" for low, high in ranges[:3])
    return named + (f" and {len(ranges) - 3} more ranges" if len(ranges) > 3 else "")


def widths(nm: Floats) -> Floats:
    """Return the trapezoid rule's weight of each point."""
    steps = np.diff(nm)
    weights: Floats = (np.append(steps, 0) + np.append(0, steps)) / 2
    return weights


def band_weights(nm: Floats, low: float, high: float) -> Floats:
    """Return the weight of each point in what `integrate` gives."""
    grid = np.concatenate(([low], nm[(nm > low) & (nm < high)], [high]))
    return gathered(grid, widths(grid), nm)


def gathered(nm: Floats, weights: Floats, onto: Floats) -> Floats:
    """Move the weights of a curve that was interpolated at `nm` back onto its own points."""
    place = np.interp(nm, onto, np.arange(onto.size))
    left = np.minimum(place.astype(int), onto.size - 2)
    share = place - left
    ends, parts = np.append(left, left + 1), np.append(weights * (1 - share), weights * share)
    return np.asarray(np.bincount(ends, parts, onto.size), dtype=float)


def spanning(spectrum: SpectralCurve, low: float, high: float) -> tuple[Floats, Floats]:
    """Return the spectrum's arrays; raise DataError unless it covers the range and is lit there.

    An export that was cut to the range begins and ends up to a step inside it. That will do, if
    the step is fine.
    """
    nm, values = arrays(spectrum, "spectrum")
    missing = unmeasured_ranges(nm, low, high)
    for sliver, step in (((low, nm[0]), nm[1] - nm[0]), ((nm[-1], high), nm[-1] - nm[-2])):
        if sliver in missing and sliver[1] - sliver[0] < min(step, _SLIVER * (high - low)):
            missing.remove(sliver)
    if missing:
        raise DataError(
            f"the spectrum must span {low:g}-{high:g} nm but lacks {describe_ranges(missing)}"
        )
    if integrate(nm, values, low, high) <= NEGLIGIBLE * values.max():
        raise DataError(f"the spectrum is dark over {low:g}-{high:g} nm")
    return nm, values
