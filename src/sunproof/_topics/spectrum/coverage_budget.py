"""The budget of SPC and SPD. Neither is a sum of the spectrum, so noise biases both."""

import math
from collections.abc import Sequence

import numpy as np

from sunproof._numerics.coverage import COVERAGE_GRID_NM, coverage_and_deviation, on_coverage_grid
from sunproof._numerics.curves import gathered
from sunproof._numerics.floats import Floats
from sunproof._numerics.spectral_noise import COARSE_NM, smoothed
from sunproof._topics._shared.measured_spectrum import (
    CALIBRATION,
    CLIPPING,
    CLIPPING_DOUBT,
    NOISE,
    SAMPLING,
    MeasuredSpectrum,
)
from sunproof._topics._shared.smooth_errors import Lengths, smooth_curves
from sunproof._topics._shared.spectral_budgets import spectral_budget
from sunproof.datasets import SpectralCurve
from sunproof.metrology import reference_spectrum
from sunproof.procedures import ErrorDraws, MonteCarloBudget, UncertaintyInputs

_DRAWS = 400
_SMOOTHED_NM = 15
# Detail is kept only where the spectrum varies by more than this many times the noise's variance.
_ABOVE_NOISE = 1.3
# The standard uncertainty of SPD's bias, as a share of it. Finer detail than the noise is unknown.
_BIAS_DOUBT = 0.25
# The share of the errors of coarse steps that may fall on one side of AM1.5G.
_ONE_SIDED = 0.4


def coverage_budget(
    spectra: Sequence[SpectralCurve], stated: UncertaintyInputs
) -> MonteCarloBudget:
    """Return the budget of the lowest SPC and the highest SPD of some spectra, in that order.

    They are at the spectrometer's resolution, and without its noise.
    """
    sun = on_coverage_grid(reference_spectrum("AM1.5G"))
    each = [_Denoised(spectrum, sun, str(row)) for row, spectrum in enumerate(spectra)]

    def model(errors: ErrorDraws, lengths: Lengths) -> Floats:
        gain = 1 + smooth_curves(errors, CALIBRATION, lengths["spectrometer"], COVERAGE_GRID_NM)
        drawn = np.array([it.figures(errors, gain) for it in each])
        return np.column_stack([drawn[:, 0].min(axis=0), drawn[:, 1].max(axis=0)])

    return spectral_budget([it.measured for it in each], stated, model, _DRAWS)


class _Denoised:
    """A spectrum on the grid of SPC and SPD, with an estimate of what it is without its noise."""

    def __init__(self, spectrum: SpectralCurve, sun: Floats, stream: str) -> None:
        grid = COVERAGE_GRID_NM
        self.measured = measured = MeasuredSpectrum(
            spectrum, np.ones((spectrum.values.size, 1)), stream
        )
        self._sun, nm, found = sun, measured.nm, measured.found
        seen = self._on_grid(measured.values)
        self._clipping = self._on_grid(found.clipping)
        self._changes = {name: self._on_grid(it) for name, it in measured.changes.items()}

        # Interpolation between two pixels averages some of their noise away.
        between = np.interp(grid, nm, np.arange(nm.size)) % 1
        shared = 1 - found.pixel / np.maximum(found.noise, 1e-300)
        kept = 1 - 2 * between * (1 - between) * (1 - self._on_grid(shared))
        # Interpolating down to zero may overshoot it by a last bit.
        variance = (self._on_grid(found.pixel) * kept).clip(min=0)
        density = np.maximum(self._on_grid(found.noise * np.gradient(nm)), variance)
        self._light, self._doubt = _without_noise(seen - self._clipping, sun, variance, density)
        points = found.step / np.gradient(nm)
        missed = found.sampling / points + (found.step >= COARSE_NM) * found.between / points**2 / 4
        self._step_doubt = _ONE_SIDED * np.sqrt(self._on_grid(missed).clip(min=0))

        total = self._light.sum()
        apart = self._light - sun * total / sun.sum()
        self._bias = 100 * float(np.sum(_folded(apart, variance) - np.abs(apart))) / total
        # SPD follows the light with the sign of its difference, less what the total takes back.
        slope = np.sign(apart) - np.sign(apart) @ self._light / total
        weights = 100 * gathered(grid, slope, nm) / total
        self._scatter = math.sqrt(weights**2 @ found.noise)
        self._steps = 100 * float(self._step_doubt.sum()) / total
        self._as_seen = float(coverage_and_deviation(seen - self._clipping, sun)[1])
        self._clipped = float(coverage_and_deviation(seen, sun)[1]) - self._as_seen
        self._denoised = float(coverage_and_deviation(self._light, sun)[1])

    def _on_grid(self, values: Floats) -> Floats:
        return np.asarray(np.interp(COVERAGE_GRID_NM, self.measured.nm, values))

    def figures(self, errors: ErrorDraws, gain: Floats) -> tuple[Floats, Floats]:
        """Draw the true SPC and SPD, given draws of the calibration's `gain`."""
        stream, light = self.measured.stream, self._light * gain
        for name, change in self._changes.items():
            if errors.size(name):
                light += errors(name) * change
        spc, spd = coverage_and_deviation(light, self._sun)
        # The spectrometer's errors may as well have added to the deviation as taken from it.
        spd = self._as_seen + (spd - self._denoised) * np.resize([1, -1], errors.count)
        noise, steps, clipping = (errors(name, 1, stream) for name in (NOISE, SAMPLING, CLIPPING))
        if noise.any() or steps.any() or clipping.any():
            # Where noise hides whether the light is over the threshold, all of it may be, or none.
            light += noise * self._doubt + steps * self._step_doubt
            light += clipping * CLIPPING_DOUBT * self._clipping
            spc = coverage_and_deviation(light, self._sun)[0]
        if errors.size(NOISE):
            spd -= self._bias + noise[:, 0] * math.hypot(self._scatter, _BIAS_DOUBT * self._bias)
        spd += steps[:, 0] * self._steps + clipping[:, 0] * CLIPPING_DOUBT * self._clipped
        return spc, spd.clip(0, 200)


def _without_noise(
    seen: Floats, sun: Floats, variance: Floats, density: Floats
) -> tuple[Floats, Floats]:
    """Return a spectrum smoothed only as far as its noise calls for, and its standard uncertainty.

    Under the noise it is taken to be smooth, or to have the sun's lines if that fits better.
    """
    half = _SMOOTHED_NM
    plain = smoothed(seen, half)
    sunlike = sun * plain / smoothed(sun, half)
    spreads = [smoothed((seen - it) ** 2, 2 * half) for it in (plain, sunlike)]
    trend = np.where(spreads[0] <= spreads[1], plain, sunlike)
    noise = _ABOVE_NOISE * variance
    detail = 1 - noise / np.maximum(np.minimum(*spreads), noise.clip(min=1e-300))
    # One draw moves every wavelength alike, so it must outweigh the trend's own scatter.
    doubt = np.sqrt(detail * 2 * variance + (1 - detail) * 5 * density / (2 * half + 1))
    return trend + np.sqrt(detail) * (seen - trend), doubt


def _folded(mean: Floats, variance: Floats) -> Floats:
    """Return the mean size of normal values."""
    from scipy.special import erf

    spread = np.sqrt(2 * np.maximum(variance, 1e-300))
    ratio = (mean / spread).clip(-30, 30)
    found: Floats = spread / math.sqrt(math.pi) * np.exp(-(ratio**2)) + mean * erf(ratio)
    return found
