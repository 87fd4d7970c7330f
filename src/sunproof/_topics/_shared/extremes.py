"""The true highest and lowest of noisy readings, and so the uncertainty of max-min figures.

Adding noise to readings that are noisy already would count its bias twice. Each draw instead asks
how high the true top must be for this draw's errors to give the highest reading that was seen.
That gives the inner end of the interval. The outer end gives noise no credit for its bias, or
stating more noise would make a poor source look better.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from sunproof._numerics.floats import Floats
from sunproof.procedures import ErrorDraws, MonteCarloBudget, Term, monte_carlo_budget

# Readings further than this many standard uncertainties from the extreme cannot have set it.
_REACH = 6
_DRAWS = 4000
_MOST_CANDIDATES = 100

# For a term that differs from reading to reading: what multiplies it at each, or in each draw.
Weights = Mapping[str, Floats | Callable[[ErrorDraws], Floats] | float]


def true_extremes(readings: Floats, weights: Weights, errors: ErrorDraws) -> tuple[Floats, Floats]:
    """Draw the true highest and lowest values behind noisy readings, each as a column.

    The terms are in the readings' unit.
    """
    return _true_top(readings, weights, errors, "top"), -_true_top(
        -readings, weights, errors, "low"
    )


def _true_top(readings: Floats, weights: Weights, errors: ErrorDraws, stream: str) -> Floats:
    from scipy.special import ndtr, ndtri

    reach = _REACH * math.hypot(
        *(
            errors.size(name) * (1 if callable(weight) else float(np.max(weight)))
            for name, weight in weights.items()
        )
    )
    near = np.flatnonzero(readings >= readings.max() - reach)
    near = near[np.argsort(-readings[near], kind="stable")]
    candidates = near.size
    # Of very many candidates, all but the highest are drawn in groups.
    half, group = _MOST_CANDIDATES // 2, (candidates - 1) // _MOST_CANDIDATES * 2 + 1
    near = np.append(near[:half], near[half + group // 2 :: group])
    drawn = _errors_at(near, readings.size, weights, errors, stream)
    size = np.sqrt(np.mean(drawn**2, axis=1, keepdims=True))
    if group > 1:
        ranks = ndtr(drawn[:, half:] / np.where(size, size, 1)).clip(1e-9, 1 - 1e-9)
        drawn[:, half:] = size * ndtri(ranks ** (1 / group))
    # A reading limits the true top only if its error could have carried it there. Among many, the
    # highest is a rare one, and that test leaves out too many without some slack.
    slack = size * np.clip(0.25 * math.log(candidates / 20), 0, 0.7)
    rivals = readings[near] + drawn + slack >= readings.max()
    rivals[:, 0] = True
    tops: Floats = readings.max() - np.where(rivals, drawn, -np.inf).max(axis=1, keepdims=True)
    return tops


def _lone_extremes(readings: Floats, weights: Weights, errors: ErrorDraws) -> tuple[Floats, Floats]:
    """Draw the true highest and lowest values as if no other reading came near either."""
    top, low = (
        readings[at] - _errors_at(np.array([at]), readings.size, weights, errors, f"lone {side}")
        for side, at in (("top", readings.argmax()), ("low", readings.argmin()))
    )
    return top, low


def _errors_at(
    chosen: NDArray[np.intp], of: int, weights: Weights, errors: ErrorDraws, stream: str
) -> Floats:
    drawn = np.zeros((errors.count, chosen.size))
    for name, weight in weights.items():
        if errors.size(name):
            scale = weight(errors) if callable(weight) else np.broadcast_to(weight, of)[chosen]
            drawn += errors(name, chosen.size, stream) * scale
    return drawn


def _spanning(first: Floats, second: Floats) -> Floats:
    """Return draws with the lower of two samples' low tails, and the higher of their high tails."""
    both = np.sort([first, second], axis=1)
    share = np.linspace(-1 / 8, 9 / 8, len(first)).clip(0, 1)[:, None]
    joined = both.min(axis=0) + share * np.ptp(both, axis=0)
    return np.take_along_axis(joined, second.argsort(axis=0).argsort(axis=0), axis=0)


def spread_budget(
    readings: Floats,
    terms: Sequence[Term],
    weights: Weights,
    figure: Callable[[Floats, Floats, ErrorDraws], Floats],
) -> MonteCarloBudget:
    """Return the Monte Carlo budget of a max-min figure, with its bias from noise.

    `figure` computes it from the true highest and lowest values, given as shares of the mean.
    """
    relative = readings.ravel() / readings.mean()

    def unbiased(errors: ErrorDraws) -> Floats:
        return figure(*true_extremes(relative, weights, errors), errors)

    def model(errors: ErrorDraws) -> Floats:
        return _spanning(
            unbiased(errors), figure(*_lone_extremes(relative, weights, errors), errors)
        )

    random = ErrorDraws([term for term in terms if term.name in weights], _DRAWS // 4)
    known = any(term.size for term in terms if term.name in weights)
    bias = (
        float(unbiased(ErrorDraws([], 1))[0, 0] - unbiased(random)[:, 0].mean()) if known else None
    )
    return replace(monte_carlo_budget(terms, model), noise_bias=bias)
