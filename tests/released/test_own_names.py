"""A laboratory's own measurement stays its own when a later release builds in that name."""

import pytest

from sunproof._judging import catalogue, judge, limit, limits
from sunproof._judging.figure import Figure
from sunproof.procedures._assess import uniformity
from sunproof.units import quantity

MAP = 'nonuniformity.max = "20 %"\n'
OWN = """
from sunproof.units import quantity
def test_own(judge):
    judge("probe", quantity({}))
"""


@pytest.fixture(autouse=True)
def _probe_is_built_in(monkeypatch):
    """As a signed measurement in V, which the scenario of the map gives."""
    usual = uniformity.nonuniformity

    def with_probe(field, area, judge):
        judge._enter("probe", Figure(quantity(0.5, "V")))
        return usual(field, area, judge)

    monkeypatch.setitem(catalogue.UNITS, "probe", "V")
    monkeypatch.setattr(uniformity, "nonuniformity", with_probe)
    for module in (judge, limit):
        monkeypatch.setattr(module, "SIGNED", (*catalogue.SIGNED, "probe"))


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


def test_it_starts_none_of_our_scenarios(write):
    stated = limits.load_limits(write("limits.toml", 'probe = { unit = "V", max = "1 V" }'))
    assert (stated.ask_for("probe"), stated.ask_for("probe", or_own=True)) == (False, True)


def test_the_stored_vmp_still_loads_and_verifies(cli, unpack, monkeypatch):
    monkeypatch.setitem(catalogue.UNITS, "vmp", "V")
    unpack("revision-1.tar.xz")
    assert cli("verify", "runs/own", "--scenarios=files/test_own.py").status == 0


def test_a_later_setting_does_not_take_its_name(write, monkeypatch):
    class Header(limits._Header):
        scenarios: tuple[str, ...] = ()

    monkeypatch.setattr(limits, "_Header", Header)
    stated = limits.load_limits(write("limits.toml", 'scenarios = { unit = "count", min = 1 }'))
    assert list(stated.by_name) == ["scenarios"]


def test_a_count_that_we_always_gave_can_still_be_limited_as_ones_own(write):
    stated = write("limits.toml", 'dni_excluded = { unit = "count", max = 5 }')
    own = limits.load_limits(stated)
    giving = judge.Judge(own)
    giving._in_built_in_scenario = True
    giving("dni_excluded", quantity(9, "count"))
    assert [it.verdict for it in giving._measurements] == ["fail"]
