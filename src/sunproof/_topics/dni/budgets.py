"""Budgets of a radiometer's agreement with a reference pyrheliometer.

The errors of the instrument under test are what is measured, so only the reference's count. The
readings are a sample of the test's behaviour, and their scatter says how good a one.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sunproof._numerics.correlated import error_of_mean, error_of_spread, smooth_trend
from sunproof._numerics.floats import Floats
from sunproof._topics._shared.daylight import Mask
from sunproof.procedures import (
    FROM_DATA,
    Budget,
    ErrorDraws,
    Term,
    UncertaintyInputs,
    monte_carlo_budget,
    product_budget,
)
from sunproof.units import quantity

_FEWEST = 3
_ENOUGH = 20_000
_NORMAL_95 = 1.96


@dataclass(frozen=True, eq=False)
class Pairs:
    """Simultaneous readings in W/m², with the steps that the two meters round to.

    `reference_noise` is as `noise_of_reference` gives it.
    """

    reference: Floats
    test: Floats
    steps: tuple[float, float]
    stated: UncertaintyInputs
    reference_noise: float

    @cached_property
    def ratios(self) -> Floats:
        return self.test / self.reference

    @cached_property
    def sorted_ratios(self) -> Floats:
        return np.sort(self.ratios)

    @cached_property
    def median(self) -> float:
        size = self.test.size
        return float(self.sorted_ratios[(size - 1) // 2 : size // 2 + 1].mean())

    @cached_property
    def level(self) -> float:
        return float(self.reference.mean())

    @cached_property
    def gain(self) -> float:
        return float(self.test.mean()) / self.level

    @cached_property
    def bias_and_rmse(self) -> tuple[float, float]:
        difference = self.test - self.reference
        return difference.mean(), np.sqrt(np.mean(difference**2))

    @cached_property
    def trend(self) -> Floats | None:
        """A smooth course of the ratio, which is the test's own and is what is measured."""
        return smooth_trend(self.ratios)

    @cached_property
    def common_terms(self) -> list[Term]:
        """The errors that averaging does not lessen, as shares of the reference."""
        rounding = math.hypot(*map(_rounding_of_mean, (self.reference, self.test), self.steps))
        return [
            *self._stated_terms(self.level),
            Term("resolution", rounding / self.level, FROM_DATA),
        ]

    @cached_property
    def noise(self) -> Term:
        """The error of the mean ratio that the readings' scatter shows."""
        if self.test.size < _FEWEST:
            return Term("noise", basis="not stated: it needs three or more readings")
        size = error_of_mean(self.test - self.gain * self.reference, self._trend_from(self.gain))
        return Term("noise", size / self.level, FROM_DATA)

    def work_out(self) -> None:
        """Compute now the figures that take longest, which are kept."""
        _ = self.bias_and_rmse, self.rmse_budget, self.median

    def bias_budget(self) -> Budget:
        return self._of_ratio(100 * self.gain, self.noise)

    def median_budget(self, median: float) -> Budget:
        if self.test.size < _FEWEST:
            return self._of_ratio(median, self.noise)
        if self.trend is not None:
            # Only the readings near the median count, so there are fewer to average.
            scatter = float(np.std(self.ratios - self.trend))
            near = max(int(np.sum(np.abs(self.ratios - median) <= 2 * scatter)), 1) / self.test.size
            size = error_of_mean(self.ratios, self.trend) * 1.25 / math.sqrt(near)
            return self._of_ratio(median, Term("noise", size, FROM_DATA))
        # How far the share of readings above it is known, carried over to their values.
        reach = min(_NORMAL_95 * error_of_mean(np.sign(self.ratios - median)) / 2, 0.5)
        some = self.ratios[:: self.ratios.size // _ENOUGH + 1]
        low, high = np.quantile(some, [0.5 - reach, 0.5 + reach])
        return self._of_ratio(median, Term("noise", (high - low) / 2 / _NORMAL_95, FROM_DATA))

    @cached_property
    def rmse_budget(self) -> Budget:
        """The budget of the RMSE: a part that a factor would remove, and the rest."""
        square = float(self.reference @ self.reference) / self.reference.size
        slope = float(self.test @ self.reference) / self.reference.size / square
        rest = self.test - slope * self.reference
        variance, shifts = float(rest @ rest) / rest.size, [*self.common_terms, self.noise]
        not_its_own = min((self._noise_with_rounding() * self.level) ** 2 / (variance or 1), 1)
        sampling = error_of_spread(rest, self._trend_from(slope))
        spread = Term("samples", math.hypot(sampling, not_its_own / 2), FROM_DATA)

        def rmse(errors: ErrorDraws) -> Floats:
            shift = errors.total(shifts)
            # Not folded at zero, which would keep a perfect instrument out of its own interval.
            off = (abs(slope - 1) + shift).clip(min=0)
            total = square * off**2 + variance * np.exp(2 * errors(spread.name).clip(max=50))
            scale = 1 - math.copysign(1, slope - 1) * shift.clip(-0.5, 0.5)
            drawn: Floats = 100 * np.sqrt(total) / (scale * self.level)
            return drawn

        return monte_carlo_budget([*shifts, spread], rmse)

    def deviation_budget(self) -> Budget:
        """Return the budget of the lowest and the highest deviation of one reading."""
        rows = [self.ratios.argmin(), self.ratios.argmax()]
        ends, levels = self.ratios[rows], self.reference[rows]
        # The reference's noise moves each end, and makes it likelier to be picked.
        share = min(self.reference_noise**2 / (self.ratios.var() or 1), 1)
        picked = (1 - math.sqrt(1 - share)) * np.abs(ends - self.gain).max()
        noise = Term("noise", math.hypot(self.reference_noise, picked), FROM_DATA)
        # An offset weighs more on a dim reading than on the mean.
        terms = self._stated_terms(levels.min())
        at_each = [self._stated_terms(level) for level in levels]

        def deviations(errors: ErrorDraws) -> Floats:
            total = np.hstack([errors(noise.name)] * 2)
            for term, *others in zip(terms, *at_each, strict=True):
                if term.size:
                    total += errors(term.name) * [(it.size or 0) / term.size for it in others]
            total += errors("resolution") * levels.min() / levels
            drawn: Floats = 100 * (ends / (1 + total) - 1)
            return drawn

        step = self.steps[0] / math.sqrt(12) / levels.min()
        rounding = Term("resolution", step, FROM_DATA, rectangular=True)
        return monte_carlo_budget([*terms, rounding, noise], deviations)

    def share_budget(self, within: float) -> tuple[float, Budget]:
        """Return the share of readings, in %, that agree to `within`, and its budget.

        The term for their number is Clopper and Pearson's. Misses that come in runs count as fewer.
        """
        ratios, terms = self.sorted_ratios, self.common_terms

        def shares(scale: Floats) -> Floats:
            above = np.searchsorted(ratios, scale * (1 + within), "right")
            return (above - np.searchsorted(ratios, scale * (1 - within))) / ratios.size

        share, count = float(shares(np.ones(1))[0]), float(ratios.size)
        is_mixed = 0 < share < 1 and self.trend is None
        if is_mixed and (error := error_of_mean((np.abs(self.ratios - 1) <= within).astype(float))):
            count = min(count, share * (1 - share) / error**2)
        basis = f"binomial, as from {count:.0f} independent readings"
        samples = Term("samples", 1 / count, basis)

        # The reference's noise carries readings across the tolerance, as the same again would.
        some, crossed = ratios[:: ratios.size // _ENOUGH + 1] - 1, 0.0
        if blur := self._noise_with_rounding():
            blurred = _normal_below((within - some) / blur) - _normal_below((-within - some) / blur)
            crossed = abs(float(blurred.mean() - np.mean(np.abs(some) <= within)))
        noise = Term("noise", crossed, FROM_DATA)

        def drawn(errors: ErrorDraws) -> Floats:
            found = (shares(1 + errors.total(terms)) + errors(noise.name)).clip(0, 1)
            if not errors.size(samples.name):
                return 100 * found
            order = errors.generator(samples.name).permutation(errors.count)[:, None]
            chance, hits = (order + 0.5) / errors.count, found * count
            is_high = chance > 0.5
            if (found == 1).all():  # with no miss the limits have a closed form, and need no scipy
                return 100 * np.where(is_high, 1.0, chance ** (1 / count))
            from scipy.special import betaincinv

            first, second = hits + is_high, count - hits + ~is_high
            true = betaincinv(first.clip(min=1e-9), second.clip(min=1e-9), chance)
            return 100 * np.asarray(true, dtype=float)

        return 100 * share, monte_carlo_budget([*terms, noise, samples], drawn)

    def _noise_with_rounding(self) -> float:
        return max(self.reference_noise, self.steps[0] / math.sqrt(12) / self.level)

    def _trend_from(self, ratio: float) -> Floats | None:
        return None if self.trend is None else (self.trend - ratio) * self.reference

    def _stated_terms(self, level: float) -> list[Term]:
        names = ("calibration", "offset", "temperature", "pointing")
        return [self.stated.share(f"pyrheliometer.{it}", quantity(level, "W/m2")) for it in names]

    def _of_ratio(self, value: float, noise: Term) -> Budget:
        return product_budget(value, [*self.common_terms, noise])


def noise_of_reference(reference: Floats, test: Floats, clear: Mask) -> float:
    """Return the relative size of the reference's quick changes that the test does not share.

    Only a clear sky shows it. Under clouds they may as well be the test's slowness.
    """
    rows = np.flatnonzero(clear[:-2] & clear[1:-1] & clear[2:])[:_ENOUGH]
    if rows.size < _FEWEST:
        return 0.0
    ours, theirs = (it[rows] - 2 * it[rows + 1] + it[rows + 2] for it in (reference, test))
    level = reference[rows].mean()
    apart = ours - theirs * level / (test[rows].mean() or level)
    variance = min(ours @ apart, ours @ ours, apart @ apart) / rows.size / 6
    return math.sqrt(max(variance, 0)) / float(level)


def _normal_below(scores: Floats) -> Floats:
    return np.fromiter(map(math.erfc, (scores * -math.sqrt(0.5)).tolist()), float) / 2


def _rounding_of_mean(readings: Floats, step: float) -> float:
    """Return what is left of a meter's rounding in a mean. Noise and a changing sun lessen it."""
    if not step:
        return 0.0
    some = readings[:_ENOUGH]
    noise = float(np.mean(np.diff(some) ** 2)) / 2 / step**2 if some.size > 1 else 0.0
    undithered = math.exp(-2 * math.pi**2 * max(noise - 1 / 12, 0))
    return step / math.sqrt(12) * undithered / (1 + float(np.ptp(some)) / step)
