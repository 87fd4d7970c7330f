"""The noise on a curve of unknown shape, from the curve itself: its size and its correlation."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .floats import Floats

# The noise is white, or a share of it is correlated over so many points, or shares of the curve.
_CORRELATED_SHARES, _LENGTHS = (0.2, 0.6, 0.9, 1.0), (0.01, 0.02, 0.04, 0.08, 0.16)
_CHANCE_OF_WHITE = 0.9
_MOST_BINS = 104
_BEND_WIDTHS = (0.001, 0.008, 0.016, 0.032, 0.064, 0.128)
# A bend that takes this many variances off the squares may pay once others have joined it.
_WORTH_TRYING = 5
_TINY = 1e-24


def roughness(x: Floats, y: Floats, order: int) -> tuple[Floats, Floats]:
    """Return the divided differences of an order, scaled to the noise of one reading.

    Also return their squared weights, a row for each, which add up to 1.
    """
    runs = sliding_window_view(x, order + 1)
    apart = (runs[:, :, None] - runs[:, None, :]) / np.ptp(runs, axis=1)[:, None, None]
    weights = 1 / (apart + np.eye(order + 1)).prod(axis=2)
    weights /= np.linalg.norm(weights, axis=1, keepdims=True)
    return (weights * sliding_window_view(y, order + 1)).sum(axis=1), weights**2


@dataclass(frozen=True, eq=False)
class Scatter:
    """Some models of a curve's noise, and how likely each is."""

    # Each reading's standard deviation, up to a factor that the covariances hold.
    sizes: Floats
    # A row for each model, and a column for each distance in readings.
    covariances: Floats
    chances: Floats
    freedom: float

    def covariance(self, part: slice, weights: Floats) -> Floats:
        """Return the covariance of weighted sums of some readings: one for each column."""
        scaled = weights * self.sizes[part, None]
        by_lag = (self.chances @ self.covariances)[: len(scaled)]
        kernel = np.concatenate([by_lag[:0:-1], by_lag])
        spread = np.array([np.convolve(kernel, column, "valid") for column in scaled.T])
        return np.asarray(spread @ scaled)

    def error(self, part: slice, weights: Floats) -> float:
        """Return the error of a weighted sum, as the normal one with the same 95 % interval."""
        from scipy.optimize import brentq
        from scipy.special import stdtr

        scaled = weights * self.sizes[part]
        pairs = 2 * np.correlate(scaled, scaled, "full")[scaled.size - 1 :]
        pairs[0] /= 2
        errors = np.sqrt(self.covariances[:, : scaled.size] @ pairs + _TINY**2)
        top, freedom = errors.max(), self.freedom
        reach = brentq(lambda k: self.chances @ stdtr(freedom, k * top / errors) - 0.975, 0, 13)
        return float(reach * top / 1.96)


def find_scatter(
    x: Floats, y: Floats, sizes: Floats, shapes: Floats, *, least: float, cost: float
) -> Scatter:
    """Weigh models of the noise by their restricted likelihood, once the curve's shape is out.

    `x` rises over a range of about 1. The noise is in proportion to `sizes`, and at least `least`
    times them. The shape is any sum of the columns of `shapes`, and of such bends and steps as each
    take more than `cost` off -2 log likelihood.
    """
    width = -(-x.size // _MOST_BINS)
    count = x.size // width

    def binned(columns: Floats) -> Floats:
        scaled = (columns / sizes[:, None])[: count * width]
        return np.asarray(scaled.reshape(count, width, -1).mean(axis=1))

    correlations, whitening, volumes, prior = _models(x.size, width)
    readings, known, bends = binned(y[:, None]), binned(shapes), binned(_bends(x))
    # Correlated noise can pass for shape, and shape for it, so the shape is sought under each.
    tried, sets = [], set()
    for model in (0, len(prior) // 2, len(prior) - 2):
        whiten = whitening[model]
        sets.add(_needed(whiten @ readings, whiten @ known, whiten @ bends, cost))
        if () in sets:
            break
    for chosen in sorted(sets):
        columns = _orthonormal(np.hstack([known, bends[:, list(chosen)]]))
        basis, triangle = np.linalg.qr(whitening @ columns)
        white = whitening @ readings
        left = ((white - basis @ (basis.transpose(0, 2, 1) @ white)) ** 2).sum(axis=(1, 2)) + _TINY
        freedom = max(count - columns.shape[1], 1)
        costs = volumes - 2 * np.log(prior)
        fitted = 2 * np.log(np.abs(np.diagonal(triangle, axis1=1, axis2=2))).sum(axis=1)
        overall = (count * np.log(left) + costs).min() + cost * len(chosen)
        tried.append((overall, freedom, left, freedom * np.log(left) + costs + fitted))
    _, freedom, left, costs = min(tried, key=lambda it: it[0])
    chances = np.exp((costs.min() - costs) / 2)
    variances = np.maximum(left / freedom, least**2)
    return Scatter(sizes, variances[:, None] * correlations, chances / chances.sum(), freedom)


@lru_cache(maxsize=8)
def _models(points: int, width: int) -> tuple[Floats, Floats, Floats, Floats]:
    """Return each model's correlations, whitening matrix and log determinant in bins, and prior."""
    lags, count = np.arange(points), points // width
    rows = [1.0 * (lags == 0)] + [
        share * np.exp(-lags / max(length * points, 0.5)) + (1 - share) * (lags == 0)
        for length in _LENGTHS
        for share in _CORRELATED_SHARES
    ]
    correlations, within = np.array(rows), np.arange(1 - width, width)
    between = np.abs(width * np.arange(count)[:, None] + within)
    of_bins = correlations[:, between] @ ((width - np.abs(within)) / width**2)
    factors = np.linalg.cholesky(of_bins[:, np.abs(lags[:count, None] - lags[:count])])
    volumes = 2 * np.log(np.diagonal(factors, axis1=1, axis2=2)).sum(axis=1)
    prior = np.full(len(rows), (1 - _CHANCE_OF_WHITE) / (len(rows) - 1))
    prior[0] = _CHANCE_OF_WHITE
    return correlations, np.linalg.inv(factors), volumes, prior


def _bends(x: Floats) -> Floats:
    """Return a column for each rounded corner and step that a curve might have."""
    columns = []
    for width in _BEND_WIDTHS:
        places = np.quantile(x, np.linspace(0.01, 0.99, min(int(1.5 / width), 64)))
        along = (x[:, None] - places) / width
        root = np.sqrt(along**2 + 4)
        columns += [width * (along + root), np.tanh(along / 2)]
    return np.hstack(columns)


def _orthonormal(columns: Floats) -> Floats:
    scaled = columns / (np.linalg.norm(columns, axis=0) + _TINY)
    basis, strengths, _ = np.linalg.svd(scaled, full_matrices=False)
    return np.asarray(basis[:, strengths > 1e-10])


def _needed(readings: Floats, known: Floats, bends: Floats, cost: float) -> tuple[int, ...]:
    """Choose bends one by one while they help, then drop those that are not worth their cost."""
    basis = _orthonormal(known)
    rest = (readings - basis @ (basis.T @ readings))[:, 0]
    bends = bends / (np.linalg.norm(bends, axis=0) + _TINY)
    bends -= basis @ (basis.T @ bends)
    left, unused, freedom = rest, bends.copy(), rest.size - basis.shape[1]
    chosen: list[int] = []
    while freedom > max(3, left.size // 2):
        lengths = np.einsum("ij,ij->j", unused, unused) + 1e-14
        gains = (left @ unused) ** 2 / lengths
        best = int(gains.argmax())
        if gains[best] * freedom <= _WORTH_TRYING * (left @ left) + _TINY:
            break
        along = unused[:, best] / math.sqrt(lengths[best])
        left = left - along * (along @ left)
        unused -= np.outer(along, along @ unused)
        chosen.append(best)
        freedom -= 1
    while chosen:
        solver = np.linalg.pinv(bends[:, chosen])
        amounts = solver @ rest
        left = rest - bends[:, chosen] @ amounts
        losses = amounts**2 / (solver**2).sum(axis=1)
        if freedom * math.log1p(losses.min() / (left @ left + _TINY)) > cost:
            break
        del chosen[losses.argmin()]
        freedom += 1
    return tuple(chosen)
