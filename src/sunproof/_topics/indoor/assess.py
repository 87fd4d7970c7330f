"""The figures of the reference-cell method under indoor light."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sunproof import metrology
from sunproof._numerics.floats import Floats
from sunproof._topics._shared.spectral_budgets import mismatch_budget
from sunproof._topics.jsc.assess import corrected_jsc, mismatch_of
from sunproof.errors import DataError
from sunproof.procedures import FROM_DATA, Judge, Result, Term, product_budget, relative_terms
from sunproof.units import magnitude, quantity

from .take import LampComparison, LinearityLog


def assess_lamp_agreement(comparisons: Sequence[LampComparison], judge: Judge) -> None:
    """Judge jsc_agreement (%): how far the corrected Jsc differs from one lamp to another.

    Beside it are the same figure with M left out, and lux_meter_error (%): how wrong Jsc would be
    with the lamp set by a perfect lux meter.

    Parameters
    ----------
    comparisons : sequence of LampComparison
        The cell under each lamp, for each reference spectrum. The worst reference decides.
    judge : Judge
        Takes the results.

    Raises
    ------
    DataError
        If a reference spectrum has fewer than two lamps.

    Notes
    -----
    The figure is (highest - lowest) / mean.

    References
    ----------
    Hamadani and Campanelli 2020, IEEE J. Photovolt.
    """
    figures, uncorrected = {}, []
    for reference in dict.fromkeys(it.reference_name for it in comparisons):
        group = [it for it in comparisons if it.reference_name == reference]
        if len({it.lamp for it in group}) < 2:
            raise DataError("jsc_agreement needs two or more lamps in procedure.iv.lamps")
        mismatches = [mismatch_of(it.spectrum, it.cells, it.reference, judge) for it in group]
        results = [
            corrected_jsc(comparison.currents, m, judge)
            for comparison, m in zip(group, mismatches, strict=True)
        ]
        for comparison, mismatch, (jsc, terms) in zip(group, mismatches, results, strict=True):
            note = f"M = {magnitude(mismatch.factor, ''):.4f}"
            judge.enter(
                f"jsc.{comparison.lamp}, {reference}",
                Result(jsc, note, product_budget(jsc.magnitude, terms)),
            )
        values = np.array([jsc.magnitude for jsc, _ in results])
        uncorrected.append(_difference(values * [m.factor.magnitude for m in mismatches]))
        ends = int(values.argmax()), int(values.argmin())
        # The reference cancels, leaving the mismatch of one lamp against the other.
        first, second = (group[end] for end in ends)
        curves = (first.spectrum, first.cells.device, first.cells.reference_cell, second.spectrum)
        between = mismatch_budget(*curves, second.spectrum, judge.uncertainty, both_measured=True)
        terms = relative_terms(between, float(np.median(between.draws)))
        noise = math.hypot(
            *(next(t.size or 0 for t in results[end][1] if t.name == "noise") for end in ends)
        )
        terms += [
            Term("noise", float(noise), FROM_DATA),
            Term("calibrations", 0.0, "cancel: common to both lamps"),
        ]
        figures[reference] = Result(
            quantity(_difference(values), "%"), f"at {reference}", product_budget(100, terms)
        )
    judge.enter("jsc_agreement", max(figures.values(), key=lambda figure: figure.value.magnitude))
    judge.enter("jsc_agreement.without_mismatch", Result(quantity(max(uncorrected), "%")))
    _assess_lux_meter(comparisons, judge)


def assess_linearity(log: LinearityLog, judge: Judge) -> None:
    """Judge reference_cell_nonlinearity (%): the spread of its current per unit of light.

    Parameters
    ----------
    log : LinearityLog
    judge : Judge
        Takes the results.

    Raises
    ------
    DataError
        If a reading is dark, or the levels span less than a factor of two.

    Notes
    -----
    The figure is (highest - lowest) / mean of current over light. The definition is our own.
    """
    ratios = log.current.magnitude / log.light.magnitude
    if not np.all(ratios > 0) or np.ptp(log.light.magnitude) < 0.5 * log.light.magnitude.max():
        raise DataError("the linearity check needs lit readings over at least a factor of two")
    noise = float(np.std(np.diff(ratios / ratios.mean(), 2), ddof=1)) / np.sqrt(3)
    terms = [judge.uncertainty.share("spectrometer.linearity"), Term("noise", noise, FROM_DATA)]
    note = "from {:.3g} to {:.3g} mA".format(*np.sort(magnitude(log.current, "mA"))[[0, -1]])
    figure = Result(quantity(_difference(ratios), "%"), note, product_budget(100, terms))
    judge.enter("reference_cell_nonlinearity", figure)


def _assess_lux_meter(comparisons: Sequence[LampComparison], judge: Judge) -> None:
    eye = metrology.photopic_response()
    errors = {
        comparison: metrology.mismatch_factor(
            comparison.spectrum, comparison.cells.device, eye, comparison.reference
        )
        for comparison in comparisons
    }
    worst = max(errors, key=lambda it: abs(errors[it].magnitude - 1))
    curves = (worst.spectrum, worst.cells.device, eye, worst.reference)
    drawn = mismatch_budget(*curves, worst.reference, judge.uncertainty, exact=["reference_cell"])
    factor = errors[worst].magnitude
    terms = relative_terms(drawn, factor)
    figure = Result(quantity(100 * (factor - 1), "%"), f"{worst.lamp}, {worst.reference_name}")
    judge.enter("lux_meter_error", replace(figure, budget=product_budget(100 * factor, terms)))


def _difference(values: Floats) -> float:
    return float(100 * np.ptp(values) / values.mean())
