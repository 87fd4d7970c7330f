"""Budgets of a radiometer's agreement with a reference pyrheliometer.

The errors of the instrument under test are what is measured, so only the reference's count.
"""

import math

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof.procedures import (
    FROM_DATA,
    Budget,
    ErrorDraws,
    Term,
    UncertaintyInputs,
    linear_budget,
    monte_carlo_budget,
)
from sunproof.units import quantity


def dni_budgets(reference: Floats, test: Floats, stated: UncertaintyInputs) -> dict[str, Budget]:
    """Return the budget of each DNI figure, by name. The readings are paired, in W/m²."""
    level, ratios = float(reference.mean()), test / reference
    terms = reference_terms(reference, stated)
    noise = Term("noise", basis="not stated: it needs three or more readings")
    if ratios.size > 2:
        # Successive differences leave out the slow changes, which are the instrument's own.
        size = float(np.std(np.diff(ratios), ddof=1)) / math.sqrt(2 * ratios.size)
        noise = Term("noise", size, FROM_DATA, freedom=max(2 * (ratios.size - 1) / 3, 1))

    def of_ratio(ratio: float, scale: float) -> Budget:
        return linear_budget(
            [*terms, noise], lambda errors: scale * ratio / (1 + sum(errors.values()))
        )

    moments = [float(np.mean(it)) for it in (test**2, test * reference, reference**2)]

    def rmse(errors: ErrorDraws) -> Floats:
        scale = 1 + errors.total(terms)
        square = moments[0] - 2 * scale * moments[1] + scale**2 * moments[2]
        drawn: Floats = 100 * np.sqrt(square.clip(min=0)) / (scale * level)
        return drawn

    ends = np.array([ratios.min(), ratios.max()])
    return {
        "dni_bias": of_ratio(float(test.mean()) / level, 100),
        "dni_ratio": of_ratio(float(np.median(ratios)), 1),
        "dni_rmse": monte_carlo_budget(terms, rmse),
        "dni_deviation": monte_carlo_budget(
            terms, lambda errors: 100 * (ends / (1 + errors.total(terms)) - 1)
        ),
    }


def reference_terms(reference: Floats, stated: UncertaintyInputs) -> list[Term]:
    names, level = ("calibration", "offset", "temperature", "pointing"), float(reference.mean())
    return [stated.share(f"pyrheliometer.{name}", quantity(level, "W/m2")) for name in names]


def share_budget(
    reference: Floats, test: Floats, within: float, stated: UncertaintyInputs
) -> tuple[float, Budget]:
    """The share of readings, in %, that agree to `within`, and its budget."""
    terms, ratios = reference_terms(reference, stated), np.sort(test / reference)

    def shares(errors: ErrorDraws) -> Floats:
        scale = 1 + errors.total(terms)
        inside = np.searchsorted(ratios, scale * (1 + within), "right") - np.searchsorted(
            ratios, scale * (1 - within)
        )
        percent: Floats = 100.0 * inside / ratios.size
        return percent

    return float(shares(ErrorDraws([], 1))[0, 0]), monte_carlo_budget(terms, shares)
