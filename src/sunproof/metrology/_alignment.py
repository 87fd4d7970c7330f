"""Bringing two radiometers' logs onto one clock, one rate and one response time."""

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof._numerics.series import usual_step
from sunproof._numerics.shifts import LONGEST_STEP, between, established_shift
from sunproof.datasets import TimeSeries
from sunproof.errors import DataError
from sunproof.units import Quantity, magnitude, quantity


def find_clock_offset(reference: TimeSeries, test: TimeSeries) -> Quantity:
    """Estimate how far the test instrument's clock is ahead of the reference's.

    Parameters
    ----------
    reference, test : TimeSeries
        Two logs of the same irradiance, in W/m². Their rates may differ.

    Returns
    -------
    Quantity
        Whole seconds, to be subtracted from the test's times. Zero unless fast changes that both
        logs saw establish an offset. A smooth day cannot, since a slow error looks just like one.

    Notes
    -----
    The method is our own. It correlates the two logs' second differences, over 30 s or the slower
    log's step, at every shift within 14 h. The best shift counts if its correlation is over 0.6 and
    five standard errors, falls to half within 10 min, leaves half the misfit of any other peak, and
    rests on more than one event. A test log that is under 5 min late and shows smaller changes may
    be a slow sensor's, and establishes nothing.
    """
    found = established_shift(*(_as_numbers(log, reference) for log in (reference, test)))
    return quantity(found or 0.0, "s")


def match_lag(fast: TimeSeries, response_time: Quantity) -> TimeSeries:
    """Slow a fast sensor's log down to what a first-order sensor would have shown.

    Parameters
    ----------
    fast : TimeSeries
        Irradiance in W/m², evenly sampled apart from gaps.
    response_time : Quantity
        The slower sensor's time to 95 % of a step, in s.

    Returns
    -------
    TimeSeries
        At the same times, in W/m². If the log's usual step is longer than the time constant, it
        cannot resolve the lag, and `fast` itself is returned.

    Notes
    -----
    The output y follows the input x by::

        τ dy/dt = x - y,    τ = response_time / 3

    This is solved exactly for light that changes linearly between samples. The filter starts anew,
    settled, after a missing reading or a gap of over 2.5 steps. The method is our own.
    """
    from scipy.signal import lfilter

    seconds, values = _as_numbers(fast, fast)
    step, constant = usual_step(seconds), magnitude(response_time, "s") / 3
    if step > constant:
        return fast
    # Exact for light that changes in a straight line between samples.
    kept = np.exp(-step / constant)
    older = (1 - kept) * constant / step - kept
    lagged = np.full(values.shape, np.nan)
    breaks = (
        np.flatnonzero(
            (np.diff(seconds) > LONGEST_STEP * step) | np.isnan(values[1:] + values[:-1])
        )
        + 1
    )
    for run in np.split(np.arange(values.size), breaks):
        start = values[run[0]]
        lagged[run] = start + lfilter([1 - kept - older, older], [1, -kept], values[run] - start)
    return TimeSeries(fast.time, quantity(lagged, "W/m2"), fast.utc)


def align(
    reference: TimeSeries, test: TimeSeries, *, averaged: bool = False
) -> tuple[TimeSeries, TimeSeries]:
    """Bring two logs to the same instants, those of the slower one.

    Parameters
    ----------
    reference, test : TimeSeries
        Irradiance in W/m². If their rates are equal, the reference counts as the slower.
    averaged : bool, default False
        Whether the slower log holds means over the interval that each timestamp ends. If so, the
        faster log is averaged over the same intervals; if not, it is interpolated linearly.

    Returns
    -------
    tuple of TimeSeries
        The reference and the test. The faster one is NaN beyond its ends, in a gap of over 2.5 of
        its steps, and in an averaging interval for which it has under 90 % of its readings. Logs
        with identical times are returned unchanged.

    Raises
    ------
    DataError
        If only one log has a time zone, or the two do not overlap.
    """
    if reference.utc != test.utc:
        raise DataError("only one of the two logs has a time zone; give the other's too")
    if np.array_equal(reference.time, test.time):
        return reference, test
    logs = [_as_numbers(log, reference) for log in (reference, test)]
    sign = 1 if usual_step(logs[0][0]) >= usual_step(logs[1][0]) else -1
    (seconds, _), (fine_seconds, fine) = logs[::sign]
    if seconds[0] > fine_seconds[-1] or fine_seconds[0] > seconds[-1]:
        raise DataError("the two logs do not overlap; check their dates and time zones")
    if averaged:
        ends = [
            np.searchsorted(fine_seconds, seconds - back, "right")
            for back in (usual_step(seconds), 0)
        ]
        sums, counts = (
            np.append(0, np.cumsum(terms)) for terms in (np.nan_to_num(fine), np.isfinite(fine))
        )
        taken = counts[ends[1]] - counts[ends[0]]
        whole = taken >= 0.9 * usual_step(seconds) / usual_step(fine_seconds)
        moved = np.where(whole, (sums[ends[1]] - sums[ends[0]]) / np.maximum(taken, 1), np.nan)
    else:
        moved = between(seconds, fine_seconds, fine, LONGEST_STEP * usual_step(fine_seconds))
    slower = (reference, test)[::sign][0]
    first, second = (slower, TimeSeries(slower.time, quantity(moved, "W/m2"), slower.utc))[::sign]
    return first, second


def _as_numbers(series: TimeSeries, since: TimeSeries) -> tuple[Floats, Floats]:
    """Return the seconds from the start of `since`, and the irradiance in W/m²."""
    return (series.time - since.time[0]) / np.timedelta64(1, "s"), magnitude(series.values, "W/m2")
