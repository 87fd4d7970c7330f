"""Brings a cell's sweeps to the reference conditions, as far as the data and the plan allow."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sunproof import metrology
from sunproof._topics.jsc.assess import (
    effective_irradiance,
    jsc_flaws,
    level_flaws,
    position_factor,
    temperature_remarks,
)
from sunproof._topics.jsc.fitness import (
    position_flaws,
    reference_flaws,
    resolution_terms,
    temperature_flaws,
)
from sunproof._topics.jsc.mismatch import NOT_CORRECTED, Mismatch
from sunproof._topics.jsc.take import CellCurrents
from sunproof._topics.jsc.uncorrected import Uncorrected, shift_of
from sunproof.datasets import IVCurve
from sunproof.errors import DataError
from sunproof.procedures import FROM_DATA, Judge, Term
from sunproof.units import Quantity, magnitude, quantity, same_kind

from .effects import Effect, Move, Procedure
from .fitness import curve_flaws, plateau_movement
from .take import ONE_SUN, FileSweeps, Sweeps, warn_of_clipping

# By what share a file's Isc, and its stated irradiance, may differ from the recorded currents'.
_SAME_ISC, _SAME_IRRADIANCE = 0.03, 0.1


@dataclass(frozen=True, eq=False, kw_only=True)
class CorrectedCurves:
    """A cell's sweeps at the reference conditions, whichever way they were brought there."""

    # By their names in a plot.
    curves: dict[str, IVCurve]
    area: Quantity | None
    irradiance: Quantity | None
    # The relative uncertainties of the currents that the light leaves.
    of_light: list[Term]
    # What the level and the temperature leave.
    effects: list[Effect]
    flaws: list[str]
    # For the notes: of the light, on currents and powers; and of the temperature, on every figure.
    on_light: list[str]
    on_temperature: list[str]
    # For the note of pmax alone.
    on_level: Sequence[str] = ()


def correct_sweeps(
    sweeps: Sweeps,
    mismatch: Mismatch,
    judge: Judge,
    translation: tuple[Quantity, metrology.Coefficients] | None = None,
) -> CorrectedCurves:
    """Bring measured sweeps to the reference spectrum, and to its temperature if the plan asks."""
    procedure, calibrated = judge.procedure, sweeps.calibrated_current
    warn_of_clipping(sweeps.clipped, judge.warn)
    seen = np.hstack([magnitude(it, "mA") for it in sweeps.reference_cell])
    if not np.all(seen > 0):
        raise DataError("the reference cell was dark during the sweep")
    effective, of_light = effective_irradiance(
        quantity(seen, "mA"), calibrated, sweeps, mismatch, judge
    )
    position, of_position = position_factor(sweeps.position_factors, judge)
    of_light += [*of_position, *resolution_terms(seen)]
    temperature, known = translation or (sweeps.temperature, sweeps.coefficients)
    move = Move(
        gain=position / float(magnitude(effective, "")),
        gain_doubt=_doubt(of_light),
        temperature=temperature,
        target=procedure.iv.temperature,
        coefficients=known,
        responsivity=mismatch._cells.device,
    )
    flaws = [*mismatch._flaws, *sweeps.unfit, *curve_flaws(sweeps.curves, sweeps.clipped)]
    flaws += position_flaws(sweeps.position_factors) + level_flaws(effective, judge)
    # Each current is brought to the mean light, so that in all it is multiplied by S/F at its
    # instant (Hamadani and Campanelli 2020, eq. 7).
    steadied = []
    for curve, cell in zip(sweeps.curves, sweeps.reference_cell, strict=True):
        steadied.append(IVCurve(curve.voltage, curve.current * seen.mean() / magnitude(cell, "mA")))
        metrology.iv_figures(steadied[-1])  # says what is wrong before anything is derived from it
        flaws += reference_flaws(cell, calibrated, curve.current, plateau_movement(curve))
    curves, effects = _moved(steadied, move, procedure.iv.translation, judge)
    names = ["forward", "reverse", *(f"sweep {n}" for n in range(3, len(curves) + 1))]
    return CorrectedCurves(
        curves=dict(zip(names, curves, strict=False)),
        area=sweeps.area,
        irradiance=procedure.reference.irradiance,
        of_light=[*of_light, judge.uncertainty.share("device.temperature")],
        effects=effects,
        flaws=flaws + temperature_flaws(temperature),
        on_light=[],
        on_temperature=temperature_remarks(temperature, judge),
        on_level=[_level_remark(effective, judge)],
    )


def correct_file(
    file: FileSweeps,
    currents: CellCurrents,
    mismatch: Mismatch,
    stated_irradiance: Quantity | None,
    judge: Judge,
) -> CorrectedCurves:
    """Correct a file's sweeps by the reference cell's current in the same light."""
    effective, of_light = effective_irradiance(
        currents.reference_cell, currents.calibrated_current, currents, mismatch, judge
    )
    stated, nominal = judge.uncertainty, judge.procedure.reference.nominal_irradiance
    flaws = jsc_flaws(currents, mismatch) + level_flaws(effective, judge)
    flaws += curve_flaws(file.curves, file.clipped)
    found = [metrology.iv_figures(curve).isc for curve in file.curves]
    totals = [it if same_kind(it, "mA") else it * currents.area for it in found]
    apart = min((float(magnitude(currents.device / it, "")) - 1 for it in totals), key=abs)
    if abs(apart) > _SAME_ISC:
        flaws.append(
            f"recorded.currents.device is {100 * apart:+.1f} % from the curve's Isc, so they were "
            "not taken in the same light, or the curve is corrected already"
        )
    if stated_irradiance is not None:
        seen = effective / mismatch.factor * nominal
        if abs(magnitude(stated_irradiance / seen, "") - 1) > _SAME_IRRADIANCE:
            flaws.append(
                f"the reference cell saw {magnitude(seen, 'W/m2'):.4g} W/m², which is not "
                "recorded.iv_conditions.irradiance"
            )
    of_light += [
        stated.share("device.position"),
        Uncorrected("lamp.change", 0.0, f"{FROM_DATA}: the two values of Isc", shift=apart),
        *(it for it in [stated.share("lamp.irradiance")] if it.size is not None),
    ]
    move = replace(file.move, gain=1 / float(magnitude(effective, "")), gain_doubt=_doubt(of_light))
    curves, effects = _moved(file.curves, move, judge.procedure.iv.translation, judge)
    return CorrectedCurves(
        curves=_numbered(curves),
        area=file.area,
        irradiance=nominal,
        of_light=[*of_light, stated.share("device.temperature")],
        effects=effects,
        flaws=flaws,
        on_light=[],
        on_temperature=temperature_remarks(move.temperature, judge),
        on_level=[_level_remark(effective, judge)],
    )


def take_file_as_lit(
    file: FileSweeps, judge: Judge, method: Procedure | None, mismatch: float | None = None
) -> CorrectedCurves:
    """Take a file's light as its tester gives it. A `mismatch` factor shows how far off it is."""
    stated = judge.uncertainty
    of_light = [stated.share("lamp.irradiance")]
    if mismatch is not None:
        basis = f"M is {mismatch:.4f}"
        of_light.append(Uncorrected("spectral_mismatch", 0.0, basis, shift=1 / mismatch - 1))
    move = replace(file.move, gain_doubt=_doubt(of_light) if method else 0.0)
    curves, effects = _moved(file.curves, move, method, judge)
    return CorrectedCurves(
        curves=_numbered(curves),
        area=file.area,
        irradiance=ONE_SUN if method else file.irradiance,
        of_light=[*of_light, stated.share("device.temperature")],
        effects=effects,
        flaws=curve_flaws(file.curves, file.clipped) + temperature_flaws(move.temperature),
        on_light=[NOT_CORRECTED],
        on_temperature=temperature_remarks(move.temperature, judge),
    )


def _moved(
    curves: Sequence[IVCurve], move: Move, method: Procedure | None, judge: Judge
) -> tuple[list[IVCurve], list[Effect]]:
    """Translate the curves, or else scale their currents. Return them with what that leaves."""
    if method:
        moved = [move.translated(curve, method) for curve in curves]
        return moved, move.left_by_translation(curves[0], method, judge)
    scaled = [IVCurve(curve.voltage, curve.current * move.gain) for curve in curves]
    return scaled, move.left_by_scaling(curves[0], judge)


def _doubt(terms: Sequence[Term]) -> float:
    return math.hypot(shift_of(terms), *(it.size or 0 for it in terms))


def _numbered(curves: Sequence[IVCurve]) -> dict[str, IVCurve]:
    return {f"sweep {number}": curve for number, curve in enumerate(curves, 1)}


def _level_remark(effective: Quantity, judge: Judge) -> str:
    return f"under {judge.procedure.reference.name}, measured at F = {magnitude(effective, ''):.4f}"
