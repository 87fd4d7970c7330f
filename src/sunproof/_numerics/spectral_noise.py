"""The noise of a spectral curve at each wavelength, from the curve alone. The method is our own.

Its level comes from differences between neighbours, where a lamp's lines have least power. Noise
that was smoothed or resampled has more power at longer scales than these show. How much more is
read off where the curve is quietest, since lines can only add to it.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .floats import Floats

_ORDER, _ORDER_OF_BLOCKS = 6, 4
FEWEST_POINTS = 2 * _ORDER
# Readings this far apart do not share a spectrometer's pixels, and may not resolve its lines.
COARSE_NM = 2.5
_WINDOW = 61
_MEDIAN_OF_SQUARES = 0.4549
# A square this many times the local variance is a line's. Noise reaches it once in 2000.
_OUTLIER = 12
_LONGEST_BLOCK_NM, _FEWEST_BLOCKS = 20, 16
# Power that rises more than this is smooth light's, unless it levels off, or reaches below zero.
_SMOOTHEST = 1500
_AMONG_LINES_NM, _LOPSIDED = 80, 2.2
_BEND_NM, _BANDWIDTHS_NM = 15, (0.6, 1.5, 3, 6)
# From one scale to twice that, the power of white noise stays level and that of light soars.
_LEVEL, _SOARING = 1.35, 6
_QUIET, _CLEARLY_MORE = 2.5, 2
# The quietest stretches are so partly by chance. This factor covers that, on simulated noise.
_QUIETER = 1.6
# Neighbouring differences share readings, so it takes about this many to give a degree of freedom.
_POINTS_TO_A_DEGREE = 3


@dataclass(frozen=True, eq=False)
class Noise:
    # Each reading's own variance.
    variance: Floats
    # The variance of independent readings that would add up to as much noise over a wide band.
    in_sums: Floats
    # How many neighbouring readings share their noise.
    block: int = 1


def differences(values: Floats, block: int = 1, order: int = _ORDER) -> Floats:
    """Return the differences of block means about each point, scaled to the size of white noise."""
    found = np.convolve(values, np.ones(block), "valid")
    for _ in range(order):
        found = found[block:] - found[:-block]
    lost = values.size - found.size
    found = found / math.sqrt(block * math.comb(2 * order, order))
    return np.pad(found, (lost // 2, lost - lost // 2), mode="symmetric")


def find_noise(nm: Floats, values: Floats, sunlight: Floats | None = None) -> Noise:
    """Estimate a curve's noise. What it shares with `sunlight`, at the same `nm`, is not noise."""
    if nm.size < FEWEST_POINTS:
        return Noise(np.zeros_like(nm), np.zeros_like(nm))
    found, (own, in_sums) = _from_differences(nm, values, sunlight), _below_zero(values)
    if in_sums.sum() <= _CLEARLY_MORE * found.in_sums[in_sums > 0].sum():
        return found
    return Noise(np.maximum(found.variance, own), np.maximum(found.in_sums, in_sums))


def _below_zero(values: Floats) -> tuple[Floats, Floats]:
    """Return the noise that negative readings show, however smooth: they cannot be light."""
    below = values.clip(max=0)
    starts = np.flatnonzero(np.diff(below < 0, prepend=False) & (below < 0))
    if not starts.size:
        return below, below
    # The relation of a run's area to the noise's correlation length is within 20 % for white,
    # boxcar and Gaussian noise.
    run = max(0.8 * (np.sum(np.add.reduceat(below, starts) ** 2) / np.sum(below**2) - 1), 1.0)
    own = 2 * smoothed(below**2, min(int(_WINDOW / 4 + 2 * run), values.size // 8))
    return own, own * run


def _from_differences(nm: Floats, values: Floats, sunlight: Floats | None) -> Noise:
    step = float(np.median(np.diff(nm)))
    solar = _solar_lines(values, sunlight, step)
    level = _without_lines(_unexplained(values, solar, 1, _ORDER) ** 2)
    is_quiet = (level > (1e-9 * np.abs(values).max()) ** 2) & ~among_lines(values, step)
    longest = min(_LONGEST_BLOCK_NM / step, is_quiet.sum() / _FEWEST_BLOCKS) * (step < COARSE_NM)
    powers, squares = [1.0], [level]
    while (block := 2 ** len(powers)) <= longest:
        squares.append(_unexplained(values, solar, block, _ORDER_OF_BLOCKS) ** 2)
        around = smoothed(level, _ORDER_OF_BLOCKS * block // 2)
        powers.append(_where_quietest(squares[-1][is_quiet] / around[is_quiet], block))
        if block > 2 and powers[-1] < _LEVEL * powers[-2]:
            break
    last, plateau = _plateau(powers)
    is_plain = last and (
        powers[last] < _QUIET * powers[last - 1] or (values < 0).sum() >= FEWEST_POINTS
    )
    if not last or (plateau > _SMOOTHEST and not is_plain):
        return Noise(level, level)
    block = 2**last
    # Among lines the noise is taken from beside them, with room for that of brighter light.
    shared = _QUIET * np.interp(nm, nm[is_quiet], level[is_quiet])
    shown = _QUIET * smoothed(squares[last], 8 * block) / powers[last]
    shared = np.minimum(np.minimum(shared, level), shown)
    octaves = sum(power / 2 ** (index + 1) for index, power in enumerate(powers[: last + 1]))
    own = octaves + plateau / (2 * block)
    return Noise(
        np.maximum(level, shared * own), np.maximum(level, _QUIETER * shared * plateau), block
    )


def _plateau(powers: list[float]) -> tuple[int, float]:
    """Return the octave at which the power levels off, and where. For white noise it is the first.

    Power that never stops soaring is the light's, and hides whatever the noise does.
    """
    rises = np.array(powers[1:]) / np.maximum(powers[:-1], 1e-300)
    if not rises.size or max(powers[:3]) < _LEVEL**1.5:
        return 0, 1.0
    # The first rise of a boxcar is small by chance, as its side lobes fall there.
    last = int(rises[1:].argmin()) + 2 if rises[1:].size and rises[1:].min() < _SOARING else 1
    if rises[last - 1] > _SOARING:
        return 0, 1.0
    # Near its plateau, the logarithm of the power has about half its last rise still to come.
    return last, max(powers[last - 1 : last + 1]) * max(rises[last - 1], 1) ** 0.5


def among_lines(values: Floats, step: float) -> NDArray[np.bool_]:
    """Return where the curve strays much further one way than the other, as noise does not."""
    from scipy.ndimage import maximum_filter1d, median_filter

    window = min(max(int(_AMONG_LINES_NM / step), _WINDOW), values.size - 2) | 1
    strays = values - median_filter(values, window // 2 | 1, mode="reflect")
    up, down = (maximum_filter1d(it, window) for it in (strays, -strays))
    # Readings that reach below zero are noisy, whatever their shape.
    is_dark = smoothed((values <= 0).astype(float), window // 2) > 0.1
    found: NDArray[np.bool_] = (np.maximum(up, down) > _LOPSIDED * np.minimum(up, down)) & ~is_dark
    return found


def _solar_lines(values: Floats, sunlight: Floats | None, step: float) -> list[Floats]:
    """Return the sun's spectrum, bent to follow the curve, as several bandwidths would show it."""
    from scipy.ndimage import gaussian_filter1d

    if sunlight is None or values.size < 10 * FEWEST_POINTS:
        return []
    broad = [gaussian_filter1d(it, _BEND_NM / step) for it in (values, sunlight)]
    scale = broad[0] / np.maximum(broad[1], 1e-3 * sunlight.max() + 1e-300)
    blurred = [sunlight, *(gaussian_filter1d(sunlight, nm / step) for nm in _BANDWIDTHS_NM)]
    return [scale * it for it in blurred]


def _unexplained(values: Floats, lines: list[Floats], block: int, order: int) -> Floats:
    found = differences(values, block, order)
    if not lines:
        return found
    known = np.column_stack([differences(it, block, order) for it in lines])
    weights = 1 / np.sqrt(smoothed(found**2, _WINDOW // 2) + 1e-6 * found.var() + 1e-300)
    fit = np.linalg.lstsq(known * weights[:, None], found * weights, rcond=1e-6)[0]
    rest: Floats = found - known @ fit
    return rest if np.sum((rest * weights) ** 2) < 0.8 * np.sum((found * weights) ** 2) else found


def _without_lines(squares: Floats) -> Floats:
    """Return the local mean of squared differences, with those of lines and edges cut down."""
    from scipy.ndimage import median_filter

    window = min(_WINDOW, squares.size // 4 * 2 + 1)
    usual = median_filter(squares, window, mode="reflect") / _MEDIAN_OF_SQUARES
    kept = np.minimum(squares, _OUTLIER * usual)
    return smoothed(kept, window // 4)


def smoothed(squares: Floats, half: int) -> Floats:
    """Return the local mean. A running sum would drown the smallest squares in rounding errors."""
    box = np.full(2 * half + 1, 1 / (2 * half + 1))
    return np.convolve(np.pad(squares, half, "symmetric"), box, "valid")


def _where_quietest(ratios: Floats, block: int) -> float:
    """Return the mean of the ratios over the stretches where it is lowest, or alike."""
    local = smoothed(ratios, min(max(6 * block, 48), ratios.size // 2))
    mean = float(np.quantile(local, 0.1))
    for _ in range(3):
        mean = float(local[local <= _QUIET * mean].mean())
    return mean


def freedom(variances: Floats, block: int) -> float:
    """Return the degrees of freedom of a sum of these variances, for noise of that `block`."""
    squares = float(np.sum(variances**2))
    points = float(variances.sum()) ** 2 / squares if squares else math.inf
    of_scales = variances.size / block / 3 if block > 1 else math.inf
    return max(min(points / _POINTS_TO_A_DEGREE, of_scales), 4)
