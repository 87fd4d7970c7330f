"""A measured spectral curve with its errors, for drawing weighted sums of the true one."""

import math
from collections.abc import Sequence
from dataclasses import fields
from functools import lru_cache

import numpy as np

from sunproof._numerics.curves import arrays, resampled
from sunproof._numerics.floats import NEGLIGIBLE, Floats
from sunproof._numerics.spectral_errors import CurveErrors, find_errors
from sunproof._numerics.spectral_noise import freedom
from sunproof.datasets import JoinedSpectrum, SpectralCurve
from sunproof.metrology import reference_spectrum
from sunproof.procedures import FROM_DATA, ErrorDraws, Term, UncertaintyInputs
from sunproof.units import magnitude

from .smooth_errors import Lengths, smooth_sums

CALIBRATION, SHIFT, LINEARITY, NOISE, SAMPLING, CLIPPING, JOIN = (
    f"spectrometer.{name}"
    for name in ("calibration", "wavelength", "linearity", "noise", "sampling", "clipping", "join")
)
# The standard uncertainty of the bias of clipping, as a share of it.
CLIPPING_DOUBT = 0.27
# Lines give errors with long tails, and their size is known from few readings.
_SAMPLING_FREEDOM = 8


def errors_of(curve: SpectralCurve, *, is_light: bool = True) -> CurveErrors:
    """Return what a curve shows of its own errors. Each of two joined spectra has its own."""
    nm, integrated = arrays(curve, "spectrum" if is_light else "responsivity")
    values, first = np.asarray(curve.values.magnitude, dtype=float), nm.size
    if isinstance(curve, JoinedSpectrum):
        first = int(np.searchsorted(nm, magnitude(curve.joined_at, "nm"), "right"))
    pieces = [slice(first), slice(first, None)] if 1 < first < nm.size - 1 else [slice(None)]
    parts = [_errors(nm[it].tobytes(), values[it].tobytes(), is_light) for it in pieces]
    names = [field.name for field in fields(CurveErrors) if field.name != "block"]
    joined = {name: np.concatenate([getattr(part, name) for part in parts]) for name in names}
    joined["clipping"] += integrated - values
    return CurveErrors(**joined, block=max(part.block for part in parts))


# The gate and every budget of a run ask about the same few curves.
@lru_cache(maxsize=32)
def _errors(nm: bytes, values: bytes, is_light: bool) -> CurveErrors:
    at = np.frombuffer(nm)
    sunlight = resampled(reference_spectrum("AM1.5G"), at) if is_light else None
    return find_errors(at, np.frombuffer(values), sunlight)


def sampling_covariance(found: CurveErrors, weights: Floats) -> Floats:
    """Return the covariance that a curve's steps give the sums that `weights` has as columns."""
    # Where the weights change quickly, it matters where between two readings the light lies.
    edges, bias = np.diff(weights, axis=0, prepend=weights[:1]), found.bend @ weights
    covariance: Floats = (
        (weights.T * found.sampling) @ weights
        + (edges.T * found.between) @ edges
        + np.outer(bias, bias)
    )
    return covariance


def correlated(errors: ErrorDraws, name: str, covariance: Floats, stream: str = "") -> Floats:
    """Draw errors that have this covariance, for a term whose size is 1."""
    sizes = np.sqrt(np.diag(covariance).clip(min=0))
    scale = np.where(sizes > 0, sizes, 1)
    powers, directions = np.linalg.eigh(covariance / np.outer(scale, scale))
    # The directions may differ between computers, but the symmetric root does not.
    root = (directions * np.sqrt(powers.clip(min=0))) @ directions.T
    drawn: Floats = errors(name, sizes.size, stream) @ root * sizes
    return drawn


class MeasuredSpectrum:
    """A spectrum, and the weighted sums that are wanted of it: a column of `weights` for each.

    Spectra of different `streams` have their own noise, and share the spectrometer's other errors.
    """

    def __init__(self, spectrum: SpectralCurve, weights: Floats, stream: str = "") -> None:
        self.nm, self.values = arrays(spectrum, "spectrum")
        self.found, self.stream = errors_of(spectrum), stream
        self.nominal: Floats = self.values @ weights
        self._parts = weights * self.values[:, None]
        # By a term's name: how the spectrum changes for an error of 1.
        self.changes = {
            SHIFT: np.gradient(self.values, self.nm),
            # The error of gain is taken to grow evenly from darkness to the peak.
            LINEARITY: self.values * np.abs(self.values) / self.values.max(),
        }
        if isinstance(spectrum, JoinedSpectrum):
            size = abs(float(magnitude(spectrum.disagreement, ""))) / math.sqrt(3)
            self.changes[JOIN] = (
                size * self.values * (self.nm > magnitude(spectrum.joined_at, "nm"))
            )
        self._slopes = {name: change @ weights for name, change in self.changes.items()}
        self.covariances = {
            NOISE: (weights.T * self.found.noise) @ weights,
            SAMPLING: sampling_covariance(self.found, weights),
        }
        self.clipped: Floats = self.found.clipping @ weights
        is_lit = np.abs(self.nominal) > NEGLIGIBLE * self.values.max()
        shares = (weights / np.where(is_lit, self.nominal, np.inf)) ** 2
        self.freedom = freedom(shares.sum(axis=1) * self.found.noise, self.found.block)

    def sums(self, errors: ErrorDraws, lengths: Lengths) -> Floats:
        """Draw the true sums."""
        drawn = self.nominal + smooth_sums(
            errors, CALIBRATION, lengths["spectrometer"], self.nm, self._parts
        )
        for name, slope in self._slopes.items():
            if errors.size(name):
                drawn += errors(name) * slope
        for name, covariance in self.covariances.items():
            if errors.size(name):
                drawn += correlated(errors, name, covariance, self.stream)
        if errors.size(CLIPPING):
            drawn -= self.clipped * (1 + CLIPPING_DOUBT * errors(CLIPPING, 1, self.stream))
        return drawn


def spectrometer_terms(
    spectra: Sequence[MeasuredSpectrum], stated: UncertaintyInputs
) -> list[Term]:
    """Return the terms of spectra that one spectrometer measured.

    Those from the data have a size of 1, which each spectrum scales to its own.
    """
    terms = [stated.share(CALIBRATION), stated.absolute(SHIFT, "nm")]
    # A calibration's uncertainty usually includes it, so it is not asked for.
    if stated.setting(LINEARITY) is not None:
        terms.append(stated.share(LINEARITY))
    terms += [
        Term(NOISE, 1, FROM_DATA, freedom=min(it.freedom for it in spectra)),
        Term(SAMPLING, 1, FROM_DATA, freedom=_SAMPLING_FREEDOM),
    ]
    if any(it.found.clipping.any() for it in spectra):
        terms.append(Term(CLIPPING, 1, f"{FROM_DATA}: negative noise was removed"))
    if any(JOIN in it.changes for it in spectra):
        terms.append(Term(JOIN, 1, FROM_DATA, rectangular=True))
    return terms
