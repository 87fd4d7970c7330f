"""Made-up files in the forms that laboratories save, with values known from how they were made."""

import os
import shlex
from pathlib import Path

import pytest

CASES = Path(__file__).parent / "cases"
MAP, LOG, SCOPE = {"nonuniformity": 4.790}, {"lti": 2.998}, {"lti": 4.862}
EQE, DNI = {"jsc_from_eqe": 22.593}, {"dni_bias": 1.0, "dni_points": 60}
FIRST_PIXEL = {"jsc": 22.0, "voc": 1.10, "efficiency": 20.18}
SECOND_PIXEL = {"jsc": 15.0, "voc": 1.00, "efficiency": 12.33}
BOTH_WAYS = {"jsc": 22.0, "pmax_density": (19.34 + 20.18) / 2, "hysteresis": 4.16}
TRANSFER = "spectrum scan_volts.txt --calibration scan_volts_transfer.csv --standard astm-e927-19"

RIGHT_FIRST_TIME = {
    "responsivity eqe_energy_axis.dat --unit fraction": EQE,
    "responsivity eqe_energy_heading.csv": EQE,
    "responsivity eqe_angstrom.csv": EQE,
    "responsivity eqe_angstrom.csv --wavelength-unit Å": EQE,
    "responsivity eqe_energy_ev.csv": EQE,
    "responsivity eqe_energy_ev.csv --wavelength-column 1 --wavelength-unit eV": EQE,
    "stability scope_settings_beside.csv": SCOPE,
    "stability scope_sequence.csv --time-unit s": SCOPE,
    "stability scope_keysight.csv --column 2": SCOPE,
    "stability log_ms_and_date_line.csv": LOG,
    "stability log_benchlink.csv": LOG,
    "stability log_opm.csv": LOG,
    "stability trace_on_off.csv": {"lti": 99.92},
    "map map_other_names.csv": MAP,
    "map map_short_header.csv": MAP,
    "map map_word_first.csv": MAP,
    "iv iv_word_first.csv": BOTH_WAYS,
    "iv iv_both_ways_side_by_side.csv": BOTH_WAYS,
    "iv iv_unit_mid_heading.txt": {"jsc": 22.0, "voc": 1.10, "pmax_density": 20.18},
    "iv iv_in_volt.csv": {"isc": 22.0, "voc": 1.10},
    "light light_negative_offset.csv": {"irradiance": 1.4961},
    "light light_dim_warm_lamp.csv": {"irradiance": 1.1709},
    "light light_negative_noise.csv": {"irradiance": 1.0635},
    "light spectrum_nul_header.txt": {"irradiance": 836.12},
    "light spectrum_nul_header.txt --encoding utf-8": {"irradiance": 836.12},
    "light light_nm_in_cells.txt --unit mW/m2/nm": {"irradiance": 1.591},
    "light light_microW.csv": {"irradiance": 1.591},
    "dni dni_date_parts.dat --reference 5 --test 6": DNI,
    "dni dni_network.dat --reference 8 --test 10": DNI,
    "dni dni_short_header.csv --reference 'Direct A' --test 'Direct B'": DNI,
}
# The result of each command that the question offers, in order.
AFTER_A_QUESTION = {
    "spectrum spectrum_beside_reference.csv --limits sm.toml": [{"spectral_match": 2.542}],
    "map map_ref_cell.csv --limits nu.toml": [MAP],
    "stability trace_mpp.csv --limits lti.toml": [LOG],
    "map map_heights.csv": [MAP, {"nonuniformity": 2.996}, {"nonuniformity": 0.872}],
    "map map_conditions.csv": [MAP, MAP],
    "iv iv_two_pixels.csv": [FIRST_PIXEL, SECOND_PIXEL],
    "iv iv_two_pixels_alternate.csv": [FIRST_PIXEL, SECOND_PIXEL],
    "stability scope_settings_beside.csv --table 2 --time-unit s": [SCOPE],
}


@pytest.fixture
def case(check):
    os.chdir(CASES)  # the fixture behind `check` goes back afterwards
    return lambda command: check(*shlex.split(command))


def found(result, expected):
    return {name: result.value(name) for name in expected}


@pytest.mark.parametrize("command", RIGHT_FIRST_TIME)
def test_right_first_time(case, command):
    expected = RIGHT_FIRST_TIME[command]
    assert found(case(command), expected) == pytest.approx(expected, rel=6e-4)


@pytest.mark.parametrize("command", AFTER_A_QUESTION)
def test_one_question_and_then_the_right_value(case, cli, command):
    asked = case(command)
    assert (asked.status, asked.out) == (4, "")
    assert asked.err.splitlines()[-1].startswith("  sunproof check ")
    offered = [line for line in asked.err.splitlines() if line.startswith("  sunproof ")]
    for line, expected in zip(offered, AFTER_A_QUESTION[command], strict=True):
        result = cli(*shlex.split(line)[1:])
        assert found(result, expected) == pytest.approx(expected, rel=6e-4)
        assert "hysteresis" not in result.measured
        assert result.json["verdict"] == ("fail" if "--limits" in command else "not judged")


@pytest.mark.parametrize("command", ["scope_sequence.csv --time-unit s", "scope_keysight.csv"])
def test_an_oscilloscope_has_its_own_time_base(case, command):
    lti = case(f"stability {command}").measured["lti"]
    assert "0.0119 s at 10000 Hz" in str(lti)
    assert lti["withheld"]


@pytest.mark.parametrize(
    "command",
    [
        TRANSFER,
        f"{TRANSFER} --unit count",
        "spectrum spectrum_to_1120.csv --standard iec60904-9:2007",
    ],
)
def test_the_reference_spectrum_matches_in_every_band(case, command):
    bands = [it["value"] for name, it in case(command).measured.items() if name.endswith("nm")]
    assert bands == pytest.approx([1] * 6, abs=0.02)
