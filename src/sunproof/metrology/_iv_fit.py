"""Reads an I-V curve between its points: a diode's curve as a guide, and polynomials near by.

Voltages `x` and currents `y` are in shares of a rough Voc and Isc, by rising voltage.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof._numerics.scatter import Scatter, roughness

from ._iv_noise import difference_order

_FEWEST_FOR_A_GUIDE = 8
_WORST_GUIDE = 0.02
# A polynomial through few readings would swing across a gap.
_GAP_IN_STEPS, _TO_BRIDGE_A_GAP = 3, 24
# Chance gives two coefficients a larger chi-square once in a hundred times.
_MISFIT_BY_CHANCE = 9.2
# The error that a misfit stands for.
_OF_MISFIT = 0.4
# The share of the guide's own bending that is doubted, by the step in shares of Voc.
_STEPS, _DOUBTED = (0.05, 0.09), (0.08, 0.25)


class Figure(NamedTuple):
    value: float
    # Its standard uncertainty, as a share of it.
    error: float
    # The least that the rounding of the readings leaves it, which their scatter need not show.
    rounding: float = 0.0


@dataclass(frozen=True, eq=False)
class Guide:
    """A single diode's curve. No figure is taken from it: it only straightens the readings."""

    # Photocurrent, shunt conductance, a voltage near Voc, and the logarithms of nkT/q and Rs.
    parameters: Floats | None = None

    def __call__(self, x: Floats) -> Floats:
        return np.zeros(x.size) if self.parameters is None else _diode(self.parameters, x)[0]

    def shapes(self, x: Floats) -> Floats:
        """Return a column for each way in which the fit may have followed the noise."""
        return np.vander(x, 2) if self.parameters is None else _diode(self.parameters, x)[1]


def _diode(parameters: Floats, x: Floats) -> tuple[Floats, Floats]:
    """Return the currents, and their derivatives by each parameter."""
    from scipy.special import wrightomega

    light, shunt, voc = parameters[:3]
    thermal, series = np.exp(np.clip(parameters[3:], [-5, -12], 2))
    linear = light - shunt * x
    exponent = (x + series * linear - voc) / thermal
    drop = wrightomega(math.log(series / thermal) + exponent).real
    diode = drop * thermal / series
    y = linear - diode
    slopes = [np.ones(x.size), -x, diode / thermal, diode * (exponent - drop), -drop * y]
    return y, np.transpose(slopes / (1 + drop))


def find_guide(x: Floats, y: Floats, sizes: Floats) -> Guide:
    """Fit a diode's curve, or return a guide of zeros if the readings are no smoother for it."""
    from scipy.optimize import least_squares

    if x.size < _FEWEST_FOR_A_GUIDE:
        return Guide()
    half = np.interp(-0.5, -np.minimum.accumulate(y), x)
    start = [1, 0, 1, math.log(0.05), math.log(max(2 * (1 - half) - 0.07, 0.02))]
    weights = 1 / np.clip(sizes, np.median(sizes), 10 * np.median(sizes))

    def misses(parameters: Floats) -> Floats:
        return np.asarray((_diode(parameters, x)[0] - y) * weights)

    def slopes(parameters: Floats) -> Floats:
        return np.asarray(_diode(parameters, x)[1] * weights[:, None])

    guide = Guide(
        least_squares(misses, start, slopes, method="lm", x_scale="jac", ftol=1e-5, max_nfev=60).x
    )
    rest = y - guide(x)
    before, after = (
        np.linalg.norm(roughness(x, it, difference_order(x.size))[0]) for it in (y, rest)
    )
    is_near = rest.std() < _WORST_GUIDE + after / math.sqrt(x.size)
    return guide if is_near and after < 1.05 * before else Guide()


@dataclass(frozen=True, eq=False)
class Points:
    """The readings of one sweep, with what is known of their noise."""

    x: Floats
    y: Floats
    guide: Guide
    scatter: Scatter
    # What each reading was rounded to.
    steps: Floats


class LocalFit:
    """A polynomial through what the guide leaves of a run of readings."""

    def __init__(self, points: Points, part: slice, wider: slice, degree: int) -> None:
        self._points, self.part, self._degree = points, part, degree
        self.x = points.x[part]
        self._solver = np.linalg.pinv(self._powers(self.x, degree))
        self._guided = points.guide(self.x)
        self._misfit = self._misfit_over(wider)

    def __call__(self, x: Floats) -> Floats:
        rest = self._solver @ (self._points.y[self.part] - self._guided)
        return np.asarray(self._points.guide(x) + self._powers(x, self._degree) @ rest)

    def error(self, at: float, *, roughly: bool = False) -> float:
        """Return the standard uncertainty of the current at one voltage."""
        points, place = self._points, np.array([at])
        weights = (self._powers(place, self._degree) @ self._solver)[0]
        plain = math.sqrt(max(points.scatter.covariance(self.part, weights[:, None]).item(), 0))
        noise = plain if roughly else points.scatter.error(self.part, weights)
        bending = weights @ self._guided - points.guide(place)[0]
        doubted = np.interp(np.diff(self.x).max(), _STEPS, _DOUBTED)
        return math.hypot(noise, _OF_MISFIT * self._misfit * plain, doubted * bending)

    def rounding(self, at: float) -> float:
        """Return the standard uncertainty that rounding leaves in the current at one voltage.

        It averages out only as far as the readings scatter. Those that rounding has put on one
        smooth line all have the same error.
        """
        points, powers = self._points, self._powers(self.x, self._degree)
        weights = (self._powers(np.array([at]), self._degree) @ self._solver)[0]
        y, steps = points.y[self.part], points.steps[self.part]
        apart, alike = np.linalg.norm(weights * steps), abs(weights @ steps)
        if not alike:
            return 0.0
        left = min(
            np.linalg.norm(it - powers @ (self._solver @ it)) for it in (y, y - self._guided)
        )
        scatter = left / math.sqrt(max(y.size - self._degree - 1, 1)) / alike
        shared = math.exp(-2 * (math.pi * min(scatter, 1)) ** 4)
        return math.sqrt((shared * max(alike, apart) ** 2 + (1 - shared) * apart**2) / 12)

    def _powers(self, x: Floats, degree: int) -> Floats:
        along = (2 * x - self.x[0] - self.x[-1]) / (self.x[-1] - self.x[0])
        return np.vander(along, degree + 1, increasing=True)

    def _misfit_over(self, part: slice) -> float:
        """Return by how many standard errors the next two powers exceed what chance gives."""
        points, x = self._points, self._points.x[part]
        higher = np.linalg.qr(self._powers(x, self._degree + 2))[0][:, self._degree + 1 :]
        if not higher.size:
            return 0.0
        found = (points.y[part] - points.guide(x)) @ higher
        covariance = points.scatter.covariance(part, higher) + 1e-30 * np.eye(found.size)
        return math.sqrt(max(found @ np.linalg.solve(covariance, found) - _MISFIT_BY_CHANCE, 0))


def fit_near(points: Points, at: float, reach: tuple[float, float], degree: int) -> LocalFit:
    """Return the fit with the least error at a voltage, of those within `reach` below and above.

    Each is tested over a wider run than it uses, since a misfit too small to see still biases it.
    """
    x = points.x
    distance = np.where(x < at, (at - x) / reach[0], (x - at) / reach[1])
    count = int((distance <= 1).sum())
    after = int(np.clip(np.searchsorted(x, at), 1, x.size - 1))
    if degree > 1 and x[after] - x[after - 1] > _GAP_IN_STEPS * np.median(np.diff(x)):
        count = max(count, _TO_BRIDGE_A_GAP)
    # The readings on either side always count, however far off they are.
    distance[max(np.searchsorted(x, at) - 1, 0) : np.searchsorted(x, at, "right") + 1] = 0
    nearest = np.argsort(distance, kind="stable")

    def run(size: float) -> slice:
        chosen = nearest[: math.ceil(size)]
        return slice(chosen.min(), chosen.max() + 1)

    fewest, widening = max(degree + 1, 3), 2 if degree == 1 else 1.3
    sizes = {max(round(count * 0.7**step), fewest) for step in range(16)}
    if degree > 1:
        sizes |= {fewest + 1, fewest + 2}
    best, least = None, math.inf
    for size in sorted(sizes, reverse=True):
        fit = LocalFit(points, run(size), run(max(widening * size, degree + 3)), degree)
        error = fit.error(at, roughly=True)
        if best is None or error < least:
            best, least = fit, error
        elif error > 1.5 * least:
            break
    assert best is not None
    return best
