"""A laboratory's own measurement stays its own when a later release builds in that name."""

import pytest

from sunproof import _topics
from sunproof._judging import limits
from sunproof._session import topics
from sunproof._topics.uniformity import assess as uniformity
from sunproof.procedures import Judge, Measurand, Result, Settings, Topic
from sunproof.units import quantity

MAP = 'nonuniformity.max = "20 %"\n'
OWN = """
from sunproof.units import quantity
def test_own(judge):
    judge("probe", quantity({}))
"""


class Probing(Settings):
    depth: int = 1


@pytest.fixture(autouse=True)
def _probe_is_built_in(monkeypatch):
    """As a signed measurement in V, which the scenario of the map gives. So is vmp."""
    usual = uniformity.nonuniformity
    measurands = [Measurand("probe", "V", signed=True), Measurand("vmp", "V")]
    later = Topic(measurands=measurands, settings={"probing": Probing})

    def with_probe(field, area, judge):
        judge.enter("probe", Result(quantity(0.5, "V")))
        return usual(field, area, judge)

    monkeypatch.setattr(topics, "built_in_topics", lambda: [*_topics.built_in_topics(), later])
    monkeypatch.setattr(uniformity, "nonuniformity", with_probe)


@pytest.fixture
def run_map(run, examples):
    return lambda *more: run(examples / "colarossi-rig.toml", *more)


def probes(result):
    entries = result.record["rigs"][0]["measurements"]
    return [(it["value"], it["unit"], it["verdict"]) for it in entries if it["name"] == "probe"]


def test_it_keeps_its_unit_and_its_bounds(run_map, write):
    own = write("test_own.py", OWN.format('-9, "mA"'))
    result = run_map(MAP + 'probe = { unit = "mA", max = "5 mA" }', "--", own)
    assert (result.status, probes(result)) == (0, [(-9, "mA", "pass")])


def test_ours_never_stands_in_for_it(run_map):
    result = run_map(MAP + 'probe = { unit = "V", max = "1 V" }')
    assert (result.status, probes(result)) == (1, [(None, "V", "not measured")])
    assert "with 'unit' it is your own measurement" in result.out


def test_without_a_unit_the_name_is_ours(run_map):
    assert probes(run_map(MAP + 'probe.max = "1 V"')) == [(0.5, "V", "pass")]


def test_one_without_a_limit_may_be_of_any_kind(run_map, write):
    result = run_map(MAP, "--", write("test_own.py", OWN.format('3, "mA"')))
    assert (result.status, (3, "mA", "not judged") in probes(result)) == (0, True)


def test_it_starts_none_of_our_scenarios(load_limits, write):
    stated = load_limits(write("limits.toml", 'probe = { unit = "V", max = "1 V" }'))
    assert (stated.ask_for("probe"), stated.ask_for("probe", or_own=True)) == (False, True)


def test_the_stored_vmp_still_loads_and_verifies(cli, unpack):
    unpack("revision-1.tar.xz")
    assert cli("verify", "runs/own", "--scenarios=files/test_own.py").status == 0


def test_a_later_setting_does_not_take_its_name(load_limits, write, monkeypatch):
    class Header(limits._Header):
        cycles: int = 1

    monkeypatch.setattr(limits, "_Header", Header)
    stated = load_limits(write("limits.toml", 'cycles = { unit = "count", min = 1 }'))
    assert list(stated.by_name) == ["cycles"]


def test_a_count_that_we_always_gave_can_still_be_limited_as_ones_own(load_limits, write):
    stated = write("limits.toml", 'dni_excluded = { unit = "count", max = 5 }')
    own = load_limits(stated)
    giving = Judge(own, built_in=True)
    giving("dni_excluded", quantity(9, "count"))
    assert [it.verdict for it in giving._sheet.measurements] == ["fail"]


def test_the_key_that_names_scenarios_does_not_take_its_name(run_map, write):
    own = write("test_own.py", OWN.format('3, "count"').replace("probe", "scenarios"))
    result = run_map(MAP + 'scenarios = { unit = "count", min = 1 }', "--", own)
    assert (result.status, result.value("scenarios")) == (0, 3)


def test_a_topic_of_ones_own_keeps_its_names_and_its_settings(run_map, write):
    declared = """
    from sunproof.procedures import Measurand, Settings, Topic
    from sunproof.units import quantity
    class Probing(Settings):
        milliamps: int = 1
    TOPIC = Topic(measurands=[Measurand("probe", "mA")], settings={"probing": Probing})
    def test_own(judge):
        judge("probe", quantity(judge.procedure.probing.milliamps, "mA"))
    """
    stated = MAP + 'probe.max = "5 mA"\nprocedure.probing.milliamps = 4'
    result = run_map(stated, "--scenarios", write("test_own.py", declared))
    assert (result.status, probes(result)) == (0, [(4, "mA", "pass")])
