import contextlib

import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sunproof.errors import UnitError
from sunproof.units import magnitude, parse_quantity, parse_unit, quantity


@pytest.mark.parametrize(
    ("typed", "unit", "expected"),
    [
        *((text, "K", 298.15) for text in ("25 °C", "25 degC", "25°C", "25 ℃", "77 °F")),
        *((f"1000 {unit}", "kW/m2", 1) for unit in ("W/m2", "W/m²", "W m-2", "W/m^2", "Wm⁻²")),
        ("1 sun", "W/m2", 1000),
        ("35.2 mA/cm2", "A/m2", 352),
        ("1000 lx", "klx", 1),
        *((f"8.1 {unit}", "V/(W/m2)", 8.1e-6) for unit in ("µV/(W/m²)", "μV/W/m²", "uV/(W m-2)")),
        ("1,5 %", "", 0.015),
        ("−2,5\xa0%", "%", -2.5),
        ("100 µW/cm²/nm", "W/m2/nm", 1),
        ("1e-3 A", "mA", 1),
    ],
)
def test_what_people_type(typed, unit, expected):
    assert magnitude(parse_quantity(typed), unit) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("typed", "reason"),
    [
        ("25 C", "coulomb"),
        ("9**9**9", "one plain number"),
        ("2 * 3 V", "one plain number"),
        ("1 000 W/m2", "one plain number"),
        ("1,000 W/m2", "decimals or thousands"),
        ("nan %", "not a number"),
        ("1e999 %", "not a finite"),
        ("", "not a number"),
        ("2 bananas", "unknown unit"),
        ("2 W/", "not a unit"),
        ("2 m**99999", "not a unit"),
    ],
)
def test_ambiguous_or_unknown_text_is_refused(typed, reason):
    with pytest.raises(UnitError, match=reason):
        parse_quantity(typed)


@pytest.mark.parametrize(("have", "want"), [("deg", "%"), ("rad", ""), ("count", "%"), ("V", "A")])
def test_kinds_do_not_mix(have, want):
    with pytest.raises(UnitError, match="cannot stand for"):
        magnitude(quantity(1, have), want)


def test_a_bare_number_is_not_a_quantity():
    with pytest.raises(UnitError, match="bare float"):
        magnitude(1.0, "%")


@given(st.text("0123456789.,e-+*^/() WmcAVK°C%µ²·hkdBΔ_⁵⋅", max_size=25))
def test_any_text_gives_a_finite_quantity_or_a_unit_error(text):
    with contextlib.suppress(UnitError):
        assert abs(parse_quantity(text).magnitude) < float("inf")


@pytest.mark.parametrize("unit", ["V", "°C", "%", "W/m2", ""])
def test_a_float_becomes_the_quantity_that_pint_would_make(unit):
    made, other = quantity(2.5, unit), quantity(7.0, unit)
    other.ito_base_units()
    expected = pint.get_application_registry().Quantity(2.5, parse_unit(unit))
    assert (type(made), repr(made)) == (type(expected), repr(expected))
    assert made.to_base_units() == quantity(2.5, unit).to_base_units() == expected.to_base_units()
