"""The figures of how a radiometer responds in time and in angle."""

import math
from collections.abc import Mapping

import numpy as np

from sunproof._topics._shared.intervals import interval_term, sum_budget
from sunproof.datasets import Trace
from sunproof.errors import DataError
from sunproof.procedures import Judge, Result
from sunproof.units import magnitude, quantity

from .take import OffPointing

_RISEN = 0.95
# A step or a sweep in light that changes by more than this shows the sky, not the instrument.
_STEADY = 0.02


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
    between them, and the alignment error is their midpoint.
    """
    angles, signal = magnitude(sweep.offset, "deg"), sweep.signal.magnitude
    inside = np.flatnonzero(signal >= signal.max() / 2)
    if (
        signal.max() <= 0
        or inside[0] == 0
        or inside[-1] == signal.size - 1
        or np.ptp(inside) >= inside.size
    ):
        raise DataError(
            "the sweep shows no single peak with both its sides; it needs a clear sky, or a wider "
            "procedure.acceptance.span"
        )
    edges = [
        np.interp(signal.max() / 2, signal[pair], angles[pair])
        for pair in ([inside[0] - 1, inside[0]], [inside[-1] + 1, inside[-1]])
    ]
    budget = sum_budget(interval_term("steps", float(np.median(np.diff(angles))) / math.sqrt(2)))
    judge.enter(
        "acceptance_angle",
        Result(
            quantity((edges[1] - edges[0]) / 2, "deg"), "half-angle, at half the signal", budget
        ),
    )
    judge.enter(
        "alignment_error", Result(quantity((edges[1] + edges[0]) / 2, "deg"), "in zenith", budget)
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
    """
    for name, trace in steps.items():
        assert trace.time is not None
        seconds, signal = (
            magnitude(trace.time, "s"),
            trace.values.magnitude - trace.values.magnitude[0],
        )
        late = signal[seconds >= 0.75 * seconds[-1]]
        if late.min() <= 0 or np.ptp(late) > _STEADY * late.mean():
            raise DataError(
                f"the {name} radiometer did not settle after the step; it needs a clear sky"
            )
        after = int(np.flatnonzero(signal < _RISEN * late.mean())[-1]) + 1
        pair = [after - 1, after]
        rise = (
            float(np.interp(_RISEN * late.mean(), signal[pair], seconds[pair]))
            if after > 1
            else float(seconds[1])
        )
        note = "" if after > 1 else "or less: it had risen by the first reading"
        budget = sum_budget(
            interval_term("sampling", float(np.ptp(seconds[pair]))),
            judge.uncertainty.absolute("site.shutter", "s"),
        )
        judge.enter(
            "response_time" + ("" if name == "test" else f".{name}"),
            Result(quantity(rise, "s"), note, budget),
        )
