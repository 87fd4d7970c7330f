"""Cells whose truth is known by construction: corrections, terms for what is left, and the gate."""

import numpy as np
import pytest
from pvlib.pvsystem import calcparams_desoto, i_from_v, singlediode
from pvlib.spectrum import get_reference_spectra

from sunproof import procedures
from sunproof._validation.coverage import analysed
from sunproof._validation.foreign.cells import Bench
from sunproof._validation.foreign.sample import Sample
from sunproof.datasets import IVCurve
from sunproof.units import quantity

NOT_CORRECTED = "not corrected for spectral mismatch"
VOLTS = np.linspace(-0.15, 0.75, 181)
RECORDED = """
    recorded = { spectrum = "lamp.csv", iv = "iv.csv" %s }
    device = { area = "4 cm2", responsivity = "cell.csv" }
    calibration.reference_cell = { responsivity = "cell.csv", calibrated_current = "120 mA" }
"""
INDOORS = """
    procedure = { reference = "3000 K", iv.points = 40, warm_up.min_irradiance = "0.1 W/m2" }
    conditions.Si1 = { device = "Si1", efficiency.min = "%s %%" }
"""


def diode(irradiance=1000, celsius=25):
    return calcparams_desoto(irradiance, celsius, 7.2e-5, 0.026, 0.144, 3e-12, 1e3, 0.25)


def holds(entry, truth):
    low, high = entry["uncertainty"]["interval"]
    return low < truth < high


@pytest.fixture
def curve_file(write):
    def curve_file(amps, volts=VOLTS):
        rows = "".join(f"{v},{i}\n" for v, i in zip(volts, amps, strict=True))
        return write("iv.csv", f"V [V],I [A]\n{rows}")

    return curve_file


@pytest.fixture
def files(write, curve_file):
    """A cell with the reference cell's response, so that M is 1."""
    write("lamp.csv", get_reference_spectra()["direct"].rename("E (W/m2/nm)").to_csv())
    write("cell.csv", "nm,S (A/W)\n300,0\n950,.6\n1200,0\n")
    curve_file(i_from_v(VOLTS, *diode()))


@pytest.mark.usefixtures("files")
def test_a_file_is_corrected_by_the_currents_whatever_is_limited(run):
    rig = RECORDED % ', currents = { device = "144 mA", reference_cell = "124 mA" }'
    jsc = 'jsc.min = "35.5 mA/cm2"\n'
    alone, both = run(rig, jsc), run(rig, jsc + 'efficiency.min = "15 %"')
    assert alone.value("jsc") == both.value("jsc") == pytest.approx(36 * 120 / 124)
    assert alone.failed == both.failed == {"jsc"}
    uncorrected = singlediode(*diode())["p_mp"] / 0.004
    assert both.value("efficiency") == pytest.approx(uncorrected * 120 / 124, rel=1e-3)
    assert NOT_CORRECTED not in both.measured["efficiency"]["note"]


@pytest.mark.usefixtures("files")
def test_a_file_that_was_not_corrected_says_so_everywhere(run, cli):
    result = run(RECORDED % "", 'efficiency.min = "15 %"', whole=True)
    for name in ("isc", "jsc", "pmax", "pmax_density", "efficiency"):
        assert NOT_CORRECTED in result.measured[name]["note"]
    assert "also needs recorded.currents" in result.out
    assert NOT_CORRECTED in cli("check", "iv", "iv.csv").out
    for pattern in ("report.html", "*.csv"):
        assert NOT_CORRECTED in next(result.folder.glob(pattern)).read_text(encoding="utf-8")


def test_a_cold_cell_does_not_pass_for_what_it_is_at_25_degrees(run):
    cold = run('extends = "twin:indoor"\ntwin.indoor.temperature = "23.3 °C"', INDOORS % 12.6)
    entry = cold.measured["efficiency"]
    assert (entry["value"] > 12.6, entry["verdict"]) == (True, "inconclusive")
    assert holds(entry, 12.507)
    assert holds(cold.measured["voc"], 0.4355)


def test_a_files_temperature_is_allowed_for(check, curve_file):
    result = check("iv", curve_file(i_from_v(VOLTS, *diode(1000, 35))), "--temperature=35 °C")
    truth = singlediode(*diode())
    assert holds(result.measured["voc"], truth["v_oc"])
    assert holds(result.measured["pmax"], 1000 * truth["p_mp"])


@pytest.mark.parametrize("procedure", ["1", "2", "2:2021", "4"])
def test_a_translated_curve_holds_the_truth(check, curve_file, procedure):
    truth, hot = singlediode(*diode()), singlediode(*diode(1000, 60))
    slope = 0.026 / truth["v_oc"]
    known = f"beta={(hot['v_oc'] / truth['v_oc'] - 1) / 0.35} %/K,alpha=0.05 %/K,kappa=0 ohm/K,"
    known += f"series_resistance=0.25 ohm,irradiance_factor={slope},b1={slope},b2=0,cells=1"
    result = check(
        "iv",
        curve_file(i_from_v(VOLTS, *diode(900, 60))),
        *(f"--translate={procedure}", "--irradiance=900 W/m2", "--temperature=60 °C"),
        *(f"--coefficient={it}" for it in known.split(",")),
        "--uncertainty=device.coefficients=0 %",
    )
    voc = result.measured["voc"]
    assert voc["value"] == pytest.approx(truth["v_oc"], rel=0.015 if procedure == "4" else 0.003)
    assert holds(voc, truth["v_oc"])
    assert holds(result.measured["pmax"], 1000 * truth["p_mp"])
    lacking = [it["name"] for it in voc["uncertainty"]["components"] if it["standard"] is None]
    assert "cell_thermometer.calibration" in lacking


def jsc_of(device, seen, limits="", **more):
    bench = Bench(5500, 1)
    currents = procedures.CellCurrents(
        *(quantity(it, "mA") for it in (device, seen, 120)), quantity(4, "cm2"), **more
    )

    def assess(judge):
        procedures.assess_jsc(currents, bench.mismatch(judge), judge)

    return analysed(Sample({}, assess, limits=limits))["jsc"]


def test_a_reference_cell_far_from_its_calibration_needs_its_linearity():
    def lacking(entry):
        return {it.name for it in entry.uncertainty.components if it.standard is None}

    assert "reference_cell.linearity" not in lacking(jsc_of(140, 110))
    assert "reference_cell.linearity" in lacking(jsc_of(0.5, 0.4))
    light = np.linspace(0.2, 1.2, 6) / 300
    seen = 120 * light * (1 + 0.01 * np.log10(light))
    log = procedures.LinearityLog(quantity(seen, "mA"), quantity(light, ""))
    truth = jsc_of(140 / 300, 120 / 300).value
    found = jsc_of(140 / 300, seen[4], f'jsc.min = "{1.01 * truth} mA/cm2"', linearity=log)
    assert (found.verdict, found.uncertainty.interval[0] < truth) == ("inconclusive", True)


LAMP = 1 + 0.004 * np.random.default_rng(0).normal(size=10)


@pytest.mark.parametrize(
    ("device", "seen", "flaw"),
    [
        (140 * LAMP, 120 * LAMP, ""),
        (np.full(10, 140.3), np.full(10, 119.8), ""),
        (140 * LAMP, np.full(10, 119.84317), "frozen"),
        (140 * LAMP, 140 * LAMP, "copy"),
        (140 * LAMP, 0.01 * LAMP, "dark"),
        (np.abs(LAMP - 1), 120 * LAMP, "device is dark"),
    ],
)
def test_unfit_currents_cannot_pass(device, seen, flaw):
    unfit = jsc_of(device, seen).unfit
    assert flaw in " ".join(unfit) if flaw else not unfit


def flaws_of(amps, volts):
    curve = IVCurve(quantity(volts, "V"), quantity(amps, "A"))
    return analysed(Sample({}, lambda judge: procedures.assess_iv([curve], judge)))["pmax"].unfit


@pytest.mark.parametrize("points", [25, 101, 400])
def test_a_clipped_or_frozen_curve_is_unfit_and_a_rounded_one_is_not(points):
    volts = np.linspace(-0.02, 0.67, points)
    amps = i_from_v(volts, 0.144, 3e-12, 0.25, 1e5, 0.026)
    noise = np.random.default_rng(points).normal(0, 1e-4, points)
    for step in (1e-12, 1e-5, 1e-3, 2.13717e-4):
        assert not flaws_of((amps / step).round() * step, volts)
        assert not flaws_of(((amps + noise) / step).round() * step, volts)
    assert flaws_of(np.minimum(amps + noise, 0.135), volts)
    held = (volts > 0.45) & (volts < 0.57)
    assert flaws_of(np.where(held, amps[held][0], amps), volts)
