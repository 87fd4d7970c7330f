"""The figures of a tracker, and of how a radiometer responds in time and in angle."""

import math
from collections.abc import Mapping

import numpy as np

from sunproof._judging.figure import Figure
from sunproof._judging.judge import Judge
from sunproof._numerics.angles import separation
from sunproof._uncertainty.budget import FROM_DATA, Budget, Term, linear
from sunproof.datasets import Trace
from sunproof.errors import DataError
from sunproof.units import magnitude, quantity

from .._results import OffPointing, TrackerLog

_EARTH_KM_PER_DEGREE = 111.2
_RISEN = 0.95
# A step or a sweep in light that changes by more than this shows the sky, not the instrument.
_STEADY = 0.02


def assess_tracker(log: TrackerLog, judge: Judge) -> None:
    """tracker_pointing_error, by its own axes; tracker_clock_error; tracker_site_error."""
    of_clock = judge._stated.absolute("site.clock", "s")
    # The sun moves by at most 15° an hour.
    of_sun = Term(of_clock.name, of_clock.size and of_clock.size / 240, of_clock.basis)
    judge._enter(
        "tracker_pointing_error",
        Figure(log.off_sun.max(), "its axes, from the computed sun", _sum(of_sun)),
    )
    judge._enter(
        "tracker_clock_error",
        Figure(log.clock_error, "", _sum(of_clock, _interval("whole seconds", 1))),
    )
    places = [
        (it.longitude, quantity(90, "deg") - it.latitude) for it in (log.tracker_site, log.site)
    ]
    apart = quantity(_EARTH_KM_PER_DEGREE * separation(*places), "km")
    rounding = _interval("four decimals of a degree", _EARTH_KM_PER_DEGREE * 1e-4)
    judge._enter("tracker_site_error", Figure(apart, "", _sum(rounding)))


def assess_acceptance(sweep: OffPointing, judge: Judge) -> None:
    """acceptance_angle, the half-angle at half the signal; alignment_error, its centre's offset."""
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
    budget = _sum(_interval("steps", float(np.median(np.diff(angles))) / math.sqrt(2)))
    judge._enter(
        "acceptance_angle",
        Figure(
            quantity((edges[1] - edges[0]) / 2, "deg"), "half-angle, at half the signal", budget
        ),
    )
    judge._enter(
        "alignment_error", Figure(quantity((edges[1] + edges[0]) / 2, "deg"), "in zenith", budget)
    )


def assess_response_time(steps: Mapping[str, Trace], judge: Judge) -> None:
    """response_time of the "test" radiometer, to 95 %; any other's beside it."""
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
        budget = _sum(
            _interval("sampling", float(np.ptp(seconds[pair]))),
            judge._stated.absolute("site.shutter", "s"),
        )
        judge._enter(
            "response_time" + ("" if name == "test" else f".{name}"),
            Figure(quantity(rise, "s"), note, budget),
        )


def _interval(name: str, width: float) -> Term:
    return Term(name, width / math.sqrt(12), FROM_DATA, rectangular=True)


def _sum(*terms: Term) -> Budget:
    return linear(terms, lambda errors: sum(errors.values()))
