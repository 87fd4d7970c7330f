"""Which readings of two radiometers may be compared, and under what sky each was taken."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sunproof import metrology
from sunproof._numerics.floats import Floats, is_reading
from sunproof._numerics.series import usual_step
from sunproof.datasets import TimeSeries
from sunproof.errors import DataError
from sunproof.procedures import Judge
from sunproof.units import magnitude

from .take import DniLog

# The sky is clear where the reference changes by under this share a minute, for this long around.
_CLEAR_CHANGE, _CLEAR_SECONDS = 0.03, 600
_DIM_W_M2 = 100


@dataclass(frozen=True, eq=False)
class Pairs:
    """The readings that are compared, in W/m², and how many were left out for each reason."""

    time: NDArray[np.datetime64]
    reference: Floats
    test: Floats
    clear: NDArray[np.bool_]
    excluded: dict[str, int]


def on_one_clock(log: DniLog, judge: Judge) -> tuple[TimeSeries, TimeSeries]:
    plan, test = judge.procedure.dni, log.test
    offset = plan.clock_offset
    if test.utc == log.reference.utc and not np.array_equal(log.reference.time, test.time):
        found = metrology.find_clock_offset(log.reference, test)
        judge("clock_offset", found, "of the test's clock, as the logs show it")
        if offset is None and found.magnitude and not test.utc:
            offset = found
            judge.warn(
                f"neither log has a time zone; the test's clock is taken as {found:+g~P} off"
            )
        elif offset is None and not test.utc:
            judge.warn(
                "neither log has a time zone, so their clocks are taken to agree; if they do not, "
                "give each its timezone"
            )
        elif found.magnitude and found != offset:
            judge.warn(
                f"the test's clock seems {found:+g~P} off; if so, state it as the clock_offset"
            )
    if offset is not None:
        test = TimeSeries(
            test.time - np.timedelta64(round(magnitude(offset, "µs")), "us"), test.values, test.utc
        )
    if log.lag is not None:
        test = metrology.match_lag(test, log.lag)
    return metrology.align(log.reference, test, averaged=plan.averaged)


def select(log: DniLog, judge: Judge) -> Pairs:
    """Choose the pairs of readings to compare, and count those left out for each reason.

    Only the reference and the rig decide, so a test instrument cannot hide its low readings.
    """
    plan, (first, second) = judge.procedure.dni, on_one_clock(log, judge)
    reference, test = magnitude(first.values, "W/m2"), magnitude(second.values, "W/m2")
    seconds = (first.time - first.time[0]) / np.timedelta64(1, "s")
    change = _change_per_minute(seconds, reference)
    reasons = {
        "no_reference": ~is_reading(reference),
        "low_dni": reference <= max(magnitude(plan.min_dni, "W/m2"), 0),
    }
    if log.tracking is not None:
        reasons["not_tracking"] = ~log.tracking
    if plan.min_elevation is not None or plan.max_elevation is not None:
        if log.site is None or not first.utc:
            raise DataError("selecting by elevation needs the site, and times with a zone")
        elevation = 90 - magnitude(metrology.sun_position(first.time, log.site)[1], "deg")
        low, high = (
            default if angle is None else magnitude(angle, "deg")
            for angle, default in ((plan.min_elevation, 0), (plan.max_elevation, 90))
        )
        reasons["elevation"] = (elevation < low) | (elevation > high)
    if plan.max_change is not None:
        reasons["unsteady"] = change > magnitude(plan.max_change, "/min")
    reasons["no_test"] = ~is_reading(test)
    used, excluded = np.ones(reference.size, dtype=bool), {}
    for reason, applies in reasons.items():
        excluded[reason] = int((used & applies).sum())
        used &= ~applies
    window = max(3, round(_CLEAR_SECONDS / usual_step(seconds)))
    rows, unsteady = np.flatnonzero(used), np.flatnonzero(~(change < _CLEAR_CHANGE))
    next_unsteady = np.append(unsteady, np.inf)[np.searchsorted(unsteady, rows - window // 2)]
    clear = next_unsteady > rows + (window - 1) // 2
    return Pairs(first.time[rows], reference[rows], test[rows], clear, excluded)


def _change_per_minute(seconds: Floats, values: Floats) -> Floats:
    """Return the relative change per minute at each reading.

    It is the larger of the changes over the minute before and the minute after.
    """
    values = np.nan_to_num(values)
    steps = max(1, round(60 / usual_step(seconds)))
    steps = min(steps, values.size - 1)
    # In place: on a long log, making an array takes as long as the arithmetic.
    rates = values[steps:] - values[:-steps]
    np.abs(rates, out=rates)
    rates /= seconds[steps:] - seconds[:-steps]
    rates *= 60
    change = np.append(rates, np.zeros(steps))
    np.maximum(change[steps:], rates, out=change[steps:])
    change /= np.maximum(values, _DIM_W_M2, out=values)
    return change
