import shutil
from datetime import UTC, datetime, timedelta

import pytest

DRIFT = {"drift_limits": {"nonuniformity": 0.3}}


def test_twin_runs_are_followed_from_limits_file_to_page(cli, write, runs):
    limits = write("limits.toml", 'nonuniformity.class = "A"\ndrift.nonuniformity = "0.2 %"')
    for day, falloff in ((1, 3), (2, 4)):
        rig = f"""
            extends = "twin:xenon"
            twin.start = 2026-05-0{day}T22:00:00Z
            twin.simulator.field.corner_falloff = "{falloff} %"
        """
        arguments = ("--rig", write("rig.toml", rig), "--limits", limits)
        assert cli("run", *arguments, "--", "--sunproof-brief").status == 0
    result = cli("history")
    assert result.status == 1
    assert "2026-05-02 22:00 UTC, PASS" in result.out
    assert "nonuniformity has drifted by +0.3" in result.out
    assert result.out.endswith("sunproof history: FAIL (SIMULATED)\n")
    page = (runs / "history.html").read_text(encoding="utf-8")
    assert page.count(">SIMULATED</text>") == page.count("<figure>") > 0
    assert not any(it in page for it in ("http", "src=", "<script", "<link"))


@pytest.mark.parametrize(
    ("value", "drift"), [(1.7, "pass"), (1.71, "fail"), (1.09, "fail"), (None, "not measured")]
)
def test_drift_is_judged_both_ways(night, history, value, drift):
    night(0, 1.4)
    night(1, value, verdict="pass", **DRIFT)
    result = history()
    assert result.rig["measurements"]["nonuniformity"]["drift"] == drift
    assert result.status == (drift != "pass")


def test_the_baseline_is_the_first_pass_and_is_not_judged_against_itself(night, history):
    night(0, 2.5)
    night(1, 1.4, **DRIFT)
    rig = history().rig
    assert rig["baseline"]["folder"] == "night-1"
    assert rig["measurements"]["nonuniformity"]["drift"] == "not judged"


@pytest.mark.parametrize(
    "latest",
    [
        *({"verdict": it} for it in ("fail", "inconclusive", "could not measure", "not judged")),
        {"record": {"verdict": "could not measure"}},
    ],
)
def test_a_latest_run_that_did_not_pass_is_not_healthy(night, history, runs, latest):
    night(0)
    night(1, **latest)
    result = history()
    assert (result.status, result.rig["status"]) == (1, "fail")
    assert "status pass" not in (runs / "history.html").read_text(encoding="utf-8")


def test_a_new_lamp_resets_the_baseline_even_if_pinned(night, history, cli):
    night(0, 1.9, lamp_id="one", **DRIFT)
    history("--pin", "latest")
    night(1, 1.1, lamp_id="two", **DRIFT)
    night(2, 1.2, lamp_id="two", **DRIFT)
    result = history()
    assert (result.status, result.rig["baseline"]["folder"]) == (0, "night-1")
    assert "lamp has been changed" in cli("history", "--pin", "night-0").err


def test_a_pin_holds_until_it_is_removed(night, history):
    night(0, 1.0)
    pinned = night(1, 1.5)
    night(2, 1.6, **DRIFT)
    assert history().status == 1
    assert history("--pin", pinned).status == 0
    assert history().rig["pinned"]
    shutil.rmtree(pinned)
    assert "is gone" in history().said["failure", "baseline"]
    assert history("--unpin").rig["baseline"]["folder"] == "night-0"


def test_values_of_another_area_are_not_compared(night, history):
    night(0)
    history("--pin", "latest")
    night(1, result={"limit": {"min": None, "max": 2, "class": "A", "area": "B2:C3"}}, **DRIFT)
    assert "the baseline has no value" in history().said["failure", "drift"]


def test_two_runs_are_compared(night, history):
    for day, value in enumerate((1.0, 1.5, 1.6, 1.9)):
        night(day, value, **DRIFT)
    result = history("--compare", "night-2", "--against", "000001")
    assert result.status == 0
    assert result.rig["measurements"]["nonuniformity"]["change"] == pytest.approx(0.1)
    assert "+0.6 % since night-0" in history("--compare", "night-2").said["failure", "drift"]


@pytest.mark.parametrize(
    ("due", "status"), [("2025-12-31", "fail"), ("2026-01-01", "warning"), ("2026-02-01", "pass")]
)
def test_calibrations_on_a_twin_go_by_its_clock(night, history, due, status):
    night(0, certificates={"detector": {"due": due}, "monitor": None})
    result = history()
    assert (result.rig["status"], result.status) == (status, status == "fail")
    assert "monitor" in result.said["note", "calibration"]
    assert history("--strict").status == (status != "pass")


def test_hardware_goes_by_today(night, history):
    then = datetime.now(UTC) - timedelta(days=10)
    certificates = {"detector": {"due": f"{then + timedelta(days=5):%Y-%m-%d}"}}
    night(0, origin="hardware", started=then.isoformat(), certificates=certificates)
    said = history("--max-age", "36 h").said
    assert "lapsed" in said["failure", "calibration"]
    assert "10.0 days old" in said["failure", "stale"]


def test_a_rig_is_chosen_with_all_its_conditions(night, history):
    night(0, name="bench@low", rig="bench")
    night(1, name="bench@high", rig="bench")
    night(2, 2.5, name="retired")
    result = history("--rig", "bench")
    assert (result.status, len(result.json["rigs"])) == (0, 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nowhere"], "no such folder"),
        (["empty"], "holds no runs"),
        (["--rig", "bensh"], "did you mean 'bench'"),
        (["--pin", "night-1"], "pin a run that passed"),
        (["--pin", "night-9"], "is not a run"),
        (["--against", "night-0"], "needs --compare"),
        (["--compare", "night-0", "--against", "night-2"], "one rig and origin"),
        (["--max-age", "3"], "has no unit"),
    ],
)
def test_bad_input_gets_one_message(night, cli, tmp_path, arguments, message):
    (tmp_path / "empty").mkdir()
    night(0)
    night(1, 2.5)
    night(2, origin="hardware")
    result = cli("history", *arguments)
    assert (result.status, result.out) == (4, "")
    assert message in result.err


@pytest.mark.parametrize("content", ["{", "[]", '{"format_version": 2, "baselines": []}'])
def test_unreadable_pins_are_not_ignored(night, cli, runs, content):
    night(0)
    (runs / "baselines.json").write_text(content)
    result = cli("history")
    assert result.status == 4
    assert "baselines.json" in result.err


def test_an_unfit_value_shows_no_drift_as_passed(night, history):
    limited = {"drift_limits": {"nonuniformity": 0.1}}
    night(0, **limited)
    night(1, result={"verdict": "inconclusive", "unfit": ["it is frozen"]}, **limited)
    assert history().rig["measurements"]["nonuniformity"]["drift"] == "not measured"
