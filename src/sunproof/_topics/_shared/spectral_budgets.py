"""Budgets of the weighted sums of a spectrum: band ratios, the light's figures, and M."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from sunproof._numerics.curves import arrays, band_weights, gathered, weighted, widths
from sunproof._numerics.floats import Floats
from sunproof._numerics.spectral_noise import freedom
from sunproof.datasets import SpectralCurve
from sunproof.metrology import mismatch_factor
from sunproof.procedures import FROM_DATA, ErrorDraws, MonteCarloBudget, Term, UncertaintyInputs
from sunproof.units import magnitude

from .measured_spectrum import (
    CALIBRATION,
    CLIPPING,
    CLIPPING_DOUBT,
    SAMPLING,
    MeasuredSpectrum,
    errors_of,
    sampling_covariance,
    spectrometer_terms,
)
from .smooth_errors import Lengths, smooth_sums, with_lengths


def spectral_budget(
    spectra: Sequence[MeasuredSpectrum],
    stated: UncertaintyInputs,
    model: Callable[[ErrorDraws, Lengths], Floats],
    *count: int,
    cells: Sequence["_Response"] = (),
) -> MonteCarloBudget:
    """Run a model of what these spectra, and the responsivities of these cells, give."""
    terms = spectrometer_terms(spectra, stated) if spectra else []
    tables = {"spectrometer": CALIBRATION} if spectra else {}
    for cell in cells:
        terms += [stated.share(cell.calibration), cell.scatter]
        tables[cell.table] = cell.calibration
    budget = with_lengths(terms, tables, stated, model, *count)
    if CLIPPING not in budget.alone:
        return budget
    # The value keeps the whole bias, and a budget that borrows this term cannot shift its interval.
    return replace(
        budget, alone={**budget.alone, CLIPPING: budget.alone[CLIPPING] / CLIPPING_DOUBT}
    )


def band_budget(
    spectra: Sequence[SpectralCurve],
    edges: Sequence[float],
    ratios: Floats,
    stated: UncertaintyInputs,
) -> MonteCarloBudget:
    """Return the budget of the band ratios of spectra that one spectrometer measured.

    `ratios` has a row for each spectrum, and the budget has them flattened.
    """
    measured = []
    for row, spectrum in enumerate(spectra):
        nm = arrays(spectrum, "spectrum")[0]
        bands = np.column_stack([band_weights(nm, *ends) for ends in pairwise(edges)])
        measured.append(MeasuredSpectrum(spectrum, bands, str(row)))

    def model(errors: ErrorDraws, lengths: Lengths) -> Floats:
        drawn = []
        for spectrum, own in zip(measured, ratios, strict=True):
            sums, nominal = spectrum.sums(errors, lengths), spectrum.nominal
            per_share = own * nominal.sum() / np.where(nominal, nominal, np.inf)
            drawn.append(per_share * sums / sums.sum(axis=1, keepdims=True))
        return np.hstack(drawn)

    return spectral_budget(measured, stated, model)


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
    nm = arrays(spectrum, "spectrum")[0]
    measured = MeasuredSpectrum(spectrum, weights * widths(nm)[:, None])

    def model(errors: ErrorDraws, lengths: Lengths) -> Floats:
        # In mere noise a sum may be drawn below zero, where it has no fractional power.
        changes = (measured.sums(errors, lengths) / measured.nominal).clip(min=1e-3)
        drawn: Floats = value * np.prod(changes**powers, axis=1, keepdims=True)
        return drawn

    return spectral_budget([measured], stated, model)


def response_budget(
    responsivity: SpectralCurve, reference: SpectralCurve, value: float, stated: UncertaintyInputs
) -> MonteCarloBudget:
    """Return the budget of a responsivity's integral over a reference spectrum."""
    cell = _Response("device", responsivity, reference)
    return spectral_budget(
        [], stated, lambda errors, lengths: value * cell.gain(errors, lengths), cells=[cell]
    )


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
    pairs = {"device": (device, reference), "reference_cell": (reference_cell, calibrated_under)}
    responses = [arrays(curve, name) for name, (curve, _) in pairs.items()]
    lamps = [
        _seen_by(responses, lamp, str(index))
        for index, lamp in enumerate((spectrum, reference)[: 1 + both_measured])
    ]
    cells = {
        column: _Response(table, curve, spectrum, under)
        for column, (table, (curve, under)) in enumerate(pairs.items())
        if table not in exact
    }
    nominal = magnitude(mismatch_factor(spectrum, device, reference_cell, reference), "")

    def model(errors: ErrorDraws, lengths: Lengths) -> Floats:
        first, *second = (lamp.sums(errors, lengths) / lamp.nominal for lamp in lamps)
        gains = first / (second[0] if second else 1)
        for column, cell in cells.items():
            gains[:, [column]] *= cell.gain(errors, lengths)
        drawn: Floats = nominal * gains[:, :1] / gains[:, 1:]
        return drawn

    return spectral_budget(lamps, stated, model, cells=list(cells.values()))


def _seen_by(
    responses: Sequence[tuple[Floats, Floats]], spectrum: SpectralCurve, stream: str
) -> MeasuredSpectrum:
    """Return a spectrum whose sums are the currents of cells."""
    nm, values = arrays(spectrum, "spectrum")
    weights = np.column_stack([weighted((nm, widths(nm)), it) for it in responses])
    measured = MeasuredSpectrum(spectrum, weights, stream)
    # M reads the responsivities only at the spectrum's wavelengths, and so may miss their edges.
    fine = np.union1d(nm, np.arange(nm[0], nm[-1], 0.5))
    light = fine, np.interp(fine, nm, values) * widths(fine)
    missed = np.array([weighted(light, it).sum() for it in responses]) - measured.nominal
    measured.covariances[SAMPLING] += np.outer(missed, missed)
    return measured


class _Response:
    """The errors of a cell's current under a light, over that under another if one is given."""

    def __init__(
        self, table: str, curve: SpectralCurve, light: SpectralCurve, *over: SpectralCurve
    ) -> None:
        self.table, self.calibration = table, f"{table}.responsivity"
        own_nm, response = arrays(curve, "responsivity")
        wavelengths, parts, weights = [], [], np.zeros_like(own_nm)
        for sign, spectrum in zip((1, -1), (light, *over), strict=False):
            nm, values = arrays(spectrum, "spectrum")
            inside = (nm >= own_nm[0]) & (nm <= own_nm[-1])
            nm, power = nm[inside], (values * widths(nm))[inside]
            current = power * np.interp(nm, own_nm, response)
            scale = sign / (current.sum() or np.inf)
            wavelengths.append(nm)
            parts.append(scale * current)
            weights += scale * gathered(nm, power, own_nm)
        self._nm, self._parts = np.concatenate(wavelengths), np.concatenate(parts)[:, None]
        found = errors_of(curve, is_light=False)
        # A cell has no lines for the steps to miss, so only its bends count.
        smooth = replace(found, sampling=np.zeros_like(own_nm))
        variances = weights**2 * found.noise
        steps = sampling_covariance(smooth, weights[:, None]).item()
        size = float(np.sqrt(variances.sum() + steps + (found.clipping @ weights) ** 2))
        self.scatter = Term(
            f"{table}.responsivity_noise", size, FROM_DATA, freedom=freedom(variances, found.block)
        )

    def gain(self, errors: ErrorDraws, lengths: Lengths) -> Floats:
        smooth = smooth_sums(errors, self.calibration, lengths[self.table], self._nm, self._parts)
        drawn: Floats = 1 + smooth + errors(self.scatter.name)
        return drawn
