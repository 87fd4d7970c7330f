"""Responsivities and I-V curves."""

import pytest

from sunproof.errors import ReadError
from sunproof.units import magnitude


@pytest.mark.parametrize(
    ("heading", "value", "options"),
    [
        ("SR (A/W)", 0.4, {}),
        ("s / mA W-1", 400, {}),
        ("EQE (%)", 80, {}),
        ("EQE", 80, {}),
        ("EQE", 0.8, {}),
        ("IPCE_pct", 80, {}),
        ("cell 7", 0.8, {"unit": "fraction"}),
        ("cell 7", 80, {"unit": "%"}),
    ],
)
def test_quantum_efficiency_becomes_responsivity(read, heading, value, options):
    # A photon of 619.921 nm has 2 eV.
    reading = read("responsivity", f"nm,{heading}\n300,0\n619.921,{value}\n900,0\n", **options)
    assert magnitude(reading.data.values, "A/W") == pytest.approx([0, 0.4, 0])
    assert not reading.warnings


def test_an_unnamed_curve_could_be_either(read):
    with pytest.raises(ReadError, match="responsivity or a quantum efficiency.*`unit`"):
        read("responsivity", "300,0\n600,0.4\n900,0\n")


@pytest.mark.parametrize(
    ("rows", "warning"),
    [("300,0\n600,40\n900,0\n", "implausible"), ("300,0\n600,0.4\n700,0.45\n", "stops at 700 nm")],
)
def test_a_suspect_responsivity_is_noticed(read, rows, warning):
    assert warning in read("responsivity", "nm,S (A/W)\n" + rows).warnings[0]


@pytest.mark.parametrize(
    ("content", "options", "unit"),
    [
        ("V (V),I (mA)\n0,30\n0.5,25\n0.6,-5\n", {}, "mA"),
        ("VOLTAGE (V),CURRENT (MA)\n0,30\n0.5,25\n0.6,-5\n", {}, "mA"),
        ("U,I (mA)\nV,-\n0,30\n0.5,25\n0.6,-5\n", {}, "mA"),
        ("U/mV,I/A\n0,-0.030\n500,-0.025\n600,0.005\n", {}, "mA"),
        ("V (V),I (mA)\n0,-30\n-0.5,-25\n-0.6,5\n", {}, "mA"),
        ("J [A/m2],Voltage [V]\n-300,0\n-250,0.5\n50,0.6\n", {}, "mA/cm2"),
        (
            "Voltage,a,b\n[V],[mA/cm2],[mA/cm2]\n0,1,30\n0.5,1,25\n0.6,0,-5\n",
            {"column": "b"},
            "mA/cm2",
        ),
        ("0 30\n0.5 25\n0.6 -5\n", {"unit": "mA", "voltage_unit": "V"}, "mA"),
    ],
)
def test_a_generating_cell_has_positive_current(read, content, options, unit):
    curve = read("iv", content, **options).data
    assert magnitude(curve.voltage, "V") == pytest.approx([0, 0.5, 0.6])
    assert magnitude(curve.current, unit) == pytest.approx([30, 25, -5])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("V (V),I\n0,30\n0.6,-5\n", "`unit`"),
        ("V,I (mA)\n0,30\n600,-5\n", "`voltage_unit`"),
        ("V (V),I (mA)\n0,30\n0,31\n", "not a sweep"),
    ],
)
def test_an_iv_curve_needs_its_units(read, content, message):
    with pytest.raises(ReadError, match=message):
        read("iv", content)
