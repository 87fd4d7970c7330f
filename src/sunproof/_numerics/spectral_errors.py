"""What a spectral curve shows of its own errors: noise, coarse steps, and noise cut off at zero.

The methods are our own. Their constants were set on real xenon, metal-halide, LED and solar
spectra, sampled at many steps.
"""

from dataclasses import dataclass

import numpy as np

from .clipped_noise import clipping_bias
from .floats import Floats
from .resolution import resolution
from .spectral_noise import (
    COARSE_NM,
    FEWEST_POINTS,
    among_lines,
    differences,
    find_noise,
    smoothed,
)

_POOLED_NM, _POOLED_SHARE = 150, 0.4
# From this step on a line can lie wholly between two readings.
_BLIND_NM, _NARROW_LINE_NM = 10, 8
# A reading this far above its neighbours is on a line. Others near it may be of any size.
_SPIKE, _TALL, _UNSEEN_LINES = 0.04, 0.4, 0.45
_FEWEST_KNOTS, _WIDEST_KNOTS_NM = 20, 31


@dataclass(frozen=True, eq=False)
class CurveErrors:
    """Each field has a value for each wavelength."""

    # The variance of each reading's noise.
    pixel: Floats
    # The variances of independent errors that add up to as much as the noise and the sampling do.
    noise: Floats
    sampling: Floats
    # The square of what a straight line between two readings may miss there.
    between: Floats
    # How far such lines lie above a smooth curve, on average.
    bend: Floats
    # How much too high a reading is because negative noise was set to zero, on average.
    clipping: Floats
    # The distance between the readings that the curve was made from, in nm.
    step: Floats
    # How many neighbouring readings share their noise.
    block: int = 1


def find_errors(nm: Floats, values: Floats, sunlight: Floats | None = None) -> CurveErrors:
    """Estimate a curve's errors. What it shares with `sunlight`, at the same `nm`, is not noise."""
    step = np.gradient(nm)
    if nm.size < FEWEST_POINTS:
        none = np.zeros_like(nm)
        return CurveErrors(none, none, none, none, none, none, step)
    for find_knots in (_steps, _knots):
        if (knots := find_knots(nm, values)) is not None and knots.size < 0.7 * nm.size:
            return _interpolated(find_errors(knots, np.interp(knots, nm, values)), knots, nm)
    found = find_noise(nm, values, sunlight)
    pixel, noise = found.variance, found.in_sums
    squares = differences(values) ** 2
    # Noise and unresolved lines are as strong in high differences as in low ones. Curves are not.
    with np.errstate(over="ignore"):  # beside a lone spike, and then it is held to 1
        whiteness = smoothed(squares, 5) / (smoothed(differences(values, order=2) ** 2, 5) + 1e-300)
    unresolved = (np.minimum(whiteness, 0.7) / 0.7) ** 2
    if (usual := float(np.median(step))) >= COARSE_NM:
        quiet = np.minimum(noise, 3 * np.quantile(noise, 0.25))
        noise = np.where(among_lines(values, usual), quiet, noise) * smoothed(unresolved, 5)
        pixel = np.minimum(pixel, noise)
    sampling = (_aliased(values, squares * unresolved, unresolved, step) - noise).clip(min=0)
    bend = step**2 / 12 * np.gradient(np.gradient(values, nm), nm)
    between = smoothed(differences(values, order=2) ** 2, 1) / 6
    clipping = clipping_bias(values, pixel, noise)
    return CurveErrors(pixel, noise, sampling, between, bend, clipping, step, found.block)


def _aliased(values: Floats, squares: Floats, unresolved: Floats, step: Floats) -> Floats:
    """Return the variance with which a reading stands for the light of its whole step."""
    from scipy.ndimage import maximum_filter1d, median_filter

    half = min(int(_POOLED_NM / np.median(step)) + 1, values.size // 2)
    seen = (1 - _POOLED_SHARE) * smoothed(squares, 1) + _POOLED_SHARE * smoothed(squares, half)
    continuum = median_filter(values, 5, mode="nearest")
    height = (values - continuum) / np.maximum(continuum, 0.1 * values.max())
    # Lines under two neighbouring readings look like one resolved peak, but for their height.
    is_spike = np.where(unresolved > 0.8, height > _SPIKE, (height > _TALL) & (step > _BLIND_NM))
    unseen = (_UNSEEN_LINES * continuum) ** 2 * maximum_filter1d(is_spike, 2 * half + 1)
    unseen *= (1 - (_NARROW_LINE_NM / step) ** 2).clip(min=0)
    # No spectrometer passes detail much finer than 1 nm, and few lamps have it under 5 nm.
    passed = np.exp(-6 / step**2) / (1 + (6 / step) ** 2)
    found: Floats = passed * np.maximum(seen * np.maximum(step / _BLIND_NM, 1) ** 1.3, unseen)
    return found


def _steps(nm: Floats, values: Floats) -> Floats | None:
    """Return the even, coarse wavelengths whose readings were each repeated, if they were."""
    changes = np.flatnonzero(np.diff(values)) + 1
    lengths = np.diff(nm[changes])
    if lengths.size < _FEWEST_KNOTS or changes.size > nm.size / 2:
        return None
    usual = float(np.median(lengths))
    if (
        not COARSE_NM <= usual < _WIDEST_KNOTS_NM
        or np.mean(np.abs(lengths / usual - 1) < 0.1) < 0.9
    ):
        return None
    return np.arange(nm[0] + (nm[changes[0]] + usual / 2 - nm[0]) % usual, nm[-1], usual)


def _knots(nm: Floats, values: Floats) -> Floats | None:
    """Return the even, coarse wavelengths that the curve was interpolated from, if it was."""
    steps = np.diff(nm)
    bends = np.abs(np.diff(np.diff(values) / steps)) * steps[1:]
    rounding = max(resolution(values), 1e-5 * float(np.abs(values).max()))
    kinks = np.flatnonzero(bends > 2.5 * rounding)
    if not _FEWEST_KNOTS <= kinks.size < 0.7 * nm.size:
        return None
    # A knot between two points bends the curve at both.
    starts = np.flatnonzero(np.diff(kinks, prepend=-2) > 1)
    if starts.size < _FEWEST_KNOTS or kinks.size > 2 * starts.size:
        return None
    size = bends[kinks]
    at = np.add.reduceat(size * nm[kinks + 1], starts) / np.add.reduceat(size, starts)
    gaps = np.diff(at)
    usual = float(np.median(gaps))
    if not COARSE_NM <= usual < _WIDEST_KNOTS_NM or np.mean(np.abs(gaps / usual - 1) < 0.1) < 0.6:
        return None
    place = np.append(0, np.cumsum(np.maximum((gaps / usual).round(), 1)))
    inner = np.interp(np.arange(place[-1] + 1), place, at)
    before, after = np.arange(at[0], nm[0], -usual)[:0:-1], np.arange(at[-1], nm[-1], usual)[1:]
    return np.concatenate([before, inner, after])


def _interpolated(coarse: CurveErrors, knots: Floats, nm: Floats) -> CurveErrors:
    def at(values: Floats) -> Floats:
        return np.asarray(np.interp(nm, knots, values))

    points = at(coarse.step) / np.gradient(nm)
    return CurveErrors(
        at(coarse.pixel),
        at(coarse.noise) * points,
        at(coarse.sampling) * points,
        at(coarse.between) * points**2,
        at(coarse.bend),
        at(coarse.clipping),
        at(coarse.step),
    )
