"""Whether a spectrum's own faults leave the verdict or the class of a figure in doubt.

The simple rule goes by the value alone, which is fair only while such faults are small.
"""

from collections.abc import Callable

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof._topics._shared.measured_spectrum import CLIPPING, JOIN, NOISE, SAMPLING
from sunproof.procedures import Judge, MonteCarloBudget

# Whether a figure that has the first values could fare worse with the second.
Worsens = Callable[[Floats, Floats], bool]

# By term: the fault, how many standard uncertainties it reaches, and the share of the figure's
# scale up to which it is no more than any sound measurement has.
_FAULTS = {
    SAMPLING: ("the spectrum's steps are too coarse", 2, 0.01),
    NOISE: ("the spectrum's readings scatter too much", 2, 0.05),
    CLIPPING: ("the spectrum's negative noise was removed", 1.4, 0.002),
    JOIN: ("the two spectrometers disagree", 3**0.5, 0.04),
}


def doubts(values: Floats, budget: MonteCarloBudget, worsens: Worsens, scale: float) -> list[str]:
    """Return the faults that could change the outcome, for a figure of about the size `scale`."""
    large = {}
    for name, (fault, factor, ordinary) in _FAULTS.items():
        if name in budget.alone:
            reach = factor * budget.alone[name]
            large[fault] = np.where(reach > ordinary * scale, reach, 0)
    reach = np.sqrt(sum((it**2 for it in large.values()), start=np.zeros_like(values)))
    if not worsens(values, np.append(values - reach, values + reach)):
        return []
    return [
        f"{fault}: it could move the result by {sizes.max():.2g}, and change the outcome"
        for fault, sizes in large.items()
        if sizes.any()
    ]


def against_limit(name: str, judge: Judge) -> Worsens:
    """Return the test of whether a measurement could leave its limit, if it has one."""
    limit = judge.limits.by_name.get(name)
    return lambda values, ends: bool(
        limit and limit.bounds.hold_all(values) and not limit.bounds.hold_all(ends)
    )
