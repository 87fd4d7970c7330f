"""The statistics of a series: significant trends, where they lead, and control limits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import stdtrit

from sunproof._numerics.floats import Floats, float_error

# In days that have a run. The short ones see a sudden decline, and the long ones a slow one.
WINDOWS = (7, 14, 28, 56)
HORIZON_DAYS = 30
# Bonferroni: a steady value has at most a 5 % chance of a false trend one way in 90 nights.
_SIGNIFICANCE = 0.05 / (90 * len(WINDOWS))
_STRAY_SIGMAS = 5
# The median and the mean of the difference between two normal readings, in standard deviations.
_MEDIAN_RANGE, _MEAN_RANGE = 0.954, 1.128
_CONTROL_RUNS = range(10, 21)


@dataclass(frozen=True)
class Trend:
    """A least-squares line. Times are in days from the latest run."""

    days: Floats
    now: float
    per_day: float
    scatter: float

    def days_until(self, bound: float) -> float:
        return max((bound - self.now) / self.per_day, 0)

    def earliest_day(self, bound: float) -> int | None:
        """Return the day on which the 95 % prediction interval reaches `bound`.

        Returns None if it does not within the horizon. The interval is used because one noisy night
        fails well before the line itself crosses.
        """
        ahead, count, middle = np.arange(HORIZON_DAYS + 1), self.days.size, self.days.mean()
        leverage = 1 / count + (ahead - middle) ** 2 / np.sum((self.days - middle) ** 2)
        margin = stdtrit(count - 2, 0.975) * self.scatter * np.sqrt(1 + leverage)
        past = np.sign(self.per_day) * (self.now + self.per_day * ahead - bound) + margin
        return int(np.argmax(past >= 0)) if (past >= 0).any() else None


def significant_trends(days: Floats, values: Floats) -> list[Trend]:
    """Fit a line to each window of the latest days, and return those that are significant.

    It takes one value a day, in order.
    """
    if days.size < WINDOWS[0]:
        return []
    days, values = _without_strays(days, values)
    counts = sorted({min(window, days.size) for window in WINDOWS})
    fits = (_fit(days[-count:], values[-count:]) for count in counts if count > 2)
    return [trend for trend in fits if trend]


def control_limits(values: Sequence[float]) -> tuple[float, float, float] | None:
    """Return an individuals chart's lower limit, centre and upper limit, from its first runs."""
    first = np.array(values[: _CONTROL_RUNS[-1]])
    if first.size not in _CONTROL_RUNS:
        return None
    centre, spread = float(first.mean()), 3 * float(np.abs(np.diff(first)).mean()) / _MEAN_RANGE
    spread += float_error(centre)
    return centre - spread, centre, centre + spread


def _without_strays(days: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Drop the outliers, since one stray night would hide a trend by swelling the scatter."""
    around = np.median(sliding_window_view(np.pad(values, 2, mode="reflect"), 5), axis=1)
    sigma = np.median(np.abs(np.diff(values))) / _MEDIAN_RANGE
    usual = np.abs(values - around) <= _STRAY_SIGMAS * sigma
    return days[usual], values[usual]


def _fit(days: Floats, values: Floats) -> Trend | None:
    offsets, mean = days - days.mean(), float(values.mean())
    spread = float(offsets @ offsets)
    per_day = float(offsets @ (values - mean)) / spread
    residuals = values - mean - per_day * offsets
    scatter = max(math.sqrt(residuals @ residuals / (days.size - 2)), float_error(mean))
    # Nights that err alike count as fewer nights: the effective size of an AR(1) sample.
    # The degrees of freedom stay, or the smooth residuals of a curve would hide its rise.
    alike = max(residuals[1:] @ residuals[:-1], 0) / (residuals @ residuals or 1)
    share = (1 - alike) / (1 + alike)
    needed = stdtrit(days.size - 2, 1 - _SIGNIFICANCE)
    if abs(per_day) * math.sqrt(share * spread) <= needed * scatter:
        return None
    return Trend(days, mean - per_day * float(days.mean()), per_day, scatter)
