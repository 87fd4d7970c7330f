"""Whether a monitor detector saw the lamp, and not the field that it is meant to leave alone."""

import math

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof._numerics.resolution import resolution
from sunproof.procedures import find_flaws
from sunproof.units import quantity

# A detector read this coarsely suggests a monitor on which a quiet lamp never changes.
_COARSE = 2e-4
# The share of a monitor's variance that no drift in time puts along both axes of a scan.
_ALONG_AN_AXIS, _BY_CHANCE = 0.1, 1e-4


def monitor_flaws(detector: Floats, monitor: Floats) -> list[str]:
    """Return why a monitor's readings, on the map's grid, cannot be taken for the lamp's drift."""
    if _follows_the_field(detector, monitor):
        return ["the monitor follows the field as the detector moves, so it was not applied"]
    may_rest = resolution(detector) >= _COARSE * float(np.nanmean(detector))
    for series in scan_orders(monitor):
        readings = quantity(series[np.isfinite(series)], "")
        is_constant = not np.ptp(readings.magnitude)
        if flaws := find_flaws("the monitor", readings, may_be_constant=may_rest and is_constant):
            return flaws
    return []


def monitor_noise(detector: Floats, monitor: Floats) -> float:
    """Return the monitor's own noise, as a share: its jitter that the detector does not share."""
    theirs, its = _jitter(detector, monitor)
    return math.sqrt(float(np.clip(np.mean(its * (its - theirs)), 0, np.mean(its**2))))


def _jitter(detector: Floats, monitor: Floats) -> Floats:
    """Return how far each reading of each is from its neighbours, as a share.

    The neighbours are those of whichever order makes the monitor smoothest.
    """
    found = [np.zeros((2, 1))] if np.isfinite(detector * monitor).sum() < 3 else []
    for both in zip(scan_orders(detector), scan_orders(monitor), strict=True):
        series = np.array(both)[:, np.isfinite(both).all(axis=0)]
        found.append(np.diff(series / series.mean(axis=1, keepdims=True), 2) / math.sqrt(6))
    return min((it for it in found if it.size), key=lambda it: float(np.mean(it[1] ** 2)))


def scan_orders(grid: Floats) -> list[Floats]:
    """Return the readings in each usual order of a scan, since a file need not keep its own."""
    orders = []
    for lines in (grid, grid.T):
        for first_reversed in (0, 1, len(lines)):
            turned = lines.copy()
            turned[first_reversed::2] = turned[first_reversed::2, ::-1]
            orders.append(turned.ravel())
    return orders


def _follows_the_field(detector: Floats, monitor: Floats) -> bool:
    """Whether dividing by the monitor flattens the map, and position explains it, not time."""
    from scipy.special import fdtrc

    seen, raw = monitor / np.nanmean(monitor) - 1, detector / np.nanmean(detector) - 1
    variance, left = float(np.nanvar(seen)), float(np.nanstd((1 + raw) / (1 + seen)))
    if not (variance and left < 0.9 * np.nanstd(raw)):
        return False
    if left < 1e-9:
        return True
    # A lamp may step once or twice, as it does between the parts of a resumed scan.
    squares = np.sort(_jitter(detector, monitor)[1] ** 2)
    in_time = math.sqrt(float(np.mean(squares[: max(squares.size - 4, 1)])))
    # Smooth in no order, it is either the field's roughness or a flicker too fast to tell from it.
    if in_time**2 > variance / 2 and left**2 < variance / 9:
        return True
    if min(seen.shape) < 3:
        return False
    seen = np.nan_to_num(seen)
    effects = [seen.mean(axis=axis, keepdims=True) for axis in (0, 1)]
    freedom = (seen.shape[0] - 1) * (seen.shape[1] - 1)
    unexplained = max(float(np.sum((seen - effects[0] - effects[1]) ** 2)) / freedom, 1e-300)

    def is_along(effect: Floats) -> bool:
        ratio = seen.size * effect.var() / (effect.size - 1) / unexplained
        is_sure = fdtrc(effect.size - 1, freedom, ratio) < _BY_CHANCE
        return bool(is_sure and effect.var() > _ALONG_AN_AXIS * variance)

    along = [is_along(effect) for effect in effects]
    return (all(along) and unexplained < variance / 4) or (
        any(along) and unexplained < in_time**2 / 3
    )
