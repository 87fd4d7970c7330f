"""Well-formed tables of coarse, short or absurd numbers: a sound result or a plain refusal."""

import json
import re

import numpy as np
import pytest
from pvlib.pvsystem import i_from_v, singlediode
from pvlib.spectrum import get_reference_spectra

from sunproof import metrology
from sunproof.datasets import IVCurve
from sunproof.units import quantity

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

SPECTRUM = "Wavelength (nm),Irradiance (W/m2/nm)"
NM, VOLTS = np.linspace(290, 1210, 93), np.linspace(-0.1, 0.7, 25)
LIGHT, RESPONSE = np.exp(-(((NM - 600) / 400) ** 2)), 0.5 * np.sin(np.linspace(0, np.pi, 93))
# By command: the headings, the axes and sound values.
TABLES = {
    "map": ("x (mm),y (mm),E (W/m2)", np.divmod(np.arange(16), 4), 1000 + np.sin(np.arange(16))),
    "stability": ("Time (s),E (W/m2)", [np.arange(40)], 1000 + np.sin(np.arange(40))),
    "spectrum": (SPECTRUM, [NM], LIGHT),
    "light": (SPECTRUM, [NM], LIGHT),
    "responsivity": ("Wavelength (nm),SR (A/W)", [NM], RESPONSE),
    "iv": ("V (V),I (mA)", [VOLTS], 150 - 150 * np.exp((VOLTS - 0.65) / 0.035)),
}
SPOILERS = {
    "two rows": lambda y: y[:2],
    "zero": lambda y: 0 * y,
    "constant": lambda y: 0 * y + y.max(),
    "huge": lambda y: 1e26 * y / y.max(),
    "tiny": lambda y: 1e-300 * y,
    "denormal": lambda y: 1e-320 * y,
    "one spike": lambda y: np.where(np.arange(y.size) == 7, y.max(), 1e-200),
    "on and off": lambda y: y * (np.arange(y.size) // 3 % 2 + 1e-4),
    "alternating": lambda y: y.max() * (-1) ** np.arange(y.size),
    "noise": lambda y: np.random.default_rng(0).normal(y, y.max() / 2),
}


@pytest.fixture
def table(write):
    def table(headings, *columns, name="table.csv"):
        rows = (",".join(map(repr, map(float, row))) for row in zip(*columns, strict=False))
        return write(name, "\n".join([headings, *rows, ""]))

    return table


@pytest.fixture
def sunlight(table):
    """AM1.5G at some wavelengths."""
    return lambda nm: table(SPECTRUM, nm, get_reference_spectra(nm)["global"])


@pytest.mark.parametrize("spoiler", SPOILERS)
@pytest.mark.parametrize("command", TABLES)
def test_odd_numbers_give_a_possible_result_or_a_refusal(check, table, command, spoiler):
    headings, axes, values = TABLES[command]
    found = check(command, table(headings, *axes, SPOILERS[spoiler](values)))
    if found.status == 4:
        assert found.err.startswith("Error: ")
        return
    for name, it in json.loads(found.out, parse_constant=pytest.fail)["measurements"].items():
        if interval := it["uncertainty"] and it["uncertainty"]["interval"]:
            assert interval[0] <= it["value"] <= interval[1], name
            if name in ("lti", "nonuniformity", "spc"):
                assert 0 <= interval[0] <= interval[1] <= 100


def test_a_fill_factor_that_no_cell_has_does_not_pass(check, table, write):
    file = table("V (V),I (mA)", np.linspace(0, 0.655, 6), [29.5, 29.5, 29.5, 29.4, 25.4, -143.5])
    found = check("iv", file, "--limits", write("limits.toml", 'fill_factor.min = "50 %"'))
    fill = found.measured["fill_factor"]
    assert (fill["verdict"], fill["uncertainty"]["interval"]) == ("inconclusive", None)


def test_a_flash_window_between_two_readings_is_refused(check, table):
    file = table("Time (s),E (W/m2)", np.arange(20), 1000 + np.sin(np.arange(20)))
    assert "fewer than two readings" in check("stability", file, "--flash-window=1 ms:3 ms").err


@pytest.mark.parametrize("form", ["%.2e", "%.3e", "%.1f"])
def test_the_errors_of_a_quiet_curve_allow_for_its_last_digit(form):
    random, misses = np.random.default_rng(1), []
    for _ in range(25):
        light = random.uniform(0.008, 0.04)
        cell = (light, 1e-9 * light, 2, 10 ** random.uniform(2.3, 4.5), 0.03)
        volts, true = np.linspace(-0.1, 0.68, random.integers(15, 40)), singlediode(*cell)
        written = [float(form % it) for it in 1000 * i_from_v(volts, *cell)]
        found = metrology.iv_figures(IVCurve(quantity(volts, "V"), quantity(written, "mA")))
        misses += [
            (found.isc.m_as("A") / true["i_sc"] - 1) / found.isc_error.m,
            (found.voc.m_as("V") / true["v_oc"] - 1) / found.voc_error.m,
            (found.pmax.m_as("W") / true["p_mp"] - 1) / found.pmax_error.m,
        ]
    assert np.abs(misses).max() < 3
    assert np.std(misses) > 0.3


def test_a_short_spectrum_is_offered_just_the_standards_that_it_covers(check, sunlight):
    file = sunlight(np.arange(380, 1121.0))
    offered = re.findall(r"--standard (\S+)", check("spectrum", file).err)
    assert set(offered) == {"iec60904-9:2007", "astm-e927-19", "astm-e927-19:am1.5d", "jis-c8912"}
    assert [check("spectrum", file, "--standard", it).status for it in offered] == [0] * 4
    assert "--standard" not in check("spectrum", sunlight(np.arange(380, 1091.0))).err


@pytest.mark.parametrize(
    ("first", "last", "points", "status"),
    [
        (400, 1099.997, 141, 0),
        (400.2, 1099.7, 1400, 0),
        (400.7, 1100.2, 1400, 4),
        (404, 1104, 141, 4),
    ],
)
def test_a_spectrum_may_end_a_hair_inside_the_bands(check, sunlight, first, last, points, status):
    found = check("spectrum", sunlight(np.linspace(first, last, points)), "--standard=astm-e927-19")
    assert found.status == status
    if not status:
        assert found.value("spectral_match.400-500nm") == pytest.approx(1, abs=0.02)


def test_light_that_was_not_seen_does_not_decide_a_pass(check, table, write):
    # A flat spectrum has a seventh of its light in 500-600 nm, where 19.9 % is asked for.
    least = 100 / 7 / 19.9 - 0.0005
    limits = write("limits.toml", f'standard = "iec60904-9:2007"\nspectral_match.min = {least}')

    def verdict(first):
        nm = np.arange(first, 1102.0)
        flat = table(SPECTRUM, nm, 0 * nm + 1)
        return check("spectrum", flat, "--limits", limits).json["verdict"]

    assert (verdict(399.9), verdict(400.9)) == ("pass", "inconclusive")
