"""Measure a cell's Jsc against a reference cell, corrected for spectral mismatch."""

import pytest

from sunproof.procedures import Bench, Judge, assess_cell_temperature, assess_jsc, assess_mismatch


@pytest.mark.measures("mismatch_factor", "effective_irradiance", "isc", "jsc")
def test_corrected_jsc(bench: Bench, judge: Judge) -> None:
    """The spectrum and two responsivities give M; the reference cell, F; the source meter, Isc."""
    cells = bench.responsivities()
    mismatch = assess_mismatch(bench.measure_spectrum(), cells, judge)
    if judge.requires("effective_irradiance", "isc", "jsc"):
        assess_jsc(bench.measure_currents(), mismatch, judge)


@pytest.mark.measures("cell_temperature")
def test_cell_temperature(bench: Bench, judge: Judge) -> None:
    """Jsc is not corrected for temperature, so the cell must be at the reference temperature."""
    assess_cell_temperature(bench.measure_cell_temperature(), judge)
