"""How the noise varies along an I-V curve, and which of its readings are stray.

Voltages `x` and currents `y` are in shares of a rough Voc and Isc, by rising voltage.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from sunproof._numerics.floats import Floats
from sunproof._numerics.scatter import roughness

# The variances that may go with the square of the current and of the slope, over the constant one.
_WITH_CURRENT = np.array([0, 1, 3, 10, 30, 100, 1e3, 1e4])
_WITH_SLOPE = np.array([0, *np.logspace(-2, 4, 13)])
# Noise that goes with the current lessens the error of Voc, so it needs more evidence.
_CHANCE_OF_CURRENT, _CHANCE_OF_SLOPE, _HARDLY = 0.1, 0.3, 0.008
# Student's t with this freedom lets a kink or a spike pass without swelling the noise.
_TAILS, _T_TO_NORMAL = 4, 1.4
_MOST_DIFFERENCES = 400
_LEAST_NOISE = 1e-9
# On a curve that is quieter than this, its own shape would be taken for spikes.
_STRAY, _LEAST_FOR_STRAYS = 6, 2e-4
_NEIGHBOURS, _LONG_STEP = 9, 0.025


def difference_order(points: int) -> int:
    return 4 if points >= 20 else 2


def running_median(y: Floats, reach: int) -> Floats:
    """Return the median of each reading and `reach` on each side. A falling curve is unchanged."""
    padded = np.pad(y, reach, mode="edge")
    return np.asarray(np.median(sliding_window_view(padded, 2 * reach + 1), axis=1))


def noise_sizes(x: Floats, y: Floats, rest: Floats, step: float) -> Floats:
    """Return each reading's standard deviation, as far as the roughness of `rest` shows it.

    `rest` is `y` less any smooth curve, and `step` is the meter's. The noise is a mix of three:
    constant, in proportion to the current, and from the voltage.
    """
    order, level = difference_order(x.size), running_median(y, 2)
    ahead, behind = np.minimum(x + 0.015, x[-1]), np.maximum(x - 0.015, x[0])
    slope = (np.interp(ahead, x, level) - np.interp(behind, x, level)) / (ahead - behind)
    causes = np.array([np.ones(x.size), level**2, slope**2])
    mixes = np.array([(1, one, other) for one in _WITH_CURRENT for other in _WITH_SLOPE])
    prior = np.outer(
        _prior(_WITH_CURRENT, _CHANCE_OF_CURRENT), _prior(_WITH_SLOPE, _CHANCE_OF_SLOPE)
    ).ravel()
    rough, weights = roughness(x, rest, order)
    every = -(-rough.size // _MOST_DIFFERENCES)
    expected = mixes @ (sliding_window_view(causes, order + 1, 1) * weights).sum(axis=2)[:, ::every]
    ratios = (rough[::every] ** 2 + _LEAST_NOISE**2 + step**2 / 100) / expected
    scales = 2 * np.median(ratios, axis=1, keepdims=True)
    for _ in range(5):
        scales *= np.mean((_TAILS + 1) * ratios / (_TAILS * scales + ratios), 1, keepdims=True)
    costs = np.log(scales * expected) + (_TAILS + 1) * np.log1p(ratios / scales / _TAILS)
    # Differences that overlap say much the same.
    costs = costs.sum(axis=1) / max((1 + order / 3) / every, 1)
    chances = prior * np.exp((costs.min() - costs) / 2)
    # A mix that is hardly likely may be very wide, and would swell the mean past the 95 % point.
    chances[chances < _HARDLY * chances.sum()] = 0
    variances = (chances / chances.sum()) @ (scales * mixes) @ causes
    return np.asarray(np.sqrt(np.maximum(variances * _T_TO_NORMAL, step**2 / 12)))


def _prior(mixes: Floats, chance: float) -> Floats:
    return np.where(mixes > 0, chance / (mixes.size - 1), 1 - chance)


def against_the_fall(y: Floats, sizes: Floats) -> NDArray[np.bool_]:
    """Mark spikes and short drop-outs by which the current would rise with the voltage."""
    # The differences of a coarse sweep show its shape more than its noise.
    usual = min(3 * float(np.median(sizes)), 0.015 if y.size <= 30 else 1)
    kept, sizes = np.arange(y.size), sizes.clip(max=usual)
    while 5 * kept.size > 4 * y.size:
        off = np.abs(y[kept] - running_median(y[kept], 3))
        # A first reading that is too low, or a last that is too high, is its own median.
        off[0] = max(np.median(y[kept[1:4]]) - y[kept[0]], 0)
        off[-1] = max(y[kept[-1]] - np.median(y[kept[-4:-1]]), 0)
        off[off < np.maximum(_STRAY * sizes[kept], 0.02)] = 0
        if not off.any():
            break
        kept = np.delete(kept, off.argmax())
    return ~np.isin(np.arange(y.size), kept)


def off_the_curve(x: Floats, rest: Floats, sizes: Floats) -> NDArray[np.bool_]:
    """Mark single readings that lie far off a smooth curve which all their neighbours are on."""
    stray = np.zeros(x.size, dtype=bool)
    if x.size < _NEIGHBOURS + 2:
        return stray
    each, sizes = np.arange(x.size), sizes.clip(_LEAST_FOR_STRAYS)
    first = np.clip(each - _NEIGHBOURS // 2, 0, x.size - _NEIGHBOURS)
    runs, own = first[:, None] + np.arange(_NEIGHBOURS), each - first
    along = (x[runs] - x[runs].mean(axis=1, keepdims=True)) / np.ptp(x[runs], axis=1)[:, None]
    bases = np.linalg.qr(along[..., None] ** np.arange(5) / sizes[runs][..., None])[0]
    readings = (rest / sizes)[runs]
    for terms in (2, 5):
        basis = bases[..., :terms]
        left = readings - np.einsum("nij,nj->ni", basis, np.einsum("nij,ni->nj", basis, readings))
        blame = left**2 / np.maximum(1 - (basis**2).sum(axis=2), 1e-9)
        its, others = blame[each, own], (left**2).sum(axis=1) - blame[each, own]
        is_alone = others < np.maximum(3 * (_NEIGHBOURS - terms), its / 100)
        # The ends of a steep curve leave any polynomial, so they must be far off it.
        if x[-1] - x[-2] > _LONG_STEP:
            its[-2:] = 0
        if x[1] - x[0] > _LONG_STEP and terms > 2:
            its[:2] = 0
        is_alone[-2:] &= its[-2:] > 100 * np.maximum(others[-2:], 1)
        stray |= (its > np.maximum(25, 3 * others)) & is_alone & (blame.argmax(axis=1) == own)
    return stray
