"""Budgets of what a spectrum gives: band ratios, SPC, SPD and the mismatch factor.

A calibration's errors are smooth in wavelength. Errors independent at each pixel would average
out, and a wholly common one cancels, so it is the lengths in between that matter.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from sunproof._numerics.coverage import COVERAGE_GRID_NM, coverage_and_deviation, on_coverage_grid
from sunproof._numerics.curves import arrays, weighted, widths
from sunproof._numerics.floats import Floats
from sunproof.datasets import JoinedSpectrum, SpectralCurve
from sunproof.metrology import mismatch_factor, reference_spectrum
from sunproof.procedures import (
    FROM_DATA,
    ErrorDraws,
    MonteCarloBudget,
    Term,
    UncertaintyInputs,
    monte_carlo_budget,
)
from sunproof.units import magnitude

# Where no correlation length is stated, whichever of these gives the most uncertainty is used.
_LENGTHS_NM = (25.0, 50.0, 100.0, 200.0, 400.0)
_NODES_PER_LENGTH = 5
_SPAN_NM = (200.0, 4100.0)
_CALIBRATION, _SHIFT, _NOISE, _JOIN = (
    f"spectrometer.{name}" for name in ("calibration", "wavelength", "noise", "join")
)
_COVERAGE_DRAWS = 400

_Lengths = dict[str, float]


@lru_cache(maxsize=16)
def _modes(length: float) -> tuple[Floats, Floats]:
    """Return wavelengths and basis shapes for drawing a smooth error over a spectrum.

    The shapes' random sum has the correlation exp(-Δλ²/2L²) and a standard deviation of one.
    """
    step = length / _NODES_PER_LENGTH
    nodes = np.arange(_SPAN_NM[0], _SPAN_NM[1] + step, step)
    centres = np.arange(nodes[0] - 3 * length, nodes[-1] + 3 * length, length / 2)
    shapes = np.exp(-(((nodes - centres[:, None]) / length) ** 2))
    return nodes, shapes / np.sqrt(np.sum(shapes**2, axis=0))


def _smooth_errors(
    errors: ErrorDraws, name: str, length: float, nm: Floats, weights: Floats
) -> Floats:
    """Draw the error that a smooth error of the curve causes in each weighted sum.

    Each column of `weights` defines one sum.
    """
    if not errors.size(name):
        return np.zeros((errors.count, weights.shape[1]))
    nodes, shapes = _modes(length)
    at_nm = np.array([np.interp(nm, nodes, shape) for shape in shapes])
    sums: Floats = errors.size(name) * errors.generator(name).normal(
        size=(errors.count, len(shapes))
    )
    return sums @ (at_nm @ weights)


class _Spectrum:
    """A measured spectrum with its uncertainty terms, for drawing weighted sums of the true one."""

    def __init__(self, spectrum: SpectralCurve, stated: UncertaintyInputs) -> None:
        self.nm, self.values = arrays(spectrum, "spectrum")
        # Second differences are blind to the continuum, and their median to the lines.
        bends = np.abs(np.diff(spectrum.values.magnitude, 2)) if self.nm.size > 2 else np.zeros(1)
        noise = float(np.median(bends)) / 0.6745 / math.sqrt(6)
        self.terms = [
            stated.share(_CALIBRATION),
            stated.absolute(_SHIFT, "nm"),
            Term(_NOISE, noise, FROM_DATA),
        ]
        self._beyond_join = np.zeros_like(self.nm)
        if isinstance(spectrum, JoinedSpectrum):
            step = abs(float(magnitude(spectrum.disagreement, ""))) / math.sqrt(3)
            self.terms.append(Term(_JOIN, step, FROM_DATA, rectangular=True))
            self._beyond_join[self.nm > magnitude(spectrum.joined_at, "nm")] = 1

    def sums(self, errors: ErrorDraws, lengths: _Lengths, weights: Floats) -> Floats:
        parts = weights * self.values[:, None]
        slope = np.gradient(self.values, self.nm)
        noise = np.sqrt(np.sum(weights**2, axis=0))
        drawn: Floats = (
            parts.sum(axis=0)
            + _smooth_errors(errors, _CALIBRATION, lengths["spectrometer"], self.nm, parts)
            + errors(_SHIFT) * (slope @ weights)
            + errors(_JOIN) * (self._beyond_join @ parts)
            + self._noise(errors, weights / np.where(noise, noise, 1)) * noise
        )
        return drawn

    def _noise(self, errors: ErrorDraws, weights: Floats) -> Floats:
        """Draw the noise of each weighted sum. Sums that share pixels share their noise."""
        if not errors.size(_NOISE):
            return np.zeros((errors.count, 1))
        sizes, directions = np.linalg.eigh(weights.T @ weights)
        # The directions may differ between computers, but the symmetric root does not.
        root = (directions * np.sqrt(sizes.clip(min=0))) @ directions.T
        mixed: Floats = errors(_NOISE, sizes.size) @ root
        return mixed


def band_budget(
    spectra: Sequence[SpectralCurve],
    edges: Sequence[float],
    ratios: Floats,
    stated: UncertaintyInputs,
) -> MonteCarloBudget:
    """Return the budget of the band ratios of spectra that one spectrometer measured.

    `ratios` has a row for each spectrum, and the budget has them flattened.
    """
    measured = [_Spectrum(spectrum, stated) for spectrum in spectra]
    bands = [
        np.array([widths(spectrum.nm.clip(low, high)) for low, high in pairwise(edges)]).T
        for spectrum in measured
    ]

    def model(errors: ErrorDraws, lengths: _Lengths) -> Floats:
        changes = []
        for spectrum, weights in zip(measured, bands, strict=True):
            sums = spectrum.sums(errors, lengths, weights)
            nominal = np.maximum(spectrum.values @ weights, 1e-300)
            changes.append(sums / nominal * nominal.sum() / sums.sum(axis=1, keepdims=True))
        drawn: Floats = np.hstack(changes) * ratios.ravel()
        return drawn

    return _with_lengths(measured[0].terms, {"spectrometer": _CALIBRATION}, stated, model)


def coverage_budget(spectrum: SpectralCurve, stated: UncertaintyInputs) -> MonteCarloBudget:
    """Return the budget of SPC and SPD, at the spectrometer's resolution and with its noise in."""
    measured, grid = _Spectrum(spectrum, stated), COVERAGE_GRID_NM
    values = np.interp(grid, measured.nm, measured.values)
    slope = np.gradient(values)
    sun = on_coverage_grid(reference_spectrum("AM1.5G"))

    def model(errors: ErrorDraws, lengths: _Lengths) -> Floats:
        smooth = _smooth_errors(
            errors, _CALIBRATION, lengths["spectrometer"], grid, np.eye(grid.size)
        )
        return np.column_stack(
            coverage_and_deviation(values * (1 + smooth) + errors(_SHIFT) * slope, sun)
        )

    tables = {"spectrometer": _CALIBRATION}
    return _with_lengths(measured.terms[:2], tables, stated, model, _COVERAGE_DRAWS)


def sums_budget(
    spectrum: SpectralCurve,
    weights: Floats,
    powers: Sequence[float],
    value: float,
    stated: UncertaintyInputs,
) -> MonteCarloBudget:
    """Return the budget of a figure made from weighted integrals of the spectrum.

    The figure is proportional to the product of the integrals, each raised to its power.
    """
    measured = _Spectrum(spectrum, stated)
    weights = weights * widths(measured.nm)[:, None]

    def model(errors: ErrorDraws, lengths: _Lengths) -> Floats:
        changes = measured.sums(errors, lengths, weights) / (measured.values @ weights)
        drawn: Floats = value * np.prod(changes**powers, axis=1, keepdims=True)
        return drawn

    return _with_lengths(measured.terms, {"spectrometer": _CALIBRATION}, stated, model)


def response_budget(
    responsivity: SpectralCurve, reference: SpectralCurve, value: float, stated: UncertaintyInputs
) -> MonteCarloBudget:
    """Return the budget of a responsivity's integral over a reference spectrum."""
    nm, parts = _parts(reference, responsivity)
    term = stated.share("device.responsivity")

    def model(errors: ErrorDraws, lengths: _Lengths) -> Floats:
        return value * (
            1 + _smooth_errors(errors, term.name, lengths["device"], nm, parts[:, None])
        )

    return _with_lengths([term], {"device": term.name}, stated, model)


def mismatch_budget(
    spectrum: SpectralCurve,
    device: SpectralCurve,
    reference_cell: SpectralCurve,
    reference: SpectralCurve,
    calibrated_under: SpectralCurve,
    stated: UncertaintyInputs,
    *,
    both_measured: bool = False,
    exact: Sequence[str] = (),
) -> MonteCarloBudget:
    """Return the budget of the spectral mismatch factor.

    A responsivity's error is the same under both spectra, and the spectrum's error is the same for
    both cells.

    With `both_measured`, the reference is another lamp, seen by the same spectrometer. The
    responsivities named in `exact` are definitions.
    """
    cells = {"device": (device, reference), "reference_cell": (reference_cell, calibrated_under)}
    lamps = [_Spectrum(it, stated) for it in (spectrum, reference)[: 1 + both_measured]]
    responses = [arrays(curve, name) for name, (curve, _) in cells.items()]
    weights = [
        np.column_stack([weighted((lamp.nm, widths(lamp.nm)), r) for r in responses])
        for lamp in lamps
    ]
    shifts = {}
    for table in cells.keys() - exact:
        (lamp_nm, lit), (sun_nm, sunlit) = (
            _parts(light, cells[table][0]) for light in (spectrum, cells[table][1])
        )
        shifts[table] = np.concatenate([lamp_nm, sun_nm]), np.concatenate([lit, -sunlit])[:, None]
    nominal = magnitude(mismatch_factor(spectrum, device, reference_cell, reference), "")

    def model(errors: ErrorDraws, lengths: _Lengths) -> Floats:
        first, *second = (
            lamp.sums(errors, lengths, w) / (lamp.values @ w)
            for lamp, w in zip(lamps, weights, strict=True)
        )
        gains = first / (second[0] if second else 1)
        for table, (nm, parts) in shifts.items():
            error = _smooth_errors(errors, f"{table}.responsivity", lengths[table], nm, parts)
            gains[:, [list(cells).index(table)]] *= 1 + error
        drawn: Floats = nominal * gains[:, :1] / gains[:, 1:]
        return drawn

    tables = {table: f"{table}.responsivity" for table in cells if table in shifts}
    terms = lamps[0].terms + [stated.share(name) for name in tables.values()]
    return _with_lengths(terms, {"spectrometer": _CALIBRATION} | tables, stated, model)


def _parts(spectrum: SpectralCurve, responsivity: SpectralCurve) -> tuple[Floats, Floats]:
    """The share of a cell's current that comes from each of a spectrum's wavelengths."""
    light = arrays(spectrum, "spectrum")
    parts = weighted(light, arrays(responsivity, "responsivity")) * widths(light[0])
    return light[0][parts > 0], parts[parts > 0] / parts.sum()


def _with_lengths(
    terms: Sequence[Term],
    tables: dict[str, str],
    stated: UncertaintyInputs,
    model: Callable[[ErrorDraws, _Lengths], Floats],
    *count: int,
) -> MonteCarloBudget:
    """Run the model with each table's stated correlation length, or else the worst-case one."""
    by_name = {term.name: term for term in terms}
    lengths = {table: _correlation_nm(table, stated) or _LENGTHS_NM[-1] for table in tables}
    for table, name in tables.items():
        term, how = by_name[name], "stated"
        if term.size and _correlation_nm(table, stated) is None:
            trial, how = ErrorDraws([term], _COVERAGE_DRAWS), "worst case"
            sizes = {
                nm: model(trial, lengths | {table: nm}).std(axis=0).max() for nm in _LENGTHS_NM
            }
            lengths[table] = max(sizes, key=sizes.__getitem__)
        if term.size:
            basis = f"{term.basis}, correlated over {lengths[table]:g} nm ({how})"
            by_name[name] = replace(term, basis=basis)
    return monte_carlo_budget(list(by_name.values()), lambda errors: model(errors, lengths), *count)


def _correlation_nm(table: str, stated: UncertaintyInputs) -> float | None:
    length = stated.setting(f"{table}.correlation_length")
    return None if length is None else float(magnitude(length, "nm"))
