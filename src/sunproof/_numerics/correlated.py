"""The standard errors of figures from readings whose errors may last a while."""

import math

import numpy as np
from numpy.typing import NDArray

from .floats import Floats

_WAVES, _BLOCKS = 4, 512
# The error of the logarithm of a spread with one degree of freedom, which is the least there is.
_OF_ONE_DIFFERENCE = math.pi / math.sqrt(8)
_NORMAL_95 = 1.959964
# Student's t for each number of waves. Loading scipy for it would take a tenth of a second.
_STUDENT_95 = (
    math.nan,
    12.706204736174694,
    4.302652729749462,
    3.1824463052837078,
    2.7764451051977934,
)
# A trend is a polynomial of this degree, and stands this many times above the wander around it.
_DEGREE, _STANDS_OUT, _FEWEST_FOR_A_TREND = 4, 20, 20


def error_of_mean(readings: Floats, trend: Floats | None = None) -> float:
    """Return the standard error of the mean of two or more readings, in the order taken.

    It comes from the size of the four slowest cosine waves in them, which errors that last move as
    much as they move the mean. It is widened by Student's t, so it can be used as a normal one.
    A `trend` from `smooth_trend` is no error, and the waves that it took up are passed over.
    """
    first = 1 if trend is None else _DEGREE + 2
    readings = readings if trend is None else readings - trend
    count, waves = readings.size, min(_WAVES, readings.size - 1)
    edges = _block_edges(count)
    sums = np.add.reduceat(readings, edges[:-1]) - readings.mean() * np.diff(edges)
    phases = np.pi * (edges[:-1] + edges[1:]) / (2 * count)
    sizes = np.cos(np.outer(first + np.arange(waves), phases)) @ sums / count
    if trend is None:
        # Errors that fade as slowly as these do are weaker in each wave than in the mean.
        kept, turns = _kept(sums), np.pi * np.arange(1, waves + 1) / sums.size
        sizes *= np.sqrt(np.minimum(1 + 2 * kept * (1 - np.cos(turns)) / (1 - kept) ** 2, 2))
    return math.sqrt(2 * np.mean(sizes**2)) * _STUDENT_95[waves] / _NORMAL_95


def smooth_trend(readings: Floats) -> Floats | None:
    """Return the readings' slow course, if it is too smooth to be wander."""
    if readings.size < _FEWEST_FOR_A_TREND:
        return None
    edges = _block_edges(readings.size)
    middles, means = (
        (edges[:-1] + edges[1:] - 1) / 2,
        np.add.reduceat(readings, edges[:-1]) / np.diff(edges),
    )
    fitted = np.polynomial.Legendre.fit(middles, means, _DEGREE)(middles)
    if error_of_mean(means) <= _STANDS_OUT * error_of_mean(means, fitted):
        return None
    return np.asarray(np.interp(np.arange(readings.size), middles, fitted))


def _kept(departures: Floats) -> float:
    """Return the share of one departure from the mean that lasts until the next."""
    shared = float(departures[1:] @ departures[:-1]) / (float(departures @ departures) or 1)
    # Taking out the mean lowers it by about this.
    return min(max(shared + (1 + 4 * shared) / departures.size, 0), 0.99)


def _block_edges(count: int) -> NDArray[np.intp]:
    return np.linspace(0, count, min(count, _BLOCKS) + 1).round().astype(np.intp)


def error_of_spread(readings: Floats, trend: Floats | None = None) -> float:
    """Return the standard error of the logarithm of the readings' standard deviation."""
    departures = readings - readings.mean()
    squares, if_independent = departures**2, 1 / math.sqrt(2 * max(readings.size - 2, 1))
    if not (variance := float(squares.mean())):
        return if_independent
    if trend is not None:
        return error_of_mean(squares, (trend - trend.mean()) ** 2) / variance / 2
    # Normal errors that fade evenly give this. Others show in the squares' own slow waves.
    kept = _kept(departures)
    if_fading = if_independent * math.sqrt((1 + kept**2) / (1 - kept**2))
    from_waves = 0.75 * error_of_mean(squares) / variance / 2
    # Errors that last also hide a part of their spread in the mean.
    hidden = min(error_of_mean(readings) ** 2 / variance, 1)
    return min(math.hypot(max(if_fading, from_waves), hidden / 2), _OF_ONE_DIFFERENCE)
