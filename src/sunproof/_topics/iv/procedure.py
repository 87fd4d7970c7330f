"""From a bench to a cell's figures. This is where a tester's file and a live cell meet.

The scenarios and `sunproof check` both come through here.
"""

from sunproof import metrology
from sunproof._topics.jsc.assess import assess_jsc
from sunproof._topics.jsc.described import device_responsivity, junctions, responsivities
from sunproof._topics.jsc.mismatch import (
    NOT_CORRECTED,
    Mismatch,
    assess_junctions,
    assess_mismatch,
    find_mismatch,
)
from sunproof._topics.jsc.take import measure_currents
from sunproof._topics.spectrum.take import measure_spectrum
from sunproof.errors import DataError
from sunproof.procedures import Bench, Judge, once
from sunproof.units import magnitude

from .assess import assess_short_circuit, compare_curves_with_eqe
from .correct import CorrectedCurves, correct_file, correct_sweeps, take_file_as_lit
from .take import read_sweeps, sweep


@once
def judge_mismatch(bench: Bench, judge: Judge) -> Mismatch | None:
    """Enter the mismatch factor and return it. For a tandem, enter each and return None."""
    if stack := junctions(bench):
        assess_junctions(measure_spectrum(bench), stack, judge)
        return None
    cells = responsivities(bench)
    return assess_mismatch(measure_spectrum(bench), cells, judge)


@once
def judge_jsc(bench: Bench, judge: Judge) -> None:
    """Enter Isc and Jsc: by the reference-cell method if the rig allows, or else from its file."""
    if _has_only_a_file(bench):
        _curves_of_file(bench, judge)
        if judge.requires("jsc_deviation"):
            compare_file_with_eqe(bench, judge)
    elif mismatch := judge_mismatch(bench, judge):
        assess_jsc(measure_currents(bench), mismatch, judge)


def sweep_and_correct(bench: Bench, judge: Judge) -> CorrectedCurves:
    """Return the cell's curves at the reference conditions. A file's Isc and Jsc are entered."""
    recorded = bench.recorded
    if recorded.iv and not recorded.currents:
        return _curves_of_file(bench, judge)
    cells = responsivities(bench)
    mismatch = find_mismatch(measure_spectrum(bench), cells, judge)
    if not recorded.iv:
        return correct_sweeps(sweep(bench), mismatch, judge)
    judge_jsc(bench, judge)
    irradiance = recorded.iv_conditions.irradiance if recorded.iv_conditions else None
    return correct_file(read_sweeps(bench), measure_currents(bench), mismatch, irradiance, judge)


@once
def compare_file_with_eqe(bench: Bench, judge: Judge) -> None:
    """Enter how far the Jsc of a tester's curve is from the one that the EQE gives."""
    compare_curves_with_eqe(_curves_of_file(bench, judge), device_responsivity(bench), judge)


def _has_only_a_file(bench: Bench) -> bool:
    recorded = bench.recorded
    return bool(recorded.iv) and not (recorded.currents or bench.has_role("source_meter"))


@once
def _curves_of_file(bench: Bench, judge: Judge) -> CorrectedCurves:
    method, unused = bench.procedure.iv.translation, _unused_mismatch(bench)
    corrected = take_file_as_lit(read_sweeps(bench), judge, method, unused)
    if _has_only_a_file(bench):
        assess_short_circuit(corrected, judge)
    return corrected


def _unused_mismatch(bench: Bench) -> float | None:
    """Warn of a correction whose inputs are given only in part. Return M, if they give that."""
    device = bench.device.responsivity if bench.has_device else None
    cell, spectrum = bench.calibration("reference_cell"), bench.recorded.spectrum
    if not (cell or (device and spectrum)):
        return None
    given = {
        "recorded.currents": None,
        "recorded.spectrum": spectrum,
        "device.responsivity": device,
        "calibration.reference_cell": cell,
    }
    lacking = ", ".join(key for key, it in given.items() if not it)
    bench.warn(f"recorded.iv is {NOT_CORRECTED}: that also needs {lacking}")
    if not (cell and device and spectrum):
        return None
    curves = (device.curve, cell.responsivity.curve, bench.procedure.reference.spectrum)
    try:
        return float(magnitude(metrology.mismatch_factor(measure_spectrum(bench), *curves), ""))
    except DataError as error:
        bench.warn(f"the mismatch factor cannot be found either: {error}")
        return None
