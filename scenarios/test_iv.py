"""I-V curves: of cells after Hamadani and Campanelli, and of modules after Colarossi et al."""

import pytest

from sunproof._topics.iv.assess import assess_curves
from sunproof._topics.iv.procedure import sweep_and_correct
from sunproof.procedures import (
    Bench,
    Judge,
    assess_lamp_agreement,
    assess_light,
    assess_linearity,
    assess_module,
)


@pytest.mark.measures("voc", "fill_factor", "pmax", "pmax_density", "efficiency", "hysteresis")
def test_iv_curve(bench: Bench, judge: Judge) -> None:
    """Sweep both ways with the reference cell read at every point, and correct each by S/F."""
    corrected = sweep_and_correct(bench, judge)
    assess_curves(corrected, judge)
    bench.plot_iv(corrected.curves)


@pytest.mark.measures("jsc_agreement", "lux_meter_error")
def test_same_jsc_from_each_lamp(bench: Bench, judge: Judge) -> None:
    """Under each reference spectrum, the corrected Jsc must not depend on the lamp."""
    assess_lamp_agreement(bench.compare_lamps(), judge)


@pytest.mark.measures("reference_cell_nonlinearity")
def test_reference_cell_linearity(bench: Bench, judge: Judge) -> None:
    """Dim the lamp in steps, and compare the reference cell with the spectrometer."""
    assess_linearity(bench.log_linearity(), judge)


@pytest.mark.measures("illuminance", "cct", "ape")
def test_light(bench: Bench, judge: Judge) -> None:
    """The lamp's illuminance, colour temperature and average photon energy, as it is lit."""
    assess_light(bench.measure_spectrum(), judge)


@pytest.mark.measures("outdoor_pmax_deviation", "outdoor_curve_deviation")
@pytest.mark.measures("model_pmax_deviation", "model_curve_deviation")
def test_module_against_outdoors_and_model(bench: Bench, judge: Judge) -> None:
    """Sweep the module with resistors, and compare the three curves at common conditions."""
    outdoor, data_sheet, coefficients = bench.module_references()
    bench.plot_iv(assess_module(bench.sweep_module(), outdoor, data_sheet, coefficients, judge))
