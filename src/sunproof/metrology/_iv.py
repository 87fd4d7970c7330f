"""The figures of an I-V curve."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof._numerics.series import FEWEST_IV_POINTS, by_rising_voltage
from sunproof.datasets import IVCurve
from sunproof.units import Quantity, magnitude, quantity, same_kind, unit_symbol

from ._iv_figures import find_figures
from ._iv_noise import running_median

_CLEAR_TURN = 0.1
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
        The standard uncertainty that the curve's noise and spacing give each figure, as a
        dimensionless share of that figure. It is widened where few readings show the noise, so that
        1.96 times it is a 95 % interval. The instruments' calibrations are not included.
    strays : int
        How many readings below Voc were left out as spikes or drop-outs.
    """

    isc: Quantity
    voc: Quantity
    pmax: Quantity
    fill_factor: Quantity
    isc_error: Quantity
    voc_error: Quantity
    pmax_error: Quantity
    strays: int = 0


def split_sweeps(curve: IVCurve) -> list[IVCurve]:
    """Split an I-V curve into its runs of rising and of falling voltage.

    Parameters
    ----------
    curve : IVCurve
        Points in the order measured. Steps within 0.1 % of its voltage range are not turns.

    Returns
    -------
    list of IVCurve
        The sweeps in order; the point at a turn belongs to both. If the points are in no order, the
        list holds only `curve`.

    Notes
    -----
    If a run would have fewer than five points, only a return by a tenth of the voltage range counts
    as a turn, and the jumps between sweeps are left out. So a noisy or stray voltage cannot merge
    two sweeps, which would hide the worse of them.
    """
    volts = magnitude(curve.voltage, "V")
    if volts.size < FEWEST_IV_POINTS:
        return [curve]
    steps = np.diff(volts)
    moving = np.flatnonzero(np.abs(steps) > 1e-3 * np.ptp(volts))
    parts = _between([0, *moving[1:][np.diff(np.sign(steps[moving])) != 0], volts.size - 1])
    if min(part.stop - part.start for part in parts) < FEWEST_IV_POINTS:
        parts = [
            it for it in _between(_clear_turns(volts)) if it.stop - it.start >= FEWEST_IV_POINTS
        ]
        # Points in no order, as from a resistor turned by hand, are one curve.
        if (
            len(parts) < 2
            or sum(it.stop - it.start for it in parts) < 0.8 * volts.size
            or min(np.ptp(volts[it]) for it in parts) < 0.5 * np.ptp(volts)
            or np.median(np.abs(steps)) > _CLEAR_TURN * np.ptp(volts)
        ):
            return [curve]
    return [IVCurve(curve.voltage[part], curve.current[part]) for part in parts]


def _between(ends: list[int]) -> list[slice]:
    return [slice(first, last + 1) for first, last in pairwise(ends)]


def _clear_turns(volts: Floats) -> list[int]:
    """Return the first and last points, and those from which the voltage clearly goes back."""
    level, enough = running_median(volts, 1), _CLEAR_TURN * np.ptp(volts)
    turns, furthest = [0], 0
    way = np.sign(level[(np.abs(level - level[0]) > enough).argmax()] - level[0])
    for index, voltage in enumerate(level):
        if way * (voltage - level[furthest]) > 0:
            furthest = index
        elif way * (level[furthest] - voltage) > enough:
            # The median takes the tip off a turn.
            turns.append(furthest + int((way * volts[furthest : furthest + 2]).argmax()))
            way, furthest = -way, index
    return [*turns, volts.size - 1]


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
        0 V are within 20 % of Voc of each other). Also if its current drops out or jumps for more
        than three readings, over a tenth of them are stray, the step across Voc or the peak is over
        30 % of Voc, or Pmax would be over 5 % above every reading.

    Notes
    -----
    Spikes and drop-outs are left out first, and so are the zeros of a load that cannot sink
    current. If a single diode's curve is near the readings, it is taken off them before each fit
    and put back after, which keeps a coarse sweep true between its points.

    Isc is the intercept of a line through the points within 10 % of Voc from 0 V, or the nearest
    three. Voc is the zero of a cubic through those within 30 % of Isc from zero; a curve that ends
    within 0.1 % of Isc from zero is extended. Pmax is the highest of the peaks, each from a quartic
    through the currents whose power is within 7 % of it. Each fit takes fewer points where its
    polynomial does not suit them. The fill factor is Pmax / (Isc Voc).

    The noise is found from the whole curve: how it varies with the current and the slope, and how
    far it is correlated from point to point. A change of the light that is as slow as the sweep
    cannot be told from the cell's own curve, and is not in the errors.

    The method is our own. The 0.1 % and the polynomial's order are those of ASTM E1036 as pvlib
    implements it, but a curve that stops short of an axis is refused here and not extrapolated.
    """
    unit = "mA" if same_kind(curve.current, "mA") else "mA/cm2"
    isc, voc, pmax, strays = find_figures(*by_rising_voltage(curve, unit))
    return IVFigures(
        quantity(isc.value, unit),
        quantity(voc.value, "V"),
        quantity(pmax.value, unit.replace("A", "W")),
        quantity(100 * pmax.value / (isc.value * voc.value), "%"),
        isc_error=quantity(isc.error, ""),
        voc_error=quantity(voc.error, ""),
        pmax_error=quantity(pmax.error, ""),
        strays=strays,
    )
