import json
import tarfile
import tomllib
from pathlib import Path

import pytest
import tomli_w

from sunproof import metrology
from sunproof._evidence import revisions
from sunproof._evidence.seal import seal

STORED = Path(__file__).parents[1] / "stored"


@pytest.fixture
def unpack(tmp_path):
    """Unpack an archive of tests/stored where the command line runs."""

    def unpack(name):
        with tarfile.open(STORED / name) as archive:
            archive.extractall(tmp_path, filter="data")

    return unpack


@pytest.fixture
def later_release(monkeypatch, write):
    """Go on to the next revision of the analysis, which lists these corrections and new names."""

    def later_release(*corrections, new=()):
        listed = tomllib.loads(revisions._PATH.read_text(encoding="utf-8"))
        number = listed["revision"] = listed["revision"] + 1
        listed["measurements"][str(number)] = list(new)
        usual = {"revision": number, "measurements": ["nonuniformity"], "why": "It read low."}
        listed["corrections"] = listed.get("corrections", []) + [usual | it for it in corrections]
        monkeypatch.setattr(revisions, "_PATH", write("revisions.toml", tomli_w.dumps(listed)))
        revisions.analysis.cache_clear()
        return number

    yield later_release
    revisions.analysis.cache_clear()


@pytest.fixture
def scale_nonuniformity(monkeypatch):
    """Change the analysis as a correction would."""
    calculate = metrology.nonuniformity
    return lambda by: monkeypatch.setattr(metrology, "nonuniformity", lambda it: by * calculate(it))


@pytest.fixture
def forge():
    """Change a record and its first rig's measurements, given by name, and seal the run again."""

    def forge(folder, change):
        path = Path(folder, "record.json")
        record = json.loads(path.read_bytes())
        rig = record["rigs"][0]
        by_name = {it["name"]: it for it in rig["measurements"]}
        before = dict(by_name)
        change(record, by_name)
        deleted = [it for name, it in before.items() if name not in by_name]
        rig["measurements"] = [it for it in rig["measurements"] if it not in deleted]
        path.write_text(json.dumps(record), encoding="utf-8")
        seal(Path(folder), None)

    return forge
