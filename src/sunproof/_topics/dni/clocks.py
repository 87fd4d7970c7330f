"""Brings two radiometers' logs onto one clock, by what is stated or what the logs establish."""

from dataclasses import replace

import numpy as np

from sunproof import metrology
from sunproof._numerics.floats import Floats
from sunproof._numerics.series import in_parts, usual_step
from sunproof._numerics.shifts import established_shift, suggested_shift
from sunproof.datasets import TimeSeries
from sunproof.procedures import Judge, Result
from sunproof.units import magnitude, quantity

from .take import DniLog

# No pyrheliometer is slower, so a longer lag would only smooth the test's errors away.
_SLOWEST_RESPONSE_SECONDS = 60


def seconds_since(start: TimeSeries, series: TimeSeries) -> Floats:
    seconds = np.empty(series.time.size)
    for part in in_parts(seconds.size):
        seconds[part] = (series.time[part] - start.time[0]) / np.timedelta64(1, "s")
    return seconds


def have_same_times(first: TimeSeries, second: TimeSeries) -> bool:
    return first.time is second.time or np.array_equal(first.time, second.time)


def step_of(series: TimeSeries) -> float:
    return usual_step((series.time[:10_000] - series.time[0]) / np.timedelta64(1, "s"))


def have_one_rate(first: TimeSeries, second: TimeSeries) -> bool:
    steps = [step_of(it) for it in (first, second)]
    return max(steps) < 1.1 * min(steps)


def on_one_clock(log: DniLog, judge: Judge) -> tuple[TimeSeries, TimeSeries, list[str]]:
    """Return the test's log on the reference's clock, as read and as slowed, and any flaws."""
    plan, flaws = judge.procedure.dni, []
    slowed = log.test
    if log.lag is not None:
        slowed, lag = metrology.match_lag(log.test, log.lag), magnitude(log.lag, "s")
        if slowed is log.test:
            judge.warn(
                f"the lag of {lag:g} s is not applied: it needs a test reading every "
                f"{lag / 3:.3g} s or oftener"
            )
        elif lag > _SLOWEST_RESPONSE_SECONDS:
            flaws.append(f"a lag of {lag:g} s is no pyrheliometer's, and smooths the test's errors")
    offset = None if plan.clock_offset is None else float(magnitude(plan.clock_offset, "s"))
    if slowed.utc == log.reference.utc and not have_same_times(log.reference, slowed):
        offset, doubts = _offset(log.reference, slowed, offset, judge)
        flaws += doubts
    if not offset:
        return log.test, slowed, flaws
    time = log.test.time - np.timedelta64(round(1e6 * offset), "us")
    return replace(log.test, time=time), replace(slowed, time=time), flaws


def at_one_rate(
    reference: TimeSeries, test: TimeSeries, judge: Judge
) -> tuple[TimeSeries, TimeSeries]:
    averaged = judge.procedure.dni.averaged
    if averaged and have_one_rate(reference, test):
        averaged = False
        judge.warn("averaged is not applied: the two logs have the same rate")
    if reference.time is test.time and reference.utc == test.utc:
        return reference, test
    return metrology.align(reference, test, averaged=averaged)


def _offset(
    reference: TimeSeries, test: TimeSeries, stated: float | None, judge: Judge
) -> tuple[float | None, list[str]]:
    """Enter the clock_offset that the logs establish. Return the one to apply, and any doubt."""
    first, second = (
        (seconds_since(reference, it), magnitude(it.values, "W/m2")) for it in (reference, test)
    )
    found = established_shift(first, second, averaged=judge.procedure.dni.averaged)
    note, unfit = "of the test's clock, as the logs show it", []
    if found is None:
        note = "taken as none: no fast changes that both logs saw establish one"
        unfit = ["no fast changes establish the clock offset"] * judge.requires("clock_offset")
    judge.enter("clock_offset", Result(quantity(found or 0.0, "s"), note, unfit=unfit))
    if stated is not None or test.utc:
        if found is not None and abs(found - (stated or 0)) >= 1:
            judge.warn(
                f"the test's clock seems {found:+g} s off; if so, state it as the clock_offset"
            )
        return stated, []
    if found:
        judge.warn(f"neither log has a time zone; the test's clock is taken as {found:+g} s off")
        return found, []
    judge.warn(
        "neither log has a time zone, so their clocks are taken to agree; if they do not, give "
        "each its timezone"
    )
    if found is None and (hint := suggested_shift(first, second)):
        return None, [
            f"the test's clock may be {hint:+g} s off, or its error may follow the sun; state the "
            "clock_offset, or each log's timezone"
        ]
    return None, []
