"""The shift in time between two logs of one light, from the fast changes that both saw.

A radiometer's own errors follow the sun's height, the heat or the dew, and are slow. On a smooth
day they look just like a shift, so only second differences are compared.
"""

import math
from dataclasses import dataclass

import numpy as np

from .floats import Floats, is_reading
from .series import usual_step

# The seconds, and the readings in W/m².
Log = tuple[Floats, Floats]

LONGEST_STEP = 2.5
_HOUR, _QUARTER_HOUR, _FARTHEST = 3600, 900, 14 * 3600
_PROBES, _FEWEST_PROBES, _SUNNY = 2000, 20, 100
_SPACING_SECONDS, _TRIALS_PER_SPACING = 30, 12
# A change is fast if it is over within this time.
_FAST_SECONDS = 600
_LEAST_CORRELATION, _LEAST_SIGMAS = 0.6, 5
# One shift is preferred to another only if it fits this many times better.
_BETTER, _MUCH_BETTER = 2, 3
# A slow error alone can spoil a fit by this much, so it must not choose between shifts.
_SLOW_MISFIT = 0.005
# A log that is late by less than this, and shows smaller changes, may just be a slow sensor's.
_SLOWEST_SENSOR_SECONDS, _BLUNTED = 300, 0.93


def between(wanted: Floats, seconds: Floats, values: Floats, longest: float) -> Floats:
    """Interpolate at `wanted`; NaN beyond the ends and in gaps of over `longest` seconds."""
    after = np.searchsorted(seconds, wanted).clip(1, seconds.size - 1)
    left, right = seconds[after - 1], seconds[after]
    share = (wanted - left) / (right - left)
    found = np.where(
        (share > 0) & (share < 1) & (right - left <= longest),
        values[after - 1] + share * (values[after] - values[after - 1]),
        np.nan,
    )
    return np.select([share == 0, share == 1], [values[after - 1], values[after]], found)


def established_shift(reference: Log, test: Log, *, averaged: bool = False) -> float | None:
    """Return by how many whole seconds the test is ahead, or None if no fast changes show it.

    With `averaged`, the slower log holds means over the interval that each time ends.
    """
    sign = 1 if usual_step(reference[0]) >= usual_step(test[0]) else -1
    slower, finer = (reference, test)[::sign]
    finer = _valid(finer)
    if min(slower[0].size, finer[0].size) < _FEWEST_PROBES:
        return None
    if averaged:
        finer = _trailing_means(finer, usual_step(slower[0]))
    match = _Match.of(slower, finer)
    rough = match.best_trial() if match else None
    if match is None or rough is None:
        return None
    shift = match.refined(rough)
    if not match.rests_on_several_changes(shift):
        return None
    is_late = 0 < sign * shift < _SLOWEST_SENSOR_SECONDS
    if is_late and match.sharpness(shift) ** sign < _BLUNTED:
        return None
    return sign * shift + 0.0


def suggested_shift(reference: Log, test: Log) -> float:
    """Return the quarter hours' shift that makes the logs' ratio much steadier, or else 0.

    It is only a hint, since a slow error of the test's does the same.
    """
    sign = 1 if usual_step(reference[0]) >= usual_step(test[0]) else -1
    (seconds, values), finer = (reference, test)[::sign]
    sunny = np.flatnonzero(values > _SUNNY)
    probes, longest = sunny[:: sunny.size // 1000 + 1], LONGEST_STEP * usual_step(finer[0])

    def unsteadiness(shift: int) -> float:
        ratios = between(seconds[probes] + sign * shift, *finer, longest) / values[probes]
        ratios = ratios[np.isfinite(ratios)]
        if ratios.size < max(_FEWEST_PROBES, probes.size / 3) or np.median(ratios) <= 0:
            return math.inf
        return float(np.mean(np.abs(ratios / np.median(ratios) - 1))) + 1e-6

    best = min(sorted(range(-_FARTHEST, _FARTHEST + 1, _QUARTER_HOUR), key=abs), key=unsteadiness)
    # Logs that overlap only in part as they stand have not been shown to disagree.
    as_logged = unsteadiness(0)
    return float(best) if _MUCH_BETTER * unsteadiness(best) < as_logged < math.inf else 0.0


@dataclass(frozen=True, eq=False)
class _Match:
    """The slower log's second differences at some instants, to be found again in the finer log."""

    seconds: Floats
    levels: Floats
    bends: Floats
    spacing: float
    finer: Log
    longest: float
    # No bend counts for more than this, so that a glitch of one log cannot outweigh the rest.
    cap: float

    @staticmethod
    def of(slower: Log, finer: Log) -> "_Match | None":
        step = usual_step(slower[0])
        stride = max(1, min(round(_SPACING_SECONDS / step), slower[0].size // 200))
        seconds, values = (it[::stride] for it in slower)
        spacing, bends = step * stride, np.diff(values, 2)
        is_even = np.abs(np.diff(seconds) - spacing) < 0.2 * spacing
        is_lit = np.maximum(values[:-2], values[2:]) > _SUNNY
        rows = np.flatnonzero(is_reading(bends) & is_even[1:] & is_even[:-1] & is_lit)
        if rows.size < _FEWEST_PROBES:
            return None
        # Of a long log, the liveliest stretch is enough.
        ends = np.searchsorted(seconds[rows], seconds[rows] + _PROBES * spacing)
        liveliness = np.append(0, np.cumsum(np.sqrt(np.abs(bends[rows]))))
        first = int(np.argmax(liveliness[ends] - liveliness[:-1]))
        rows = rows[first : ends[first]]
        cap = float(np.sort(np.abs(bends[rows]))[-min(rows.size, max(6, rows.size // 50))])
        if rows.size < _FEWEST_PROBES or cap < 1e-6:
            return None
        longest = LONGEST_STEP * usual_step(finer[0])
        return _Match(
            seconds[rows + 1], values[rows + 1], bends[rows], spacing, finer, longest, cap
        )

    def best_trial(self) -> float | None:
        """Try every shift at once, and return the one that stands out as a sharp peak."""
        trial = max(self.spacing / _TRIALS_PER_SPACING, 1.0)
        reach = math.ceil((_FARTHEST + _FAST_SECONDS) / trial)
        rows = np.round((self.seconds - self.seconds[0]) / trial).astype(int)
        grid = self.seconds[0] + trial * np.arange(-reach, rows[-1] + reach + 1)
        theirs = self._capped(self._bends_at(grid))
        known, size = np.isfinite(theirs), 1 << grid.size.bit_length()

        def sums(weights: Floats | None, others: Floats) -> Floats:
            ours = np.fft.rfft(np.bincount(rows, weights), size).conj()
            return np.fft.irfft(ours * np.fft.rfft(others, size), size)[: 2 * reach + 1]

        ours, theirs = self._capped(self.bends), np.nan_to_num(theirs)
        counts = sums(None, 1.0 * known).round()
        power = sums(ours**2, 1.0 * known) * sums(None, theirs**2)
        is_usable = (counts >= max(_FEWEST_PROBES, rows.size / 3)) & (power > 1e-6)
        fits = np.where(is_usable, sums(ours, theirs) / np.sqrt(power.clip(min=1e-6)), -1)
        best, shifts = int(fits.argmax()), trial * np.arange(-reach, reach + 1)
        # Neighbouring second differences share readings, so only half of them count.
        sigmas = math.atanh(min(max(fits[best], 0), 1 - 1e-9)) * math.sqrt(abs(counts[best]) / 2)
        near = np.abs(shifts - shifts[best]) <= max(_FAST_SECONDS, self.spacing)
        is_sharp = (fits[near & is_usable] < fits[best] / 2).any()
        if fits[best] < _LEAST_CORRELATION or sigmas < _LEAST_SIGMAS or not is_sharp:
            return None
        rivals = shifts[1 - fits <= _BETTER * (1 - fits[best]) + _SLOW_MISFIT]
        is_one_peak = np.ptp(rivals) <= max(2 * self.spacing, rivals.size * trial)
        if is_one_peak:
            between_them = fits[min(best, reach) : max(best, reach) + 1]
            is_zero_a_rival = fits[reach] > 0.9 * fits[best] and between_them.min() < fits[best] / 2
            return None if is_zero_a_rival else float(shifts[best])
        # The light repeats itself. No offset is then the likeliest, and next a time zone's.
        zones = np.round(rivals / _QUARTER_HOUR) * _QUARTER_HOUR
        zones = np.unique(zones[np.abs(zones - rivals) <= trial / 2])
        for likeliest in zones[zones == 0], zones[zones % _HOUR == 0], zones:
            if likeliest.size:
                return float(likeliest[0]) if likeliest.size == 1 else None
        return None

    def refined(self, rough: float) -> float:
        """Return the best whole second near `rough`, or a quarter hour that is about as good."""
        reach = math.ceil(self.spacing / _TRIALS_PER_SPACING) + 1
        trials = round(rough) + np.arange(-reach, reach + 1, reach // 60 + 1)
        best = min(map(float, trials), key=self._misfit)
        zone = float(round(best / _QUARTER_HOUR) * _QUARTER_HOUR)
        is_near = abs(zone - best) <= self.spacing
        return zone if is_near and self._misfit(zone) <= _MUCH_BETTER * self._misfit(best) else best

    def rests_on_several_changes(self, shift: float) -> bool:
        """Whether the match holds without its best part, which may be a shadow that moves on."""
        seconds, ours, theirs = self._paired(shift)
        if not seconds.size:
            return False
        width = min(max(_FAST_SECONDS, 2 * self.spacing), np.ptp(seconds) / 6)
        rest = np.abs(seconds - seconds[np.argmax(ours * theirs)]) > width
        return _correlation(ours[rest], theirs[rest]) > _LEAST_CORRELATION / 1.5

    def sharpness(self, shift: float) -> float:
        """Return the size of the finer log's fast changes over the slower's, at equal gain."""
        theirs = self._bends_at(self.seconds + shift)
        known = np.isfinite(theirs)
        levels = between(self.seconds[known] + shift, *self.finer, self.longest)
        gain = levels.sum() / self.levels[known].sum()
        return float(np.linalg.norm(theirs[known]) / np.linalg.norm(self.bends[known]) / gain)

    def _bends_at(self, seconds: Floats) -> Floats:
        before, at, after = (
            between(seconds + side * self.spacing, *self.finer, self.longest) for side in (-1, 0, 1)
        )
        return before - 2 * at + after

    def _capped(self, bends: Floats) -> Floats:
        return np.tanh(bends / self.cap / 2)

    def _paired(self, shift: float) -> tuple[Floats, Floats, Floats]:
        theirs = self._bends_at(self.seconds + shift)
        known = np.isfinite(theirs)
        return self.seconds[known], self._capped(self.bends[known]), self._capped(theirs[known])

    def _misfit(self, shift: float) -> float:
        return 1 + 1e-9 - _correlation(*self._paired(shift)[1:])


def _correlation(first: Floats, second: Floats) -> float:
    return float(first @ second) / (math.sqrt((first @ first) * (second @ second)) or math.inf)


def _valid(log: Log) -> Log:
    known = is_reading(log[1])
    return log if known.all() else (log[0][known], log[1][known])


def _trailing_means(log: Log, span: float) -> Log:
    seconds, sums = log[0], np.append(0, np.cumsum(log[1]))
    starts, ends = np.searchsorted(seconds, seconds - span, "right"), np.arange(1, sums.size)
    return seconds, (sums[ends] - sums[starts]) / (ends - starts)
