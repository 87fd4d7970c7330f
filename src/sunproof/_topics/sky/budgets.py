"""Budgets of a reference cell's K, and of a multispectral radiometer's errors.

Most of K's terms are the error of an input times how much K depends on it, which the samples show.
An input that the rig file does not state is given a generous bound, which the budget names. If that
would matter, the term is "not stated" instead.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from sunproof import metrology
from sunproof._numerics.correlated import error_of_mean, error_of_spread, smooth_trend
from sunproof._numerics.curves import resampled, widths
from sunproof._numerics.floats import Floats
from sunproof._topics._shared.daylight import Mask
from sunproof.datasets import SpectralCurve
from sunproof.procedures import (
    FROM_DATA,
    Budget,
    ErrorDraws,
    Term,
    UncertaintyInputs,
    monte_carlo_budget,
    product_budget,
)
from sunproof.units import magnitude, quantity, same_kind

_NM = np.arange(300.0, 1651.0)
_BAND_NM = 50
# Half-widths for inputs that are not stated, with their units.
_BOUNDS = {
    "spectrometer.wavelength": (1, "nm"),
    "outdoor_cell.responsivity": (5, "%"),
    "outdoor_cell.temperature": (3, "K"),
    "outdoor_cell.per_kelvin": (30, "%"),
    "outdoor_cell.angle": (50, "%"),
    "outdoor_cell.beam_share": (5, "%"),
}
# A bound stands in for a statement only while it moves K by less than this.
_SLIGHT = 0.005
# About that of a silicon cell's current, for one whose own the rig file does not give.
_PER_KELVIN = 5e-4


@dataclass(frozen=True, eq=False)
class _Effect:
    """An input's error, and K's relative change per unit of it: in the mean and in each sample."""

    term: Term
    on_mean: float
    on_each: Floats


def k_budgets(
    log: metrology.CellLog,
    factors: metrology.CellFactors,
    chosen: Mask,
    curves: tuple[SpectralCurve, SpectralCurve | None],
    stated: UncertaintyInputs,
) -> tuple[Budget, Budget]:
    """Return the budgets of the mean and of the stability of the `chosen` samples' K′."""
    values = factors.enhanced.magnitude[chosen]
    mean, trend = float(values.mean()), smooth_trend(values)
    effects = _effects(log, factors, chosen, curves, stated)
    own = stated.share("outdoor_cell.calibration")
    if own.size is None:
        own = Term(own.name, 0.0, "under test: its error is what K measures")
    of_mean = [_scaled(it.term, it.on_mean) for it in effects]
    of_mean += [own, Term("scatter", error_of_mean(values, trend) / mean, FROM_DATA)]
    # An error that differs between samples changes their spread by at most its own.
    shifts = [_scaled(it.term, 200 * float(it.on_each.std(ddof=1))) for it in effects]
    samples = Term("samples", error_of_spread(values, trend), FROM_DATA)
    spread = 200 * float(values.std(ddof=1)) / mean

    def stability(errors: ErrorDraws) -> Floats:
        return (spread * np.exp(errors(samples.name)) + errors.total(shifts)).clip(min=0)

    common = Term(own.name, 0.0, "cancels: it is common to every sample")
    return product_budget(mean, of_mean), monte_carlo_budget([*shifts, common, samples], stability)


def rms_budget(percent: Floats, terms: list[Term]) -> Budget:
    """Return the budget of an RMS deviation. The reference's error shifts every sample alike."""
    trend = smooth_trend(percent)
    shifts = [*terms, Term("scatter", error_of_mean(percent, trend) / 100, FROM_DATA)]
    samples = Term("samples", error_of_spread(percent, trend), FROM_DATA)

    def rms(errors: ErrorDraws) -> Floats:
        # Not folded at zero, which would keep a perfect instrument out of its own interval.
        bias = (abs(percent.mean()) + 100 * errors.total(shifts)).clip(min=0)
        drawn: Floats = np.hypot(bias, percent.std() * np.exp(errors(samples.name)))
        return drawn

    return monte_carlo_budget([*shifts, samples], rms)


def _effects(
    log: metrology.CellLog,
    factors: metrology.CellFactors,
    chosen: Mask,
    curves: tuple[SpectralCurve, SpectralCurve | None],
    stated: UncertaintyInputs,
) -> list[_Effect]:
    response = resampled(curves[0], _NM) * widths(_NM)
    light = replace(log.spectra, values=log.spectra.values[chosen], time=None).on(
        quantity(_NM, "nm")
    )
    current = light @ response
    # The share of the cell's current from each band, under each sky and under the reference.
    bands = np.arange(0, _NM.size, _BAND_NM)
    shares = np.add.reduceat(light * response, bands, axis=1) / current[:, None]
    sun = np.add.reduceat(resampled(metrology.reference_spectrum("AM1.5G"), _NM) * response, bands)
    # The worst error of a curve is high where the light gains, and low where it loses.
    changes = shares - shares.mean(axis=0)
    reshaped = changes @ np.sign(np.linalg.svd(changes, full_matrices=False)[2][0])
    mismatch = float(np.abs(shares.mean(axis=0) - sun / sun.sum()).sum())
    per_kelvin = np.full(current.size, _PER_KELVIN)
    corrected = np.zeros(current.size)
    if curves[1] is not None:
        nm, values = magnitude(curves[1].wavelength, "nm"), magnitude(curves[1].values, "/K")
        per_kelvin = light @ (response * np.interp(_NM, nm, values, 0, 0)) / current
        corrected = per_kelvin * (magnitude(log.cell_temperature, "°C")[chosen] - 25)
    angle = factors.enhanced.magnitude[chosen] / factors.simple.magnitude[chosen] - 1
    beam = (magnitude(log.bni, "W/m2") / magnitude(log.gni, "W/m2"))[chosen].clip(0, 0.999)
    each = {
        "spectrometer.wavelength": np.gradient(light, axis=1) @ response / current,
        "outdoor_cell.temperature": per_kelvin,
        "outdoor_cell.per_kelvin": corrected,
        "outdoor_cell.angle": angle,
        "outdoor_cell.beam_share": angle * beam / (1 - beam),
    }
    effects = [
        _Effect(stated.share("spectrometer.calibration"), 1, reshaped),
        _effect("outdoor_cell.responsivity", mismatch, reshaped, stated),
        *(_effect(key, float(it.mean()), it, stated) for key, it in each.items()),
    ]
    if (linearity := stated.share("spectrometer.linearity")).size:
        effects.append(_Effect(linearity, 1, current / current.max()))
    return effects


def _effect(key: str, on_mean: float, on_each: Floats, stated: UncertaintyInputs) -> _Effect:
    """Return the effect of an input as it is stated, or else of its bound."""
    (bound, unit), statement = _BOUNDS[key], stated.setting(key)
    if statement is not None and unit == "K" and same_kind(statement.standard, ""):
        return _Effect(stated.share(key), 1, on_each / (on_mean or 1))
    term = stated.share(key) if unit == "%" else stated.absolute(key, unit)
    if statement is None:
        size = bound / (100 if unit == "%" else 1) / math.sqrt(3)
        if size * math.hypot(on_mean, float(on_each.std())) < _SLIGHT:
            basis = f"its effect {FROM_DATA}, for an assumed {bound} {unit} rectangular"
            term = Term(key, size, basis, rectangular=True)
    return _Effect(term, on_mean, on_each)


def _scaled(term: Term, factor: float) -> Term:
    return replace(term, size=term.size and term.size * abs(factor))
