"""What the budgets of maps and of traces share, and the budget of a temperature."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof._numerics.resolution import resolution
from sunproof.procedures import (
    FROM_DATA,
    Budget,
    ErrorDraws,
    MonteCarloBudget,
    Term,
    UncertaintyInputs,
    linear_budget,
)
from sunproof.units import Quantity, magnitude

from .extremes import Weights, spread_budget

_FEW_STEPS = 10.5
_COMMON = "cancels: common to every reading"

# Makes a figure of the true highest and lowest, which are shares of the mean.
Figure = Callable[[Floats, Floats], Floats]


def spread(highest: Floats, lowest: Floats) -> Floats:
    return np.maximum(100 * (highest - lowest) / (highest + lowest), 0)


def about_the_mean(highest: Floats, lowest: Floats) -> Floats:
    return 100 * (np.hstack([lowest, highest]) - 1)


def any_share(name: str) -> Callable[[ErrorDraws], Floats]:
    """Return the weight of a term whose size is only known to be no more than it is given as."""

    def weight(errors: ErrorDraws) -> Floats:
        # None of it and all of it are both likely, so the interval must hold both.
        return errors.generator(name, "share").uniform(-0.5, 2, (errors.count, 1)).clip(0, 1)

    return weight


def resolution_term(role: str, readings: Floats) -> Term:
    """Return the rounding of one reading, as a share of their mean."""
    step = resolution(readings) / abs(float(readings.mean()))
    return Term(f"{role}.resolution", step / math.sqrt(12), FROM_DATA, rectangular=True)


def rounding_of_spread(readings: Floats) -> float:
    """Return how far, in %, rounding may move a max-min figure of few steps of a meter."""
    step = resolution(readings)
    is_coarse = np.ptp(readings) < _FEW_STEPS * step
    return 50 * step / abs(float(readings.mean())) if is_coarse else 0.0


def temperature_budget(readings: Quantity, role: str, stated: UncertaintyInputs) -> Budget:
    terms = [stated.absolute(f"{role}.calibration", "K")]
    celsius = np.atleast_1d(magnitude(readings, "°C"))
    if celsius.size > 2:
        noise = float(np.std(np.diff(celsius), ddof=1)) / math.sqrt(2)
        terms.append(Term(f"{role}.noise", noise, FROM_DATA, freedom=celsius.size - 2))
    return linear_budget(terms, lambda errors: sum(errors.values()))


def detector_budget(
    values: Quantity,
    readings: Floats,
    role: str,
    stated: UncertaintyInputs,
    terms: list[Term],
    weights: Weights,
    figure: Figure,
    stretch: Callable[[ErrorDraws], Floats | float] = lambda _: 0,
) -> MonteCarloBudget:
    """Return the budget of a max-min figure, adding the detector's own terms to `terms`.

    The figure is of `values`, which come from the detector's `readings`. Terms with `weights`
    differ from reading to reading, and any called "lamp.drift" adds to the difference of the
    extremes. `stretch` draws the share by which the true variation exceeds what was seen.
    """
    rounding, shifts = resolution_term(role, readings), ["lamp.drift"]
    if rounding_of_spread(readings):
        # Over a few steps it is no noise: the extremes can both be half a step out, and opposite.
        rounding = replace(rounding, size=2 * (rounding.size or 0))
        shifts.append(rounding.name)
    elif any(term.size for term in terms):
        weights = {**weights, rounding.name: 1.0}
    else:  # alone, it would make an unknown uncertainty look tiny
        rounding = replace(rounding, size=0.0, basis="left to the noise")
    offset, linearity, temperature = (
        stated.share(f"{role}.{name}", values.mean())
        for name in ("offset", "linearity", "temperature")
    )

    def model(highest: Floats, lowest: Floats, errors: ErrorDraws) -> Floats:
        gain = (1 + errors(linearity.name) + stretch(errors)) / (1 + errors(offset.name))
        shift = sum(errors(name) for name in shifts)
        ends = [
            1 + gain * (end - 1) + errors(temperature.name, 1, side) + sign * shift / 2
            for side, sign, end in (("top", 1, highest), ("low", -1, lowest))
        ]
        return figure(*ends)

    terms = [
        *terms,
        rounding,
        temperature,
        offset,
        linearity,
        Term(f"{role}.calibration", 0.0, _COMMON),
    ]
    return spread_budget(np.asarray(values.magnitude, dtype=float), terms, weights, model)
