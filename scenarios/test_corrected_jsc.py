"""Measure a cell's Jsc against a reference cell, corrected for spectral mismatch."""

import pytest

from sunproof.procedures import (
    Bench,
    Judge,
    assess_cell_temperature,
    assess_jsc,
    assess_junctions,
    assess_mismatch,
    assess_responsivity,
)


@pytest.mark.measures("mismatch_factor", "effective_irradiance", "isc", "jsc", "jsc_deviation")
def test_corrected_jsc(bench: Bench, judge: Judge) -> None:
    """The spectrum and two responsivities give M; the reference cell, F; the source meter, Isc."""
    if bench.recorded_sweeps() and judge.requires("voc", "fill_factor", "pmax", "efficiency"):
        pytest.skip("the recorded I-V curve gives Isc and Jsc")
    if junctions := bench.junctions():
        assess_junctions(bench.measure_spectrum(), junctions, judge)
        return
    cells = bench.responsivities()
    mismatch = assess_mismatch(bench.measure_spectrum(), cells, judge)
    if judge.requires("effective_irradiance", "isc", "jsc", "jsc_deviation"):
        assess_jsc(bench.measure_currents(), mismatch, judge)


@pytest.mark.measures("jsc_from_eqe")
def test_jsc_from_eqe(bench: Bench, judge: Judge) -> None:
    """Integrate the device's responsivity over the reference spectrum."""
    assess_responsivity(bench.responsivities().device, judge)


@pytest.mark.measures("cell_temperature")
def test_cell_temperature(bench: Bench, judge: Judge) -> None:
    """Jsc is not corrected for temperature, so the cell must be at the reference temperature."""
    assess_cell_temperature(bench.measure_cell_temperature(), judge)
