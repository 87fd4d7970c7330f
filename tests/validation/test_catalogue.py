import math
from importlib import import_module
from pathlib import Path
from typing import get_args

import numpy as np
import pytest

from sunproof._config.builtin import builtin_folder, locate
from sunproof._twin.settings import BuiltInFault, possible_faults
from sunproof._validation import catalogue
from sunproof._validation.described import DescribedRig
from sunproof._validation.miscalibration import calibration_errors


def test_every_scenario_has_a_fault_with_a_size():
    faults = [fault for fault in catalogue.faults() if fault.span]
    assert len(faults) >= 40
    measured, scenarios = {fault.check.measurement for fault in faults}, {}
    for path in builtin_folder("scenarios").glob("test_*.py"):
        module = vars(import_module(f"sunproof.scenarios.{path.stem}"))
        scenarios |= {name: it for name, it in module.items() if name.startswith("test_")}
    assert len(scenarios) >= 20
    topics = Path(__file__).parents[1] / "topics"
    tests = "".join(path.read_text(encoding="utf-8") for path in topics.glob("test_*.py"))
    for name, scenario in scenarios.items():
        marks = [mark for mark in scenario.pytestmark if mark.name == "measures"]
        is_in_campaign = measured & {it for mark in marks for it in mark.args}
        assert is_in_campaign or f"def {name}_fails_on_a_faulty_rig(" in tests, name


def test_every_kind_of_instrument_fault_is_tried():
    tried = {kind for it in catalogue.disturbances() for kind in possible_faults(it.instrument)}
    assert tried == set(get_args(BuiltInFault))


def test_each_fault_takes_a_true_value_from_inside_its_limit_to_outside():
    for fault in catalogue.faults():
        if not fault.prevents:
            *healthy, worst = (
                fault.check.excess(fault.check.true_value(fault.at(setting)))
                for setting in fault.span or [None]
            )
            assert max(healthy, default=-1) < 0 < worst, fault.name


def test_the_limits_are_those_that_the_twins_ship_with(load_limits):
    own = {"outdoor_pmax_deviation", "pyrheliometer_bias", "response_time", "simulator_class"}
    for check in catalogue.checks().values():
        shipped = load_limits(locate(check.healthy.base, "limits")).by_name.get(check.measurement)
        if shipped and check.name not in own:
            ends = shipped.bounds.lower or -math.inf, shipped.bounds.upper or math.inf
            assert (check.lowest, check.highest) == pytest.approx(ends), check.name


def test_calibrations_are_wrong_by_as_much_as_the_rig_states():
    rig, random = DescribedRig("twin:xenon", {}), np.random.default_rng(0)
    drawn = [rig.changed(calibration_errors(rig, random)) for _ in range(300)]
    cell = [it.number("calibration.reference_cell.calibrated_current", "mA") for it in drawn]
    assert np.std(cell) / 118.96 == pytest.approx(0.003, rel=0.15)
    key, nm = "calibration.spectrometer.factors", np.array([500.0, 700.0])
    errors = np.array([it.curve(key, nm) / rig.curve(key, nm) for it in drawn])
    assert errors.std(axis=0) == pytest.approx(0.015, rel=0.15)
    assert np.corrcoef(errors.T)[0, 1] == pytest.approx(math.exp(-0.5), abs=0.1)
