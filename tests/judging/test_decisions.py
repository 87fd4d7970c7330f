"""The decision rules of ILAC G8, and the probability of conformance."""

import pytest

from sunproof.procedures import Judge
from sunproof.units import parse_quantity


@pytest.fixture
def decided(load_limits, write):
    def decided(rule, value, uncertainty, table='[isc]\nmax = "100 mA"'):
        judge = Judge(load_limits(write("limits.toml", f'decision_rule = "{rule}"\n{table}')))
        size = uncertainty and parse_quantity(uncertainty)
        judge(table[1 : table.index("]")], parse_quantity(value), standard_uncertainty=size)
        return judge._sheet.measurements[0]

    return decided


@pytest.mark.parametrize(
    ("value", "simple", "guarded", "conformance"),
    [
        ("97 mA", "pass", "pass", 0.99865),
        ("98 mA", "pass", "pass", 0.97725),
        ("98.34 mA", "pass", "inconclusive", 0.95154),
        ("100 mA", "pass", "inconclusive", 0.5),
        ("101 mA", "fail", "inconclusive", 0.15866),
        ("102 mA", "fail", "fail", 0.02275),
    ],
)
def test_the_three_verdicts(decided, value, simple, guarded, conformance):
    for rule, verdict in (("simple", simple), ("guarded", guarded)):
        result = decided(rule, value, "0.001 A")
        assert (result.verdict, result.conformance) == (
            verdict,
            pytest.approx(conformance, abs=1e-5),
        )


def test_without_an_uncertainty_the_guarded_rule_cannot_pass(decided):
    result = decided("guarded", "1 mA", None)
    assert (result.verdict, result.uncertainty, result.conformance) == ("inconclusive", None, None)
    assert decided("guarded", "200 mA", None).verdict == "fail"


def test_the_uncertainty_of_a_temperature_is_a_difference(decided):
    result = decided("guarded", "25 °C", "0.9 °F", '[cell_temperature]\nmax = "27 °C"')
    assert result.uncertainty.interval == pytest.approx((24.02, 25.98), abs=1e-4)
