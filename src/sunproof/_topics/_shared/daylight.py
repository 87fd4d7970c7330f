"""What makes an outdoor log incomplete. Unlike one indoors, it may pause for the night."""

import numpy as np
from numpy.typing import NDArray

from sunproof._numerics.floats import Floats
from sunproof._numerics.series import TIMING_ALLOWANCE, in_parts, usual_step
from sunproof.procedures import LogSettings
from sunproof.units import magnitude

Mask = NDArray[np.bool_]

NIGHT_SECONDS = 8 * 3600
_GAP_IN_STEPS = 5
# A gap matters if it is longer than this, and than this share of the time that was wanted.
_BRIEF_SECONDS, _SLIGHT_GAP = 600, 0.02


def hours(seconds: float) -> str:
    return f"{seconds / 3600:.3g} h" if seconds >= 3600 else f"{seconds / 60:.3g} min"


def longest_run(mask: Mask) -> tuple[int, int]:
    """Return where the longest run of true values starts, and its length."""
    if not mask.any():
        return 0, 0
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    lengths = edges[1::2] - edges[::2]
    return int(edges[2 * lengths.argmax()]), int(lengths.max())


def pauses(seconds: Floats, sunny: Mask) -> Floats:
    """Return the time lost in each pause of a log that has sun beside it, and is not a night."""
    if seconds.size < 2:
        return np.zeros(0)
    step, later = usual_step(seconds), seconds[1:]
    parts = [later[it] - seconds[it] > _GAP_IN_STEPS * step for it in in_parts(later.size)]
    rows = np.flatnonzero(np.concatenate(parts))
    steps = later[rows] - seconds[rows]
    lost: Floats = steps[(steps < NIGHT_SECONDS) & (sunny[rows] | sunny[rows + 1])] - step
    return lost


def missing_flaws(
    what: str, missing: Mask, step: float, most: float, paused: Floats | None = None
) -> list[str]:
    """Find too large a share of missing readings, or too long a gap.

    `missing` has an element for each reading that was wanted, `step` seconds apart, and `most` is
    the share that may be missing. `paused` is the time lost where the log has no rows at all.
    """
    lost = np.zeros(0) if paused is None else paused
    wanted = missing.size * step + lost.sum()
    if (count := np.count_nonzero(missing)) > max(most * missing.size, 1):
        return [f"{what} lacks {count} of {missing.size} readings in daylight"]
    gap = max(longest_run(missing)[1] * step, lost.max(initial=0))
    if gap > max(_GAP_IN_STEPS * step, _BRIEF_SECONDS, _SLIGHT_GAP * wanted):
        return [f"{what} has a gap of {hours(gap)} in daylight"]
    if lost.size and count * step + lost.sum() > most * wanted:
        return [f"{what} has gaps of {hours(count * step + lost.sum())} in daylight"]
    return []


def plan_flaws(what: str, seconds: Floats, sunny: Mask, used: Mask, plan: LogSettings) -> list[str]:
    """Find a log shorter or sparser than the limits state, or with little of it fit to be used.

    `seconds` are the times at which every sensor gave a reading.
    """
    if seconds.size < 2:
        return []
    step, stated = usual_step(seconds), plan.model_fields_set
    needed, interval = magnitude(plan.duration, "s"), magnitude(plan.interval, "s")
    if "interval" in stated and step > 2 * interval:
        return [f"{what} has a reading every {step:.4g} s, not every {interval:g} s"]
    if "duration" not in stated:
        return []
    covered = seconds[-1] - seconds[0] + step - pauses(seconds, sunny).sum()
    if covered < TIMING_ALLOWANCE * needed:
        return [f"{what} covers {hours(covered)}, where {hours(needed)} are needed"]
    # No plan can ask for sun at night, or for a sky without a cloud.
    daylight, steps = min(needed, max(NIGHT_SECONDS, needed / 3)), np.diff(seconds[used])
    spanned = min(steps[steps < NIGHT_SECONDS].sum() + step, 2.5 * step * used.sum())
    if spanned < 0.6 * daylight:
        return [
            f"{what} has only {hours(step * used.sum())} of readings that can be used, where "
            f"{hours(needed)} are planned"
        ]
    return []
