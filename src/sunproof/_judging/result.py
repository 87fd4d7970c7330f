"""A result on its way to a verdict, and the decision rules of ILAC G8 that give one."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from sunproof._evidence.record import Verdict
from sunproof._numerics.floats import Floats
from sunproof._uncertainty.budget import Budget, MonteCarloBudget
from sunproof.errors import InputError
from sunproof.units import Quantity

from .bounds import Bounds


@dataclass(frozen=True, eq=False)
class Result:
    """A measured value with all that its verdict rests on. `Judge.enter` takes it.

    Attributes
    ----------
    value : Quantity
        One value, or a series of which every element must be within the limits.
    note : str
        A few words that are shown beside it.
    budget : Budget or None
        Its uncertainty, in the unit that the measurement is reported in.
    withheld : list of str
        Why the way that it was measured cannot support a class.
    details : dict
        Further numbers for the record, by name.
    area : str
        The part of the test plane that it is of, such as "E17:H10".
    unfit : list of str
        Why the data that it rests on are not fit to use, as `find_flaws` gives them. With any, it
        is shown, but has no class and cannot pass.
    rounding : float
        How far a meter's coarse steps, in level or in time, may have moved the value, in its
        reported unit. If that could change the verdict or the class, the data are unfit.
    possible : tuple of two floats, or None
        The least and the most that it can be, if its measurand does not say. The recorded interval
        stays within them.
    """

    value: Quantity
    note: str = ""
    budget: Budget | None = None
    withheld: list[str] = field(default_factory=list)
    details: dict[str, float] = field(default_factory=dict)
    area: str = ""
    unfit: list[str] = field(default_factory=list)
    rounding: float = 0
    possible: tuple[float, float] | None = None

    @staticmethod
    def together(results: Mapping[str, "Result"]) -> "Result":
        """Join `results`, the same measurement at several places, into one series.

        Raises InputError unless each has a Monte Carlo budget and all have one unit.
        """
        parts = list(results.values())
        budgets = [part.budget for part in parts if isinstance(part.budget, MonteCarloBudget)]
        if len(budgets) < len(parts) or len({part.value.units for part in parts}) != 1:
            raise InputError("results can be joined only with Monte Carlo budgets, and in one unit")
        names = {name for budget in budgets for name in budget.alone}
        alone = {
            name: np.hstack(
                [budget.alone.get(name, np.zeros(budget.draws.shape[1])) for budget in budgets]
            )
            for name in names
        }
        unstated = max(budgets, key=lambda budget: len(budget.not_stated))
        budget = replace(unstated, draws=np.hstack([it.draws for it in budgets]), alone=alone)
        values, first = np.hstack([part.value.magnitude for part in parts]), parts[0]
        return Result(
            type(first.value)(values, first.value.units),
            first.note,
            budget,
            withheld=list(dict.fromkeys(reason for part in parts for reason in part.withheld)),
            unfit=list(dict.fromkeys(reason for part in parts for reason in part.unfit)),
            rounding=max(part.rounding for part in parts),
        )


@dataclass(frozen=True)
class Decision:
    verdict: Verdict
    conformance: float | None = None
    reason: str = ""


def decide(values: Floats, budget: Budget | None, bounds: Bounds, rule: str) -> Decision:
    """Judge by a rule: "simple" goes by the values, and "guarded" by their 95 % intervals."""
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
