"""Light that changes while it is measured: a drifting lamp, and a flash."""

import numpy as np

from sunproof._numerics.floats import is_reading
from sunproof.datasets import Trace
from sunproof.errors import DataError
from sunproof.units import Quantity, magnitude

# Shares of the peak at which a flash is taken to start and to be over.
_RISE, _END = 0.5, 0.1


def remove_drift(readings: Quantity, monitor: Quantity) -> Quantity:
    """Correct readings for the lamp's drift, as a fixed monitor detector saw it.

    Parameters
    ----------
    readings : Quantity
        An array in any unit proportional to irradiance.
    monitor : Quantity
        The monitor's reading at the time of each, in any such unit.

    Returns
    -------
    Quantity
        The readings at the lamp's mean output, in their own unit; NaN where the monitor's is NaN.

    Raises
    ------
    DataError
        If a monitor reading is a tenth of the mean or less.

    Notes
    -----
    The correction is our own, and assumes that the whole plane drifts alike::

        corrected = readings · mean(monitor) / monitor
    """
    seen = np.asarray(monitor.magnitude, dtype=float)
    relative = seen / np.nanmean(seen)
    if not np.all(np.isnan(seen) | (relative > _END)):
        raise DataError("the monitor detector was dark for some readings; check it and the lamp")
    corrected: Quantity = readings / relative
    return corrected


def flash_window(trace: Trace, start: Quantity, duration: Quantity) -> Trace:
    """Cut the measuring window out of the trace of a flash.

    Parameters
    ----------
    trace : Trace
        Readings with times, in any unit proportional to irradiance.
    start : Quantity
        The time from the flash's rise to the window's start, in ms.
    duration : Quantity
        The window's length, in ms.

    Returns
    -------
    Trace
        The samples in the window, both ends included, with their original times.

    Raises
    ------
    DataError
        If the trace is dark, has no times or lacks a reading, or if the window is not all inside
        the recorded flash.

    Notes
    -----
    By our own convention a flash rises at its first sample with half the trace's peak, and is over
    when it falls below a tenth of the peak. The first flash that rises from darkness is used, or,
    if there is none, the one under way when the trace starts.
    """
    values = np.asarray(trace.values.magnitude, dtype=float)
    if trace.time is None or not is_reading(values).all() or values.max() <= 0:
        raise DataError("a flash needs a lit trace with times and without missing readings")
    seconds, bright = magnitude(trace.time, "s"), values >= _RISE * values.max()
    dark = values < _END * values.max()
    rises = np.flatnonzero(bright & (np.cumsum(dark) > 0))
    # A capture that the flash triggered starts with it.
    rise = int(rises[0] if rises.size else bright.argmax())
    over = np.flatnonzero(dark[rise:])
    since = (seconds - seconds[rise]).round(12)
    length = since[rise + over[0] - 1] if over.size else since[-1]
    first, last = magnitude(start, "s"), round(magnitude(start + duration, "s"), 12)
    if first < 0 or last > length:
        raise DataError(
            f"the window, {1000 * first:g}-{1000 * last:g} ms, is not inside the flash, "
            f"which is recorded for {1000 * length:.4g} ms"
        )
    inside = (since >= first) & (since <= last)
    return Trace(trace.values[inside], trace.time[inside], trace.response_time)
