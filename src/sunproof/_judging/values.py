"""How a result's value and budget become the numbers of a record."""

import numpy as np
from numpy.typing import ArrayLike

from sunproof._evidence.record import Component, Uncertainty
from sunproof._numerics.floats import Floats, is_reading
from sunproof._uncertainty.budget import Budget, MonteCarloBudget
from sunproof._uncertainty.given import EachBudget
from sunproof.errors import UnitError
from sunproof.units import Quantity, magnitude, unit_symbol

from .bounds import Bounds
from .catalogue import Measurand
from .limit import Limit
from .standards import Standard


def numbers_of(name: str, value: Quantity, unit: str) -> Floats:
    try:
        # A value that nothing declares keeps its unit, even one that a file could not name.
        numbers = value.magnitude if unit == unit_symbol(value) else magnitude(value, unit)
    except UnitError as error:
        raise UnitError(f"{name}: {error}") from error
    if np.iscomplexobj(numbers) or np.iscomplexobj(value.magnitude):
        raise UnitError(f"{name}: is a complex number; judge its size, or one of its parts")
    if isinstance(numbers, float | int):
        return np.array([numbers], dtype=float)
    # A masked reading is a missing one, whatever number lies under the mask.
    values: Floats = np.ma.filled(np.ma.asarray(numbers, dtype=float), np.nan).ravel()
    return values


def are_readings(values: ArrayLike) -> bool:
    found = is_reading(values)
    return bool(found if found.size == 1 else found.all())


def recorded_uncertainty(budget: Budget, value: float, possible: Bounds | None) -> Uncertainty:
    """Convert a budget to the record's form.

    Given what is `possible`, the interval is made to hold the value and to stay within that. A
    value that is itself impossible has none. A budget in which nothing at all is known has no size,
    rather than a size of zero.
    """
    known = not budget.not_stated or any(term.size for term in budget.terms)
    low, high = (float(it[0]) for it in budget.interval(np.array([value])))
    interval: tuple[float, float] | None = low, high
    if possible:
        cut = Bounds(low, high).within(possible)
        ends = min(cut.lower or 0.0, value), max(cut.upper or 0.0, value)
        interval = ends if possible.hold(value) else None
    return Uncertainty(
        standard=budget.standard(0) if known else None,
        interval=interval if known else None,
        complete=not budget.not_stated,
        method=budget.method,
        noise_bias=budget.noise_bias if isinstance(budget, MonteCarloBudget) else None,
        components=[
            Component(name=term.name, standard=term.size, basis=term.basis) for term in budget.terms
        ],
        confined=known and interval != (low, high),
    )


def worst_element(
    values: Floats,
    budget: Budget | None,
    limit: Limit | None,
    measurand: Measurand | None,
    classes: tuple[Standard, str] | None,
) -> int | None:
    """Return which element stands for a series, or None if none is worse than another.

    `classes` are the standard and the name of its table, if the measurement has classes.
    """
    if values.size == 1:
        return 0
    if classes and (limit is None or limit.bounds.hold_all(values)):
        standard, kind = classes
        ideal = int(kind == "spectral_match")
        return max(
            (int(values.argmin()), int(values.argmax())),
            key=lambda i: (
                standard.rank(standard.classify(kind, values[i])),
                abs(values[i] - ideal),
            ),
        )
    if limit and isinstance(budget, EachBudget) and limit.bounds.hold_all(values):
        return int(np.maximum(*map(limit.bounds.excess, budget.interval(values))).argmax())
    if limit:
        return int(limit.bounds.excess(values).argmax())
    return int(np.abs(values).argmax()) if measurand and measurand.signed else None
