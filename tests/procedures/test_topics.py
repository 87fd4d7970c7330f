"""What a laboratory's own topic adds to the rig and limits files."""

import pytest

from sunproof.errors import InputError
from sunproof.procedures import Measurand, RawTable, Topic

GIVES = """
TOPIC = Topic(measurands=[Measurand("slip", "%", signed={})])

def test_it(judge):
    judge("slip", quantity({}, "%"))
"""
UNDECLARED = 'def test_it(judge):\n    judge("slip", quantity(-100, "%"))'
WITH_SETTINGS = """
class Hold(Settings):
    time: Duration

TOPIC = Topic(
    measurands=[Measurand("held", "min")],
    settings={"hold": Hold},
    uncertainty={"timer.rate": ("%",)},
)

def test_it(bench, judge):
    time = bench.procedure.hold.time.to("min")
    terms = [judge.uncertainty.share("timer.rate", time)]
    judge("held", time, budget=product_budget(time.magnitude, terms))
"""
HOLD = 'decision_rule = "guarded"\nheld.min = "1 h"\nprocedure.hold.time = "2 h"'


def warnings(result):
    return " ".join(result.record["rigs"][0]["warnings"])


@pytest.mark.parametrize(("value", "status"), [(-100, 1), (-1.5, 0), (2.5, 1)])
def test_a_lone_max_bounds_the_size_of_a_signed_measurand(run_own, value, status):
    assert run_own(GIVES.format(True, value), 'slip.max = "2 %"').status == status


@pytest.mark.parametrize(
    ("more", "status", "is_warned"),
    [("", 0, True), (", signed = true", 1, False), (", signed = false", 0, False)],
)
def test_a_limit_says_for_itself_whether_it_is_signed(run_own, more, status, is_warned):
    result = run_own(UNDECLARED, f'slip = {{ unit = "%", max = "2 %"{more} }}')
    assert (result.status, "a max and no min" in warnings(result)) == (status, is_warned)


def test_its_settings_and_terms_reach_the_scenario(run_own):
    result = run_own(WITH_SETTINGS, HOLD, 'uncertainty.timer.rate = "2 % k=2"')
    assert (result.status, result.value("held")) == (0, 120)
    assert result.measured["held"]["uncertainty"]["standard"] == pytest.approx(1.2)


def test_a_term_that_is_not_stated_is_not_zero(run_own):
    assert run_own(WITH_SETTINGS, HOLD).measured["held"]["verdict"] == "inconclusive"


@pytest.mark.parametrize(
    ("limits", "rig", "said"),
    [
        (HOLD.replace("2 h", "2 V"), "", "procedure.hold.time"),
        (HOLD.replace("hold.time", "hold.tim"), "", "did you mean 'time'"),
        ('held.min = "1 h"', "", "procedure.hold.time"),
        (HOLD.replace("1 h", "1 V"), "", "held"),
        (HOLD.replace("held", "helt"), "", "held"),
        (HOLD, 'uncertainty.timer.rat = "2 % k=2"', "did you mean 'rate'"),
    ],
)
def test_mistakes_are_refused_before_the_run(run_own, limits, rig, said):
    result = run_own(WITH_SETTINGS, limits, rig)
    assert (result.status, said in result.err) == (4, True), result.err


@pytest.mark.parametrize(
    ("code", "said"),
    [
        ('TOPIC = Topic(measurands=[Measurand("jsc", "mA/cm2")])', "which is sunproof's"),
        ('TOPIC = Topic(settings={"lti": LogSettings})', "procedure.lti"),
        ('A, B = (Topic(measurands=[Measurand("x", "V")]) for _ in "AB")', "two topics declare"),
        ('TOPIC = Topic(measurands=[Measurand("x", "voltz")])', "test_own.py:6"),
        ("TOPIC = Topic(", "SyntaxError"),
    ],
)
def test_a_wrong_declaration_is_named(run_own, code, said):
    result = run_own(code, 'irradiance.min = "1 sun"')
    assert (result.status, said in result.err, "Traceback" in result.err) == (4, True, False)


@pytest.mark.parametrize(
    "declare",
    [
        lambda: Topic(measurands=["dose"]),
        lambda: Topic(tables=[RawTable("a"), RawTable("a")]),
        lambda: Topic(settings={"soak": int}),
        lambda: Topic(uncertainty={"chuck": ("K",)}),
        lambda: Topic(uncertainty={"chuck.calibration": "K"}),
        lambda: Measurand("a.b", "V"),
        lambda: RawTable("log", **{"time [s]": "s"}),
    ],
)
def test_declarations_check_themselves(declare):
    with pytest.raises(InputError):
        declare()
