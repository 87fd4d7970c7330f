"""The maximum power of an I-V curve, however many peaks it has."""

import math

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof.errors import DataError

from ._iv_fit import Figure, Points, fit_near
from ._iv_noise import running_median

# The longest step across Voc or the peak, as a share of Voc.
LONGEST_STEP = 0.3
# Shares of Pmax: what is fitted, what may be a rival peak, and how far it may be above any reading.
_NEAR_PMAX, _RIVAL, _MOST_UNSEEN = 0.93, 0.85, 0.05
_FEWEST_FOR_A_CORNER = 7


def too_coarse(between: Floats, figure: str) -> DataError:
    return DataError(
        f"the curve has no reading between {between[0]:.3g} and {between[1]:.3g} V, where its "
        f"{figure} is; sweep in smaller steps"
    )


def maximum_power(points: Points, volts: float) -> Figure:
    """Fit each peak that may be the highest by itself, never across the valley between two."""
    from scipy.ndimage import uniform_filter1d
    from scipy.signal import find_peaks

    x, y = points.x, points.y
    scatter = points.scatter
    sizes = scatter.sizes * math.sqrt(scatter.chances @ scatter.covariances[:, 0])
    noise = x.clip(0) * sizes
    power = uniform_filter1d(x.clip(0) * y, 1 + 2 * (x.size // 100), mode="nearest")
    top = int(power.argmax())
    others = find_peaks(power, height=_RIVAL * power[top], prominence=4 * noise[top])[0]
    tops = sorted({top, *others}, key=lambda it: -power[it])[:4]
    peak, at = max(_peak(points, power, it) for it in tops)
    before = min(int(np.searchsorted(x, at)), x.size - 1) - 1
    step, highest = x[before : before + 2], (x * y).max()
    if np.ptp(step) > LONGEST_STEP or peak.value > (1 + _MOST_UNSEEN) * highest + 3 * noise[top]:
        raise too_coarse(step * volts, "maximum power")
    ceilings, allowance = _ceilings(x, y), 3 * np.maximum(noise[1:], noise[:-1])
    value = min(peak.value, float((ceilings + allowance).max()))
    # A higher peak may hide in a long step elsewhere.
    hidden = np.where(np.abs(np.arange(ceilings.size) - before) > 1, ceilings - 2 * allowance, 0)
    corner = _power_in_a_corner(points, at, int((power > _NEAR_PMAX * power[top]).sum()), noise)
    unseen = max(hidden.max(), corner, value) / value - 1
    # A current that rises with the voltage may be a perovskite's, or the light may have changed.
    level = running_median(y, 1)[x <= 1]
    rise = (level - np.minimum.accumulate(level + 6 * sizes[x <= 1]))[x[x <= 1] > at / 2]
    doubt = math.hypot(unseen, rise.max(initial=0)) / math.sqrt(3)
    return Figure(value, math.hypot(peak.error, doubt), peak.rounding)


def _peak(points: Points, power: Floats, top: int) -> tuple[Figure, float]:
    """Return the peak near one reading, and its voltage."""
    x = points.x
    low = np.flatnonzero(power < _NEAR_PMAX * power[top])
    below, above = low[low < top].max(initial=0), low[low > top].min(initial=x.size - 1)
    level = _NEAR_PMAX * power[top]
    start = np.interp(level, power[below : below + 2], x[below : below + 2])
    stop = np.interp(level, power[[above, above - 1]], x[[above, above - 1]])
    at = float(x[top])
    for _ in range(2):
        fit = fit_near(points, at, (max(at - start, 1e-3), max(stop - at, 1e-3)), 4)
        grid = np.linspace(max(fit.x[0], x[below]), min(fit.x[-1], x[above]), 1000)
        found = grid * fit(grid)
        moved, at = abs(grid[found.argmax()] - at), float(grid[found.argmax()])
        if moved < min(0.05 * np.ptp(fit.x), np.median(np.diff(x))):
            break
    most = float(found.max())
    return Figure(most, at * fit.error(at) / most, at * fit.rounding(at) / most), at


def _ceilings(x: Floats, y: Floats) -> Floats:
    """Return the most power within each step, if the curve bends only one way about it."""
    steps, shares = np.diff(x), np.linspace(0, 1, 41)[:, None]
    slopes = np.diff(y) / steps
    from_left = y[:-1] + np.append(0, slopes[:-1]).clip(max=0) * steps * shares
    from_right = y[1:] - np.append(slopes[1:], -1e9) * steps * (1 - shares)
    highest = np.maximum(y[:-1] + slopes * steps * shares, np.minimum(from_left, from_right))
    return np.asarray(((x[:-1] + steps * shares).clip(0) * highest).max(axis=0))


def _power_in_a_corner(points: Points, at: float, near: int, noise: Floats) -> float:
    """Return the power at a sharp corner, if one suits the readings better than a smooth curve."""
    part = np.argsort(np.abs(points.x - at))[: max(near, _FEWEST_FOR_A_CORNER)]
    x, y = points.x[part], points.y[part]
    if x.size < _FEWEST_FOR_A_CORNER:
        return 0.0
    powers = np.linalg.qr(np.vander((x - at) / np.ptp(x), 5, increasing=True))[0]
    smooth = min(np.sum((it - powers @ (powers.T @ it)) ** 2) for it in (y, y - points.guide(x)))
    corners = np.linspace(np.sort(x)[1], np.sort(x)[-2], 100)
    bends, parabola = (x[:, None] - corners).clip(0), powers[:, :3]
    own = bends - parabola @ (parabola.T @ bends)
    amounts = y @ own / (own**2).sum(axis=0)
    left = (((y - parabola @ (parabola.T @ y))[:, None] - own * amounts) ** 2).sum(axis=0)
    best = int(left.argmin())
    if left[best] > min(smooth - 4 * np.mean((noise[part] / at) ** 2), smooth / 1.5):
        return 0.0
    unbent = np.polynomial.Polynomial.fit(x, y - amounts[best] * bends[:, best], 2)
    return float(corners[best] * unbent(corners[best]))
