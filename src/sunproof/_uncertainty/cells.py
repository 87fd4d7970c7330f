"""Budgets of a cell's current, corrected by the reference-cell method."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof.units import Quantity

from .budget import FROM_DATA, Budget, Term, linear
from .inputs import UncertaintyInputs


def scatter(name: str, readings: Floats) -> Term:
    """The relative standard uncertainty of a mean."""
    if readings.size < 2:
        return Term(name, basis="not stated: it needs two or more readings")
    size = float(np.std(readings, ddof=1) / abs(readings.mean())) / math.sqrt(readings.size)
    return Term(name, size, FROM_DATA, freedom=readings.size - 1)


def shares_of(budget: Budget, value: float) -> list[Term]:
    """A figure's contributions as shares of it, to carry into what is made of it."""
    return [
        replace(it, size=it.size and it.size / value, freedom=math.inf) for it in budget.of(0).terms
    ]


def reference_terms(
    measured: Quantity, calibrated: Quantity, stated: UncertaintyInputs
) -> list[Term]:
    return [
        stated.share("reference_cell.calibration", calibrated),
        stated.share("reference_cell.shunt"),
        stated.share("reference_cell.meter", measured),
        stated.share("reference_cell.temperature"),
    ]


def product_budget(value: float, terms: list[Term]) -> Budget:
    """Of a product or quotient of factors, each off by its term's share."""

    def model(errors: Mapping[str, Any]) -> Any:
        return math.prod((1 + error for error in errors.values()), start=value)

    return linear(terms, model)
