"""Budgets with effects whose size is known, but which the value was not corrected for."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof._topics.spectrum.doubts import limit_doubts
from sunproof.procedures import Budget, Judge, Result, Term, product_budget
from sunproof.units import Quantity

_NORMAL_95 = 1.959963984540054
# A smaller share of the value is left to the interval, and never decides a verdict by itself.
_SLIGHT = 1e-3


@dataclass(frozen=True)
class Uncorrected(Term):
    """An effect that is left in the value. Its size is the uncertainty of its `shift`."""

    # The share by which the value would rise if it were corrected.
    shift: float = 0.0


@dataclass(frozen=True, eq=False)
class _OffCentre(Budget):
    """A budget whose interval lies about the value, while the truth is likeliest to one side."""

    widened: Budget
    about_the_truth: Budget
    offset: float

    @property
    def method(self) -> str:
        return self.widened.method

    def standard(self, index: int) -> float:
        return self.widened.standard(index)

    def interval(self, values: Floats) -> tuple[Floats, Floats]:
        return self.widened.interval(values)

    def conformance(self, values: Floats, lower: float, upper: float) -> float:
        return self.about_the_truth.conformance(values + self.offset, lower, upper)


def shift_of(terms: Sequence[Term]) -> float:
    return sum(it.shift for it in terms if isinstance(it, Uncorrected))


def inverted(terms: Sequence[Term]) -> list[Term]:
    """Return the terms of a value's reciprocal."""
    return [replace(it, shift=-it.shift) if isinstance(it, Uncorrected) else it for it in terms]


def enter_product(
    judge: Judge,
    name: str,
    value: Quantity,
    note: str,
    terms: Sequence[Term],
    scale: float | None = None,
    possible: tuple[float, float] | None = None,
) -> None:
    """Enter a value whose terms are shares of it, or else of `scale`."""
    whole = float(np.mean(value.magnitude)) if scale is None else scale
    budget = product_budget(whole, _widened(terms))
    if shift := shift_of(terms):
        budget = _OffCentre(budget.terms, budget, product_budget(whole, list(terms)), shift * whole)
    unfit = overturning(judge, name, value, whole, terms)
    unfit += limit_doubts(name, value, budget, judge, whole)
    judge.enter(name, Result(value, note, budget, unfit=unfit, possible=possible))


def overturning(
    judge: Judge, name: str, value: Quantity, scale: float, terms: Sequence[Term]
) -> list[str]:
    """Return a flaw if a value may be within its limit only for want of a correction.

    The simple rule ignores intervals, and would pass it.
    """
    limit = judge.limits.by_name.get(name)
    shift, values = shift_of(terms), np.atleast_1d(value.magnitude)
    if limit is None or limit.is_own or abs(shift) < _SLIGHT or not limit.bounds.hold_all(values):
        return []
    effects = [it for it in terms if isinstance(it, Uncorrected) and it.shift * shift > 0]
    doubt = math.hypot(*(it.size or 0 for it in effects))
    furthest = (shift + math.copysign(_NORMAL_95 * doubt, shift)) * scale
    if limit.bounds.hold_all(values + furthest):
        return []
    cause = max(effects, key=lambda it: abs(it.shift))
    corrected = values[limit.bounds.excess(values + furthest).argmax()] + shift * scale
    return [
        f"{name} would be about {corrected:.4g} {limit.unit}".rstrip()
        + f", and may be outside its limit, but for {cause.name} ({cause.basis})"
    ]


def _widened(terms: Sequence[Term]) -> list[Term]:
    """Enlarge the uncorrected terms until the interval, which is off centre, holds 95 % again."""
    from scipy.optimize import brentq
    from scipy.special import ndtr

    shifts = [it.shift if isinstance(it, Uncorrected) else 0.0 for it in terms]
    offset, rest = abs(sum(shifts)), math.hypot(*(it.size or 0 for it in terms))
    if offset <= 1e-6 * rest:
        return list(terms)
    reach = offset
    if rest > 1e-6 * offset:
        off = offset / rest
        reach += rest * brentq(lambda more: ndtr(more) - ndtr(-more - 2 * off) - 0.95, 1, 3)
    added = math.sqrt(max((reach / _NORMAL_95) ** 2 - rest**2, 0)) / math.hypot(*shifts)
    return [
        replace(it, size=math.hypot(it.size or 0, added * shift)) if shift else it
        for it, shift in zip(terms, shifts, strict=True)
    ]
