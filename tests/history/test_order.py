"""The run that was made last is found, whatever the clock said."""

import os
import shutil
from datetime import UTC, datetime, timedelta

import pytest

from sunproof._cli import history as command

HOUR = timedelta(hours=1)
INPUTS = {"rig": {"name": "rig.toml", "copy_at": "rig.toml", "sha256": ""}}


@pytest.fixture
def made(night):
    """Write a run dated `hours` from now, whose files were written at `on_disk` hours from now."""
    now = datetime.now(UTC)

    def made(name, hours, value=1.4, *, follows=(), on_disk=None, lasts=0.1, **rig):
        started = now + hours * HOUR
        times = {"started": started.isoformat(), "finished": (started + lasts * HOUR).isoformat()}
        record = times | {"id": name, "follows": list(follows)}
        rig = {"origin": "hardware", "started": times["started"], "inputs": INPUTS} | rig
        folder = night(0, value, folder=name, record=record, **rig)
        (folder / "rig.toml").touch()
        written = now + (hours if on_disk is None else on_disk) * HOUR
        for file, time in (("rig.toml", written), ("record.json", written + lasts * HOUR)):
            os.utime(folder / file, (time.timestamp(),) * 2)
        return folder

    return made


@pytest.mark.parametrize("twin", [{}, {"origin": "simulated", "started": "2026-01-01T00:00Z"}])
@pytest.mark.parametrize(("first", "second", "status"), [(1.4, 2.5, 1), (2.5, 1.4, 0)])
def test_a_run_counts_after_those_it_follows(made, history, twin, first, second, status):
    made("first", -5, first, **twin)
    made("second", -7, second, follows=["first"], **twin)
    result = history()
    assert (result.status, result.rig["run"]["folder"]) == (status, "second")
    assert "the clock went back" in result.said["warning", "clock"]
    made("third", -1, **twin)
    result = history("--strict")
    assert (result.status, result.rig["run"]["folder"]) == (0, "third")


def test_the_order_holds_through_another_rig_and_a_second_step_back(made, history):
    made("first", -6)
    made("other", -5, origin="recorded")
    made("second", -7, follows=["other"])
    made("third", -9, 2.5, follows=["other", "second"])
    assert history().rig["run"]["folder"] == "third"


@pytest.mark.parametrize(
    ("first", "second", "sign"),
    [
        ({"hours": -5}, {"hours": -7, "on_disk": -4}, "its files were written after"),
        ({"hours": 1}, {"hours": -1}, "dated in the future"),
        ({"hours": -5, "lasts": -3}, {"hours": -7}, "the time that first lost"),
        ({"hours": -5}, {"hours": -4, "started": "2020-01-01T00:00Z", "worker": {"a": "b"}}, "its"),
    ],
)
def test_weaker_signs_keep_a_failure_from_being_hidden(made, history, first, second, sign):
    made("first", **first)
    made("second", value=2.5, **second)
    result = history()
    assert result.status == 1
    assert "second may be the latest run" in result.said["failure", "clock"]
    assert sign in result.said["failure", "clock"]


def test_the_index_remembers_after_the_clock_has_caught_up(made, history, monkeypatch):
    class Behind(datetime):
        @classmethod
        def now(cls, tz):
            return datetime.now(tz) - 6 * HOUR

    made("first", -5)
    history()
    made("second", -7, 2.5)
    with monkeypatch.context() as patch:
        patch.setattr(command, "datetime", Behind)
        history()
    assert "second" in history().said["failure", "clock"]


@pytest.mark.parametrize("copy", [shutil.copy, shutil.copy2])
def test_an_old_failure_that_is_copied_in_raises_no_alarm(made, history, runs, tmp_path, copy):
    made("old", -7, 2.5).rename(tmp_path / "old")
    made("new", -5)
    history()
    shutil.copytree(tmp_path / "old", runs / "old", copy_function=copy)
    result = history("--strict")
    assert (result.status, "old did not pass" in result.said["note", "order"]) == (0, True)
