"""Each scenario passes on a healthy twin, recovers its true values, and fails on a faulty one."""

import numpy as np
import pytest
from pvlib.spectrum import get_reference_spectra

from sunproof._twin import curves

XENON, ROOFTOP = 'extends = "twin:xenon"\n', 'extends = "twin:rooftop"\n'
DATA = "run-0/data/twin-xenon"
CLASSED = ("nonuniformity", "lti", "sti", "spectral_match")
SHORT_LTI = '[procedure.lti]\nduration = "2 min"\ninterval = "2 s"\n'
JSC = '[jsc]\nnominal = "38.6 mA/cm2"\ntolerance = "1 %"\n'
DNI = '[dni_bias]\nmax = "5 %"\n[procedure.dni]\nduration = "10 min"\ninterval = "30 s"\n'


def true_jsc():
    sun = get_reference_spectra()["global"]
    return np.trapezoid(sun * curves.device_responsivity(sun.index.to_numpy()), sun.index) / 10


def test_metal_halide_recovers_colarossis_map(run, cli):
    result = run("twin:metal-halide", whole=True)
    assert cli("verify", result.folder).status == 0
    assert (result.status, result.record["origin"]) == (0, "simulated")
    paper = {"": (17.5, None), ".large": (6.7, "C"), ".medium": (4.9, "B"), ".small": (2.1, "B")}
    for area, (value, grade) in paper.items():
        entry = result.measured[f"nonuniformity{area}"]
        assert (entry["value"], entry["class"]) == (pytest.approx(value, abs=0.05), grade)
    assert result.value("sti") == pytest.approx(1.2, abs=0.025)
    assert result.value("lti") == pytest.approx(1, abs=0.015)
    assert result.measured["simulator_class"]["class"] == "BBB"


def test_xenon_recovers_its_true_values(run, cli):
    result = run("twin:xenon", whole=True)
    assert cli("verify", result.folder).status == 0
    assert (result.status, result.measured["simulator_class"]["class"]) == (0, "AAA")
    x, y = np.meshgrid(*[(np.arange(8) - 3.5) / 8] * 2)
    field = (1 - 0.06 * (x**2 + y**2)) * (1 + 0.01 * y)
    spread = 100 * np.ptp(field) / (field.max() + field.min())
    assert result.value("nonuniformity") == pytest.approx(spread, abs=0.06)
    assert result.value("sti") == pytest.approx(0.3, abs=0.025)
    assert result.value("lti") == pytest.approx(0.05, abs=0.015)
    assert result.value("cell_temperature") == pytest.approx(25.2, abs=0.05)
    assert result.value("jsc") == pytest.approx(true_jsc(), rel=5e-4)
    light = curves.lamp_spectrum("xenon", 0)
    band, whole = (
        light[(low <= curves.NM) & (high > curves.NM)].sum()
        for low, high in ((772, 919), (300, 1200))
    )
    assert result.value("spectral_match") == pytest.approx(band / whole / 0.1666, rel=3e-3)


def test_jsc_is_right_under_an_aged_lamp_only_because_of_the_mismatch_factor(run):
    result = run(XENON + '[twin.simulator.lamp]\nblue_loss = "80 %"', JSC)
    assert abs(result.value("mismatch_factor") - 1) > 0.01
    assert result.value("jsc") == pytest.approx(true_jsc(), rel=5e-4)


@pytest.mark.parametrize(
    ("rig", "limits", "failing"),
    [
        (
            XENON + 'twin.simulator.field.tilt = "5 %"',
            '[nonuniformity]\nclass = "A"',
            "nonuniformity",
        ),
        (XENON + 'twin.simulator.lamp.ripple = "0.6 %"', '[sti]\nclass = "A"', "sti"),
        (
            XENON + 'twin.simulator.lamp.wander = "8 %"',
            f'[lti]\nclass = "A"\n{SHORT_LTI}[procedure.warm_up]\nmax_drift = "20 %"',
            "lti",
        ),
        (
            XENON + 'twin.simulator.lamp.blue_loss = "50 %"',
            '[spectral_match]\nclass = "A"',
            "spectral_match",
        ),
        (
            XENON + 'twin.simulator.lamp.ripple = "1 %"',
            f'[simulator_class]\nclass = "AAA"\n{SHORT_LTI}',
            "simulator_class",
        ),
        (XENON + 'twin.simulator.cells.collection = "97 %"', JSC, "jsc"),
        (XENON + 'twin.simulator.cells.shunt = "0.103 ohm"', JSC, "jsc"),
        (
            XENON + 'twin.simulator.cells.temperature = "31 °C"',
            '[cell_temperature]\nmax = "27 °C"',
            "cell_temperature",
        ),
        (ROOFTOP + 'twin.rooftop.fiber_soiling = "8 %"', DNI, "dni_bias"),
        (ROOFTOP + 'twin.rooftop.core_diameter = "110 µm"', DNI, "dni_bias"),
    ],
)
def test_a_faulty_rig_fails(run, rig, limits, failing):
    result = run(rig, limits)
    assert (result.status, result.record["verdict"], result.failed) == (1, "fail", {failing})


@pytest.mark.parametrize(
    ("rig", "limits", "cause"),
    [
        (XENON + "twin.simulator.lamp.strikes = false", '[lti]\nclass = "A"', "lamp is lit"),
        (
            XENON + 'twin.simulator.lamp.warm_up_time_constant = "20 min"',
            '[lti]\nclass = "A"',
            "did not settle",
        ),
        (XENON + 'plane.pitch = "5 cm"', '[nonuniformity]\nclass = "C"', "beyond the travel"),
        (XENON + 'roles.source_meter.compliance = "50 mA"', JSC, "clamped"),
        (XENON + 'calibration.spectrometer.integration_time = "1 s"', JSC, "saturated"),
        (ROOFTOP + "twin.start = 2026-04-15T01:00:00Z", DNI, "sun is down"),
        (ROOFTOP, JSC, "needs [device]"),
    ],
)
def test_a_rig_that_cannot_measure_says_why(run, rig, limits, cause):
    result = run(rig, limits)
    assert (result.status, result.record["verdict"]) == (3, "could not measure")
    assert cause in result.out
    assert all(entry["verdict"] != "pass" for entry in result.measured.values())


def test_raw_data_read_back_gives_the_same_figures_and_stays_simulated(run):
    limits = "".join(f'[{name}]\nclass = "A"\n' for name in CLASSED) + SHORT_LTI
    live = run("twin:xenon", limits + '[procedure.spectrum]\npoints = ["D4"]')
    files = {"map": "map", "lti": "lti-centre", "sti": "sti"}
    rig = "".join(f'{key} = "{DATA}/{name}.csv"\n' for key, name in files.items())
    rig += f'spectrum = ["{DATA}/spectrometer-D4.csv", "{DATA}/infrared_spectrometer-D4.csv"]'
    replayed = run(f"[recorded]\n{rig}", limits)
    assert replayed.record["origin"] == "simulated"
    for name in CLASSED:
        assert replayed.value(name) == pytest.approx(live.value(name), rel=1e-12)
