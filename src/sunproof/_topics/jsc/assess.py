"""The figures of the reference-cell method."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from sunproof import metrology
from sunproof._numerics.floats import Floats
from sunproof._topics._shared.detector_budgets import temperature_budget
from sunproof._topics._shared.spectral_budgets import mismatch_budget, response_budget
from sunproof._topics.spectrum.assess import warn_of_a_poor_join
from sunproof.datasets import SpectralCurve
from sunproof.errors import DataError
from sunproof.procedures import (
    Judge,
    MonteCarloBudget,
    Result,
    Term,
    UncertaintyInputs,
    product_budget,
    relative_terms,
    scatter_term,
)
from sunproof.units import Quantity, magnitude, quantity, same_kind

from .take import CellCurrents, Responsivities


@dataclass(frozen=True, eq=False)
class Mismatch:
    """The spectral mismatch factor, which carries its uncertainty into what it corrects.

    Only `find_mismatch` and `assess_mismatch` make one.

    Attributes
    ----------
    factor : Quantity
        M, a plain ratio.
    """

    factor: Quantity
    _budget: MonteCarloBudget = field(repr=False)
    _cells: Responsivities = field(repr=False)


def mismatch_of(
    spectrum: SpectralCurve, cells: Responsivities, reference: SpectralCurve, judge: Judge
) -> Mismatch:
    curves = (spectrum, cells.device, cells.reference_cell, reference)
    factor = metrology.mismatch_factor(*curves)
    warn_of_a_poor_join(spectrum, judge)
    # A certificate under AM1.5G ties the cell's curve down there, not under the reference.
    certified = not same_kind(cells.reference_cell.values, "A/(W/m2)")
    calibrated_under = metrology.reference_spectrum("AM1.5G") if certified else reference
    return Mismatch(factor, mismatch_budget(*curves, calibrated_under, judge.uncertainty), cells)


def find_mismatch(spectrum: SpectralCurve, cells: Responsivities, judge: Judge) -> Mismatch:
    """Compute the mismatch factor M against the limits' reference spectrum, without recording it.

    Parameters
    ----------
    spectrum : SpectralCurve
        The lamp's, in W/m²/nm or relative.
    cells : Responsivities
        The device's and the reference cell's.
    judge : Judge
        Gives the reference spectrum and the uncertainties.

    Returns
    -------
    Mismatch

    Raises
    ------
    DataError
        If the spectrum does not cover what either cell responds to.

    Notes
    -----
    See `sunproof.metrology.mismatch_factor` for the equation and its source.
    """
    return mismatch_of(spectrum, cells, judge.procedure.reference.spectrum, judge)


def assess_mismatch(spectrum: SpectralCurve, cells: Responsivities, judge: Judge) -> Mismatch:
    """Judge mismatch_factor against the limits' reference spectrum, which is AM1.5G by default.

    Parameters
    ----------
    spectrum : SpectralCurve
        The lamp's, in W/m²/nm or relative.
    cells : Responsivities
        The device's and the reference cell's.
    judge : Judge
        Takes the results.

    Returns
    -------
    Mismatch
        For correcting currents with.

    Raises
    ------
    DataError
        If the spectrum does not cover what either cell responds to.

    Notes
    -----
    See `sunproof.metrology.mismatch_factor` for the equation and its source.
    """
    mismatch = find_mismatch(spectrum, cells, judge)
    judge.enter("mismatch_factor", _figure(mismatch, judge))
    return mismatch


def assess_junctions(
    spectrum: SpectralCurve, junctions: Mapping[str, Responsivities], judge: Judge
) -> None:
    """Judge a tandem's mismatch_factor. Each junction has one, and the worst decides.

    Parameters
    ----------
    spectrum : SpectralCurve
        The lamp's, in W/m²/nm or relative.
    junctions : mapping of Responsivities
        By name: each junction with its own reference cell.
    judge : Judge
        Takes the results.

    Raises
    ------
    DataError
        If the spectrum does not cover what either cell responds to.
    """
    figures = {
        name: _figure(find_mismatch(spectrum, cells, judge), judge)
        for name, cells in junctions.items()
    }
    for name, figure in figures.items():
        judge.enter(f"mismatch_factor.{name}", figure)
    if judge.requires("mismatch_factor"):
        judge.enter("mismatch_factor", replace(Result.together(figures), note="worst junction"))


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
    Jsc = S Isc / (F A), where F = M I_ref / I_calibrated and S corrects for the cells' places.

    References
    ----------
    Hamadani and Campanelli 2020, IEEE J. Photovolt., eq. 7.
    """
    device, cell = _readings(currents)
    effective, of_light = effective_irradiance(
        currents.reference_cell, currents.calibrated_current, mismatch, judge
    )
    isc, meter = (
        quantity(device.mean(), "mA"),
        judge.uncertainty.share("source_meter.current", quantity(device.mean(), "mA")),
    )
    jsc, terms = corrected_jsc(currents, mismatch, judge)
    note = "Isc / (F area)"
    if currents.position_factors is not None:
        note = f"S Isc / (F area), S = {magnitude(currents.position_factors.mean(), ''):.5f}"
    for name, value, said, of_value in (
        ("effective_irradiance", effective, "F", [*of_light, scatter_term("noise", cell)]),
        ("isc", isc, "as measured", [meter, scatter_term("noise", device)]),
        ("jsc", jsc, note, terms),
    ):
        judge.enter(name, Result(value, said, product_budget(value.magnitude, of_value)))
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
    judge.enter("cell_temperature", Result(readings, "", budget))


def effective_irradiance(
    seen: Quantity, calibrated: Quantity, mismatch: Mismatch, judge: Judge
) -> tuple[Quantity, list[Term]]:
    """Return F from the reference cell's mean current, and the terms of its uncertainty."""
    mean = quantity(float(np.mean(magnitude(seen, "mA"))), "mA")
    of_mismatch = relative_terms(mismatch._budget, magnitude(mismatch.factor, ""))
    terms = [*_reference_terms(mean, calibrated, judge.uncertainty), *of_mismatch]
    return metrology.effective_irradiance(mismatch.factor, mean, calibrated), terms


def position_factor(factors: Quantity | None, judge: Judge) -> tuple[float, Term]:
    if factors is None:
        return 1.0, judge.uncertainty.share("device.position")
    return float(magnitude(factors, "").mean()), scatter_term(
        "device.position", magnitude(factors, "")
    )


def corrected_jsc(
    currents: CellCurrents, mismatch: Mismatch, judge: Judge
) -> tuple[Quantity, list[Term]]:
    stated, (device, cell) = judge.uncertainty, _readings(currents)
    effective, terms = effective_irradiance(
        currents.reference_cell, currents.calibrated_current, mismatch, judge
    )
    position, of_position = position_factor(currents.position_factors, judge)
    isc = quantity(device.mean(), "mA")
    terms += [
        of_position,
        stated.share("source_meter.current", isc),
        stated.share("device.area", currents.area),
    ]
    # What the lamp does between readings is common to both cells, and cancels in their ratio.
    terms += [stated.share("device.temperature"), scatter_term("noise", device / cell)]
    return position * metrology.corrected_jsc(isc, effective, currents.area), terms


def compare_with_eqe(
    jsc: Quantity, terms: list[Term], responsivity: SpectralCurve, judge: Judge
) -> None:
    expected = _integrated(responsivity, judge)
    assert isinstance(expected.budget, MonteCarloBudget)
    ratio = float(magnitude(jsc / expected.value, ""))
    of_expected = [
        replace(term, name=f"{term.name}.level")
        for term in relative_terms(expected.budget, expected.value.magnitude)
    ]
    budget = product_budget(100 * ratio, [*terms, *of_expected])
    judge.enter(
        "jsc_deviation",
        Result(
            quantity(100 * (ratio - 1), "%"),
            f"from {expected.value.magnitude:.5g} mA/cm² by the EQE",
            budget,
        ),
    )


def _integrated(responsivity: SpectralCurve, judge: Judge) -> Result:
    if not same_kind(responsivity.values, "A/W"):
        raise DataError("jsc_from_eqe needs the device's responsivity in A/W, or its EQE")
    reference = judge.procedure.reference
    jsc = metrology.integrated_current(responsivity, reference.spectrum)
    budget = response_budget(
        responsivity, reference.spectrum, magnitude(jsc, "mA/cm2"), judge.uncertainty
    )
    return Result(jsc, f"under {reference.name}", budget)


def _figure(mismatch: Mismatch, judge: Judge) -> Result:
    return Result(mismatch.factor, f"against {judge.procedure.reference.name}", mismatch._budget)


def _readings(currents: CellCurrents) -> list[Floats]:
    return [np.atleast_1d(magnitude(it, "mA")) for it in (currents.device, currents.reference_cell)]


def _reference_terms(
    measured: Quantity, calibrated: Quantity, stated: UncertaintyInputs
) -> list[Term]:
    return [
        stated.share("reference_cell.calibration", calibrated),
        stated.share("reference_cell.shunt"),
        stated.share("reference_cell.meter", measured),
        stated.share("reference_cell.temperature"),
    ]
