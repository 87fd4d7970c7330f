"""The true highest and lowest of noisy readings, and so the uncertainty of max-min figures.

Adding noise to readings that are noisy already would count its bias twice. Each draw instead asks
how high the true top must be for this draw's errors to give the highest reading that was seen.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof.procedures import ErrorDraws, MonteCarloBudget, Term, monte_carlo_budget

# Readings further than this many standard uncertainties from the extreme cannot have set it.
_REACH = 6
_DRAWS = 4000
_MOST_CANDIDATES = 400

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
    reach = _REACH * sum(
        errors.size(name) * (1 if callable(weight) else float(np.max(weight)))
        for name, weight in weights.items()
    )
    top = int(readings.argmax())
    near = np.flatnonzero(readings >= readings[top] - reach)
    near = np.append(top, near[near != top][:: near.size // _MOST_CANDIDATES + 1])
    drawn = np.zeros((errors.count, near.size))
    for name, weight in weights.items():
        if errors.size(name):
            scale = (
                weight(errors)
                if callable(weight)
                else np.broadcast_to(weight, readings.shape)[near]
            )
            drawn += errors(name, near.size, stream) * scale
    # A reading limits the true top only if its error could have carried it there.
    rivals = readings[near] + drawn >= readings[top]
    rivals[:, 0] = True
    tops: Floats = readings[top] - np.where(rivals, drawn, -np.inf).max(axis=1, keepdims=True)
    return tops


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

    def model(errors: ErrorDraws) -> Floats:
        return figure(*true_extremes(relative, weights, errors), errors)

    random = ErrorDraws([term for term in terms if term.name in weights], _DRAWS // 4)
    known = any(term.size for term in terms if term.name in weights)
    bias = float(model(ErrorDraws([], 1))[0, 0] - model(random)[:, 0].mean()) if known else None
    return replace(monte_carlo_budget(terms, model), noise_bias=bias)
