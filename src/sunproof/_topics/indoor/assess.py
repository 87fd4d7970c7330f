"""The figures of the reference-cell method under indoor light."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from sunproof import metrology
from sunproof._numerics.floats import Floats
from sunproof._topics._shared.spectral_budgets import mismatch_budget
from sunproof._topics.jsc.assess import corrected_jsc, jsc_flaws
from sunproof._topics.jsc.circumstances import LinearityLog, linearity_flaws, spans_enough
from sunproof._topics.jsc.fitness import meter_step
from sunproof._topics.jsc.mismatch import NOT_CORRECTED, mismatch_of
from sunproof._topics.jsc.uncorrected import enter_product
from sunproof._topics.spectrum.doubts import limit_doubts
from sunproof._topics.spectrum.fitness import spectrum_flaws
from sunproof.errors import DataError
from sunproof.procedures import FROM_DATA, Judge, Result, Term, product_budget, relative_terms
from sunproof.units import magnitude, quantity

from .take import LampComparison

# Two lamps differ if this share of their light, at least, lies at other wavelengths.
_SAME_LAMP = 0.005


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
    figures, uncorrected, flaws = {}, [], _copies(comparisons)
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
            flaws += (own := jsc_flaws(comparison.currents, mismatch))
            with judge.resting_on(own):
                enter_product(judge, f"jsc.{comparison.lamp}, {reference}", jsc, note, terms)
        values = np.array([jsc.magnitude for jsc, _ in results])
        uncorrected.append(_difference(values * [m.factor.magnitude for m in mismatches]))
        ends = int(values.argmax()), int(values.argmin())
        # The reference cancels, leaving the mismatch of one lamp against the other.
        first, second = (group[end] for end in ends)
        curves = (first.spectrum, first.cells.device, first.cells.reference_cell, second.spectrum)
        between = mismatch_budget(*curves, second.spectrum, judge.uncertainty, both_measured=True)
        terms = relative_terms(between, float(np.median(between.draws)))
        terms += [
            replace(term, name=f"{term.name}.{end}")
            for end, at in zip(("highest", "lowest"), ends, strict=True)
            for term in results[at][1]
            if term.name in ("noise", "resolution")
        ]
        terms.append(Term("calibrations", 0.0, "cancel: common to both lamps"))
        figures[reference] = Result(
            quantity(_difference(values), "%"), f"at {reference}", product_budget(100, terms)
        )
    with judge.resting_on(flaws):
        worst = max(figures.values(), key=lambda it: it.value.magnitude)
        unfit = limit_doubts("jsc_agreement", worst.value, worst.budget, judge, 100)
        judge.enter("jsc_agreement", replace(worst, unfit=unfit))
        without = Result(quantity(max(uncorrected), "%"), NOT_CORRECTED)
        judge.enter("jsc_agreement.without_mismatch", without)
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
    current, light = magnitude(log.current, "mA"), np.asarray(log.light.magnitude, dtype=float)
    if not spans_enough(current, light):
        raise DataError("the linearity check needs lit readings over at least a factor of two")
    ratios = current / light
    ends = [ratios.argmin(), ratios.argmax()]
    rounding = meter_step(current) / np.sqrt(12) * np.linalg.norm(1 / current[ends])
    terms = [judge.uncertainty.share("spectrometer.linearity"), _scatter(light, ratios)]
    if rounding:
        terms.append(Term("resolution", float(rounding), FROM_DATA))
    note = f"from {current.min():.3g} to {current.max():.3g} mA"
    value, budget = quantity(_difference(ratios), "%"), product_budget(100, terms)
    figure = Result(value, note, budget, unfit=linearity_flaws(log))
    judge.enter("reference_cell_nonlinearity", figure)


def _scatter(light: Floats, ratios: Floats) -> Term:
    """Return the noise of a difference of two ratios, from their scatter about a smooth trend."""
    if ratios.size < 3:
        return Term("noise", basis="not stated: it needs three or more levels")
    trend = np.polyval(np.polyfit(np.log(light), ratios, 1), np.log(light))
    size = np.sqrt(2) * np.std(ratios - trend, ddof=2) / ratios.mean()
    return Term("noise", float(size), FROM_DATA, freedom=ratios.size - 2)


def _copies(comparisons: Sequence[LampComparison]) -> list[str]:
    """Find two lamps that are one, and so agree whatever is wrong with the method."""
    flaws = []
    for one, other in combinations({it.lamp: it for it in comparisons}.values(), 2):
        nm = magnitude(one.spectrum.wavelength, "nm")
        shapes = [
            np.cumsum(np.interp(nm, magnitude(it.wavelength, "nm"), it.values.magnitude))
            for it in (one.spectrum, other.spectrum)
        ]
        if np.abs(shapes[0] / shapes[0][-1] - shapes[1] / shapes[1][-1]).max() < _SAME_LAMP:
            flaws.append(f"the lamps {one.lamp} and {other.lamp} have the same spectrum")
    return flaws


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
    with judge.resting_on(flaw for it in comparisons for flaw in spectrum_flaws(it.spectrum)):
        budget = product_budget(100 * factor, terms)
        unfit = limit_doubts("lux_meter_error", figure.value, budget, judge, 100)
        judge.enter("lux_meter_error", replace(figure, budget=budget, unfit=unfit))


def _difference(values: Floats) -> float:
    return float(100 * np.ptp(values) / values.mean())
