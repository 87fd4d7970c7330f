"""Why two radiometers' logs may not be fit to compare."""

import numpy as np

from sunproof._numerics.floats import Floats, is_reading
from sunproof._numerics.series import in_parts, usual_step
from sunproof._topics._shared.daylight import (
    NIGHT_SECONDS,
    Mask,
    hours,
    longest_run,
    missing_flaws,
    pauses,
    plan_flaws,
)
from sunproof.datasets import TimeSeries
from sunproof.procedures import find_flaws
from sunproof.units import Quantity, magnitude

from . import DniSettings
from .clocks import have_one_rate, step_of
from .selection import Instants
from .stuck import LIT_W_M2, copied, stuck_flaws

_REFERENCE, _TEST = "the reference", "the radiometer under test"
MOST_MISSING = 0.1
_FEWEST_MISSING = 5
# A radiometer is dead if it reads under this share of the other for this long.
_DEAD_SHARE, _DEAD_SECONDS, _FEWEST_DEAD = 0.1, 300, 5
_THERMOMETER_SECONDS = 1800


def comparison_flaws(
    reference: TimeSeries, test: TimeSeries, both: Instants, plan: DniSettings, *, shifted: bool
) -> list[str]:
    """Return what is wrong with two logs on one clock, or with the pairs that `both` takes of them.

    Logs that had to be `shifted` are two records, even if their readings are the same.
    """
    sunny = max(float(magnitude(plan.min_dni, "W/m2")), LIT_W_M2)
    # Where either radiometer sees the sun, the other must give readings.
    bright = both.allowed & ((both.reference > sunny) | (both.test > sunny))
    flaws = []
    if plan.model_fields_set & {"duration", "interval"}:
        paired = both.has_reference & both.has_test
        flaws = plan_flaws(
            "the comparison", both.seconds[paired], bright[paired], both.used[paired], plan
        )
    is_planned = "duration" in plan.model_fields_set and not flaws
    paused = pauses(both.seconds, bright)
    may_copy = not shifted and have_one_rate(reference, test)
    for what, other, ours, theirs, mine, yours in (
        (_REFERENCE, _TEST, reference, test, both.reference, both.test),
        (_TEST, _REFERENCE, test, reference, both.test, both.reference),
    ):
        flaws += (
            _missing(what, ours, theirs, both, bright, paused, sunny, is_planned=is_planned)
            or _dead(what, mine, yours, both, sunny)
            or stuck_flaws(
                (what, other), ours, theirs, both, sunny, may_copy=may_copy and what == _TEST
            )
        )
    if (
        may_copy
        and not flaws
        and (count := copied(both.reference[both.used], both.test[both.used]))
    ):
        flaws = [f"{_TEST} is a copy of {_REFERENCE} for {count} readings"]
    return flaws


def lacks_too_many(both: Instants, among: Mask | slice, where: str) -> list[str]:
    """Find a part of the log, such as a day or one sky, in which the test is too often missing."""
    wanted, used = (np.count_nonzero(it[among]) for it in (both.wanted, both.used))
    if wanted - used >= _FEWEST_MISSING and wanted - used > 2 * MOST_MISSING * wanted:
        return [f"{_TEST} lacks {wanted - used} of {wanted} readings {where}"]
    return []


def thermometer_flaws(reference: TimeSeries, temperature: Quantity) -> list[str]:
    """Find a thermometer that stopped. It may be read less often than the pyrheliometer."""
    what, known = "the pyrheliometer's thermometer", is_reading(temperature.magnitude)
    flaws = find_flaws(what, temperature[known], may_be_constant=True)
    missing = longest_run(~known)[1]
    unread = missing * step_of(reference)
    if unread > _THERMOMETER_SECONDS or missing > known.size / 2:
        flaws.append(f"{what} has a gap of {hours(unread)}")
    return flaws


def _missing(
    what: str,
    ours: TimeSeries,
    theirs: TimeSeries,
    both: Instants,
    bright: Mask,
    paused: Floats,
    sunny: float,
    *,
    is_planned: bool,
) -> list[str]:
    """Find too few readings of one radiometer while the sun shone."""
    step, is_test = usual_step(both.seconds), what == _TEST
    inside = np.zeros_like(bright)
    inside[
        both.time.searchsorted(ours.time[0]) : both.time.searchsorted(ours.time[-1], "right")
    ] = True
    absent = ~(both.has_test if is_test else both.has_reference)
    # Where neither gave a reading, the sun shone if it did at the last or the next one.
    blank = ~(both.has_reference | both.has_test)
    wanted = bright
    if blank.any() and not blank.all():
        rows = np.flatnonzero(blank)
        starts, stops = np.flatnonzero(np.diff(blank, prepend=False, append=False)).reshape(-1, 2).T
        left = np.where(starts > 0, starts - 1, stops).repeat(stops - starts)
        right = np.where(stops < blank.size, stops, starts - 1).repeat(stops - starts)
        is_night = both.seconds[right] - both.seconds[left] >= NIGHT_SECONDS
        wanted = bright.copy()
        wanted[rows] = both.allowed[rows] & (bright[left] | bright[right]) & ~is_night
    wanted = wanted & inside
    lost = paused if ours.time is both.time else None
    if flaws := missing_flaws(what, absent[wanted], step, MOST_MISSING, lost):
        return flaws
    if is_test and (flaws := _missing_selectively(both.reference, wanted, absent[wanted])):
        return flaws
    if is_planned or (ours.time[0] <= theirs.time[0] and theirs.time[-1] <= ours.time[-1]):
        return []
    # A reference may be logged for only a part of the test's day, but not the other way round.
    lit = theirs.time[magnitude(theirs.values, "W/m2") > sunny]
    shared = int(((ours.time[0] <= lit) & (lit <= ours.time[-1])).sum())
    if shared < lit.size * (0.5 if is_test else 0.1):
        return [
            f"{what} was logged for only {100 * shared / lit.size:.0f} % of the other's sunshine; "
            "if that is meant, state the procedure's duration"
        ]
    return []


def _missing_selectively(reference: Floats, wanted: Mask, absent: Mask) -> list[str]:
    """Find a test that gives out in the weakest or the strongest sun, where its errors peak."""
    if np.count_nonzero(absent) < _FEWEST_MISSING:
        return []
    reference = reference[wanted]
    share = max(0.05, 2 * _FEWEST_MISSING / absent.size)
    low, high = np.nanquantile(reference, [min(share, 0.5), max(1 - share, 0.5)])
    for which, among in (("weakest", reference <= low), ("strongest", reference >= high)):
        if absent[among].sum() > max(_FEWEST_MISSING, among.sum() / 2):
            return [f"{_TEST} lacks most of its readings in the {which} sun"]
    return []


def _dead(what: str, ours: Floats, theirs: Floats, both: Instants, sunny: float) -> list[str]:
    dark = both.allowed & (theirs > sunny)
    for part in in_parts(dark.size):
        dark[part] &= ours[part] < _DEAD_SHARE * theirs[part]
    count, step = longest_run(dark)[1], usual_step(both.seconds)
    if count >= _FEWEST_DEAD and count * step >= _DEAD_SECONDS:
        return [f"{what} is dark for {hours(count * step)} while the other sees the sun"]
    return []
