"""Finds the three points of an I-V curve that its figures come from, each with its error."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from sunproof._numerics.floats import UNDERFLOW, Floats
from sunproof._numerics.resolution import resolution, written_steps
from sunproof._numerics.scatter import find_scatter, roughness
from sunproof._numerics.series import FEWEST_IV_POINTS
from sunproof.errors import DataError

from ._iv_fit import Figure, Points, find_guide, fit_near
from ._iv_noise import against_the_fall, noise_sizes, off_the_curve, running_median
from ._iv_peak import LONGEST_STEP, maximum_power, too_coarse

# A current this near zero, as a share of Isc, is an open circuit (ASTM E1036, as pvlib has it).
_OPEN_CIRCUIT = 0.001
# Shares of Voc: how near 0 V a curve must come, and how far the line for Isc is fitted.
_NEAREST_TO_SHORT, _ISC_FIT = 0.05, 0.1
# The share of Isc within which Voc is fitted.
_NEAR_VOC = 0.3
# The most current, as a share of Isc, from which a curve is extended to the zeros that follow it.
_EXTENDED_FROM = 0.7
_DARK_SHARE, _LEAST_VOC_VOLTS = 1e-4, 0.03
_DARK_NOISE, _FEWEST_FOR_NOISE = 10, 10
# A perovskite's current may overshoot by some per cent. No cell's comes back by this share of Isc.
# Nor does it jump by the second share from one reading to the next, and stay there.
_LARGEST_RISE, _LARGEST_JUMP = 0.2, 0.02
_MOST_STRAYS, _COARSE_POINTS = 0.1, 40
# The evidence that a bend is the cell's and not the lamp's. A curve like a diode's seldom has any.
_BEND_ALONE, _BEND_ON_A_DIODE = 12, 20
# The arithmetic is good to this share.
_LEAST_ERROR = 1e-6


def find_figures(volts: Floats, current: Floats) -> tuple[Figure, Figure, Figure, int]:
    """Return Isc, Voc and Pmax of readings by rising voltage, and how many were stray."""
    return _figures_of(np.array([volts, current], dtype=float).tobytes())


# One assessment asks for the same curve's figures several times.
@lru_cache(maxsize=32)
def _figures_of(readings: bytes) -> tuple[Figure, Figure, Figure, int]:
    volts, current = np.frombuffer(readings).reshape(2, -1)
    isc, voc = _rough_figures(volts, current)
    x, y, step = volts / voc, current / isc, resolution(current) / isc
    # Far into reverse or forward bias the curve says nothing of its figures.
    first, last = np.searchsorted(x, -0.3), np.flatnonzero(running_median(y, 2) > -1.5)[-1]
    part = slice(max(first - 2, 0), max(last, int(np.searchsorted(x, 1)) + 2) + 1)
    steps = np.maximum(written_steps(current) / isc, step)
    sound = partial(_sound_points, step=step, step_at=lambda at: np.interp(at, x, steps))
    points, crossing = _up_to_open_circuit(*_without_dead_zeros(x[part], y[part], step), sound, voc)
    _require_short_circuit(points.x * voc, crossing.value * voc)
    short = _short_circuit(points, crossing.value)
    peak = maximum_power(points, voc)
    return (
        Figure(isc * short.value, max(short.error, short.rounding, _LEAST_ERROR)),
        Figure(voc * crossing.value, max(crossing.error, crossing.rounding, _LEAST_ERROR)),
        Figure(isc * voc * peak.value, max(peak.error, peak.rounding, _LEAST_ERROR)),
        int(np.isin(x[part], points.x, invert=True)[x[part] < crossing.value].sum()),
    )


def _last_generating(x: Floats, y: Floats) -> int:
    """Return the reading that best parts positive currents from negative, whatever the noise."""
    votes = np.where(y == 0, -0.05, np.clip(y, -0.1, 0.1))
    return int(np.cumsum(votes * (x > 0)).argmax())


def _rough_figures(volts: Floats, current: Floats) -> tuple[float, float]:
    """Return an Isc and a Voc that are good enough to scale the curve by."""
    level = running_median(current, 2)
    level[:2] = level[:2].clip(np.median(current[:5]))  # a sweep may begin with a drop-out
    isc = float(np.interp(0, volts, level))
    if volts[0] <= 0 <= volts[-1] and isc <= _DARK_SHARE * np.abs(level).max():
        raise DataError("the curve is dark: the cell gives no current at 0 V")
    if isc < UNDERFLOW:
        raise DataError(
            "the cell generates at no point; it is dark, or the compliance is below Isc"
        )
    if volts.size > 20 and isc < 3 * np.median(np.abs(roughness(volts, current, 2)[0])):
        raise DataError("the curve is dark: its current at 0 V is within the noise")
    last = _last_generating(volts, level / isc)
    pair = [min(last + 1, volts.size - 1), last]
    voc = float(np.clip(np.interp(0, level[pair], volts[pair]), volts[0], volts[-1]))
    if voc < _LEAST_VOC_VOLTS:
        if level[-1] > _OPEN_CIRCUIT * isc:
            raise _short_of_voc(volts[-1], level[-1] / isc)
        raise DataError(f"the curve is dark or shorted: it crosses zero at {1000 * voc:.2g} mV")
    return isc, voc


def _short_of_voc(volts: float, share: float) -> DataError:
    return DataError(
        f"the curve never reaches Voc: at {volts:.3g} V it still has {share:.0%} of its current; "
        "sweep to a higher voltage, and check the contacts"
    )


def _without_dead_zeros(x: Floats, y: Floats, step: float) -> tuple[Floats, Floats, float | None]:
    """Take off a run of zeros at Voc: of a load that cannot sink current, or of an open contact.

    If the sweep ends in them, also return the voltage by which it must have reached Voc.
    """
    noise = 1.5 * float(np.median(np.abs(roughness(x, y, 2)[0]))) if x.size > 20 else 0
    zero = max(_OPEN_CIRCUIT, 4 * noise)
    live = np.flatnonzero(np.abs(y) > zero)
    for before, after in zip(live, [*live[1:], x.size], strict=False):
        run = slice(before + 1, after)
        is_sudden = abs(y[before]) > max(5 * zero * y[run].any(), min(1.5 * step, 0.1))
        if after - before > 2 and is_sudden and (after == x.size or y[after] < _LARGEST_RISE):
            ends_by = float(x[run][0]) if after == x.size and y[before] > 0 else None
            return np.delete(x, run), np.delete(y, run), ends_by
    return x, y, None


def _up_to_open_circuit(
    x: Floats,
    y: Floats,
    ends_by: float | None,
    sound: Callable[[Floats, Floats], Points],
    volts: float,
) -> tuple[Points, Figure]:
    sooner = math.inf
    if y[-1] == 0 < y[-2]:
        # One last zero is the tester's own Voc, unless the others clearly get there before it.
        with suppress(DataError):
            points = sound(x[:-1], y[:-1])
            crossing = _open_circuit(points, float(x[-1]), volts)
            sooner = crossing.value
            if sooner * (1 + 2 * crossing.error + _OPEN_CIRCUIT) < x[-1]:
                return points, crossing
    points = sound(x, y)
    voc, error, rounding = _open_circuit(points, ends_by, volts)
    return points, Figure(voc, math.hypot(error, max(1 - sooner / voc, 0) / math.sqrt(3)), rounding)


def _sound_points(x: Floats, y: Floats, step: float, step_at: Callable[[Floats], Floats]) -> Points:
    """Leave out spikes and drop-outs, and find the noise of the other readings."""
    allowed = min(max(2, _MOST_STRAYS * x.size), x.size - FEWEST_IV_POINTS)
    if allowed < 0:
        raise DataError(f"a curve needs {FEWEST_IV_POINTS} or more points from 0 V to Voc")
    sizes = noise_sizes(x, y, y, step)

    def leave_out(stray: NDArray[np.bool_]) -> bool:
        nonlocal x, y, sizes, allowed
        allowed -= int(stray.sum())
        if allowed < 0:
            raise DataError("the curve has too many spikes or drop-outs; check the contacts")
        x, y, sizes = x[~stray], y[~stray], sizes[~stray]
        return bool(stray.any())

    leave_out(against_the_fall(y, sizes))
    leave_out(off_the_curve(x, y, sizes))
    if x.size <= _COARSE_POINTS:
        leave_out(_spike_at_the_peak(x, y))
    _require_falling(running_median(y, 1)[x <= 1], sizes[x <= 1])
    for is_last in (False, True):
        guide = find_guide(x, y, sizes)
        sizes = noise_sizes(x, y, y - guide(x), step)
        if is_last or not leave_out(off_the_curve(x, y - guide(x), sizes)):
            break
    least = step / math.sqrt(12) / sizes.min()
    cost = _BEND_ALONE if guide.parameters is None else _BEND_ON_A_DIODE
    scatter = find_scatter(x, y - guide(x), sizes, guide.shapes(x), least=least, cost=cost)
    return Points(x, y, guide, scatter, step_at(x))


def _spike_at_the_peak(x: Floats, y: Floats) -> NDArray[np.bool_]:
    """Mark the highest power if it stands far above a diode's curve that all the others are on.

    In a coarse sweep its neighbours alone cannot show that.
    """
    is_top = np.arange(x.size) == (x * y).argmax()
    guide = find_guide(x[~is_top], y[~is_top], np.ones(x.size - 1))
    rest = y - guide(x)
    is_spike = rest[is_top][0] > max(0.02, 10 * rest[~is_top].std())
    return np.asarray(is_top & (is_spike and guide.parameters is not None and x.size >= 12))


def _require_falling(level: Floats, sizes: Floats) -> None:
    rise = (level - np.minimum.accumulate(level + _DARK_NOISE * sizes)).max(initial=0)
    jump = (np.diff(level) - _DARK_NOISE * sizes[1:]).max(initial=0)
    if rise > _LARGEST_RISE or (jump > _LARGEST_JUMP and level.size > _COARSE_POINTS):
        raise DataError(
            f"the current drops out or jumps: it rises by {rise:.0%} of Isc as the voltage rises; "
            "check the contacts and the lamp"
        )


def _open_circuit(points: Points, ends_by: float | None, volts: float) -> Figure:
    x, y = points.x, points.y
    last = _last_generating(x, y)
    if last == x.size - 1 and y[-3:].min() > (_OPEN_CIRCUIT if ends_by is None else _EXTENDED_FROM):
        raise _short_of_voc(x[-1] * volts, y[-1])
    pair = [min(last + 1, x.size - 1), last]
    if np.ptp(x[pair]) > LONGEST_STEP:
        raise too_coarse(x[last : last + 2] * volts, "Voc")
    voc = float(np.interp(0, y[pair], x[pair]))
    end = x[-1] + (x[-1] - x[-2] if ends_by is None else 1.5 * (ends_by - x[-1]))
    reach = max(voc - np.interp(-_NEAR_VOC, -np.minimum.accumulate(y), x), 1e-3)
    fit = fit_near(points, voc, (reach, reach), 3)
    grid = np.linspace(fit.x[0], end if fit.x[-1] == x[-1] else fit.x[-1], 2000)
    found = fit(grid)
    falls = np.flatnonzero((found[:-1] > 0) & (found[1:] <= 0))
    if not falls.size:
        if last == x.size - 1 and (ends_by is not None or y[-1] >= y[-2]):
            raise _short_of_voc(x[-1] * volts, y[-1])
        # The curve only grazes zero, so Voc is anywhere among these readings.
        return Figure(voc, float(np.ptp(fit.x)) / 2 / voc)
    at = falls[np.abs(grid[falls] - voc).argmin()]
    slope = (found[at] - found[at + 1]) / (grid[1] - grid[0])
    voc = float(grid[at] + found[at] / slope)
    return Figure(voc, fit.error(voc) / slope / voc, fit.rounding(voc) / slope / voc)


def _require_short_circuit(volts: Floats, voc: float) -> None:
    nearest, above = volts[np.abs(volts).argmin()], int(np.searchsorted(volts, 0))
    is_spanned = 0 < above < volts.size and volts[above] - volts[above - 1] <= 2 * _ISC_FIT * voc
    if abs(nearest) > _NEAREST_TO_SHORT * voc and not is_spanned:
        raise DataError(
            f"the curve comes no nearer to 0 V than {nearest:.3g} V, so gives no Isc; "
            "start the sweep at 0 V, and keep the compliance above Isc"
        )


def _short_circuit(points: Points, voc: float) -> Figure:
    fit = fit_near(points, 0, (_ISC_FIT * voc, _ISC_FIT * voc), 1)
    isc, error = float(fit(np.zeros(1))[0]), fit.error(0)
    if points.x.size < _FEWEST_FOR_NOISE:  # the curve's whole shape has been taken for noise
        error = min(error, 2 * float(np.ptp(points.y[fit.part])))
    if isc < _DARK_NOISE / 2 * error:
        raise DataError("the curve is dark: its current at 0 V is within the noise")
    # Readings that hardly change have too little noise to average their rounding away.
    step = float(points.steps[fit.part].max())
    is_level = np.abs(np.diff(points.y[fit.part])).sum() < 2.5 * step
    return Figure(isc, error / isc, (step / math.sqrt(12) if is_level else fit.rounding(0)) / isc)
