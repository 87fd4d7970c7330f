"""The light that a spectrometer's software adds by removing negative noise. The method is ours."""

import math

import numpy as np

from .floats import Floats
from .spectral_noise import smoothed

_FEWEST_CUTS, _CUT_WINDOW = 5, 15
# So many readings of unspoilt noise would have been negative, that none can be no chance.
_MISSED_NEGATIVES = 8
# Folded noise has a mean of 1.3 standard deviations. With a mean of 3, hardly any was folded.
_ALL_NOISE, _ALL_LIGHT = 1.5, 3


def clipping_bias(values: Floats, variance: Floats, in_sums: Floats) -> Floats:
    """Return how much too high each reading is, on average, given the variances of its noise."""
    cut, folded = _cut(values, in_sums), _folded(values, variance, in_sums)
    return folded if folded.sum() > 2 * cut.sum() else cut


def _folded(values: Floats, variance: Floats, in_sums: Floats) -> Floats:
    """Return the bias of noise that hovers just above zero, and never crosses it.

    So it does if it was made positive, or was cut off and then smoothed.
    """
    from scipy.special import ndtr

    mean = smoothed(values, min(2 * _CUT_WINDOW, values.size // 4))
    has_none = smoothed((values < 0).astype(float), min(4 * _CUT_WINDOW, values.size // 2)) == 0
    # A sound tail of exact zeros has no noise to fold.
    is_noisy = has_none & (smoothed((values == 0).astype(float), 2) < 0.9) & (variance > 0)
    height = np.where(is_noisy, mean / np.sqrt(np.maximum(variance, 1e-300)), np.inf)
    if ndtr(-height) @ np.sqrt(variance / np.maximum(in_sums, 1e-300)) < _MISSED_NEGATIVES:
        return np.zeros_like(values)
    found: Floats = mean * np.interp(height, [_ALL_NOISE, _ALL_LIGHT], [1, 0])
    return found


def _cut(values: Floats, noise: Floats) -> Floats:
    """Return the bias of readings whose negative noise was set to zero, or to some small floor.

    It shows as runs of that one value scattered among others, with none lower near them. The share
    of readings in those runs gives the light's level against the noise, and their mean its size.
    """
    from scipy.special import ndtr, ndtri

    above = values - max(values.min(), 0)
    is_cut = (above == 0) & (smoothed((above < 0).astype(float), 4 * _CUT_WINDOW) == 0)
    starts = np.diff(is_cut, prepend=True) & is_cut
    if starts.sum() < _FEWEST_CUTS or values.min() > 0.01 * values.max():
        return np.zeros_like(values)
    run = float(np.median(np.add.reduceat(is_cut.astype(int), np.flatnonzero(starts))))
    half = min(int(_CUT_WINDOW * math.sqrt(run)), values.size // 4)
    # Darkness beside a steep edge of light is one run, not many.
    is_scattered = smoothed(starts.astype(float), 2 * half) * (4 * half + 1) > 2.5
    share = smoothed(is_cut.astype(float), half).clip(1e-9, 0.5)
    level = -ndtri(share)
    density = np.exp(-(level**2) / 2) / math.sqrt(2 * math.pi)
    mean = smoothed(above.clip(min=0), half)
    size = np.minimum(mean / (density + level * ndtr(level)), 2.5 * np.sqrt(noise))
    found: Floats = is_scattered * size * (density - level * share) * (share > 1e-9)
    return found
