"""The spectral mismatch factor M, with its budget and the flaws of its spectrum."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from sunproof import metrology
from sunproof._topics._shared.spectral_budgets import mismatch_budget
from sunproof._topics.spectrum.assess import warn_of_a_poor_join
from sunproof._topics.spectrum.doubts import limit_doubts
from sunproof._topics.spectrum.fitness import spectrum_flaws
from sunproof.datasets import SpectralCurve
from sunproof.procedures import Judge, MonteCarloBudget, Result
from sunproof.units import Quantity, same_kind

from .described import Responsivities

NOT_CORRECTED = "not corrected for spectral mismatch"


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
    _flaws: list[str] = field(default_factory=list, repr=False)


def mismatch_of(
    spectrum: SpectralCurve, cells: Responsivities, reference: SpectralCurve, judge: Judge
) -> Mismatch:
    curves = (spectrum, cells.device, cells.reference_cell, reference)
    factor = metrology.mismatch_factor(*curves)
    warn_of_a_poor_join(spectrum, judge)
    # A certificate under AM1.5G ties the cell's curve down there, not under the reference.
    certified = not same_kind(cells.reference_cell.values, "A/(W/m2)")
    calibrated_under = metrology.reference_spectrum("AM1.5G") if certified else reference
    budget = mismatch_budget(*curves, calibrated_under, judge.uncertainty)
    return Mismatch(factor, budget, cells, spectrum_flaws(spectrum))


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


def _figure(mismatch: Mismatch, judge: Judge) -> Result:
    note = f"against {judge.procedure.reference.name}"
    unfit = mismatch._flaws + limit_doubts(
        "mismatch_factor", mismatch.factor, mismatch._budget, judge
    )
    return Result(mismatch.factor, note, mismatch._budget, unfit=unfit)
