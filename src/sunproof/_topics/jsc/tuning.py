"""The lamp current, in whole milliamps, at which the effective irradiance F is nearest 1."""

from collections.abc import Callable

from sunproof.errors import MeasurementError

_MOST_JUMPS, _MOST_STEPS = 12, 50
# Below this F a lamp is dark, and proportion would ask for any current at all.
_DARK = 1e-3


def tune(effective_at: Callable[[int], float], start: int, limit: int, tolerance: float) -> None:
    """Set the lamp to the current, in mA, at which the effective irradiance F is nearest 1.

    It jumps in proportion until it is near, then steps by 1 mA for as long as that helps.
    """
    current = min(max(start, 1), limit)
    effective = effective_at(current)
    for _ in range(_MOST_JUMPS):
        if effective < _DARK:
            raise MeasurementError(f"the reference cell is dark with the lamp at {current} mA")
        wanted = min(max(round(current / effective), 1), limit)
        if abs(wanted - current) <= 1:
            break
        current, effective = wanted, effective_at(wanted)
    for _ in range(_MOST_STEPS):
        neighbour = current + (1 if effective < 1 else -1)
        if not 1 <= neighbour <= limit:
            break
        there = effective_at(neighbour)
        if abs(there - 1) >= abs(effective - 1):
            effective = effective_at(current)
            break
        current, effective = neighbour, there
    if abs(effective - 1) > tolerance:
        cause = "the current limit is reached" if current == limit else "it does not settle there"
        cause = "one step of 1 mA is too coarse" if current * tolerance < 0.5 else cause
        raise MeasurementError(
            f"the lamp cannot be set within {100 * tolerance:g} % of F = 1: F is {effective:.4f} "
            f"at {current} mA, and {cause}"
        )
