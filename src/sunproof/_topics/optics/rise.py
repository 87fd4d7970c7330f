"""When a step response reaches 95 %, and whether it can say."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sunproof._numerics.floats import Floats
from sunproof._numerics.resolution import resolution
from sunproof.errors import DataError

_RISEN = 0.95
# Shares of the step. In light that changes by more, a step shows the sky and not the instrument.
_STEADY, _MOST_NOISE = 0.02, 0.025
# A signal that gains more than this in the second half of its record has not shown where it ends.
_STILL_RISING = 0.01
# A signal that stops this far short of where it was heading has met a ceiling.
_CUT_SHORT = 0.003
_LONGEST_GAP_IN_STEPS = 5
_FEWEST, _FEWEST_TO_FIT = 5, 6


@dataclass(frozen=True)
class Rise:
    """A rise time, with the standard uncertainties that the readings give it. All are in s."""

    seconds: float
    noise: float
    freedom: float
    sampling: float
    settling: float
    # The readings on either side, if they are too far apart to say more than that it is between.
    between: tuple[float, float] | None
    flaws: list[str]


def find_rise(what: str, seconds: Floats, readings: Floats) -> Rise:
    """Time the rise of valid readings, of which the first is from before the step."""
    signal, is_late = readings - readings[0], seconds >= 0.75 * seconds[-1]
    late = signal[is_late]
    blocks = [it.mean() for it in np.array_split(late, min(late.size, 6))]
    height = float(late.mean())
    if late.min() <= 0 or np.ptp(blocks) > _STEADY * height or late.std() > _MOST_NOISE * height:
        raise DataError(f"{what} did not settle after the step; it needs a clear sky")
    share, step = signal / height, resolution(readings) / height
    rough = _last_below(share, _RISEN, float(late.std()) / height)
    plateau = share[is_late | (seconds > 3 * seconds[rough + 1])]
    noise, memory, freedom = _noise_of(plateau)
    noise = max(noise, min(step, _STEADY) / math.sqrt(12))
    before = _last_below(share, _RISEN, noise)
    rise, weights, sampling = _crossing(seconds, share, before, _RISEN, noise)
    # The level that is crossed comes from the first reading and the late ones, with their noise.
    per_share = float(weights.sum())
    weights -= per_share * _RISEN * is_late / late.size
    weights[0] -= per_share * (1 - _RISEN)

    gain = _late_gain(seconds, share, rise, noise * math.sqrt((1 + memory) / (1 - memory)))
    flaws = _cut_short(seconds, share, is_late, step) + _gap(seconds, before)
    if readings.size < _FEWEST:
        flaws.append(f"gave {readings.size} readings, where {_FEWEST} or more are needed")
    if gain > _STILL_RISING:
        flaws.append(f"still rises by {gain:.1%} in the second half of its record")
    start, stop = float(seconds[before]), float(seconds[before + 1])
    is_resolved = before > 0 and (share[before] > 0.75 or share[before + 1] < 0.995 - 5 * noise)
    return Rise(
        seconds=rise if before else stop,
        noise=noise * _size_of_sum(weights, memory),
        freedom=freedom,
        sampling=sampling,
        settling=abs(per_share * gain) / math.sqrt(3),
        between=None if is_resolved else (start, stop),
        flaws=[f"{what} {flaw}" for flaw in flaws],
    )


def _last_below(share: Floats, level: float, noise: float) -> int:
    """Return the reading after which the signal stays above a level, but for its noise."""
    clearly = int(np.flatnonzero(share[:-1] < max(level - 5 * noise, 1e-9))[-1])
    votes = np.clip(level - share[clearly:-1], -2 * noise - 1e-12, 2 * noise + 1e-12)
    return clearly + int(np.cumsum(votes).argmax())


def _noise_of(plateau: Floats) -> tuple[float, float, float]:
    """Return the noise, its correlation from one reading to the next, and its freedom."""
    off, count = plateau - plateau.mean(), plateau.size
    if count < 3 or not off.any():
        return float(off.std()), 0, math.inf
    memory = float(off[1:] @ off[:-1] / (off @ off))
    # Few readings understate a correlation, and show a small one by chance.
    memory = min(memory + (1 + 3 * memory) / count, 0.99) if memory > 2 / math.sqrt(count) else 0
    independent = max(count * (1 - memory) / (1 + memory), 3)
    return float(off.std() / math.sqrt(1 - 1 / independent)), memory, independent - 1


def _size_of_sum(weights: Floats, memory: float) -> float:
    """Return the standard deviation of a weighted sum of readings with unit noise."""
    from scipy.signal import lfilter

    return math.sqrt(2 * weights @ lfilter([1], [1, -memory], weights) - weights @ weights)


def _crossing(
    seconds: Floats, share: Floats, before: int, level: float, noise: float
) -> tuple[float, Floats, float]:
    """Return when a level is crossed, how each reading moves that, and the spacing's error."""
    pair, weights = slice(before, before + 2), np.zeros(share.size)
    span, gained = float(np.ptp(seconds[pair])), max(float(np.diff(share[pair])[0]), 1e-9)
    along = float(np.clip((level - share[before]) / gained, 0, 1))
    straight = float(seconds[before]) + along * span
    # About one time constant.
    reach = straight - seconds[_last_below(share[: before + 2], level - 0.085, noise)]
    near = np.flatnonzero(np.abs(seconds - straight) <= reach)
    if near.size >= _FEWEST_TO_FIT and gained < 30 * noise:
        solver = np.linalg.pinv(_decays((seconds[near] - straight) / reach))
        grid = np.linspace(-1, 1, 4001)
        fit = _decays(grid) @ solver @ share[near]
        if fit[0] < level < fit.max():
            at = int((fit >= level).argmax())
            # The fit's slope is noisy, and one that is steep by chance would narrow the interval.
            slope = np.clip(np.gradient(fit, grid)[at], 0.02, 1 - level) / reach
            weights[near] = _decays(grid[[at]])[0] @ solver / slope
            return float(straight + grid[at] * reach), weights, 0.0
    weights[pair] = np.array([1 - along, along]) * span / gained
    left = 1 - share[pair]
    if not left[0] > 1 - level >= left[1] > 5 * noise:
        return straight, weights, span * min(gained / (1 - level), 1) / math.sqrt(12)
    # What is left of the step decays, so a straight line between the readings would cross late.
    decay = span / math.log(left[0] / left[1])
    curved = float(seconds[before]) + decay * math.log(left[0] / (1 - level))
    along = (curved - float(seconds[before])) / span
    weights[pair] = np.array([1 - along, along]) * decay / left
    return curved, weights, abs(straight - curved) / 3


def _decays(times: Floats) -> Floats:
    """Return the shapes of a signal that settles with a time constant of about 1."""
    return np.transpose([np.ones(times.size), np.exp(-times), times * np.exp(-times)])


def _late_gain(seconds: Floats, share: Floats, rise: float, noise: float) -> float:
    """Return how much the last quarter is above the one before, doubled, beyond their noise."""
    third = share[(seconds >= max(0.5 * seconds[-1], rise)) & (seconds < 0.75 * seconds[-1])]
    fourth = share[seconds >= 0.75 * seconds[-1]]
    if not third.size:
        return 1 - _RISEN if rise > 0.5 * seconds[-1] else 0.0
    gain = float(fourth.mean() - third.mean())
    return 2 * gain if gain > 3 * noise * math.sqrt(1 / third.size + 1 / fourth.size) else 0.0


def _cut_short(
    seconds: Floats, share: Floats, is_late: NDArray[np.bool_], step: float
) -> list[str]:
    """Find a signal that comes to rest at one value while it is still rising fast."""
    levels, counts = np.unique(share[is_late], return_counts=True)
    held = levels[counts.argmax()]
    if 2 * counts.max() <= counts.sum() or np.sum(share == held) < 3:
        return []
    arrival = int((share == held).argmax())
    left = 1 - share[:arrival] / held
    early = int(np.flatnonzero(left > 0.4)[-1])
    later = max(int(np.flatnonzero(left > 0.1)[-1]), early + 1)
    if later == arrival or left[later] <= 0 or left.min() < -_STEADY:
        return []
    rate = math.log(left[early] / left[later]) / (seconds[later] - seconds[early])
    expected = left[later] * math.exp(-rate * (seconds[arrival] - seconds[later]))
    if expected > max(_CUT_SHORT, min(4 * step, 2 * _STEADY)):
        return ["stops at one value while it is still rising, as if saturated or frozen"]
    return []


def _gap(seconds: Floats, before: int) -> list[str]:
    """Find readings missing at the crossing. The steps may grow, so only those near by count."""
    steps = np.diff(seconds)
    around = np.append(steps[max(before - 3, 0) : before], steps[before + 1 : before + 4])
    if before and steps[before] > _LONGEST_GAP_IN_STEPS * np.median(around):
        return [f"has a gap of {steps[before]:.3g} s in its rise"]
    return []
