"""The budget of a trace's figures."""

import math

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof._topics._shared.detector_budgets import (
    Figure,
    any_share,
    detector_budget,
    resolution_term,
)
from sunproof._topics._shared.extremes import Weights
from sunproof.datasets import Trace
from sunproof.procedures import FROM_DATA, ErrorDraws, MonteCarloBudget, Term, UncertaintyInputs

from .ripple import Missed, noise_floor

_FEWEST_FOR_NOISE = 16
# What was missed is drawn over this range of its bound, so that the interval holds both ends.
_LEAST, _MOST = -0.05, 1.2


def trace_budget(
    trace: Trace,
    role: str,
    stated: UncertaintyInputs,
    figure: Figure,
    whole: Trace | None = None,
    missed: Missed | None = None,
) -> MonteCarloBudget:
    """Return the budget of a max-min figure of a trace.

    If the trace is the worst window of a longer one, `whole` is that one, which shows the noise
    better.
    """
    readings = np.asarray((whole or trace).values.magnitude, dtype=float)
    noise = stated.share(f"{role}.noise", trace.values.mean())
    weights: Weights = {noise.name: 1.0}
    if noise.size is None and readings.size >= _FEWEST_FOR_NOISE:
        floor, rounding = noise_floor(readings) / readings.mean(), resolution_term(role, readings)
        noise = Term(noise.name, math.sqrt(max(floor**2 - (rounding.size or 0) ** 2, 0)), FROM_DATA)
        # The trace cannot tell the detector's noise from the lamp's own flicker.
        weights = {noise.name: any_share(noise.name)}
    losses = [] if missed is None else _losses(role, missed)

    def stretch(errors: ErrorDraws) -> Floats | float:
        middle = math.sqrt(3) * (_MOST + _LEAST) / (_MOST - _LEAST)
        return errors.total(losses) + middle * sum(errors.size(it.name) for it in losses)

    terms = [noise, *losses]
    return detector_budget(trace.values, readings, role, stated, terms, weights, figure, stretch)


def _losses(role: str, missed: Missed) -> list[Term]:
    width = (_MOST - _LEAST) / math.sqrt(12)
    sampling = Term("sampling", width * missed.between_samples, "peaks between samples", True)
    if missed.unfollowed:
        sampling = Term(sampling.name, basis="unknown: the ripple is sampled too thinly")
    if not missed.by_the_detector:
        return [sampling]
    basis = "ripple that the stated response time would smooth"
    return [sampling, Term(f"{role}.response", width * missed.by_the_detector, basis, True)]
