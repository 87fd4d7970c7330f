"""The figures of how a radiometer responds in time and in angle."""

import math
from collections.abc import Mapping

import numpy as np

from sunproof._numerics.floats import Floats, is_reading
from sunproof._topics._shared.intervals import interval_term, sum_budget
from sunproof.datasets import Trace
from sunproof.errors import DataError
from sunproof.procedures import (
    FROM_DATA,
    Budget,
    ErrorDraws,
    Judge,
    Result,
    Term,
    find_flaws,
    monte_carlo_budget,
)
from sunproof.units import magnitude, quantity

from .edges import LIT, find_peak
from .rise import Rise, find_rise
from .take import OffPointing

# Steps that leave an edge unknown within more than this share of the half-angle are coarse.
_COARSE = 0.1


def assess_acceptance(sweep: OffPointing, judge: Judge) -> None:
    """Judge a radiometer's acceptance_angle and alignment_error, both in degrees.

    Parameters
    ----------
    sweep : OffPointing
    judge : Judge
        Takes the results.

    Raises
    ------
    DataError
        If the sweep shows no single peak with both its sides.

    Notes
    -----
    The two edges are where the signal is half its peak. The acceptance angle is half the distance
    between them, and the alignment error is their midpoint. The peak is fitted to the readings
    within the noise of the top. A sweep that is saturated or frozen, or dips as under a cloud,
    cannot pass.
    """
    angles, signal = magnitude(sweep.offset, "deg"), np.asarray(sweep.signal.magnitude, dtype=float)
    valid = is_reading(angles) & is_reading(signal)
    distinct, groups = np.unique(angles[valid], return_inverse=True)
    peak = find_peak(distinct, np.bincount(groups, signal[valid]) / np.bincount(groups))
    # Off the sun a sound signal may rest at zero, and without noise it rests at its top too.
    lit = signal[~(signal < LIT * peak.height)]
    if not peak.is_noisy:
        lit = np.delete(lit, np.flatnonzero(lit == np.nanmax(lit))[1:])
    flaws = find_flaws("the radiometer", quantity(lit, ""), may_be_constant=not peak.is_noisy)
    unfit = peak.flaws + flaws
    low, high = peak.edges
    half, widths = (high.angle - low.angle) / 2, (low.unresolved, high.unresolved)
    rounding = sum(widths) / 4 if max(widths) > _COARSE * half else 0
    # A centred sweep meets both edges at the same place in a step, so their errors add up.
    for name, value, note, sign, steps in (
        ("acceptance_angle", half, "half-angle, at half the signal", -1, sum(widths) / 2),
        ("alignment_error", low.angle + half, "in zenith", 1, math.hypot(*widths) / 2),
    ):
        noise = math.hypot(low.noise, high.noise, high.of_height + sign * low.of_height) / 2
        budget = sum_budget(
            interval_term("steps", steps), Term("noise", noise, FROM_DATA, freedom=peak.freedom)
        )
        judge.enter(
            name, Result(quantity(value, "deg"), note, budget, unfit=unfit, rounding=rounding)
        )


def assess_response_time(steps: Mapping[str, Trace], judge: Judge) -> None:
    """Judge response_time (s): how long a radiometer takes to rise to 95 % of a step.

    Parameters
    ----------
    steps : mapping of Trace
        Each from the last reading before it was uncovered. The one called "test" is judged, and any
        other is shown beside it.
    judge : Judge
        Takes the results.

    Raises
    ------
    DataError
        If a signal is not steady to 2 % over the last quarter of its trace.

    Notes
    -----
    The step ends at the mean of that quarter. Where the signal is noisy, a decay fitted to the
    readings near 95 % gives the time. A signal that stops dead while it is rising, has a gap at
    95 %, or still gains 1 % in the second half of its trace cannot pass.
    """
    for name, trace in steps.items():
        assert trace.time is not None
        what, readings = f"the {name} radiometer", np.asarray(trace.values.magnitude, dtype=float)
        valid = is_reading(readings)
        if not valid[0] or valid.sum() < 2:
            raise DataError(f"{what} needs a reading from before the step, and some after it")
        seconds = magnitude(trace.time, "s")
        rise = find_rise(what, seconds[valid], readings[valid])
        # A sound signal may rest before it rises and after, so the gate is shown only the rise.
        start = int((readings != readings[0]).argmax()) - 1
        rising = readings[start:][seconds[start:] <= 1.3 * rise.seconds]
        unfit = find_flaws(what, quantity(rising, ""), may_be_constant=True)
        is_a_bound = rise.between is not None and rise.seconds == rise.between[1]
        judge.enter(
            "response_time" + ("" if name == "test" else f".{name}"),
            Result(
                quantity(rise.seconds, "s"),
                "or less: it had risen by the first reading" if is_a_bound else "",
                _budget_of(rise, judge.uncertainty.absolute("site.shutter", "s")),
                unfit=unfit + rise.flaws,
                rounding=max(rise.between[1] - rise.seconds, 0) if rise.between else 0,
            ),
        )


def _budget_of(rise: Rise, shutter: Term) -> Budget:
    if rise.between is None:
        return sum_budget(
            Term("sampling", rise.sampling, FROM_DATA),
            shutter,
            Term("noise", rise.noise, FROM_DATA, freedom=rise.freedom),
            Term("settling", rise.settling, FROM_DATA),
        )
    start, stop = rise.between
    terms = [interval_term("sampling", stop - start), shutter]

    def anywhere_between(errors: ErrorDraws) -> Floats:
        return np.maximum((start + stop) / 2 + errors.total(terms), 0)

    return monte_carlo_budget(terms, anywhere_between)
