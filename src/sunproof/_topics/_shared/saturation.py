"""Tells a saturated sensor from even and steady light."""

import numpy as np

from sunproof.units import Quantity

_FEWEST_AT_THE_TOP = 5
_LEVELS_COMPARED = 5
_PILE_UP = 4


def signs_of_saturation(values: Quantity) -> list[str]:
    """Return the reasons to think that a sensor gave its top reading over and over."""
    levels, counts = np.unique(values.magnitude, return_counts=True)
    if counts[-1] >= _FEWEST_AT_THE_TOP and levels.size == 1:
        return ["every reading is the same, as from a saturated or frozen sensor"]
    below = counts[-1 - _LEVELS_COMPARED : -1]
    if below.size == _LEVELS_COMPARED and counts[-1] >= max(
        _FEWEST_AT_THE_TOP, _PILE_UP * below.max()
    ):
        return [f"{counts[-1]} readings are exactly {levels[-1]:g}, as from a saturated sensor"]
    return []
