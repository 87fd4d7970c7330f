"""Whether a spectrum's own faults leave the verdict or the class of a figure in doubt.

The simple rule goes by the value alone, which is fair only while such faults are small.
"""

from collections.abc import Callable

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof._topics._shared.measured_spectrum import CLIPPING, JOIN, NOISE, SAMPLING
from sunproof.procedures import Budget, Judge, MonteCarloBudget
from sunproof.units import Quantity

# Whether a figure that has the first values could fare worse with the second.
Worsens = Callable[[Floats, Floats], bool]

# By term: the fault, how many standard uncertainties it reaches, and the share of the figure's
# scale up to which it is no more than any sound measurement has.
_FAULTS = {
    SAMPLING: ("the spectrum's steps are too coarse", 2, 0.01),
    NOISE: ("the spectrum's readings scatter too much", 2, 0.05),
    CLIPPING: ("the spectrum's negative noise was removed", 1.4, 0.002),
    JOIN: ("the two spectrometers disagree", 3**0.5, 0.04),
    "device.responsivity_noise": ("the device's responsivity scatters too much", 2, 0.05),
    "reference_cell.responsivity_noise": (
        "the reference cell's responsivity scatters too much",
        2,
        0.05,
    ),
}
# A band ratio is classed in steps of 12.5 %. Currents and the like are held this much closer.
_CLOSER = 5


def doubts(values: Floats, budget: Budget, worsens: Worsens, scale: float) -> list[str]:
    """Return the faults that could change the outcome, for a figure of about the size `scale`."""
    sizes = {term.name: np.full_like(values, abs(term.size or 0)) for term in budget.terms}
    if isinstance(budget, MonteCarloBudget):
        sizes = dict(budget.alone)
    large = {}
    for name, (fault, factor, ordinary) in _FAULTS.items():
        if name in sizes:
            reach = factor * sizes[name]
            large[fault] = np.where(reach > ordinary * scale, reach, 0)
    reach = np.sqrt(sum((it**2 for it in large.values()), start=np.zeros_like(values)))
    if not worsens(values, np.append(values - reach, values + reach)):
        return []
    return [
        f"{fault}: it could move the result by {each.max():.2g}, and change the outcome"
        for fault, each in large.items()
        if each.any()
    ]


def limit_doubts(
    name: str, value: Quantity, budget: Budget | None, judge: Judge, scale: float | None = None
) -> list[str]:
    """Return the faults that could take a figure out of its limit. `scale` is as in `doubts`."""
    values = np.atleast_1d(np.asarray(value.magnitude, dtype=float))
    size = float(np.abs(values).mean()) if scale is None else abs(scale)
    return doubts(values, budget, against_limit(name, judge), size / _CLOSER) if budget else []


def against_limit(name: str, judge: Judge) -> Worsens:
    """Return the test of whether a measurement could leave its limit, if it has one."""
    limit = judge.limits.by_name.get(name)
    return lambda values, ends: bool(
        limit and limit.bounds.hold_all(values) and not limit.bounds.hold_all(ends)
    )
