"""Whether the way a figure was measured can carry a class. Each gives the reasons it cannot."""

import numpy as np

from sunproof._judging.standards import Standard
from sunproof._numerics.floats import float_error
from sunproof.datasets import IrradianceMap
from sunproof.units import Quantity, magnitude

_FEWEST_AT_THE_TOP = 5
_LEVELS_COMPARED = 5
_PILE_UP = 4


def of_map(part: IrradianceMap, standard: Standard) -> list[str]:
    rule, cells, reasons = standard.mapping, part.values.size, of_sensor(part.values)
    if cells < rule.positions:
        reasons.append(f"{cells} positions, where {rule.positions} or more are needed")
    pitch, detector = part.method.pitch, part.method.detector_area
    if pitch and detector is not None:
        cell, found = magnitude(pitch[0] * pitch[1], "cm2"), magnitude(detector, "cm2")
        largest = min(cell, cells * cell * magnitude(rule.largest_detector_share, ""))
        if rule.largest_detector is not None:
            largest = min(largest, magnitude(rule.largest_detector, "cm2"))
        if found > largest + float_error(largest):
            reasons.append(f"the detector has {found:g} cm², where {largest:.3g} is the most")
        least = magnitude(rule.least_coverage, "%")
        if 100 * found / cell < least - float_error(least):
            reasons.append(f"the detector covers {found / cell:.0%} of the area, under {least:g} %")
    return reasons


def of_sensor(values: Quantity) -> list[str]:
    """A saturated sensor gives its top reading over and over, and so looks even and steady."""
    levels, counts = np.unique(values.magnitude, return_counts=True)
    if counts[-1] >= _FEWEST_AT_THE_TOP and levels.size == 1:
        return ["every reading is the same, as from a saturated or frozen sensor"]
    below = counts[-1 - _LEVELS_COMPARED : -1]
    if below.size == _LEVELS_COMPARED and counts[-1] >= max(
        _FEWEST_AT_THE_TOP, _PILE_UP * below.max()
    ):
        return [f"{counts[-1]} readings are exactly {levels[-1]:g}, as from a saturated sensor"]
    return []
