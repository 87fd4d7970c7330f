"""Spectral coverage and deviation of many spectra at once, as a Monte Carlo budget needs."""

import numpy as np

from sunproof.datasets import SpectralCurve

from .curves import spanning
from .floats import Floats

COVERAGE_GRID_NM = np.arange(300.0, 1201.0)
_COVERED_ABOVE = 0.1


def coverage_and_deviation(values: Floats, reference: Floats) -> tuple[Floats, Floats]:
    """Return SPC and SPD in % of each spectrum in `values`, whose last axis is COVERAGE_GRID_NM."""
    simulator = values / values.sum(axis=-1, keepdims=True)
    reference = reference / reference.sum()
    covered = simulator > _COVERED_ABOVE * reference
    return 100 * (covered @ reference), 100 * np.abs(simulator - reference).sum(axis=-1)


def on_coverage_grid(spectrum: SpectralCurve) -> Floats:
    """Return the spectrum's values at COVERAGE_GRID_NM; raise DataError unless it covers them."""
    grid = COVERAGE_GRID_NM
    values: Floats = np.interp(grid, *spanning(spectrum, grid[0], grid[-1]))
    return values
