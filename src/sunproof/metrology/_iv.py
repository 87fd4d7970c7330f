"""The figures of an I-V curve."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof._numerics.series import FEWEST_IV_POINTS, by_rising_voltage
from sunproof.datasets import IVCurve
from sunproof.errors import DataError
from sunproof.units import Quantity, magnitude, quantity, same_kind, unit_symbol

# A current this near zero, as a share of Isc, is an open circuit (ASTM E1036, as pvlib has it).
_OPEN_CIRCUIT = 0.001
# Shares of Voc: how near 0 V a curve must come, and how far the line for Isc is fitted.
_NEAREST_TO_SHORT, _ISC_FIT = 0.05, 0.1
_DARK_SHARE, _LEAST_VOC_VOLTS = 1e-4, 0.03
_DARK_NOISE = 10
_NEAR_PMAX = 0.93
_PLATEAU_POINTS, _PLATEAU_SHARE = 3, 5e-4


@dataclass(frozen=True)
class IVFigures:
    """The figures of one I-V sweep, as `iv_figures` finds them.

    Attributes
    ----------
    isc : Quantity
        The short-circuit current in mA, or in mA/cm² if the curve holds densities.
    voc : Quantity
        The open-circuit voltage, in V.
    pmax : Quantity
        The maximum power in mW, or in mW/cm² if the curve holds densities.
    fill_factor : Quantity
        Pmax / (Isc Voc), in %.
    isc_error, voc_error, pmax_error : Quantity
        The standard uncertainty that the fit or interpolation adds to each figure, as a
        dimensionless share of that figure. The instruments' errors are not included.
    """

    isc: Quantity
    voc: Quantity
    pmax: Quantity
    fill_factor: Quantity
    isc_error: Quantity
    voc_error: Quantity
    pmax_error: Quantity


def split_sweeps(curve: IVCurve) -> list[IVCurve]:
    """Split an I-V curve into its runs of rising and of falling voltage.

    Parameters
    ----------
    curve : IVCurve
        Points in the order measured. Steps within 0.1 % of its voltage range are not turns.

    Returns
    -------
    list of IVCurve
        The sweeps in order; the point at a turn belongs to both. If any run has fewer than five
        points, the points are taken to be in no order, and the list holds only `curve`.
    """
    volts = magnitude(curve.voltage, "V")
    steps = np.diff(volts)
    moving = np.flatnonzero(np.abs(steps) > 1e-3 * np.ptp(volts))
    turns = moving[1:][np.diff(np.sign(steps[moving])) != 0]
    ends = [0, *turns, volts.size - 1]
    parts = [slice(first, last + 1) for first, last in pairwise(ends)]
    # Points in no order, as from a resistor turned by hand, are one curve.
    if min(part.stop - part.start for part in parts) < FEWEST_IV_POINTS:
        return [curve]
    return [IVCurve(curve.voltage[part], curve.current[part]) for part in parts]


def without_clipped(curve: IVCurve, compliance: Quantity | None = None) -> IVCurve:
    """Remove the points of an I-V curve that are at the source meter's current limit.

    Parameters
    ----------
    curve : IVCurve
        Currents or current densities, positive when generating.
    compliance : Quantity, optional
        The limit, of the same kind as the curve's current. Points of either sign that reach 99.95 %
        of it are removed.

    Returns
    -------
    IVCurve
        The other points, in their order and units.

    Notes
    -----
    Without `compliance`, the limit is taken to be the most negative current, if three or more
    different voltages share it within 0.05 %. Only points within 0.05 % of that size are then
    removed. The rule is our own.
    """
    current = np.asarray(curve.current.magnitude, dtype=float)
    if compliance is None:
        flat = (current < 0) & (current <= current.min() * (1 - _PLATEAU_SHARE))
        if np.unique(curve.voltage.magnitude[flat]).size < _PLATEAU_POINTS:
            return curve
        # Some meters have another limit for each sign, so a larger current is not clipped.
        kept = np.abs(np.abs(current) / -current.min() - 1) > _PLATEAU_SHARE
    else:
        limit = magnitude(compliance, unit_symbol(curve.current))
        kept = np.abs(current) < limit * (1 - _PLATEAU_SHARE)
    return IVCurve(curve.voltage[kept], curve.current[kept])


def iv_figures(curve: IVCurve) -> IVFigures:
    """Find Isc, Voc, the maximum power and the fill factor of one I-V sweep.

    Parameters
    ----------
    curve : IVCurve
        Voltage in V, and current in mA or density in mA/cm², positive when generating. The order
        does not matter, and currents at the same voltage are averaged. Apply `without_clipped` and
        `split_sweeps` first.

    Returns
    -------
    IVFigures

    Raises
    ------
    DataError
        If the curve has fewer than five voltages or an invalid reading, is dark or shorted, never
        reaches Voc, or comes no nearer to 0 V than 5 % of Voc (unless its points on either side of
        0 V are within 20 % of Voc of each other).

    Notes
    -----
    Isc is the intercept of a line through the points within 10 % of Voc from 0 V, or the nearest
    three. Voc is the first zero of a monotone cubic through the points; a curve that ends within
    0.1 % of Isc from zero is extended in a straight line. Pmax is the peak of a fourth-order
    polynomial through the powers within 7 % of the highest, or is interpolated if there are fewer
    than seven. The fill factor is Pmax / (Isc Voc).

    The method is our own. The 0.1 % and the polynomial's order are those of ASTM E1036 as pvlib
    implements it, but a curve that stops short of an axis is refused here and not extrapolated.
    """
    unit = "mA" if same_kind(curve.current, "mA") else "mA/cm2"
    volts, current = by_rising_voltage(curve, unit)
    nearest = int(np.abs(volts).argmin())
    spans_zero = volts[0] <= 0 <= volts[-1]
    at_zero = np.interp(0, volts, current) if spans_zero else current[nearest]
    if spans_zero and at_zero <= _DARK_SHARE * np.abs(current).max():
        raise DataError("the curve is dark: the cell gives no current at 0 V")
    voc, voc_error = _open_circuit(volts, current, at_zero)
    if abs(volts[nearest]) > _NEAREST_TO_SHORT * voc and not (spans_zero and _is_dense(volts, voc)):
        raise DataError(
            f"the curve comes no nearer to 0 V than {volts[nearest]:.3g} V, so gives no Isc; "
            "start the sweep at 0 V, and keep the compliance above Isc"
        )
    isc, isc_error = _short_circuit(volts, current, voc)
    if isc < _DARK_NOISE * isc_error:
        raise DataError("the curve is dark: its current at 0 V is within the noise")
    pmax, pmax_error = _maximum_power(volts, current)
    return IVFigures(
        quantity(isc, unit),
        quantity(voc, "V"),
        quantity(pmax, unit.replace("A", "W")),
        quantity(100 * pmax / (isc * voc), "%"),
        *(quantity(share, "") for share in (isc_error / isc, voc_error / voc, pmax_error / pmax)),
    )


def _is_dense(volts: Floats, voc: float) -> bool:
    """Return whether the points on either side of 0 V are close enough to give Isc."""
    above = int(np.searchsorted(volts, 0))
    return bool(volts[above] - volts[above - 1] <= 2 * _ISC_FIT * voc)


def _open_circuit(volts: Floats, current: Floats, isc: float) -> tuple[float, float]:
    """Return Voc and its standard error, in V."""
    from scipy.interpolate import PchipInterpolator
    from scipy.optimize import brentq

    if current.max() <= 0:
        raise DataError(
            "the cell generates at no point; it is dark, or the compliance is below Isc"
        )
    crossings = np.flatnonzero((current[:-1] > 0) & (current[1:] <= 0) & (volts[1:] > 0))
    if crossings.size:
        before = int(crossings[0])
        pair = [before + 1, before]
        straight = float(np.interp(0, current[pair], volts[pair]))
        spline = PchipInterpolator(volts, current)
        voc = (
            float(brentq(lambda v: float(spline(v)), *volts[pair[::-1]]))
            if current[pair[0]]
            else straight
        )
    elif 0 <= current[-1] <= _OPEN_CIRCUIT * isc and current[-2] > current[-1]:
        straight = float(volts[-1])
        voc = float(np.polyval(np.polyfit(current[-2:], volts[-2:], 1), 0))
    else:
        raise DataError(
            f"the curve never reaches Voc: at {volts[-1]:.3g} V it still has "
            f"{current[-1] / isc:.0%} of its current; sweep to a higher voltage"
        )
    if voc < _LEAST_VOC_VOLTS:
        raise DataError(f"the curve is dark or shorted: it crosses zero at {1000 * voc:.2g} mV")
    return voc, abs(voc - straight) / np.sqrt(3)


def _short_circuit(volts: Floats, current: Floats, voc: float) -> tuple[float, float]:
    """Return Isc and its standard error, in the unit of `current`."""
    near = np.argsort(np.abs(volts))[: max(3, int(np.sum(np.abs(volts) <= _ISC_FIT * voc)))]
    line = np.polyfit(volts[near], current[near], 1)
    scatter = np.std(current[near] - np.polyval(line, volts[near]), ddof=2)
    return float(line[1]), float(scatter / np.sqrt(near.size))


def _maximum_power(volts: Floats, current: Floats) -> tuple[float, float]:
    """Return Pmax and its standard error, in volts times the unit of `current`."""
    from scipy.interpolate import PchipInterpolator

    power = np.where(volts > 0, volts * current, 0)
    peak = int(power.argmax())
    near = np.flatnonzero(power >= _NEAR_PMAX * power[peak])
    near = np.arange(
        max(min(near[0], peak - 1), 0), min(max(near[-1], peak + 1), volts.size - 1) + 1
    )
    grid = np.linspace(volts[near[0]], volts[near[-1]], 500)
    between = float(np.max(grid * PchipInterpolator(volts, current)(grid)))
    if near.size < 7:  # too few for a fit to smooth anything
        return between, (between - float(power[peak])) / np.sqrt(3)
    fit = np.polynomial.Polynomial.fit(volts[near], power[near], 4)
    scatter = np.std(power[near] - fit(volts[near]), ddof=5)
    return float(fit(grid).max()), float(scatter * np.sqrt(5 / near.size))
