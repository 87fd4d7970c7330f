"""Finds a radiometer that is stuck, saturated or a copy, with the other's readings to go by."""

import numpy as np

from sunproof._numerics.floats import Floats, is_reading
from sunproof._numerics.resolution import resolution
from sunproof._numerics.series import in_parts, long_runs, usual_step
from sunproof._numerics.shifts import LONGEST_STEP, between
from sunproof._topics._shared.daylight import longest_run
from sunproof.datasets import TimeSeries
from sunproof.procedures import find_flaws
from sunproof.units import magnitude, quantity

from .clocks import have_same_times, seconds_since
from .selection import Instants

# Under this a sound radiometer may rest at one value, as it does at night.
LIT_W_M2 = 50
_STEADIED_OVER, _FEWEST_COPIED = 15, 20
_FEWEST_STILL, _JUMP_IN_STEPS = 10, 4
# No two radiometers agree to this share of the light, reading after reading.
_FINE = 2e-4


def stuck_flaws(
    names: tuple[str, str],
    ours: TimeSeries,
    theirs: TimeSeries,
    both: Instants,
    sunny: float,
    *,
    may_copy: bool,
) -> list[str]:
    """Pass a radiometer's own readings in the sun through the gate, beside the other's."""
    (what, name), allowed = names, both.allowed
    mine, yours = magnitude(ours.values, "W/m2"), magnitude(theirs.values, "W/m2")
    if not have_same_times(ours, theirs):
        seconds, others = seconds_since(ours, ours), seconds_since(ours, theirs)
        yours = between(seconds, others, yours, LONGEST_STEP * usual_step(others))
        allowed = allowed[np.searchsorted(both.time, ours.time).clip(max=allowed.size - 1)]
    rows = np.empty_like(allowed)
    for part in in_parts(rows.size):
        own = mine[part]
        rows[part] = (own > LIT_W_M2) & (np.maximum(own, yours[part]) > sunny) & is_reading(own)
    rows &= allowed
    if not rows.any():
        return []
    # Rounded, so that a copy in another unit is still equal.
    mine, yours = mine[rows].round(6), yours[rows].round(6)
    flaws = find_flaws(what, quantity(mine, "W/m2"), beside={name: quantity(yours, "W/m2")})
    if flaws and not (may_copy and np.mean(mine == yours) > 0.9):
        from scipy.ndimage import median_filter

        if _is_one_level_between_clouds(both):
            return []
        # The other's noise is no movement of the sun's. The factor keeps it from seeming a copy.
        steadied = quantity(1.001 * median_filter(yours, _STEADIED_OVER, mode="nearest"), "W/m2")
        flaws = find_flaws(what, quantity(mine, "W/m2"), beside={name: steadied})
    return flaws or _catches_up(what, mine, yours)


def copied(reference: Floats, test: Floats) -> int:
    """Return how many readings in a row one log took from the other, as to fill a gap, or 0."""
    step = max(resolution(it[:: it.size // 10_000 + 1]) for it in (reference, test))
    apart = np.abs(test - reference)
    # The copy may have been written with fewer digits.
    is_fine = step < _FINE * reference.mean()
    alike = apart <= (0.501 * step if is_fine else 0)
    start, count = longest_run(alike)
    changes = np.abs(np.diff(reference[start : start + count], 2))
    if np.sum(changes > 2.5 * step) < _FEWEST_COPIED:
        return 0
    return count if alike.all() or np.median(apart[~alike]) > 2.5 * step else 0


def _is_one_level_between_clouds(both: Instants) -> bool:
    """Whether both come back to rest together, in the very proportion that they keep elsewhere.

    A modelled sky does so. Two meters would not saturate at the same light.
    """
    reference, test = both.reference[both.used], both.test[both.used]
    top = reference == reference.max()
    ratios = test / reference
    returns = np.count_nonzero(top[1:] & ~top[:-1])
    return bool(returns >= 3 and np.ptp(ratios) < _FINE)


def _catches_up(what: str, ours: Floats, theirs: Floats) -> list[str]:
    """Find a quiet meter that stands still, then jumps as far as the other drifted meanwhile."""
    starts, ends = long_runs(ours, _FEWEST_STILL)
    starts, ends = starts[ends < ours.size], ends[ends < ours.size] - 1
    if not ends.size:
        return []
    jump, drift = ours[ends + 1] - ours[ends], theirs[ends - 1] - theirs[starts]
    step = resolution(ours[:: ours.size // 10_000 + 1])
    is_alone = np.abs(theirs[ends + 1] - theirs[ends - 1]) < np.abs(jump) / 2
    is_far = np.abs(jump) > (_JUMP_IN_STEPS - 0.5) * step
    found = np.flatnonzero(is_far & is_alone & (np.abs(jump - drift) < np.abs(jump) / 3))
    if not found.size:
        return []
    start, end = starts[found[0]], ends[found[0]]
    return [f"{what} stays at {ours[end]:g} for {end - start + 1} readings and jumps, as if frozen"]
