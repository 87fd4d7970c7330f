"""From a bench to a cell's figures. This is where a tester's file and a live cell meet.

The scenarios and `sunproof check` both come through here.
"""

from sunproof._topics.jsc.assess import (
    Mismatch,
    assess_jsc,
    assess_junctions,
    assess_mismatch,
    find_mismatch,
)
from sunproof._topics.jsc.take import (
    device_responsivity,
    junctions,
    measure_currents,
    responsivities,
)
from sunproof._topics.spectrum.take import measure_spectrum
from sunproof.procedures import Bench, Judge, once

from .assess import (
    CorrectedCurves,
    WithTerms,
    as_corrected,
    assess_short_circuit,
    compare_curves_with_eqe,
    correct_sweeps,
)
from .take import recorded_sweeps, sweep, translation


@once
def judge_mismatch(bench: Bench, judge: Judge) -> Mismatch | None:
    """Enter the mismatch factor and return it. For a tandem, enter each and return None."""
    if stack := junctions(bench):
        assess_junctions(measure_spectrum(bench), stack, judge)
        return None
    cells = responsivities(bench)
    return assess_mismatch(measure_spectrum(bench), cells, judge)


def judge_jsc(bench: Bench, judge: Judge) -> None:
    """Enter Isc and Jsc: by the reference-cell method, or from a tester's corrected curve."""
    has_currents = bench.recorded.currents or bench.has_role("source_meter")
    judges_curve = judge.requires("voc", "fill_factor", "pmax", "efficiency")
    if bench.recorded.iv and (judges_curve or not has_currents):
        _curves_of_file(bench, judge)
        if judge.requires("jsc_deviation"):
            compare_file_with_eqe(bench, judge)
    elif mismatch := judge_mismatch(bench, judge):
        assess_jsc(measure_currents(bench), mismatch, judge)


def sweep_and_correct(bench: Bench, judge: Judge) -> CorrectedCurves:
    """Return the cell's curves at the reference conditions. A file's Isc and Jsc are entered."""
    if bench.recorded.iv:
        return _curves_of_file(bench, judge)[0]
    mismatch = find_mismatch(measure_spectrum(bench), responsivities(bench), judge)
    return correct_sweeps(sweep(bench), mismatch, judge, translation(bench))


@once
def compare_file_with_eqe(bench: Bench, judge: Judge) -> None:
    """Enter how far the Jsc of a tester's curve is from the one that the EQE gives."""
    compare_curves_with_eqe(_curves_of_file(bench, judge)[1], device_responsivity(bench), judge)


@once
def _curves_of_file(bench: Bench, judge: Judge) -> tuple[CorrectedCurves, WithTerms]:
    recorded = recorded_sweeps(bench)
    assert recorded is not None
    curves, area, irradiance = recorded
    corrected = as_corrected(curves, judge, area, irradiance)
    return corrected, assess_short_circuit(corrected, judge)
