"""The figures of the reference-cell method."""

from dataclasses import replace

import numpy as np

from sunproof import metrology
from sunproof._numerics.floats import Floats
from sunproof._topics._shared.detector_budgets import temperature_budget
from sunproof._topics._shared.intervals import sum_budget
from sunproof._topics._shared.spectral_budgets import response_budget
from sunproof._topics.spectrum.doubts import limit_doubts
from sunproof.datasets import SpectralCurve
from sunproof.errors import DataError
from sunproof.procedures import (
    FROM_DATA,
    Judge,
    MonteCarloBudget,
    Result,
    Term,
    UncertaintyInputs,
    find_flaws,
    relative_terms,
    scatter_term,
)
from sunproof.units import Quantity, magnitude, quantity, same_kind

from .circumstances import Circumstances, celsius_of, current_at_reference, linearity_terms
from .fitness import (
    isc_flaws,
    position_flaws,
    reference_flaws,
    relative_range,
    resolution_terms,
    rounding_of,
    temperature_flaws,
)
from .mismatch import NOT_CORRECTED, Mismatch
from .take import CellCurrents
from .uncorrected import enter_product, inverted

# Within this many kelvin of the reference temperature, a cell is not worth a remark.
_AT_THE_REFERENCE = 0.5


def assess_jsc(currents: CellCurrents, mismatch: Mismatch, judge: Judge) -> None:
    """Judge a cell's Jsc, corrected for spectral mismatch and for the level of the light.

    It enters effective_irradiance (F), isc as measured (mA) and jsc (mA/cm²). If it is limited,
    jsc_deviation (%) from the Jsc that the EQE gives is entered too.

    Parameters
    ----------
    currents : CellCurrents
    mismatch : Mismatch
        From `assess_mismatch` or `find_mismatch`.
    judge : Judge
        Takes the results.

    Raises
    ------
    DataError
        If the reference cell is dark, or jsc_deviation is limited and the responsivity is relative.

    Notes
    -----
    Jsc = S Isc / (F A), where F = M I_ref / I_calibrated and S corrects for the cells' places. With
    procedure.iv.translation it is moved to the reference temperature too. Otherwise the budget
    allows for the cell's temperature.

    References
    ----------
    Hamadani and Campanelli 2020, IEEE J. Photovolt., eq. 7.
    """
    (device, cell), seen = _readings(currents), currents.reference_cell
    effective, of_light = effective_irradiance(
        seen, currents.calibrated_current, currents, mismatch, judge
    )
    isc = quantity(device.mean(), "mA")
    meter = judge.uncertainty.share("source_meter.current", isc)
    jsc, terms = corrected_jsc(currents, mismatch, judge)
    note = "Isc / (F area)"
    if currents.position_factors is not None:
        note = f"S Isc / (F area), S = {magnitude(currents.position_factors.mean(), ''):.5f}"
    flaws = jsc_flaws(currents, mismatch) + level_flaws(effective, judge)
    if judge.procedure.iv.translation and (
        currents.temperature is None or currents.coefficients is None
    ):
        flaws.append("procedure.iv.translation needs the cell's temperature and coefficients")
    with judge.resting_on(mismatch._flaws + _reference_flaws(currents)):
        of_effective = [*inverted(of_light), scatter_term("noise", cell), *resolution_terms(cell)]
        enter_product(judge, "effective_irradiance", effective, "F", of_effective)
    with judge.resting_on(isc_flaws(currents.device, cell)):
        of_isc = [meter, scatter_term("noise", device), *resolution_terms(device)]
        enter_product(judge, "isc", isc, f"as measured, {NOT_CORRECTED}", of_isc)
    with judge.resting_on(flaws):
        note = ", ".join([note, *temperature_remarks(currents.temperature, judge)])
        enter_product(judge, "jsc", jsc, note, terms)
        if judge.requires("jsc_deviation"):
            compare_with_eqe(jsc, terms, mismatch._cells.device, judge)


def assess_responsivity(responsivity: SpectralCurve, judge: Judge) -> None:
    """Judge jsc_from_eqe (mA/cm²): the responsivity integrated over the reference spectrum.

    Parameters
    ----------
    responsivity : SpectralCurve
        In A/W. `read_responsivity` converts an EQE to that.
    judge : Judge
        Takes the results.

    Raises
    ------
    DataError
        If the responsivity is relative.

    Notes
    -----
    Jsc = ∫ s(λ) E_ref(λ) dλ.
    """
    judge.enter("jsc_from_eqe", _integrated(responsivity, judge))


def assess_cell_temperature(readings: Quantity, judge: Judge) -> None:
    """Judge cell_temperature (°C). Every reading must be within the limits.

    Parameters
    ----------
    readings : Quantity
        One temperature, or several.
    judge : Judge
        Takes the results.

    Raises
    ------
    UnitError
        If they are not temperatures.
    """
    budget = temperature_budget(readings, "cell_thermometer", judge.uncertainty)
    if rounding := rounding_of(np.atleast_1d(magnitude(readings, "°C"))):
        budget = sum_budget(*budget.terms, Term("resolution", rounding, FROM_DATA))
    unfit = find_flaws("the cell's thermometer", readings, may_be_constant=True)
    judge.enter("cell_temperature", Result(readings, "", budget, unfit=unfit))


def effective_irradiance(
    seen: Quantity, calibrated: Quantity, taken: Circumstances, mismatch: Mismatch, judge: Judge
) -> tuple[Quantity, list[Term]]:
    """Return F from the reference cell's mean current, and the terms of what is divided by it."""
    mean = quantity(float(np.mean(magnitude(seen, "mA"))), "mA")
    effective = metrology.effective_irradiance(mismatch.factor, mean, calibrated)
    return effective, [
        *_reference_terms(mean, calibrated, judge.uncertainty),
        *linearity_terms(mean, calibrated, taken, judge),
        *relative_terms(mismatch._budget, magnitude(mismatch.factor, "")),
    ]


def position_factor(factors: Quantity | None, judge: Judge) -> tuple[float, list[Term]]:
    stated = judge.uncertainty.share("device.position")
    if factors is None:
        return 1.0, [stated]
    found = np.atleast_1d(magnitude(factors, ""))
    if stated.size is None:
        return float(found.mean()), [scatter_term(stated.name, found)]
    return float(found.mean()), [stated, scatter_term(f"{stated.name}.swap", found)]


def corrected_jsc(
    currents: CellCurrents, mismatch: Mismatch, judge: Judge
) -> tuple[Quantity, list[Term]]:
    stated, (device, cell) = judge.uncertainty, _readings(currents)
    effective, terms = effective_irradiance(
        currents.reference_cell, currents.calibrated_current, currents, mismatch, judge
    )
    position, of_position = position_factor(currents.position_factors, judge)
    cooled, of_temperature = current_at_reference(currents, judge)
    isc = quantity(device.mean(), "mA")
    terms += [
        *of_position,
        stated.share("source_meter.current", isc),
        stated.share("device.area", currents.area),
        stated.share("device.temperature"),
        *of_temperature,
        # What the lamp does between readings is common to both cells, and cancels in their ratio.
        scatter_term("noise", device / cell),
        *resolution_terms(device, cell),
    ]
    return position * cooled * metrology.corrected_jsc(isc, effective, currents.area), terms


def jsc_flaws(currents: CellCurrents, mismatch: Mismatch) -> list[str]:
    """Return the flaws of all that a corrected Jsc rests on."""
    return [
        *mismatch._flaws,
        *_reference_flaws(currents),
        *isc_flaws(currents.device, _readings(currents)[1]),
        *position_flaws(currents.position_factors),
        *temperature_flaws(currents.temperature),
    ]


def level_flaws(effective: Quantity, judge: Judge) -> list[str]:
    """Return a flaw if F is outside a tolerance that the plan states.

    A lamp that cannot be set, or a recorded one, would otherwise escape it.
    """
    plan, level = judge.procedure.iv, float(magnitude(effective, ""))
    if "tolerance" not in plan.model_fields_set or abs(level - 1) <= magnitude(plan.tolerance, ""):
        return []
    return [f"F is {level:.4f}, which is further from 1 than procedure.iv.tolerance"]


def temperature_remarks(temperature: Quantity | None, judge: Judge) -> list[str]:
    """Return the words for a note on a figure's temperature, if there is anything to say."""
    if temperature is None:
        return []
    plan, celsius = judge.procedure.iv, celsius_of(temperature)
    target = celsius_of(plan.temperature)
    if plan.translation:
        return [f"moved to {target:g} °C by procedure {plan.translation}"]
    if abs(celsius - target) <= _AT_THE_REFERENCE:
        return []
    judge.warn(
        f"the cell was at {celsius:.1f} °C, and its figures are not corrected to {target:g} °C; "
        "their intervals allow for that, and procedure.iv.translation would correct them"
    )
    return [f"at {celsius:.1f} °C"]


def compare_with_eqe(
    jsc: Quantity, terms: list[Term], responsivity: SpectralCurve, judge: Judge, *remarks: str
) -> None:
    expected = _integrated(responsivity, judge)
    assert isinstance(expected.budget, MonteCarloBudget)
    ratio = float(magnitude(jsc / expected.value, ""))
    of_expected = [
        replace(term, name=f"{term.name}.level")
        for term in relative_terms(expected.budget, expected.value.magnitude)
    ]
    note = ", ".join([f"from {expected.value.magnitude:.5g} mA/cm² by the EQE", *remarks])
    value = quantity(100 * (ratio - 1), "%")
    enter_product(judge, "jsc_deviation", value, note, [*terms, *of_expected], 100 * ratio)


def _integrated(responsivity: SpectralCurve, judge: Judge) -> Result:
    if not same_kind(responsivity.values, "A/W"):
        raise DataError("jsc_from_eqe needs the device's responsivity in A/W, or its EQE")
    reference = judge.procedure.reference
    jsc = metrology.integrated_current(responsivity, reference.spectrum)
    budget = response_budget(
        responsivity, reference.spectrum, magnitude(jsc, "mA/cm2"), judge.uncertainty
    )
    unfit = limit_doubts("jsc_from_eqe", jsc, budget, judge)
    return Result(jsc, f"under {reference.name}", budget, unfit=unfit)


def _readings(currents: CellCurrents) -> list[Floats]:
    return [np.atleast_1d(magnitude(it, "mA")) for it in (currents.device, currents.reference_cell)]


def _reference_flaws(currents: CellCurrents) -> list[str]:
    seen, moved = currents.reference_cell, relative_range(_readings(currents)[0])
    flaws = reference_flaws(seen, currents.calibrated_current, currents.device, moved)
    return [*currents.unfit, *flaws]


def _reference_terms(
    measured: Quantity, calibrated: Quantity, stated: UncertaintyInputs
) -> list[Term]:
    return [
        stated.share("reference_cell.calibration", calibrated),
        stated.share("reference_cell.shunt"),
        stated.share("reference_cell.meter", measured),
        stated.share("reference_cell.temperature"),
    ]
