import shutil
import sqlite3
from contextlib import closing

import pytest


def query(runs, sql):
    with closing(sqlite3.connect(runs / "history.sqlite")) as index, index:
        return index.execute(sql).fetchall()


def test_origins_are_never_mixed(night, history):
    for day, origin in enumerate(["hardware", "recorded", "simulated", "hardware"]):
        night(day, 1 + day / 10, origin=origin)
    found = {
        it["origin"]: (it["runs"], it["measurements"]["nonuniformity"]["baseline"])
        for it in history().json["rigs"]
    }
    assert found == {"hardware": (2, 1), "recorded": (1, 1.1), "simulated": (1, 1.2)}


def test_runs_are_ordered_by_the_rigs_clock_then_the_records(night, history):
    night(5, folder="b")
    night(5, folder="a")
    night(3, folder="c")
    night(9, folder="2026/d", started=None)
    rig = history().rig
    assert (rig["baseline"]["folder"], rig["run"]["folder"]) == ("2026/d", "a")


@pytest.mark.parametrize(
    "spoil",
    [
        lambda runs: (runs / "history.sqlite").unlink(),
        lambda runs: (runs / "history.sqlite").write_text("not a database" * 99),
        lambda runs: query(runs, "PRAGMA user_version = 2"),
        lambda runs: query(runs, "UPDATE records SET abridged = '{}'"),
    ],
)
def test_the_index_is_rebuilt_with_nothing_lost(night, history, runs, spoil):
    for day in range(3):
        night(day, 1.4 + day / 10)
    before = history("--pin", "night-1").json
    spoil(runs)
    assert history().json == before
    assert before["rigs"][0]["baseline"]["folder"] == "night-1"
    assert query(runs, "PRAGMA user_version") == [(1,)]


def test_the_index_follows_changed_and_removed_folders(night, history, runs):
    night(0, 1.4)
    removed = night(1, 1.5)
    history()
    shutil.rmtree(removed)
    night(0, 1.6)
    history()
    assert query(runs, "SELECT folder, value FROM measurements") == [("night-0", 1.6)]
    assert query(runs, "SELECT count(*) FROM records") == [(1,)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "not a run's record"),
        ('{"format_version": 1, "id": "x"}', "is required"),
        ('{"format_version": 2, "id": "x"}', "upgrade sunproof"),
        (None, "cannot be read"),
    ],
)
def test_an_unreadable_record_is_named_and_fails(night, history, content, cause):
    night(0)
    record = night(1) / "record.json"
    if content is None:
        record.rename(record.with_name("junit.xml"))
    else:
        record.write_text(content)
    result = history()
    assert (result.status, result.json["status"]) == (1, "fail")
    assert "night-1" in result.said["failure", "unreadable"]
    assert cause in result.said["failure", "unreadable"]


def test_an_unfinished_run_fails_until_a_later_one_passes(night, history):
    night(0)
    night(1, record={"finished": None, "verdict": "incomplete"})
    result = history()
    assert result.status == 1
    assert result.rig["measurements"]["nonuniformity"]["value"] is None
    night(2)
    result = history()
    assert result.status == 0
    assert "night-1" in result.said["note", "unfinished"]


def test_a_copy_counts_once_and_must_agree(night, history, runs):
    night(0, folder="early-copy", record={"id": "same", "finished": None})
    shutil.copytree(night(0, record={"id": "same"}), runs / "spare")
    result = history()
    assert (result.status, result.rig["runs"]) == (0, 1)
    assert "spare: a copy of night-0" in result.said["note", "not counted"]
    night(0, 1.1, folder="other", record={"id": "same"})
    assert "other results" in history().said["failure", "unreadable"]


@pytest.mark.parametrize(("word", "status"), [("replays", 1), ("rejudges", 1), ("resumes", 0)])
def test_derived_runs_are_not_counted_twice(night, history, word, status):
    night(0, 2.5, record={"id": "first"})
    night(1, record={"derived": {word: "first"}})
    result = history()
    assert (result.status, result.rig["runs"]) == (status, 1)
    assert "night-1" in result.said["note", "not counted"]


def test_names_stay_text(night, history, runs):
    name = "<b>'); DROP TABLE records; --"
    night(0, name=name, lamp_id=name, result={"name": name, "unit": name})
    assert history().rig["name"] == name
    assert query(runs, "SELECT rig, lamp_id, name FROM measurements") == [(name,) * 3]
    page = (runs / "history.html").read_text(encoding="utf-8")
    assert name[:4] not in page
    assert "&lt;b&gt;&#39;); DROP" in page


def test_nothing_is_added_to_a_runs_own_folder(night, history, cli):
    folder = night(0)
    assert history(folder).status == 0
    assert cli("history", folder, "--pin", "latest").status == 4
    assert [it.name for it in folder.iterdir()] == ["record.json"]
