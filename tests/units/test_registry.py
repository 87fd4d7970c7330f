"""Units beyond the common ones: all that pint knows, without its guesses."""

import contextlib
import math
import random
import subprocess
import sys

import pint
import pytest

from sunproof.errors import UnitError
from sunproof.units import magnitude, parse_quantity, parse_unit, quantity, unit_symbol

# Apart from the application's registry, to which pint adds every prefixed unit that is used.
PINT = pint.UnitRegistry()
SPELLINGS = sorted(PINT)
NAMES = sorted({PINT.get_name(spelling) for spelling in SPELLINGS})
LEVELS = {"decade", "decibel", "decibelmicrowatt", "decibelmilliwatt", "decibelwatt"}
LEVELS |= {"neper", "octave"}
PREFIXES = {"f": 1e-15, "n": 1e-9, "µ": 1e-6, "m": 1e-3, "c": 0.01, "da": 10, "k": 1e3, "T": 1e12}
PREFIXES |= {"pico": 1e-12, "milli": 1e-3, "centi": 0.01, "kilo": 1e3, "exa": 1e18, "kibi": 1024}


def accepted(texts):
    found = []
    for text in texts:
        with contextlib.suppress(UnitError):
            parse_unit(text)
            found.append(text)
    return found


@pytest.mark.parametrize(
    ("typed", "unit", "expected"),
    [
        *(("3.6 MJ/m2", unit, 1) for unit in ("kWh/m2", "kWh/m²", "kW h m-2", "sun h")),
        ("2 kilowatt_hours", "Wh", 2000),
        ("90 L/min", "m3/h", 5.4),
        ("1 liter", "mL", 1000),
        ("1 kg", "g", 1000),
        ("2 cd sr", "lm", 2),
        ("500 lm/m2", "lx", 500),
        ("300 mcd", "cd", 0.3),
        ("60 rpm", "deg/s", 360),
        ("2.4 GHz", "1/s", 2.4e9),
        ("5 1/s", "Hz", 5),
        ("470 nF", "farad", 4.7e-7),
        ("1 mA·h", "coulomb", 3.6),
        ("1 mAh", "mC", 3600),
        *((f"5500 {unit}", "nm", 550) for unit in ("Å", "\N{ANGSTROM SIGN}", "angstroms")),
        ("2 hrs", "mins", 120),
        ("20 ms", "s", 0.02),
        ("20 mS", "siemens", 0.02),
        ("5 pct", "‰", 50),
        ("1 ft", "in", 12),
        ("10 cmH2O", "Pa", 980.665),
        ("0.5 %/year", "ppm/day", 5000 / 365.25),
        ("2 pW/Hz^0.5", "W s⁰⋅⁵", 2e-12),
        ("1 cm^6", "m⁶", 1e-12),
        ("-0.4 %/°C", "/K", -0.004),
        ("9 °F/min", "°C/h", 300),
        ("10 W/m2/degC", "W/(m2 K)", 10),
        *((f"2 {unit}", "K", 2) for unit in ("Δ°C", "delta_degC", "delta_degree_Celsius")),
    ],
)
def test_a_laboratorys_own_units(typed, unit, expected):
    assert magnitude(parse_quantity(typed), unit) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("word", "advice"),
    [
        ("mw", "'mW' or 'MW'"),
        ("Kwh", "'kWh'"),
        ("ma", "'mA'"),
        ("mv", "'mV'"),
        ("w", "'W'"),
        ("a", "'A'.*year"),
        ("k", "'K'"),
        ("PA", "'Pa'"),
        ("Mg", "'mg'.*megagram"),
        ("mM", "'mm'"),
        ("Min", "'min'"),
        ("Liter", "'liter'"),
        ("Nm", "nm for a length, or N·m"),
        ("F", "°F"),
        ("c", "°C"),
        ("centigrade", "°C"),
        ("e", "elementary_charge"),
        ("R", "molar_gas_constant"),
        ("mils", "thou"),
        ("cycles", "count"),
        ("% RH", "humidity"),
        ("Pas", "Pa·s"),
        ("ppt", "picopint"),
        ("m°C", "unknown unit"),
        *((unit, "logarithmic") for unit in ("dB", "dBm", "dB/km", "decibels", "mV/decade")),
    ],
)
def test_what_pint_would_guess_at_is_refused_with_advice(word, advice):
    with pytest.raises(UnitError, match=advice):
        parse_unit(word)


@pytest.mark.parametrize(
    ("have", "want"), [("rpm", "Hz"), ("sr", "%"), ("lm", "cd"), ("bit", "count"), ("S", "s")]
)
def test_kinds_that_pint_would_mix_stay_apart(have, want):
    with pytest.raises(UnitError, match="cannot stand for"):
        magnitude(quantity(1, have), want)


@pytest.mark.parametrize(("have", "want"), [("Δ°C", "°C"), ("°C", "Δ°C")])
def test_a_temperature_is_not_a_difference(have, want):
    with pytest.raises(UnitError, match="difference of temperatures"):
        magnitude(quantity(1, have), want)


def test_a_users_own_pint_quantities_convert():
    ours = pint.get_application_registry()
    assert magnitude(ours.Quantity(2, ours.degC / ours.minute), "K/h") == pytest.approx(120)
    assert magnitude(PINT.Quantity(2, "kWh"), "MJ") == pytest.approx(7.2)


def test_a_unit_that_a_laboratory_defines_works():
    script = """
import pint
from sunproof.units import magnitude, parse_quantity
pint.get_application_registry().define("soak = 5 kWh / m ** 2")
print(round(magnitude(parse_quantity("2 soaks"), "MJ/m2")))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "36"


def test_a_word_does_not_depend_on_what_was_read_before():
    parse_unit("kilowatt")
    assert accepted(["millikilowatt", "mkilowatt", "mkW", "millirads", "millirads"]) == []


def test_a_power_too_large_to_convert_is_a_unit_error():
    with pytest.raises(UnitError, match="cannot convert"):
        magnitude(quantity(1, "Tm^99"), "m")


def test_every_unit_of_pint_is_accepted_by_name_but_for_these():
    assert set(NAMES) - set(accepted(NAMES)) == LEVELS | {"ln10", "mil", "rads", "shot"}


def test_a_spelling_means_what_it_means_to_pint():
    for spelling in accepted(SPELLINGS):
        ours, theirs = quantity(1.0, spelling), PINT.Quantity(1.0, PINT.get_name(spelling))
        if spelling != "ℎ":  # Unicode folds Planck's constant into a plain h
            expected = theirs.to_root_units()
            assert ours.m_as(str(expected.units)) == pytest.approx(expected.magnitude), spelling


def test_a_prefix_scales_its_unit():
    for prefix, factor in PREFIXES.items():
        for unit in ("Wh", "Hz", "lm", "sr") if len(prefix) < 3 else ("liter", "foot", "coulomb"):
            assert math.isclose(magnitude(quantity(1, prefix + unit), unit), factor), prefix + unit


def test_every_accepted_unit_is_read_back_from_its_symbol():
    draw = random.Random(60904)
    by_name = [draw.choice(["pico", "milli", "centi", "kilo", "peta"]) + name for name in NAMES]
    by_symbol = [draw.choice("fpnµmcdhkMGP") + word for word in SPELLINGS if len(word) < 4]
    words = accepted([*SPELLINGS, *by_name, *by_symbol])
    forms = ("{}/{}", "{} {}²", "/{}/{}", "{}^5/({} °C)", "{}^-0.5 {}")
    compounds = [draw.choice(forms).format(*draw.sample(words, 2)) for _ in range(300)]
    assert len(words) > 1300
    for text in words + compounds:
        assert parse_unit(unit_symbol(quantity(1, text))) == parse_unit(text), text


@pytest.mark.parametrize(
    ("unit", "symbol"),
    [
        ("", ""),
        ("W m-2 nm-1", "W/m²/nm"),
        ("µV/(W/m2)", "m²·µV/W"),
        ("/K", "1/K"),
        ("degC", "°C"),
        ("%/degC", "%/°C"),
        ("delta_degC", "Δ°C"),
        ("kWh/m2", "kWh/m²"),
        ("L/min", "l/min"),
        ("%/yr", "%/year"),
        ("coulomb", "coulomb"),
        ("milliinch", "milliinch"),  # to pint, "min"
    ],
)
def test_symbols(unit, symbol):
    assert unit_symbol(quantity(1, unit)) == symbol


@pytest.mark.parametrize("word", ["in", "t", "L", "kg", "Wh", "1/s", "m^5"])
def test_the_common_units_are_a_short_list(word):
    assert accepted([word])
    with pytest.raises(UnitError):
        parse_unit(word, common_only=True)
