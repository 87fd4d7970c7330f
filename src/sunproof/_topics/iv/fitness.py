"""Whether a measured I-V curve is fit to use."""

import math
from collections.abc import Sequence
from itertools import combinations, pairwise

import numpy as np

from sunproof._numerics.floats import UNDERFLOW, Floats
from sunproof._numerics.series import by_rising_voltage
from sunproof._topics.jsc.fitness import last_digit, meter_step
from sunproof.datasets import IVCurve
from sunproof.units import magnitude, unit_symbol

# Shares of Isc: a current that a tester may write as zero, a kink that does no harm, and the step
# of the coarsest meter.
_NEAR_ZERO, _HARMLESS, _COARSEST = 0.02, 1e-4, 0.01
_FEWEST_ALIKE, _LEAST_STEPS, _CHANCE = 3, 4, 1e-4
_ENOUGH_POINTS, _MOST_CLIPPED = 25, 0.75


def curve_flaws(curves: Sequence[IVCurve], clipped: int = 0) -> list[str]:
    """Return the flaws of sweeps as measured, from which `clipped` points were left out."""
    kept = sum(curve.current.size for curve in curves)
    flaws = [flaw for curve in curves for flaw in _stuck(curve)]
    if any(_is_copy(*pair) for pair in combinations(curves, 2)):
        flaws.append("one sweep is a copy of another, noise and all")
    is_sparse = clipped > kept and kept < _ENOUGH_POINTS * len(curves)
    if is_sparse or clipped > _MOST_CLIPPED * (kept + clipped):
        flaws.append(f"{clipped} of the sweep's {kept + clipped} points are at the compliance")
    return flaws


def plateau_movement(curve: IVCurve) -> float:
    """Return by what share the current strays from a straight line, well below the knee."""
    volts, current = magnitude(curve.voltage, "V"), curve.current.magnitude
    flat = volts < 0.3 * volts[np.argmax(volts * current)]
    if np.unique(volts[flat]).size < 4 or current[flat].mean() <= 0:
        return 0.0
    line = np.polyval(np.polyfit(volts[flat], current[flat], 1), volts[flat])
    return float(np.ptp(current[flat] - line) / current[flat].mean())


def _is_copy(one: IVCurve, other: IVCurve) -> bool:
    """Return whether two sweeps are alike to the last digit, though noise makes them ragged."""
    first, second = (by_rising_voltage(it, unit_symbol(one.current))[1] for it in (one, other))
    rises = np.diff(first) > 1e-9 * np.abs(first).max()
    return np.array_equal(first, second) and bool(rises.sum() >= _FEWEST_ALIKE)


def _stuck(curve: IVCurve) -> list[str]:
    """Find a run of one current that ends in a kink.

    A cell leaves its plateau gradually, so a run that rounding made ends with a step or two of
    the meter. One at a compliance, or of a frozen meter, ends abruptly.
    """
    if curve.current.size <= _FEWEST_ALIKE:
        return []
    volts, first = np.unique(magnitude(curve.voltage, "V"), return_index=True)
    current = np.asarray(curve.current.magnitude, dtype=float)[first]
    isc = float(np.interp(0, volts, current))
    if isc < UNDERFLOW:  # it is refused as dark
        return []
    starts = np.append(0, np.flatnonzero(np.diff(current)) + 1)
    for start, end in pairwise(starts):
        level, count = current[start], end - start
        if count < _FEWEST_ALIKE or level <= _NEAR_ZERO * isc or end + 3 > current.size:
            continue
        one, two, three = np.maximum(np.abs(current[end : end + 3] - level), 1e-12 * isc)
        # How far below the run its last point would be, had it led smoothly to the next three.
        kink = min(max(one**2 / two, two**3 / three**2), max(one, two))
        step = max(_step_near(level, current, isc), _HARMLESS * isc / _LEAST_STEPS)
        if kink > _LEAST_STEPS * step and (count - 1) * math.log(step / kink) < math.log(_CHANCE):
            return [
                f"the curve stays at {level:.6g} {unit_symbol(curve.current)} from "
                f"{volts[start]:.3g} to {volts[end - 1]:.3g} V, as if clipped or frozen"
            ]
    return []


def _step_near(level: float, current: Floats, isc: float) -> float:
    """Return the meter's step at a level. It may be finer in a lower decade."""
    near = current[current >= 10.0 ** math.floor(math.log10(level))]
    step = max(meter_step(near), last_digit(near))
    gaps = np.diff(np.unique(current[current > 0.1 * level]))
    # A converter's step, times a calibration, shows in a sweep although few levels are repeated.
    for divisor in range(1, 5) if gaps.size >= 4 else ():
        tried = gaps.min() / divisor
        steps = gaps[gaps < 60 * tried] / tried
        is_even = np.abs(steps - steps.round()).max() < 0.03 and np.unique(steps.round()).size > 2
        if is_even and tried < _COARSEST * isc:
            return max(step, float(tried))
    return step
