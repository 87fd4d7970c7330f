"""The step of the meter behind some readings, as far as the readings show it."""

import numpy as np

from .floats import UNDERFLOW, Floats, is_reading

# A signal that is not rounded never gives one value this often.
_REPEATED = 3
_OFF_THE_LATTICE = 0.1
_DIGITS = 9
_MOST_READINGS = 200_000
# An 8-bit converter's step, at two thirds of its range.
COARSEST_METER = 0.006


def resolution(values: Floats) -> float:
    """Return the step that the readings were rounded to, or 0 if they show none.

    A converter's step survives a calibration factor, so it need not be a round number.
    """
    readings = np.ravel(values)[:: np.size(values) // _MOST_READINGS + 1]
    levels, counts = np.unique(readings[is_reading(readings)], return_counts=True)
    if levels.size < 2 or np.abs(levels).max() < UNDERFLOW:
        return 0.0
    written, gaps = _round_step(levels), np.diff(levels)
    if levels.size == 2:
        return _of_two_levels(levels, int(counts.min()), written)
    smallest = float(np.mean(gaps[gaps < 1.5 * gaps.min()]))
    steps = gaps[gaps < 10 * smallest] / smallest
    is_even = np.abs(steps - steps.round()).max() < _OFF_THE_LATTICE + written / smallest
    is_shown = steps.size >= 2 and np.sort(counts)[-2] >= _REPEATED
    if is_even and is_shown:
        return max(smallest, written)
    return written if gaps.min() < 1.5 * written else _at_most_fine(written, levels)


def written_steps(values: Floats) -> Floats:
    """Return the worth of each reading's last digit, or zeros if they are not rounded in decimal.

    It is the same for all in a column of fixed decimals, and goes with the reading's decade in one
    of so many significant digits.
    """
    sizes = np.abs(values)
    if not (shown := sizes > UNDERFLOW).any():
        return np.zeros(values.size)
    decades = 10 ** np.floor(np.log10(sizes[shown]) + 1e-12)
    steps = decades / 10.0 ** np.arange(_DIGITS)[:, None]
    fits = np.abs(sizes[shown] / steps - np.round(sizes[shown] / steps)) < 1e-5
    if not fits[-1].all():
        return np.zeros(values.size)
    each = np.full(values.size, steps[fits.argmax(axis=0), np.arange(decades.size)].min())
    each[shown] = np.maximum(each[shown], steps[fits.all(axis=1).argmax()])
    return each


def _of_two_levels(levels: Floats, rarer_count: int, written: float) -> float:
    """Return the gap between two levels if they can be neighbouring steps of one meter."""
    gap, top = float(levels[1] - levels[0]), float(np.abs(levels).max())
    doubt = written * top / gap**2 + 1e-6
    is_multiple = doubt < 0.25 and abs(top / gap - round(top / gap)) < doubt
    is_flicker = rarer_count >= _REPEATED and gap < COARSEST_METER * top
    return (
        gap if gap < 1.5 * written or is_multiple or is_flicker else _at_most_fine(written, levels)
    )


def _at_most_fine(written: float, levels: Floats) -> float:
    """Limit a step that only the roundness of a few numbers suggests, as in 980 and 1020."""
    return min(written, float(10 ** np.ceil(np.log10(np.abs(levels).max()) - 4)))


def _round_step(levels: Floats) -> float:
    """Return the largest of 1, 2 and 5 times a power of ten that divides every level."""
    top = int(np.floor(np.log10(np.abs(levels).max())))
    for power in range(top, top - _DIGITS, -1):
        for step in (5 * 10.0**power, 2 * 10.0**power, 10.0**power):
            # A few levels are all even by chance.
            if step != 10.0**power and levels.size < 8 and np.diff(levels).min() > 1.5 * step:
                continue
            multiples = levels / step
            if np.abs(multiples - multiples.round()).max() < 1e-5:
                return step
    return 0.0
