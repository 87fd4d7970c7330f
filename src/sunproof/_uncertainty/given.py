"""Budgets of a standard uncertainty that a scenario gives as a bare figure."""

import math
from dataclasses import dataclass

import numpy as np

from sunproof._numerics.floats import Floats

from .budget import NORMAL_95, Budget, LinearBudget, Term


@dataclass(frozen=True, eq=False)
class EachBudget(Budget):
    """The budget of a series whose elements have independent errors, each of its own size."""

    sizes: Floats

    @property
    def method(self) -> str:
        return self.of(0).method

    def standard(self, index: int) -> float:
        return float(self.sizes[index])

    def interval(self, values: Floats) -> tuple[Floats, Floats]:
        return values - NORMAL_95 * self.sizes, values + NORMAL_95 * self.sizes

    def conformance(self, values: Floats, lower: float, upper: float) -> float:
        from scipy.special import ndtr

        sizes = np.maximum(self.sizes, 1e-300)
        with np.errstate(over="ignore"):
            return float(np.prod(ndtr((upper - values) / sizes) - ndtr((lower - values) / sizes)))

    def of(self, index: int) -> Budget:
        return stated_budget(self.sizes[[index]])


def stated_budget(sizes: Floats) -> Budget:
    """Return the budget of one standard uncertainty for all values, or of one for each."""
    size = float(sizes.max())
    terms = (Term("scenario", size, "k=1"),)
    if sizes.size > 1:
        return EachBudget(terms, sizes)
    return LinearBudget(terms, size, math.inf, NORMAL_95)
