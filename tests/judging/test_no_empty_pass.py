"""A limit that cannot fail, a value that cannot be, and what goes unjudged give no pass."""

import re

import numpy as np
import pytest

from sunproof._judging.judge import Judge
from sunproof._judging.sheet import LooseSheet
from sunproof.errors import UnitError
from sunproof.units import quantity

FAN = 'fan = {unit = "V", min = "11.5 V", max = "12.5 V"}\n'


@pytest.fixture
def judged(write, load_limits):
    def judged(limits, *given, **more):
        sheet = LooseSheet()
        Judge(load_limits(write("limits.toml", limits)), sheet=sheet)(*given, **more)
        return sheet.measurements[0]

    return judged


@pytest.mark.parametrize(
    "limit",
    [
        'nonuniformity.min = "0 %"',
        'lti = {nominal = "50 %", tolerance = "50 %"}',
        'dni_rmse.min = "-1 %"',
        'clear_dni_share.max = "100 %"',
        "dni_points.min = 0",
    ],
)
def test_a_limit_that_nothing_could_fail_gives_no_pass(judged, limit):
    name = re.match(r"\w+", limit)[0]
    entry = judged(limit, name, quantity(100, "count" if name == "dni_points" else "%"))
    assert (entry.verdict, "nothing could fail" in entry.reason) == ("inconclusive", True)


def test_a_min_of_zero_may_stand_beside_a_max(judged):
    assert judged('lti = {min = "0 %", max = "2 %"}', "lti", quantity(0, "%")).verdict == "pass"


def test_a_size_cannot_be_negative(judged):
    limit = 'tracker_pointing_error.max = "0.1 deg"'
    entry = judged(limit, "tracker_pointing_error", quantity(-5, "deg"))
    assert (entry.verdict, "cannot be under 0" in entry.note) == ("could not measure", True)


@pytest.mark.parametrize(
    ("value", "unit", "verdict"), [(3, "V", "fail"), (12000, "mV", "pass"), (3, "A", "not judged")]
)
def test_a_part_is_held_to_the_limit_of_the_whole(judged, value, unit, verdict):
    assert judged(FAN, "fan.rear", quantity(value, unit)).verdict == verdict


@pytest.mark.parametrize(
    ("sizes", "verdict"),
    [((0.001, 2), "inconclusive"), ((2, 0.001), "inconclusive"), ((0.1, 0.001), "pass")],
)
def test_each_of_an_array_of_uncertainties_is_used(judged, sizes, verdict):
    values, spread = (quantity(np.array(it), "V") for it in ((12, 12.49), sizes))
    entry = judged(f'decision_rule = "guarded"\n{FAN}', "fan", values, standard_uncertainty=spread)
    assert entry.verdict == verdict


def test_a_complex_value_is_refused(judged):
    with pytest.raises(UnitError, match="complex"):
        judged(FAN, "fan", quantity(1, "V") * (12 + 50j))


@pytest.mark.parametrize(
    ("marker", "case", "name", "status"),
    [
        ("", "2", "fan", 1),
        ('@pytest.mark.measures("fan")', "pytest.param(3, marks=pytest.mark.skip)", "fan", 1),
        ("", "2", "unlimited", 0),
    ],
)
def test_a_skipped_case_leaves_its_measurement_unmade(run, write, marker, case, name, status):
    scenario = f"""
        import pytest
        from sunproof.units import quantity

        def test_supply(judge):
            judge("fan", quantity(12, "V"))

        {marker}
        @pytest.mark.parametrize("number", [1, {case}])
        def test_each(judge, number):
            if number == 2:
                pytest.skip("not fitted")
            judge("{name}", quantity(12, "V"))
    """
    result = run("twin:xenon", FAN, "--scenarios", write(f"test_{name}_{len(case)}.py", scenario))
    assert (result.status, "was skipped" in result.out) == (status, bool(status))
