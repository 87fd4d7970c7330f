"""Which readings of two radiometers may be compared, and under what sky each was taken."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from sunproof import metrology
from sunproof._numerics.floats import Floats, is_reading
from sunproof._numerics.series import in_parts, usual_step
from sunproof._topics._shared.daylight import Mask
from sunproof.datasets import TimeSeries
from sunproof.errors import DataError
from sunproof.procedures import Judge
from sunproof.units import magnitude

from .clocks import seconds_since
from .take import DniLog

# The sky is clear where the reference changes by under this share a minute, for this long around.
_CLEAR_CHANGE, _CLEAR_SECONDS = 0.03, 600
_DIM_W_M2 = 100
# A log with longer steps cannot show a minute's change. There a clear sky's readings lie within
# this share of the curve through their neighbours.
_SPARSE_SECONDS, _CLEAR_ROUGHNESS = 100, 0.02
_DAY_SECONDS = 86400


@dataclass(frozen=True, eq=False)
class Instants:
    """Both radiometers' readings in W/m² at the instants of the slower, and what each is good for.

    `allowed` is where the rig and the sun's height allow a comparison, `wanted` where the reference
    does too, and `used` where the test also gave a reading.
    """

    time: NDArray[np.datetime64]
    seconds: Floats
    reference: Floats
    test: Floats
    has_reference: Mask
    has_test: Mask
    allowed: Mask
    wanted: Mask
    used: Mask
    clear: Mask
    excluded: dict[str, int]

    def days(self) -> list[slice]:
        """Cut the log at the site's midnights, which the reference's light shows."""
        some = slice(None, None, self.seconds.size // 5000 + 1)
        angles = 2 * np.pi * self.seconds[some] / _DAY_SECONDS
        light = np.where(is_reading(self.reference[some]), self.reference[some], 0).clip(min=0)
        turned = np.arctan2(np.sin(angles) @ light, np.cos(angles) @ light)
        noon = turned / (2 * np.pi) * _DAY_SECONDS
        midnights = np.arange(noon + _DAY_SECONDS / 2, self.seconds[-1], _DAY_SECONDS)
        cuts = [0, *np.searchsorted(self.seconds, midnights), self.seconds.size]
        return [slice(*ends) for ends in pairwise(cuts) if self.wanted[slice(*ends)].any()]


def select(first: TimeSeries, second: TimeSeries, log: DniLog, judge: Judge) -> Instants:
    """Choose the pairs of readings to compare, and count those left out for each reason.

    Only the reference and the rig decide, so a test instrument cannot hide its low readings.
    """
    plan, seconds = judge.procedure.dni, seconds_since(first, first)
    reference, test = magnitude(first.values, "W/m2"), magnitude(second.values, "W/m2")
    known, has_test = is_reading(reference), is_reading(test)
    most_change = math.inf if plan.max_change is None else magnitude(plan.max_change, "/min")
    unsteady, clear = _sky(seconds, reference, known, most_change)
    reasons = {
        "no_reference": ~known,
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
        reasons["unsteady"] = unsteady
    allowed, wanted, excluded = np.ones_like(known), np.ones_like(known), {}
    for reason, applies in reasons.items():
        excluded[reason] = int(np.count_nonzero(wanted & applies))
        wanted &= ~applies
        if reason in ("not_tracking", "elevation"):
            allowed &= ~applies
    used = wanted & has_test
    excluded["no_test"] = int(np.count_nonzero(wanted) - np.count_nonzero(used))
    return Instants(
        first.time,
        seconds,
        reference,
        test,
        known,
        has_test,
        allowed,
        wanted,
        used,
        clear,
        excluded,
    )


def _sky(seconds: Floats, reference: Floats, known: Mask, most_change: float) -> tuple[Mask, Mask]:
    """Return where the reference changes by over `most_change` a minute, and where it is clear.

    A missing reading is not a cloud.
    """
    unsteady, clouded = np.zeros_like(known), np.zeros_like(known)
    if not known.all():
        clear = np.zeros_like(known)
        unsteady[known], clear[known] = _sky(
            seconds[known], reference[known], known[known], most_change
        )
        return unsteady, clear
    if known.size < 2:
        return unsteady, ~known
    step = usual_step(seconds)
    steps = min(max(1, round(60 / step)), known.size - 1)
    rough = _roughness(seconds, reference) if step > _SPARSE_SECONDS and known.size >= 5 else None
    for part in in_parts(known.size):
        change = _change_per_minute(seconds, reference, part, steps)
        if rough is not None:
            change = np.maximum(change, rough[part] * (_CLEAR_CHANGE / _CLEAR_ROUGHNESS))
        unsteady[part], clouded[part] = change > most_change, change >= _CLEAR_CHANGE
    window = max(3, round(_CLEAR_SECONDS / step))
    return unsteady, ~_any_within(np.pad(clouded, (window // 2, (window - 1) // 2)), window)


def _any_within(mask: Mask, window: int) -> Mask:
    """Return whether each stretch of `window` elements has a true one. Each pass doubles them."""
    covered = 1
    while covered < window:
        more = min(covered, window - covered)
        mask, covered = mask[more:] | mask[:-more], covered + more
    return mask


def _roughness(seconds: Floats, values: Floats) -> Floats:
    """Return how far a reading or its neighbour lies from the cubic through the four around it."""
    times, readings = (sliding_window_view(it, 5) for it in (seconds, values))
    others, expected = (0, 1, 3, 4), np.zeros(len(times))
    for one in others:
        weights = [
            (times[:, 2] - times[:, it]) / (times[:, one] - times[:, it])
            for it in others
            if it != one
        ]
        expected += readings[:, one] * np.prod(weights, axis=0)
    off = np.abs(readings[:, 2] - expected) / np.maximum(readings[:, 2], _DIM_W_M2)
    off[np.diff(times).max(axis=1) > 3.5 * usual_step(seconds)] = 0
    rough: Floats = sliding_window_view(np.pad(off, 3), 3).max(axis=1)
    return rough


def _change_per_minute(seconds: Floats, values: Floats, part: slice, steps: int) -> Floats:
    """Return the relative change per minute at each reading of a `part` of the log.

    It is the larger of the changes over the `steps` readings before and the `steps` after.
    """
    around = slice(max(part.start - steps, 0), part.stop + steps)
    times, near = seconds[around], values[around]
    rates = np.abs(near[steps:] - near[:-steps]) / (times[steps:] - times[:-steps]) * 60
    change = np.append(rates, np.zeros(steps))
    np.maximum(change[steps:], rates, out=change[steps:])
    own = change[part.start - around.start : part.stop - around.start]
    return own / np.maximum(values[part], _DIM_W_M2)
