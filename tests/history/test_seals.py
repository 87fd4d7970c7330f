"""Runs that are not as they were sealed, and runs that crashed as they began."""

import json
import os
import shutil
from datetime import UTC, datetime

import pytest

from sunproof._evidence.seal import seal
from sunproof._history import seals


@pytest.fixture
def sealed(night):
    """Write a night's run with a raw table, and seal it as the run ends."""

    def sealed(day, value=1.4, name="bench", **more):
        folder = night(day, value, name=name, data=f"data/{name}", **more)
        (folder / "data" / name).mkdir(parents=True)
        (folder / "data" / name / "map.csv").write_text("1,2")
        (folder / "report.pdf").write_text("a report")
        seal(folder, None)
        finished = json.loads((folder / "record.json").read_bytes())["finished"]
        os.utime(folder / "manifest.json", (datetime.fromisoformat(finished).timestamp(),) * 2)
        return folder

    return sealed


def edit(path, old, new):
    before = path.stat()
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


BREAKS = {
    "record": lambda it: edit(it / "record.json", "1.4", "1.3"),
    "table": lambda it: edit(it / "data/bench/map.csv", "2", "3"),
    "missing": lambda it: (it / "data/bench/map.csv").unlink(),
    "added": lambda it: (it / "data/more.csv").touch(),
    "no manifest": lambda it: (it / "manifest.json").unlink(),
    "torn manifest": lambda it: edit(it / "manifest.json", "}", ""),
}


@pytest.mark.parametrize("is_indexed", [False, True])
@pytest.mark.parametrize("how", BREAKS)
def test_a_broken_latest_run_fails(sealed, history, runs, how, is_indexed):
    sealed(0)
    latest = sealed(1)
    if is_indexed:
        assert history("--strict").status == 0
    BREAKS[how](latest)
    result = history()
    assert (result.status, result.rig["run"]["verdict"]) == (1, "incomplete")
    assert "night-1 is not as it was sealed" in result.said["failure", "seal"]
    assert "status pass" not in (runs / "history.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("how", [it for it in BREAKS if (it, os.name) != ("table", "nt")])
def test_a_broken_older_run_is_named_and_is_no_baseline(sealed, history, cli, how):
    first, *_ = (sealed(day) for day in range(3))
    history()
    BREAKS[how](first)
    result = history()
    assert (result.status, result.rig["baseline"]["folder"]) == (0, "night-1")
    assert "night-0" in result.said["warning", "seal"]
    assert cli("history", "--pin=night-0").status == 4
    assert history("--compare=latest", "--against=night-0").status == 1


def test_only_the_latest_is_read_again_even_if_the_disk_shows_no_change(
    sealed, history, monkeypatch
):
    monkeypatch.setattr(seals, "fingerprint", lambda folder, _: folder.name)
    *_, latest = (sealed(day) for day in range(3))
    history()
    BREAKS["table"](latest)
    checked, faults_of = [], seals.faults_of
    monkeypatch.setattr(seals, "faults_of", lambda it: checked.append(it.name) or faults_of(it))
    assert (history().status, checked) == (1, ["night-2"])


@pytest.mark.parametrize("pin", [[], ["--pin=night-0"]])
def test_breaking_the_baseline_does_not_hide_drift(sealed, history, pin):
    first = sealed(0)
    sealed(1, 1.9, drift_limits={"nonuniformity": 0.1})
    history(*pin)
    BREAKS["added"](first)
    result = history()
    assert (result.status, result.rig["baseline"]) == (1, None)


@pytest.mark.parametrize(
    ("old", "new"),
    [("2026-01-0", "2025-01-0"), ('"software"', '"derived": {"replays": "x"}, "software"')],
)
def test_a_changed_record_cannot_hide_that_it_is_the_latest(sealed, history, old, new):
    sealed(0)
    edit(sealed(1, 2.5) / "record.json", old, new)
    assert "night-1" in history().said["failure", "seal"]


def test_another_rigs_broken_run_can_be_left_out(sealed, history):
    sealed(0)
    edit(sealed(1, name="retired") / "record.json", "1.4", "1.3")
    assert (history().status, history("--rig=bench", "--strict").status) == (1, 0)


def test_the_whole_one_of_two_copies_counts(sealed, history, runs):
    BREAKS["missing"](shutil.copytree(sealed(0), runs / "a-copy"))
    result = history()
    assert (result.json["status"], result.rig["run"]["folder"]) == ("warning", "night-0")


@pytest.mark.parametrize("has_draft", [False, True])
def test_a_crash_at_the_beginning_fails_until_a_later_run(night, history, runs, has_draft):
    night(0)
    (runs / "crashed/.unfinished").mkdir(parents=True)
    if has_draft:
        night(1, folder="crashed/.unfinished")
    result = history()
    assert (result.status, result.rig["runs"]) == (1, 1)
    assert "crashed" in result.said["failure", "unfinished"]
    night(2, record={"started": datetime.now(UTC).isoformat(), "finished": "2100-01-01T00:00Z"})
    result = history()
    assert (result.status, "crashed" in result.said["note", "unfinished"]) == (0, True)


@pytest.mark.parametrize("part", [".unfinished", "before-break", ".before-break"])
def test_a_record_within_a_run_is_no_run(night, history, part):
    night(0, 2.5)
    night(1, folder=f"night-0/{part}")
    result = history()
    assert (result.status, result.rig["runs"]) == (1, 1)
