"""How much of a ripple a trace may have missed, judged by the ripple that it does show."""

import math
from dataclasses import dataclass

import numpy as np

from sunproof._numerics.floats import Floats

# White noise makes a line this many times its mean power once in ten million.
_CLEAR_LINE = 16
_FEWEST_READINGS, _MOST_READINGS = 32, 2**16
# With fewer phases than four in a period, the samples may all lie near the ripple's zeros.
_WIDEST_PHASE_GAP = 0.3
# Shares of the ripple: a line worth following, and one that may be most of it.
_MATERIAL, _LARGE = 0.1, 0.25


@dataclass(frozen=True)
class Missed:
    """The most by which the true ripple exceeds the one seen, as shares of that, for each cause."""

    between_samples: float = 0
    by_the_detector: float = 0
    # The frequency in Hz of a ripple that is sampled too thinly for any bound.
    unfollowed: float | None = None


def noise_floor(readings: Floats) -> float:
    """Estimate the standard deviation of the white noise in the readings.

    It comes from the periodogram's median, which ripple and drift do not move.
    """
    readings = readings[:_MOST_READINGS]
    window = np.hanning(readings.size)
    power = np.abs(np.fft.rfft((readings - readings.mean()) * window)) ** 2 / np.sum(window**2)
    return math.sqrt(float(np.median(power[power.size // 2 :])) / math.log(2))


def missed_ripple(readings: Floats, step: float, response_time: float) -> Missed:
    """Bound what was missed by sampling every `step` s with a first-order detector."""
    readings = readings[:_MOST_READINGS]
    if readings.size < _FEWEST_READINGS or not np.ptp(readings):
        return Missed()
    index = np.arange(readings.size)
    trend = np.polyval(np.polyfit(index, readings, 1), index)
    lines = np.fft.rfft(readings - trend)
    is_clear = np.abs(lines) ** 2 > _CLEAR_LINE * readings.size * noise_floor(readings) ** 2
    if not is_clear.any():
        return Missed()
    # Cut off, a ripple rings at the record's ends.
    inner = slice(readings.size // 10, -(readings.size // 10))
    clean = (trend + np.fft.irfft(lines * is_clear, readings.size))[inner]
    swing, unfollowed, sparseness = float(np.ptp(clean)), None, 0.0
    if not swing:  # the lines were only the readings' last bits
        return Missed()
    for cycles, amplitude in _main_lines(readings - trend):
        phases = np.sort(index * cycles % 1)
        gap = float(np.diff(phases, append=phases[0] + 1).max())
        is_large = amplitude > _LARGE * np.ptp(readings) / 2
        if is_large and cycles > 0.25 and gap > _WIDEST_PHASE_GAP:
            unfollowed = cycles / step
        # Unless the ripple keeps time with the samples, some period is sampled at its very peak.
        sparseness = max(sparseness, min(gap / cycles, 1))
    beyond = _above_the_top(clean, sparseness) + _above_the_top(-clean, sparseness)
    kept = math.exp(-3 * step / response_time) if response_time else 0.0
    light = (clean[1:] - kept * clean[:-1]) / (1 - kept)
    return Missed(beyond / swing, max(float(np.ptp(light)) / swing - 1, 0), unfollowed)


def _main_lines(ripple: Floats) -> list[tuple[float, float]]:
    """Return the strongest line and the steepest, each in cycles a sample, with its amplitude."""
    window, padded = np.hanning(ripple.size), 8 * ripple.size
    spectrum = np.abs(np.fft.fft(ripple * window, padded))
    half = spectrum[: padded // 2 + 1] * 2 / window.sum()
    strong = np.where(half > _MATERIAL * half.max(), half, 0)
    found = []
    for peak in {int(half.argmax()), int((strong * np.arange(half.size)).argmax())}:
        first = max(peak - 8, 1)
        peak = first + int(half[first : peak + 9].argmax())
        left, top, right = np.log(spectrum[peak - 1 : peak + 2] + 1e-300)
        bend = left - 2 * top + right
        offset = np.clip((left - right) / (2 * bend), -0.5, 0.5) if bend < 0 else 0
        is_at_nyquist = peak > half.size - 4  # where a line and its mirror image add up
        found.append((float(peak + offset) / padded, float(half[peak]) / (1 + is_at_nyquist)))
    return found


def _above_the_top(samples: Floats, sparseness: float) -> float:
    """Return how far a peak of any shape, round or sharp, can stand above its highest sample.

    Over all periods, some sample came within `sparseness` of a step of it.
    """
    top = 3 + int(samples[3:-3].argmax())
    near = samples[top - 3 : top + 4] - samples[top]
    along, bound = np.linspace(0, 1, 51), 0.0
    for six in (near[:6], near[1:]):
        sides = [
            side[2] + (side[2] - side[1]) * distance
            for side, distance in ((six, along), (six[::-1], 1 - along))
            if _slope_bounds_the_gap(side[:4], float(np.ptp(near)))
        ]
        bound = max(bound, float(np.min(sides, axis=0).max()) if sides else math.inf)
    # A sample with both its neighbours equally far below is on the peak.
    drops = -near[[2, 4]]
    return min(bound, float(np.ptp(drops)) / 2, sparseness * float(drops.max()))


def _slope_bounds_the_gap(four: Floats, swing: float) -> bool:
    """Whether the line through the middle two samples stays above the ripple up to the fourth.

    It does not if a jump or a trough lies among them.
    """
    earlier, slope, later = np.diff(four)
    is_past_a_trough = earlier < 0.5 * slope and slope >= 0.2 * swing
    return bool(slope >= later and earlier >= min(slope, 0) - 0.05 * swing and not is_past_a_trough)
