import subprocess
import sys

import numpy as np
import pytest
from pvlib.spectrum import get_reference_spectra

COLAROSSI = [(None, 17.5, None), ("B20:J1", 6.7, "C"), ("B20:I4", 4.9, "B"), ("E17:H10", 2.1, "B")]


@pytest.mark.parametrize(("area", "value", "grade"), COLAROSSI)
def test_colarossis_areas(check, examples, area, value, grade):
    result = check("map", examples / "colarossi-table-2.csv", *(["--area", area] if area else []))
    entry = result.measured["nonuniformity"]
    assert (entry["value"], entry["unit"], entry["class"]) == (
        pytest.approx(value, abs=0.002),
        "%",
        grade,
    )
    assert [result.value(f"largest_area_{c}") for c in ("C", "B", "A", "A+")] == [180, 136, 36, 14]
    assert (result.status, result.json["verdict"]) == (0, "not judged")


def test_colarossis_map_as_a_recorded_rig(run, examples):
    result = run(examples / "colarossi-rig.toml")
    assert (result.status, result.record["origin"]) == (0, "recorded")
    found = [entry for name, entry in result.measured.items() if name.startswith("nonuniformity")]
    assert [(round(e["value"], 1), e["class"]) for e in found] == [row[1:] for row in COLAROSSI]


def test_the_papers_class_a_area_fails_class_a(check, examples, write):
    limits = write("limits.toml", '[nonuniformity]\nclass = "A"')
    result = check("map", examples / "colarossi-table-2.csv", "--area=E17:H10", "--limits", limits)
    assert (result.status, result.json["verdict"]) == (1, "fail")


def test_a_limit_that_the_check_cannot_measure_fails_it(check, write):
    limits = write("limits.toml", '[lti]\nclass = "A"\n[sti]\nclass = "A"')
    log = write(
        "log.csv", "time (s),E (W/m2)\n" + "".join(f"{i},{1000 + i % 7}\n" for i in range(700))
    )
    result = check("stability", log, "--limits", limits)
    assert (result.status, result.measured["sti"]["verdict"]) == (1, "not measured")
    assert result.measured["lti"]["verdict"] == "pass"


def test_a_fast_trace_gives_sti(check, write):
    wave = 1 + 0.004 * np.sin(np.arange(2000) * np.pi / 10)
    result = check("stability", write("fast", "\n".join(map(str, wave))), "--sample-rate", "2 kHz")
    assert (result.value("sti"), result.measured["sti"]["class"]) == (pytest.approx(0.4), "A")


def test_jsc_from_equal_cells_is_a_ratio_of_currents(check, write):
    sun = write("sun.csv", get_reference_spectra()["direct"].rename("E (W/m2/nm)").to_csv())
    cell = write("cell.csv", "nm,EQE (%)\n300,0\n500,90\n1000,80\n1200,0\n")
    files = ("mismatch", "--spectrum", sun, "--device", cell, "--reference-cell", cell)
    currents = (
        "--device-current=0.126 A",
        "--reference-current=90 mA",
        "--calibrated-current=100 mA",
    )
    assert check(*files, *currents, "--area=4 cm2").value("jsc") == pytest.approx(35)
    assert "also needs --area" in check(*files, *currents).err


def test_two_logs_are_compared_on_one_clock(check, write):
    local = write(
        "a.csv", "time,U (mV)\n2025-10-08 11:00,8\n2025-10-08 11:01,8\n2025-10-08 12:00,9\n"
    )
    utc = write(
        "b.csv", "time,E (W/m2)\n2025-10-08 10:00,1010\n2025-10-08 10:01,1010\n2025-10-08 11:00,5\n"
    )
    both = ("dni", local, utc, "--reference=U", "--test=E", "--reference-sensitivity=8 µV/(W/m2)")
    assert "neither log has a time zone" in check(*both).json["warnings"][0]
    result = check(*both, "--reference-timezone=+01:00", "--test-timezone=UTC", "--min-dni=0.5 sun")
    assert result.value("dni_points") == 3
    assert result.value("dni_bias") == pytest.approx(100 * (2025 / 3125 - 1))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["check", "map", "absent.csv"], "absent.csv: cannot be read"),
        (["check", "map", "map.csv", "--area", "A1:Z9"], "outside the plane"),
        (["check", "map", "map.csv", "--standard", "iec"], "unknown standard"),
        (["check", "map", "map.csv", "--unit", "furlong"], "--unit: unknown unit"),
        (["check", "map", "map.csv", "--bogus"], "No such option"),
        (["check", "map", "holed.csv"], "B1"),
        (["check", "map", "."], "cannot be read"),
        (["run", "--rig", "twin:xeon"], "did you mean 'twin:xenon'"),
        (["run", "--rig", "absent.toml"], "cannot be read"),
        (["frobnicate"], "No such command"),
    ],
)
def test_a_mistake_gets_one_message_and_status_4(cli, write, arguments, message):
    write("map.csv", "1000,1001\n1002,1003\n")
    write("holed.csv", "1000,,1001\n1002,1003,1004\n")
    result = cli(*arguments)
    assert (result.status, result.out) == (4, "")
    assert message in result.err


def test_help_loads_no_scientific_library():
    command = [sys.executable, "-X", "importtime", "-m", "sunproof", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "check" in result.stdout
    assert "numpy" not in result.stderr
