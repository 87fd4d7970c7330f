"""The figures of the reference-cell method."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from sunproof import metrology
from sunproof._judging.figure import Figure
from sunproof._judging.judge import Judge
from sunproof._numerics.floats import Floats
from sunproof._uncertainty.budget import MonteCarloBudget, Term
from sunproof._uncertainty.cells import product_budget, reference_terms, scatter, shares_of
from sunproof._uncertainty.light import temperature_budget
from sunproof._uncertainty.spectra import mismatch_budget, response_budget
from sunproof.datasets import SpectralCurve
from sunproof.errors import DataError
from sunproof.units import Quantity, magnitude, quantity, same_kind

from .._results import CellCurrents, Responsivities
from .spectrum import warn_of_a_poor_join


@dataclass(frozen=True, eq=False)
class Mismatch:
    """The factor M. It carries its uncertainty into what is corrected with it."""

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
    return Mismatch(factor, mismatch_budget(*curves, calibrated_under, judge._stated), cells)


def find_mismatch(spectrum: SpectralCurve, cells: Responsivities, judge: Judge) -> Mismatch:
    """M against the limits' reference spectrum, without recording it."""
    return mismatch_of(spectrum, cells, judge._limits.procedure.reference.spectrum, judge)


def assess_mismatch(spectrum: SpectralCurve, cells: Responsivities, judge: Judge) -> Mismatch:
    """mismatch_factor against the limits' reference spectrum, AM1.5G unless they name another."""
    mismatch = find_mismatch(spectrum, cells, judge)
    judge._enter("mismatch_factor", _figure(mismatch, judge))
    return mismatch


def assess_junctions(
    spectrum: SpectralCurve, junctions: Mapping[str, Responsivities], judge: Judge
) -> None:
    """A tandem's mismatch_factor, one for each junction with its own reference cell."""
    figures = {
        name: _figure(find_mismatch(spectrum, it, judge), judge) for name, it in junctions.items()
    }
    for name, figure in figures.items():
        judge._enter(f"mismatch_factor.{name}", figure)
    if judge.requires("mismatch_factor"):
        judge._enter("mismatch_factor", replace(Figure.together(figures), note="worst junction"))


def assess_jsc(currents: CellCurrents, mismatch: Mismatch, judge: Judge) -> None:
    """effective_irradiance (F), isc as measured, jsc corrected; jsc_deviation if limited."""
    device, cell = _readings(currents)
    effective, of_light = effective_irradiance(
        currents.reference_cell, currents.calibrated_current, mismatch, judge
    )
    isc, meter = (
        quantity(device.mean(), "mA"),
        judge._stated.share("source_meter.current", quantity(device.mean(), "mA")),
    )
    jsc, terms = corrected_jsc(currents, mismatch, judge)
    note = "Isc / (F area)"
    if currents.position_factors is not None:
        note = f"S Isc / (F area), S = {magnitude(currents.position_factors.mean(), ''):.5f}"
    for name, value, said, of_value in (
        ("effective_irradiance", effective, "F", [*of_light, scatter("noise", cell)]),
        ("isc", isc, "as measured", [meter, scatter("noise", device)]),
        ("jsc", jsc, note, terms),
    ):
        judge._enter(name, Figure(value, said, product_budget(value.magnitude, of_value)))
    if judge.requires("jsc_deviation"):
        compare_with_eqe(jsc, terms, mismatch._cells.device, judge)


def assess_responsivity(responsivity: SpectralCurve, judge: Judge) -> None:
    """jsc_from_eqe: the responsivity, which must be absolute, integrated over the reference."""
    judge._enter("jsc_from_eqe", _integrated(responsivity, judge))


def assess_cell_temperature(readings: Quantity, judge: Judge) -> None:
    """cell_temperature: every reading must be within the limits."""
    budget = temperature_budget(readings, "cell_thermometer", judge._stated)
    judge._enter("cell_temperature", Figure(readings, "", budget))


def effective_irradiance(
    seen: Quantity, calibrated: Quantity, mismatch: Mismatch, judge: Judge
) -> tuple[Quantity, list[Term]]:
    """F from the reference cell's mean current, and the terms that make it uncertain."""
    mean = quantity(float(np.mean(magnitude(seen, "mA"))), "mA")
    of_mismatch = shares_of(mismatch._budget, magnitude(mismatch.factor, ""))
    terms = [*reference_terms(mean, calibrated, judge._stated), *of_mismatch]
    return metrology.effective_irradiance(mismatch.factor, mean, calibrated), terms


def position_factor(factors: Quantity | None, judge: Judge) -> tuple[float, Term]:
    if factors is None:
        return 1.0, judge._stated.share("device.position")
    return float(magnitude(factors, "").mean()), scatter("device.position", magnitude(factors, ""))


def corrected_jsc(
    currents: CellCurrents, mismatch: Mismatch, judge: Judge
) -> tuple[Quantity, list[Term]]:
    stated, (device, cell) = judge._stated, _readings(currents)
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
    terms += [stated.share("device.temperature"), scatter("noise", device / cell)]
    return position * metrology.corrected_jsc(isc, effective, currents.area), terms


def compare_with_eqe(
    jsc: Quantity, terms: list[Term], responsivity: SpectralCurve, judge: Judge
) -> None:
    expected = _integrated(responsivity, judge)
    assert isinstance(expected.budget, MonteCarloBudget)
    ratio = float(magnitude(jsc / expected.value, ""))
    of_expected = [
        replace(it, name=f"{it.name}.level")
        for it in shares_of(expected.budget, expected.value.magnitude)
    ]
    budget = product_budget(100 * ratio, [*terms, *of_expected])
    judge._enter(
        "jsc_deviation",
        Figure(
            quantity(100 * (ratio - 1), "%"),
            f"from {expected.value.magnitude:.5g} mA/cm² by the EQE",
            budget,
        ),
    )


def _integrated(responsivity: SpectralCurve, judge: Judge) -> Figure:
    if not same_kind(responsivity.values, "A/W"):
        raise DataError("jsc_from_eqe needs the device's responsivity in A/W, or its EQE")
    reference = judge._limits.procedure.reference
    jsc = metrology.integrated_current(responsivity, reference.spectrum)
    budget = response_budget(
        responsivity, reference.spectrum, magnitude(jsc, "mA/cm2"), judge._stated
    )
    return Figure(jsc, f"under {reference.name}", budget)


def _figure(mismatch: Mismatch, judge: Judge) -> Figure:
    return Figure(
        mismatch.factor, f"against {judge._limits.procedure.reference.name}", mismatch._budget
    )


def _readings(currents: CellCurrents) -> list[Floats]:
    return [np.atleast_1d(magnitude(it, "mA")) for it in (currents.device, currents.reference_cell)]
