"""A rig that is followed across a correction to the analysis."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from sunproof._evidence.revisions import analysis
from sunproof._evidence.seal import seal

VALUE = {"changes": ["value"]}
LIMITS = 'nonuniformity.max = "15 %"\ndrift.nonuniformity = "0.3 %"'


@pytest.fixture
def night(cli, write, forge):
    """Record a night's map, whose non-uniformity is `spread` % by the standard's formula."""

    def night(day, spread=4.0):
        low, high = 1000 - 10 * spread, 1000 + 10 * spread
        rows = [[1000 + (row * 8 + column) / 64 for column in range(8)] for row in range(8)]
        rows[0][0], rows[7][7] = low, high
        write("map.csv", "\n".join(",".join(map(str, it)) for it in rows))
        rig = write("rig.toml", 'recorded.map = { file = "map.csv", unit = "W/m2" }')
        files = [f"--rig={rig}", f"--limits={write('limits.toml', LIMITS)}"]
        assert cli("run", *files, f"--out=nights/{day}", "--", "--sunproof-brief").status == 0
        started = f"2026-01-{day:02}T22:00:00Z"
        forge(f"nights/{day}", lambda record, _: record["rigs"][0].update(started=started))

    return night


@pytest.fixture
def history(cli):
    def history(*options):
        (rig,) = cli("history", "nights", "--json", *options).json["rigs"]
        kinds = {(it["level"], it["kind"]): it["text"] for it in rig["findings"]}
        return rig["status"], rig["measurements"]["nonuniformity"], kinds, rig["ageing"]

    return history


@pytest.mark.parametrize("pin", [[], ["--pin=1"]], ids=["first", "pinned"])
def test_a_correction_is_no_drift(night, history, later_release, scale_nonuniformity, pin):
    night(1)
    number = later_release(VALUE)
    scale_nonuniformity(1.5)
    night(2)
    status, change, findings, _ = history(*pin)
    assert (status, change["drift"], change["baseline_run"]) == ("pass", "pass", "1")
    assert (change["baseline"], change["value"]) == pytest.approx((6, 6))
    assert "It read low." in findings["note", "correction"]
    page = Path("nights/history.html").read_text(encoding="utf-8")
    assert page.count(f">revision {number}</text>") == 1
    assert ("1: 4 %" in page, "2: 6 %" in page) == (True, True)


def test_a_correction_hides_no_drift(night, history, later_release, scale_nonuniformity):
    night(1)
    later_release(VALUE)
    scale_nonuniformity(0.5)
    night(2, spread=8)  # which is recorded as 4 %, like the night before
    status, change, _, _ = history()
    assert (status, change["drift"], change["change"]) == ("fail", "fail", pytest.approx(2))


def test_drift_is_not_judged_from_a_baseline_that_cannot_be_recomputed(
    night, history, later_release
):
    night(1)
    later_release(VALUE)
    night(2)
    Path("nights/1/data/rig/inputs/map.csv").unlink()
    seal(Path("nights/1"), None)
    status, change, findings, _ = history()
    assert (status, change["drift"]) == ("fail", "not measured")
    assert "pin a later run" in findings["warning", "correction"]
    assert history("--pin=2")[0] == "pass"


def test_the_step_of_a_correction_is_no_ageing(night, history, later_release, scale_nonuniformity):
    for day in range(1, 13):
        if day > 3:  # a staircase, which a line would fit well
            later_release(VALUE)
            scale_nonuniformity(1 + 0.25 * (day - 3))
        night(day, spread=4 + 0.001 * (day % 2))
    status, _, _, ageing = history()
    assert (status, ageing) == ("pass", [])


def test_a_latest_run_that_is_superseded_fails(night, history, later_release, scale_nonuniformity):
    night(1, spread=9)
    later_release(VALUE)
    scale_nonuniformity(1.05)
    assert history()[0] == "pass"
    scale_nonuniformity(2)
    status, _, findings, _ = history()
    assert (status, "nonuniformity" in findings["failure", "superseded"]) == ("fail", True)
    Path("nights/1/data/rig/inputs/map.csv").unlink()
    assert "cannot be recomputed" in history()[2]["warning", "correction"]


def test_a_run_of_a_later_revision_is_warned_of(night, history, forge):
    night(1)
    forge("nights/1", lambda record, _: record.update(analysis_revision=analysis().revision + 1))
    assert "upgrade" in history()[2]["warning", "correction"]


def test_an_index_that_dropped_the_revisions_is_read_again(
    night, history, later_release, scale_nonuniformity
):
    night(1)
    later_release(VALUE)
    scale_nonuniformity(1.5)
    night(2)
    history()
    with closing(sqlite3.connect("nights/history.sqlite")) as index, index:
        index.execute("UPDATE records SET abridged = json_remove(abridged, '$.analysis_revision')")
    assert history()[1]["baseline"] == pytest.approx(6)
