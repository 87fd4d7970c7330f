"""Terms that are fractions of a value, and the budget of a product of such factors."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from sunproof._numerics.floats import Floats

from .budget import FROM_DATA, NORMAL_95, Budget, LinearBudget, Term, linear_budget


def scatter_term(name: str, readings: Floats) -> Term:
    """Estimate the relative uncertainty of a mean from its readings: s / (√n |mean|).

    Parameters
    ----------
    name : str
        The term's name.
    readings : numpy.ndarray
        Independent readings, in any one unit that has a true zero.

    Returns
    -------
    Term
        With n - 1 degrees of freedom. It is "not stated" for fewer than two readings.

    References
    ----------
    JCGM 100:2008 (the GUM), 4.2.3.
    """
    if readings.size < 2:
        return Term(name, basis="not stated: it needs two or more readings")
    size = float(np.std(readings, ddof=1) / abs(readings.mean())) / math.sqrt(readings.size)
    return Term(name, size, FROM_DATA, freedom=readings.size - 1)


def relative_terms(budget: Budget, value: float) -> list[Term]:
    """Return the terms of a `budget` as fractions of its `value`, for use in another budget."""
    return [
        replace(term, size=term.size and term.size / value, freedom=math.inf)
        for term in budget.of(0).terms
    ]


def product_budget(value: float, terms: list[Term]) -> Budget:
    """Make the budget of a value that is a product of independent factors: y = value Π (1 + eᵢ).

    Parameters
    ----------
    value : float
        The value, in its reported unit.
    terms : list of Term
        Each factor's relative uncertainty, as `UncertaintyInputs.share` gives it.

    Returns
    -------
    Budget
        With u = |value| √(Σ uᵢ²), as `linear_budget` makes it.

    References
    ----------
    JCGM 100:2008 (the GUM), 5.1.6.
    """
    # With no degrees of freedom to combine, the closed form saves the time that GTC takes to load.
    if all(math.isinf(term.freedom) for term in terms):
        parts = tuple(
            replace(it, size=float(abs(value * it.size))) if it.size else it for it in terms
        )
        sizes = [part.size for part in parts if part.size]
        if math.isfinite(combined := math.sqrt(math.fsum(size * size for size in sizes))):
            return LinearBudget(parts, combined, math.inf, NORMAL_95)

    def model(errors: Mapping[str, Any]) -> Any:
        return math.prod((1 + error for error in errors.values()), start=value)

    return linear_budget(terms, model)
