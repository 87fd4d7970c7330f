"""Light that changes while it is measured: a drifting lamp, and a flash."""

import numpy as np

from sunproof._numerics.floats import is_reading
from sunproof.datasets import Trace
from sunproof.errors import DataError
from sunproof.units import Quantity, magnitude

# Shares of the peak at which a flash is taken to start and to be over.
_RISE, _END = 0.5, 0.1


def remove_drift(readings: Quantity, monitor: Quantity) -> Quantity:
    """Each reading as it would be at the mean output that a fixed `monitor` detector saw."""
    seen = np.asarray(monitor.magnitude, dtype=float)
    relative = seen / np.nanmean(seen)
    if not np.all(np.isnan(seen) | (relative > _END)):
        raise DataError("the monitor detector was dark for some readings; check it and the lamp")
    corrected: Quantity = readings / relative
    return corrected


def flash_window(trace: Trace, start: Quantity, duration: Quantity) -> Trace:
    """The part of the first whole flash that begins `start` after it rises to half its peak.

    Raises DataError unless all of that part is inside the flash.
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
