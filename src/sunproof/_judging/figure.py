"""A figure on its way to a verdict, and the decision rules of ILAC G8 that give one."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from sunproof._evidence.record import Verdict
from sunproof._numerics.floats import Floats
from sunproof._uncertainty.budget import Budget, MonteCarloBudget
from sunproof.units import Quantity

from .bounds import Bounds


@dataclass(frozen=True, eq=False)
class Figure:
    """`value` may be a series, all of which must conform. The budget is in the reported unit."""

    value: Quantity
    note: str = ""
    budget: Budget | None = None
    # Why the way it was measured cannot carry a class.
    withheld: list[str] = field(default_factory=list)
    details: dict[str, float] = field(default_factory=dict)

    @staticmethod
    def together(figures: Mapping[str, "Figure"]) -> "Figure":
        """The same figure from several places, each with a Monte Carlo budget, as one series."""
        first = next(iter(figures.values()))
        budgets = [it.budget for it in figures.values() if isinstance(it.budget, MonteCarloBudget)]
        names = {name for budget in budgets for name in budget.alone}
        alone = {
            name: np.hstack([it.alone.get(name, np.zeros(it.draws.shape[1])) for it in budgets])
            for name in names
        }
        unstated = max(budgets, key=lambda budget: len(budget.not_stated))
        budget = replace(unstated, draws=np.hstack([it.draws for it in budgets]), alone=alone)
        values = np.hstack([it.value.magnitude for it in figures.values()])
        withheld = list(dict.fromkeys(reason for it in figures.values() for reason in it.withheld))
        return Figure(type(first.value)(values, first.value.units), first.note, budget, withheld)


@dataclass(frozen=True)
class Decision:
    verdict: Verdict
    conformance: float | None = None
    reason: str = ""


def decide(values: Floats, budget: Budget | None, bounds: Bounds, rule: str) -> Decision:
    """Simple: the value decides. Guarded: its whole 95 % interval must be on one side."""
    inside = bounds.hold_all(values)
    by_value = Verdict.PASS if inside else Verdict.FAIL
    lacking = ["its uncertainty"] if budget is None else budget.not_stated
    lower = -math.inf if bounds.lower is None else bounds.lower
    upper = math.inf if bounds.upper is None else bounds.upper
    # From part of a budget it would look surer than it is.
    conformance = budget.conformance(values, lower, upper) if budget and not lacking else None
    if rule == "simple":
        return Decision(by_value, conformance)
    low, high = budget.interval(values) if budget else (values, values)
    if not inside and ((low > upper) | (high < lower)).any():
        return Decision(Verdict.FAIL, conformance)
    if lacking:
        return Decision(Verdict.INCONCLUSIVE, None, f"not stated: {', '.join(lacking)}")
    if inside and bounds.hold_all(low) and bounds.hold_all(high):
        return Decision(Verdict.PASS, conformance)
    return Decision(Verdict.INCONCLUSIVE, conformance, "within its uncertainty of the limit")
