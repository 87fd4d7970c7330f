import pytest

from sunproof.errors import InputError

LIMITS = """
nonuniformity = { class = "A", centre = { class = "A", area = "B2:C3" } }
jsc = { nominal = "40 mA/cm2", tolerance = "2 %" }
cell_temperature = { min = "23 °C", max = "27 °C" }
voc.min = "0.6 V"
spectral_match.class = "A"
simulator_class.class = "AAA"
largest_area_A.min = 30
"""


@pytest.mark.parametrize(
    ("name", "written", "amount"),
    [
        ("nonuniformity", '"0.3 %"', 0.3),
        ("nonuniformity.centre", '"±0.1 %"', 0.1),
        ("jsc", '"2 A/m2"', 0.2),
        ("jsc", '"1 %"', 0.4),
        ("cell_temperature", '"1 K"', 1),
        ("cell_temperature", '"1 °C"', 1),
        ("voc", '"5 mV"', 0.005),
        ("spectral_match", "0.03", 0.03),
        ("spectral_match", '"3 %"', 0.03),
        ("largest_area_A", "4", 4),
    ],
)
def test_drift_is_converted_to_the_measurements_unit(load_limits, write, name, written, amount):
    limits = load_limits(write("limits.toml", f"{LIMITS}[drift]\n{name} = {written}"))
    assert limits.drift == {name: pytest.approx(amount)}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("drift = 3", "must be a table"),
        ('drift.lti = "1 %"', "'lti' has no limit"),
        ('drift.nonuniformty = "1 %"', "did you mean 'nonuniformity'"),
        ('drift.jsc = "1 V"', "drift.jsc: "),
        ("drift.jsc = 1", "has no unit"),
        ("drift.jsc = true", "expected an amount"),
        ('drift.jsc = "-1 %"', "negative"),
        ('drift.voc = "1 %"', "no nominal value"),
        ('drift.cell_temperature = "1 %"', "percentage of a temperature"),
        ("drift.spectral_match = 2", "under 1"),
        ("drift.spectral_match = nan", "drift.spectral_match: "),
        ("drift.simulator_class = 1", "not a number"),
        ('[conditions.low]\nlevel = "low"\ndrift.lti = "1 %"', "conditions.low.drift"),
    ],
)
def test_mistakes_are_named(load_limits, write, line, message):
    with pytest.raises(InputError, match=message):
        load_limits(write("limits.toml", LIMITS + line))


def test_conditions_inherit_and_override(load_limits, write):
    text = """
        nonuniformity.class = "A"
        drift = { nonuniformity = "0.3 %", irradiance = "1 %" }
        [conditions.low]
        level = "low"
        irradiance = { nominal = "500 W/m2", tolerance = "5 %" }
        [conditions.high]
        level = "high"
        drift.nonuniformity = "0.1 %"
    """
    conditions = load_limits(write("limits.toml", text)).conditions
    assert {name: limits.drift for name, (_, limits) in conditions.items()} == {
        "low": pytest.approx({"nonuniformity": 0.3, "irradiance": 5}),
        "high": pytest.approx({"nonuniformity": 0.1}),
    }
