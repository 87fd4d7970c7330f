"""Whether a measured spectrum is fit to use."""

import numpy as np

from sunproof.datasets import SpectralCurve
from sunproof.procedures import find_flaws

# Below this share of the peak, a stretch of one value is darkness that was rounded or padded.
_DARK = 0.02


def spectrum_flaws(spectrum: SpectralCurve) -> list[str]:
    """Return the reasons why a spectrum is not fit to use. For a sound one there are none."""
    values = np.asarray(spectrum.values.magnitude, dtype=float)
    lit = values > _DARK * values.max()
    if not lit.any() or not np.ptp(values[lit]):
        return []
    return find_flaws("the spectrum", spectrum.values[lit])
