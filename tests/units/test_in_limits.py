"""A laboratory's own measurement, in a unit of its own, from the limits file to the record."""

import pytest

from sunproof._evidence.agreement import agree
from sunproof._evidence.record import Measurement

SCENARIO = """
from sunproof.units import quantity

def test_soak(judge):
    judge("dose", quantity(1200, "Wh/m2"))
    judge("short_dose", quantity(999, "W h m-2"))
    judge("flow", quantity(50, "mL/s"))
    judge("ramp", quantity(0.05, "K/s"))
    judge("fade", quantity(0.001, "%/day"))
"""
LIMITS = """
dose = { unit = "kWh/m²", min = "3.6 MJ/m2" }
short_dose = { unit = "kWh/m²", min = "3.6 MJ/m2" }
flow = { unit = "L/min", nominal = "0.18 m3/h", tolerance = "1 %" }
ramp = { unit = "°C/min", nominal = "2 °C/min", tolerance = "0.9 °F/min" }
fade = { unit = "%/yr", max = "0.5 %/year" }
"""


def test_own_units_are_judged_recorded_and_verified(run, cli, write):
    scenario = write("test_soak.py", SCENARIO)
    result = run("twin:xenon", LIMITS, "--", scenario, whole=True)
    assert {name: (entry["value"], entry["unit"]) for name, entry in result.measured.items()} == {
        "dose": (pytest.approx(1.2), "kWh/m²"),
        "short_dose": (pytest.approx(0.999), "kWh/m²"),
        "flow": (pytest.approx(3), "l/min"),
        "ramp": (pytest.approx(3), "°C/min"),
        "fade": (pytest.approx(0.36525), "%/year"),
    }
    assert result.failed == {"short_dose", "ramp"}
    assert cli("verify", result.folder, "--scenarios", scenario, "--json").json["faults"] == []


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ('unit = "kWh/m2"\nmin = "1 Kwh/m2"', "did you mean 'kWh'"),
        ('unit = "kWh/m2"\nmin = "1 kW/m2"', "an irradiance (kW/m²) cannot stand for an energy"),
        ('unit = "dBm"\nmin = "-3 dBm"', "logarithmic"),
        ('unit = "mW"\nnominal = "1 mW"\ntolerance = "1 dB"', "logarithmic"),
    ],
)
def test_a_wrong_unit_stops_the_run(run, table, message):
    result = run("twin:xenon", f"[dose]\n{table}")
    assert result.status == 4
    assert message in result.err


@pytest.mark.parametrize(
    ("table", "message"),
    [('unit = "°C"\nmin = "2 Δ°C"', "difference"), ('unit = "mK"\nmax = "1 °C"', "limited in mK")],
)
def test_a_temperature_and_a_difference_are_not_confused(run, table, message):
    result = run("twin:xenon", f"[chuck]\n{table}")
    assert (result.status, message in result.err) == (4, True), result.err


@pytest.mark.parametrize(("unit", "agrees"), [("\N{GREEK SMALL LETTER MU}A", True), ("mA", False)])
def test_a_record_may_have_either_character_for_micro(unit, agrees):
    recorded, today = (Measurement(name="leak", value=1, unit=it) for it in (unit, "µA"))
    assert agree(recorded, today) == agrees
