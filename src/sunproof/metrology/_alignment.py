"""Bringing two radiometers' logs onto one clock, one rate and one response time."""

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof._numerics.series import usual_step
from sunproof.datasets import TimeSeries
from sunproof.errors import DataError
from sunproof.units import Quantity, magnitude, quantity

_COARSE_SECONDS, _FINE_SECONDS = np.arange(-14 * 3600, 14 * 3600 + 1, 900), np.arange(-120, 121)
_PROBES, _FEWEST_PROBES, _SUNNY = 1000, 30, 100
# An offset counts only if it makes the ratio this many times steadier.
_STEADIER = 3
_LONGEST_STEP = 2.5


def find_clock_offset(reference: TimeSeries, test: TimeSeries) -> Quantity:
    """Estimate how far the test instrument's clock is ahead of the reference's.

    Parameters
    ----------
    reference, test : TimeSeries
        Two logs of the same irradiance, in W/m². Their rates may differ.

    Returns
    -------
    Quantity
        Whole seconds, to be subtracted from the test's times. Zero unless the logs clearly show an
        offset.

    Notes
    -----
    The method is our own. It looks for the shift that makes the ratio r of the two logs steadiest,
    by the mean of |r / median(r) - 1| over up to 1000 readings of the slower log that are above
    100 W/m². It tries every quarter of an hour within 14 h, then every second within 2 min of the
    result. Each search is believed only if it makes the ratio over three times steadier. A shift
    must leave at least 30 of those readings, and a third of them, with a partner.
    """
    logs = [_as_numbers(log, reference) for log in (reference, test)]
    sign = 1 if usual_step(logs[0][0]) >= usual_step(logs[1][0]) else -1
    (seconds, values), finer = logs[::sign]
    sunny = np.flatnonzero(values > _SUNNY)
    probes, longest = sunny[:: sunny.size // _PROBES + 1], _LONGEST_STEP * usual_step(finer[0])

    def unsteadiness(offset: float) -> float:
        ratios = _between(seconds[probes] + sign * offset, *finer, longest) / values[probes]
        ratios = ratios[np.isfinite(ratios)]
        if ratios.size < max(_FEWEST_PROBES, probes.size / 3) or np.median(ratios) <= 0:
            return np.inf
        return float(np.mean(np.abs(ratios / np.median(ratios) - 1))) + 1e-6

    best = 0
    for candidates in (_COARSE_SECONDS, _FINE_SECONDS):
        found = int(
            min(best + candidates, key=lambda shift: (unsteadiness(float(shift)), abs(shift)))
        )
        best = found if _STEADIER * unsteadiness(found) < unsteadiness(best) else best
    return quantity(float(best), "s")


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
            (np.diff(seconds) > _LONGEST_STEP * step) | np.isnan(values[1:] + values[:-1])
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
        moved = _between(seconds, fine_seconds, fine, _LONGEST_STEP * usual_step(fine_seconds))
    slower = (reference, test)[::sign][0]
    first, second = (slower, TimeSeries(slower.time, quantity(moved, "W/m2"), slower.utc))[::sign]
    return first, second


def _as_numbers(series: TimeSeries, since: TimeSeries) -> tuple[Floats, Floats]:
    """Return the seconds from the start of `since`, and the irradiance in W/m²."""
    return (series.time - since.time[0]) / np.timedelta64(1, "s"), magnitude(series.values, "W/m2")


def _between(wanted: Floats, seconds: Floats, values: Floats, longest: float) -> Floats:
    """Interpolate at `wanted`; NaN beyond the ends and in gaps of over `longest` seconds."""
    after = np.searchsorted(seconds, wanted).clip(1, seconds.size - 1)
    left, right = seconds[after - 1], seconds[after]
    share = (wanted - left) / (right - left)
    found = np.where(
        (share > 0) & (share < 1) & (right - left <= longest),
        values[after - 1] + share * (values[after] - values[after - 1]),
        np.nan,
    )
    return np.select([share == 0, share == 1], [values[after - 1], values[after]], found)
