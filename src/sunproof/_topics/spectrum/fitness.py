"""Whether a measured spectrum is fit to use, at all and for a given figure. The rules are ours."""

import math
from collections.abc import Mapping
from itertools import combinations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sunproof._numerics.curves import arrays, widths
from sunproof._numerics.floats import Floats
from sunproof._numerics.resolution import resolution
from sunproof._numerics.spectral_noise import COARSE_NM, differences
from sunproof._topics._shared.measured_spectrum import errors_of, sampling_covariance
from sunproof.datasets import JoinedSpectrum, SpectralCurve
from sunproof.procedures import find_flaws
from sunproof.units import Quantity, magnitude, same_kind

# Below this share of the peak, a stretch of one value is darkness that was rounded or padded.
_DARK = 0.02
# The most that the data's own errors may leave the whole of the light in doubt, at about 95 %.
_NOISIEST, _COARSEST, _MOST_CLIPPED, _WORST_JOIN = 0.1, 0.1, 0.03, 0.5
_BRIGHT, _SIDE = 0.1, 3
_FEWEST_POINTS = 12
_TABLE_STEP_NM = 5.5
_STRETCH, _QUIETER = 16, 15
# Two readings of one light differ by their noise. A copy differs by less than this share of it.
_COPY = 0.02
# No spectrometer is as quiet as this share of the peak.
_NOISELESS = 1e-4


def spectrum_flaws(spectrum: SpectralCurve) -> list[str]:
    """Return the reasons why a spectrum is not fit to use. For a sound one there are none.

    Raises DataError if it is empty, wholly dark or holds invalid readings.
    """
    nm, values = arrays(spectrum, "spectrum")
    lit = values > _DARK * values.max()
    flaws = find_flaws("the spectrum", spectrum.values[lit]) if np.ptp(values[lit]) else []
    flaws = flaws or _drop_outs(nm, values)
    found, weights = errors_of(spectrum), widths(nm)
    if not flaws and np.median(found.step) < COARSE_NM:
        flaws = _noise_stops(nm, values)
    total = float(values @ weights)
    noise = 2 * math.sqrt(weights**2 @ found.noise)
    steps = 2 * math.sqrt(sampling_covariance(found, weights[:, None]).item())
    clipped = float(found.clipping @ weights)
    # Tables of lamps at 5 nm are means over each step, however narrow their lines look.
    step = float(np.median(found.step))
    if step > _TABLE_STEP_NM and math.hypot(steps, noise) > _COARSEST * total:
        flaws.append(f"the spectrum's steps of {step:.3g} nm are too coarse for its lines or noise")
    elif noise > _NOISIEST * total or found.pixel @ weights > values**2 @ weights / 2:
        flaws.append("the spectrum is mostly noise; measure it with more light or more averages")
    elif clipped > _MOST_CLIPPED * total:
        flaws.append(
            "the spectrum's negative noise was removed, which adds about "
            f"{100 * clipped / total:.2g} % to its light; export it with the negative values"
        )
    if isinstance(spectrum, JoinedSpectrum):
        apart = float(magnitude(spectrum.disagreement, ""))
        if max(apart, 1 / (1 + apart) - 1) > _WORST_JOIN:
            flaws.append(f"the two spectrometers differ by {100 * apart:.0f} % where they overlap")
    return flaws


def _drop_outs(nm: Floats, values: Floats) -> list[str]:
    """Find exact zeros with bright light on both sides, in a spectrum that was not made up."""
    is_zero = values == 0
    edges = np.flatnonzero(np.diff(is_zero[int(np.argmin(is_zero)) :])) + np.argmin(is_zero) + 1
    for start, stop in zip(edges[::2], edges[1::2], strict=False):
        sides = values[max(start - _SIDE, 0) : start], values[stop : stop + _SIDE]
        beside = np.concatenate(sides)
        is_abrupt = beside.min() > max(_BRIGHT * values.max(), beside.max() / 2)
        if stop - start >= _SIDE and is_abrupt and all(np.ptp(side) for side in sides):
            return [f"the spectrum drops to exactly zero over {nm[start]:g}-{nm[stop - 1]:g} nm"]
    return []


def _noise_stops(nm: Floats, values: Floats) -> list[str]:
    """Find a bright stretch without the noise that lies on both sides of it.

    Saturated counts look so once they are calibrated, and so does a gap that was bridged.
    """
    if values.size < 4 * _STRETCH:
        return []
    bends = differences(values, order=4)
    windows = sliding_window_view(bends, _STRETCH)
    usual, largest = np.median(np.abs(windows), axis=1), np.abs(windows).max(axis=1)
    # Noise turns at most readings, and a resolved line at few.
    turns = np.mean(windows[:, 1:] * windows[:, :-1] < 0, axis=1)
    floor = max(resolution(values), _NOISELESS * values.max())
    noise = np.where((turns > 0.55) & (usual > floor), usual, 0)
    for start in np.flatnonzero(noise[: -_STRETCH - 4] > _QUIETER * largest[_STRETCH + 4 :]):
        first = start + _STRETCH + 4
        loud = np.flatnonzero(_QUIETER * np.abs(bends[first:]) > 3 * noise[start])
        stop = first + int(loud[0]) if loud.size else values.size
        resumes = noise[stop : stop + 4].max(initial=0) > noise[start] / 4
        if resumes and values[first:stop].min() > _BRIGHT * values.max():
            return [
                f"the spectrum has no noise over {nm[first]:.0f}-{nm[stop]:.0f} nm, as if it were "
                "saturated or filled in there"
            ]
    return []


def darkness(spectrum: SpectralCurve, least: Quantity) -> list[str]:
    """Return a flaw if an absolute spectrum has less light in all than the `least` irradiance."""
    if not same_kind(spectrum.values, "W/m2/nm"):
        return []
    total = np.trapezoid(
        magnitude(spectrum.values, "W/m2/nm"), magnitude(spectrum.wavelength, "nm")
    )
    if total >= (needed := magnitude(least, "W/m2")):
        return []
    return [
        f"the spectrum is dark: it adds up to {total:.3g} W/m², under "
        f"procedure.warm_up.min_irradiance ({needed:g} W/m²)"
    ]


def copies(spectra: Mapping[str, SpectralCurve]) -> dict[str, str]:
    """Return each position whose spectrum is a copy, with the earlier one that it copies."""
    found: dict[str, str] = {}
    for first, second in combinations(spectra, 2):
        if second not in found and _is_copy(spectra[first], spectra[second]):
            found[second] = first
    return found


def _is_copy(first: SpectralCurve, second: SpectralCurve) -> bool:
    """Whether two spectra are the same, or have the same noise on another scale."""
    (nm, ours), (other_nm, theirs) = arrays(first, "spectrum"), arrays(second, "spectrum")
    _, here, there = np.intersect1d(nm.round(2), other_nm.round(2), return_indices=True)
    if np.array_equal(ours, theirs):
        return True
    if here.size < max(_FEWEST_POINTS, nm.size / 2):
        return False
    noise, ours, theirs = np.sqrt(errors_of(first).pixel[here]), ours[here], theirs[there]
    is_noisy = noise > _NOISELESS * ours.max()
    if is_noisy.mean() < 0.5 or not theirs.any():
        return False
    scale = (ours @ theirs) / (theirs @ theirs)
    rounding = (resolution(ours) + abs(scale) * resolution(theirs)) / 2
    allowed = np.clip(rounding, _COPY * noise, 10 * _COPY * noise)
    return bool(np.mean((np.abs(ours - scale * theirs) <= allowed)[is_noisy]) > 0.9)
