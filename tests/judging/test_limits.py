import math

import numpy as np
import pytest

from sunproof.errors import InputError, UnitError
from sunproof.procedures import Judge
from sunproof.units import parse_quantity, quantity


@pytest.fixture
def judged(load_limits, write):
    def judged(limits, name, value):
        judge = Judge(load_limits(write("limits.toml", limits)))
        judge(name, parse_quantity(value) if isinstance(value, str) else value)
        return judge._sheet.measurements[0]

    return judged


@pytest.mark.parametrize(
    ("name", "table", "inside", "outside"),
    [
        ("nonuniformity", 'class = "A"', "2 %", "2.0000001 %"),
        ("nonuniformity", 'max = "1,5 %"', "0.015", "1.6 %"),
        ("nonuniformity", 'class = "B"\nmax = "3 %"', "3 %", "4 %"),
        ("spectral_match", 'class = "A+"', "0.875", "0.8749"),
        ("jsc", 'nominal = "35 mA/cm2"\ntolerance = "2 %"', "357 A/m2", "357.001 A/m2"),
        ("jsc", 'nominal = "35 mA/cm2"\ntolerance = "±1 A/m2"', "34.9 mA/cm2", "34.89 mA/cm2"),
        ("cell_temperature", 'nominal = "25 °C"\ntolerance = "2 °C"', "300.15 K", "27.001 °C"),
        ("cell_temperature", 'nominal = "77 °F"\ntolerance = "3.6 °F"', "23 °C", "22.99 °C"),
        ("cell_temperature", 'min = "273.25 K"', "0.1 °C", "0.099 °C"),
        ("irradiance", 'min = "1 sun"', "100 mW/cm2", "999.999 W/m2"),
        ("dni_bias", 'max = "1 %"', "-1 %", "-100 %"),
        ("dni_points", "min = 100", "100 count", "99 count"),
        ("fan", 'unit = "V"\nmax = "300 mV"', "0.3 V", "0.31 V"),
    ],
)
def test_on_the_limit_passes_and_just_past_it_fails(judged, name, table, inside, outside):
    assert judged(f"[{name}]\n{table}", name, inside).verdict == "pass"
    assert judged(f"[{name}]\n{table}", name, outside).verdict == "fail"


@pytest.mark.parametrize(
    "value",
    [math.nan, math.inf, -math.inf, 9.9e37, -9.9e37, [], [1, math.nan], np.ma.masked_all(2)],
    ids=str,
)
@pytest.mark.parametrize("bound", ['min = "0 mA"', 'max = "10 mA"'])
def test_what_is_not_a_reading_never_passes(judged, bound, value):
    result = judged(f"[isc]\n{bound}", "isc", quantity(value, "pA"))
    assert (result.verdict, result.value) == ("could not measure", None)


def test_the_worst_of_a_series_decides(judged):
    result = judged('[isc]\nmin = "1 mA"\nmax = "3 mA"', "isc", quantity([2, 3.5, 0.9], "mA"))
    assert (result.verdict, result.value) == ("fail", 3.5)


@pytest.mark.parametrize("value", [1.0, quantity(1, "deg"), quantity(1, "V")], ids=str)
def test_a_measurement_of_the_wrong_kind_is_an_error(judged, value):
    with pytest.raises(UnitError, match="nonuniformity"):
        judged('[nonuniformity]\nclass = "A"', "nonuniformity", value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[nonuniformity]\nmax = "2 deg"', "an angle"),
        ('[jsc]\nmax = "35 mA"', "cannot stand for a current density"),
        ("[nonuniformity]\nmax = 2", "has no unit"),
        ('[nonuniformity]\nmax = "2"', "has no unit"),
        ("[nonuniformity]\nmax = nan", "not a number"),
        ("[nonuniformity]\nmax = true", "expected a number"),
        ('[nonuniformity]\nmaxx = "2 %"', "did you mean 'max'"),
        ('[non_uniformity]\nmax = "2 %"', "did you mean 'nonuniformity'"),
        ('standart = "jis-c8912"\n[lti]\nclass = "A"', "did you mean 'standard'"),
        ('[cell_temperature]\nmin = "27 °C"\nmax = "23 °C"', "reversed"),
        ('[cell_temperature]\nmax = "25 C"', "coulomb"),
        ('[cell_temperature]\nnominal = "25 °C"\ntolerance = "2 %"', "percentage of a temperature"),
        ('[jsc]\nnominal = "35 mA/cm2"', "go together"),
        ('[jsc]\nnominal = "35 mA/cm2"\ntolerance = "-2 %"', "negative"),
        ("[mismatch_factor]\nnominal = 1\ntolerance = 2", "has no unit"),
        ('[jsc]\nclass = "A"', "has no classes"),
        ('standard = "iec60904-9:2007"\n[lti]\nclass = "A+"', "no class 'A"),
        ('standard = "iec60904-9:2021"\n[lti]\nclass = "A"', "unknown standard"),
        ('[simulator_class]\nclass = "AA"', "a class for each letter"),
        ('[nonuniformity]\nclass = "A"\narea = "B2:B2"', "one cell"),
        ("[lti]", "sets no limit"),
        ("", "names no measurement"),
        ("[lti]\nmax = 2 %", "need quotes"),
        ('format_version = 99\n[lti]\nclass = "A"', "upgrade"),
        ('[sti]\nclass = "A"\n[procedure.sti]\nsample_rate = "1 Hz"', "ripple would be missed"),
    ],
)
def test_a_wrong_file_is_refused_by_name(load_limits, write, text, message):
    with pytest.raises(InputError, match=f"limits.toml.*{message}"):
        load_limits(write("limits.toml", text))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_files_saved_by_notepad(judged, encoding):
    content = '[cell_temperature]\r\nmax = "27 °C"\r\n'.encode(encoding)
    assert judged(content, "cell_temperature", "28 °C").limit.max == 27
