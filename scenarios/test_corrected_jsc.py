"""Measure a cell's Jsc against a reference cell, corrected for spectral mismatch."""

import pytest

from sunproof._topics.iv.procedure import judge_jsc, judge_mismatch
from sunproof._topics.jsc.described import device_responsivity
from sunproof.procedures import (
    Bench,
    Judge,
    assess_cell_temperature,
    assess_responsivity,
)


@pytest.mark.measures("mismatch_factor", "effective_irradiance", "isc", "jsc", "jsc_deviation")
def test_corrected_jsc(bench: Bench, judge: Judge) -> None:
    """The spectrum and two responsivities give M; the reference cell, F; the source meter, Isc."""
    if judge.requires("mismatch_factor"):
        judge_mismatch(bench, judge)
    if judge.requires("effective_irradiance", "isc", "jsc", "jsc_deviation"):
        judge_jsc(bench, judge)


@pytest.mark.measures("jsc_from_eqe")
def test_jsc_from_eqe(bench: Bench, judge: Judge) -> None:
    """Integrate the device's responsivity over the reference spectrum."""
    assess_responsivity(device_responsivity(bench), judge)


@pytest.mark.measures("cell_temperature")
def test_cell_temperature(bench: Bench, judge: Judge) -> None:
    """The further the cell is from the reference temperature, the less sure its figures are."""
    assess_cell_temperature(bench.measure_cell_temperature(), judge)
