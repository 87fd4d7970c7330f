import json
from datetime import UTC, datetime, timedelta
from itertools import count

import pytest

from sunproof._evidence.revisions import analysis

FIRST = datetime(2026, 1, 1, 22, tzinfo=UTC)


@pytest.fixture
def runs(tmp_path):
    return tmp_path / "sunproof-runs"


@pytest.fixture
def night(runs):
    """Write a night's record, of one non-uniformity limited to class A unless told otherwise."""
    numbers = count()

    def night(day, value=1.4, *, folder=None, record=(), result=(), **rig):
        verdict = "not measured" if value is None else "pass" if value <= 2 else "fail"
        measurement = {
            "name": "nonuniformity",
            "value": value,
            "unit": "%",
            "class": None if value is None else "A" if value <= 2 else "B",
            "limit": {"min": None, "max": 2, "class": "A", "area": None},
            "verdict": verdict,
        } | dict(result)
        rig = {
            "name": "bench",
            "origin": "simulated",
            "started": (FIRST + timedelta(days=day)).isoformat(),
            "verdict": "pass" if measurement["verdict"] == "pass" else "fail",
            "standard": "iec60904-9:2020",
            "decision_rule": "simple",
            "measurements": [measurement],
        } | rig
        number = next(numbers)
        content = {
            "format_version": 1,
            "analysis_revision": analysis().revision,
            "id": f"{number:06}-id",
            "verdict": rig["verdict"],
            "origin": rig["origin"],
            "started": (FIRST + timedelta(minutes=number)).isoformat(),
            "finished": (FIRST + timedelta(minutes=number + 1)).isoformat(),
            "software": {},
            "rigs": [rig],
        } | dict(record)
        path = runs / (folder or f"night-{day}")
        path.mkdir(parents=True, exist_ok=True)
        (path / "record.json").write_text(json.dumps(content), encoding="utf-8")
        return path

    return night


@pytest.fixture
def history(cli):
    """The result, with the first rig's state as `rig` and its findings' texts by level and kind."""

    def history(*arguments):
        result = cli("history", "--json", *arguments)
        result.rig = next(iter(result.json["rigs"]), {"findings": []})
        result.said = {}
        for it in result.rig["findings"] + result.json["findings"]:
            key = it["level"], it["kind"]
            result.said[key] = result.said.get(key, "") + it["text"]
        return result

    return history
