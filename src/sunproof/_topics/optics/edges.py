"""Where a radiometer's signal falls to half as it is pointed off the sun."""

import math
from dataclasses import dataclass

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof._numerics.resolution import resolution
from sunproof._numerics.scatter import roughness
from sunproof.errors import DataError

# Shares of the peak: what is lit, what is fitted about half, and the dip that shows a cloud.
LIT = 0.1
_FITTED, _DIP = 0.2, 0.05
_FEWEST, _FEWEST_FOR_NOISE = 5, 9


@dataclass(frozen=True)
class Edge:
    """One side of the peak. Its errors are standard uncertainties, and all are in degrees."""

    angle: float
    noise: float
    # How far it moves with the error of the peak's height.
    of_height: float
    # The width within which the steps leave it unknown.
    unresolved: float


@dataclass(frozen=True)
class Peak:
    height: float
    edges: tuple[Edge, Edge]
    freedom: float
    is_noisy: bool
    flaws: list[str]


def find_peak(angles: Floats, signal: Floats) -> Peak:
    """Find both edges of valid readings, by rising angle."""
    if signal.size < 3 or signal.max() <= 0:
        raise _no_single_peak()
    noise, freedom = _noise_of(angles, signal)
    signal = _without_spikes(signal, noise)
    height, of_height = _height(angles, signal, noise)
    inside = np.flatnonzero(signal >= height / 2)
    first, last = inside[0], inside[-1]
    if (
        first == 0
        or last == signal.size - 1
        or signal[first : last + 1].min() < max(height / 2 - 5 * noise, height / 4)
    ):
        raise _no_single_peak()
    top = int(signal.argmax())
    sides = (angles[: top + 1], signal[: top + 1]), (angles[top:][::-1], signal[top:][::-1])
    left, right = (_edge(x, y / height, noise / height, of_height / height) for x, y in sides)
    dip = max(float((np.maximum.accumulate(y) - y).max()) for _, y in sides)
    flaws = []
    if signal.size < _FEWEST:
        flaws.append(f"the sweep has {signal.size} readings, where {_FEWEST} or more are needed")
    if dip > _DIP * height + 7 * min(noise, _DIP * height / 2):
        flaws.append(f"the signal dips by {dip / height:.0%} within the sweep, as under a cloud")
    return Peak(height, (left, right), freedom, _is_noisy(angles, signal), flaws)


def _is_noisy(angles: Floats, signal: Floats) -> bool:
    """Return whether the readings between the two extremes zigzag, as noise makes them."""
    is_free = (signal.min() < signal) & (signal < signal.max())
    if signal.size < _FEWEST_FOR_NOISE:
        return False
    rough = roughness(angles, signal, 4)[0][np.convolve(is_free, np.ones(5), "valid") == 5]
    least = max(resolution(signal), 1e-5 * signal.max())
    is_zigzag = (rough[1:] * rough[:-1] < 0) & (np.abs(rough[1:]) > least)
    return bool(is_zigzag.sum() >= max(4, 0.4 * rough.size))


def _no_single_peak() -> DataError:
    return DataError(
        "the sweep shows no single peak with both its sides; it needs a clear sky, or a wider "
        "procedure.acceptance.span"
    )


def _noise_of(angles: Floats, signal: Floats) -> tuple[float, float]:
    """Return the noise of the lit readings, or of all if it is the same, and its freedom."""
    found = []
    # Low differences are spoilt by a rounded peak, and high ones by the corners of a flat one.
    for order in (2, 4):
        if signal.size < 3 * order:
            continue
        rough = np.abs(roughness(angles, signal, order)[0])
        lit = rough[signal[order // 2 : -order // 2] > LIT * signal.max()]
        size, count = _size_of(rough)
        if lit.size >= 12 and (own := _size_of(lit))[0] > 1.5 * size:
            size, count = own
        found.append((size * (1 if order == 2 else 1.5), size, max(count / (1 + order / 2), 2)))
    return min(found)[1:] if found else (0.0, math.inf)


def _size_of(rough: Floats) -> tuple[float, int]:
    """Return the root mean square of the differences that are not far out, and their number."""
    kept = rough[rough <= 7 * np.quantile(rough, 0.4)]
    for _ in range(3):
        kept = rough[rough <= 3 * np.sqrt(np.mean(kept**2))]
    return 1.02 * float(np.sqrt(np.mean(kept**2))), kept.size


def _without_spikes(signal: Floats, noise: float) -> Floats:
    """Level a lit reading that stands further above its neighbours than a peak of theirs could."""
    padded = np.pad(signal, 2, mode="edge")
    near, far = np.maximum(padded[1:-3], padded[3:-1]), np.minimum(padded[:-4], padded[4:])
    is_spike = (signal - near > 6 * noise + 2 * np.abs(near - far)) & (far > LIT * near)
    return np.where(is_spike, near, signal)


def _height(angles: Floats, signal: Floats, noise: float) -> tuple[float, float]:
    """Return the height of the top and its error. The highest reading is high by its noise."""
    level = np.convolve(signal, np.ones(3) / 3, "same")
    top = np.flatnonzero(level >= level.max() - 4 * noise)
    margin = (top[-1] - top[0] + 1) // 6
    part = slice(top[0] + margin, top[-1] + 1 - margin)
    along = angles[part] - angles[part].mean()
    weights = np.linalg.pinv(np.vander(along, 3 if along.size > 3 else 1))[-1]
    height = float(weights @ signal[part])
    if signal.max() - height > 5 * noise:  # a narrow peak, which the fit would blunt
        return float(signal.max()), noise
    return height, noise * float(np.linalg.norm(weights))


def _edge(angles: Floats, share: Floats, noise: float, of_height: float) -> Edge:
    """Find where a side that runs from the dark to the top passes one half."""
    before = int(np.cumsum(np.clip(0.5 - share[:-1], -0.1, 0.1)).argmax())
    near = np.flatnonzero(np.abs(share - 0.5) < min(_FITTED, 20 * noise))
    count = max(before - near.min(initial=before), near.max(initial=0) - before - 1, 0)
    part = slice(max(before - count, 0), before + 2 + count)
    centre = float(angles[part].mean())
    x = angles[part] - centre
    solver = np.linalg.pinv(np.vander(x, 3 if x.size > 3 else 2, increasing=True))
    middle, slope, *bend = solver @ share[part]
    offset = (0.5 - middle) / slope
    offset -= sum(bend) * offset**2 / slope
    of_noise = noise * np.linalg.norm(offset ** np.arange(len(solver)) @ solver) / abs(slope)
    # An edge that lies within one step may be anywhere in it. One that is straight is known.
    slopes = np.diff(share) / np.diff(angles) / slope
    beside = [slopes[at] if 0 <= at < slopes.size else 0 for at in (before - 1, before + 1)]
    bent = float(np.clip(1 - np.mean(beside), 0, 1)) ** 2 + abs(beside[1] - beside[0]) / 7
    return Edge(
        float(centre + offset),
        float(of_noise),
        float(of_height / 2 / slope),
        min(bent, 1) * abs(float(angles[before + 1] - angles[before])),
    )
