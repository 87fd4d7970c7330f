"""What users stored with a release still opens whole. Never change an archive; add one."""

import csv
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from sunproof._config.settings import FORMAT_VERSION
from sunproof._evidence.revisions import analysis
from sunproof._judging.standards import CLASSED
from sunproof._session.plan import load_plans

from .conftest import STORED

ARCHIVES = sorted(it.name for it in STORED.glob("revision-*.tar.xz"))
TWINS = ("indoor", "metal-halide", "rooftop", "xenon")
RUNS = (*TWINS, "recorded", "failed", "interrupted", "resumed", "resumed/before-break")
# The stored runs whose verdict or class a listed correction changes, by archive.
SUPERSEDED = set()


@pytest.fixture(params=ARCHIVES)
def archive(request, unpack):
    unpack(request.param)
    return request.param


def load(path):
    return json.loads(Path(path).read_bytes())


def results(folder):
    rigs = load(f"{folder}/record.json")["rigs"]
    return [(rig["name"], it["name"]) for rig in rigs for it in rig["measurements"]]


def headings(path):
    with path.open(encoding="utf-8", newline="") as stream:
        return next(row for row in csv.reader(stream) if not row[0].startswith("#"))


def test_the_present_format_and_revision_have_an_archive():
    assert (STORED / f"format-{FORMAT_VERSION}.tar.xz").exists()
    assert f"revision-{analysis().revision}.tar.xz" in ARCHIVES, "see docs/corrections.md"


@pytest.mark.parametrize("name", sorted(it.name for it in STORED.glob("format-*.tar.xz")))
def test_each_format_verifies_and_keeps_its_history(cli, unpack, name):
    unpack(name)
    verified = cli("verify", "runs/first", "--key=lab.pub", "--json")
    assert (verified.status, verified.json["faults"]) == (0, [])
    rigs = cli("history", "runs", "--json").json["rigs"]
    assert [(it["status"], it["pinned"]) for it in rigs] == [("pass", True)] * 5
    assert cli("report", "runs/first").status == 0


@pytest.mark.parametrize("run", RUNS)
def test_every_difference_from_a_stored_run_is_explained(cli, archive, run):
    found = cli("verify", f"runs/{run}", "--key=lab.pub", "--json").json
    assert found["faults"] == [], "list the correction; see docs/corrections.md"
    assert found["outcome"] == ("superseded" if (archive, run) in SUPERSEDED else "verified")
    # Or else a measurement could be deleted from such a record, and would pass for a new one.
    revision = found["analysis_revision"]
    listed = {it for n, names in analysis().measurements.items() if n <= revision for it in names}
    assert {name.partition(".")[0] for _, name in results(f"runs/{run}")} <= listed


def test_a_laboratorys_own_scenario_verifies(cli, archive):
    assert cli("verify", "runs/own", "--key=lab.pub", "--scenarios=files/test_own.py").status == 0


@pytest.mark.parametrize("run", [*TWINS, "recorded", "failed", "resumed"])
def test_a_stored_run_is_reported_and_judged_anew_whole(cli, archive, run):
    folder = f"runs/{run}"
    assert cli("report", folder, "--out=report").status == 0
    with Path("report/results.csv").open(encoding="utf-8-sig", newline="") as stream:
        assert len(list(csv.DictReader(stream))) == len(results(folder))
    status = cli("rejudge", folder, "--out=anew").status
    if (archive, run) not in SUPERSEDED:
        assert status == int(run == "failed")
        assert set(results(folder)) <= set(results("anew"))


def test_an_interrupted_run_is_resumed(cli, archive):
    assert cli("run", "--resume=runs/interrupted").status == 0
    assert cli("verify", "runs/interrupted").status == 0
    assert Path("runs/interrupted/data/twin-xenon/map-part-2.csv").exists()


def test_a_history_keeps_its_runs_and_its_pin_and_takes_a_new_night(cli, archive):
    def columns():
        with closing(sqlite3.connect("nights/history.sqlite")) as index:
            return [it[0] for it in index.execute("SELECT * FROM measurements").description]

    stored, rig = columns(), Path("files/night-3.toml").read_text(encoding="utf-8")
    Path("rig.toml").write_text(rig.replace("03-03", "03-04"), encoding="utf-8")
    cli("run", "--rig=rig.toml", "--limits=files/map-limits.toml", "--out=nights/4")
    (followed,) = cli("history", "nights", "--json").json["rigs"]
    assert (followed["status"], followed["runs"]) == ("pass", 4)
    assert (followed["pinned"], followed["baseline"]["folder"]) == (True, "2")
    assert followed["measurements"]["nonuniformity"]["drift"] == "pass"
    assert columns()[: len(stored)] == stored


@pytest.mark.parametrize("kind", ["simulator", "manual", "rooftop"])
def test_a_stored_project_loads(archive, tmp_path, kind):
    plans = load_plans(["rig.toml", "twin.toml"], None, tmp_path / "projects" / kind)
    assert [bool(it.rig.bindings and it.limits.by_name) for it in plans] == [True, True]


@pytest.mark.parametrize("twin", TWINS)
def test_raw_tables_keep_their_names_and_headings(archive, run, tmp_path, twin):
    today = run(f"twin:{twin}", tmp_path / f"files/{twin}.toml").folder
    stored = tmp_path / "runs" / twin
    tables = [it.relative_to(stored) for it in stored.glob("data/*/*.csv")]
    assert len(tables) >= 8
    for table in tables:
        assert set(headings(stored / table)) <= set(headings(today / table)), table


def test_results_csv_keeps_its_columns(cli, archive):
    cli("report", "runs/failed", "--out=report")
    stored = headings(Path("runs/failed/results.csv"))
    assert headings(Path("report/results.csv"))[: len(stored)] == stored


# Revision 3 may move a spectral figure by some times its noise, and no further.
@pytest.mark.parametrize(
    ("name", "factor"),
    [
        ("nonuniformity", 1.00001),
        ("lti", 1.00001),
        ("jsc", 1.005),
        ("spectral_match.300-470nm", 1.01),
    ],
)
def test_an_edited_value_in_a_stored_record_is_not_verified(cli, unpack, forge, name, factor):
    unpack("revision-1.tar.xz")
    forge("runs/xenon", lambda _, it: it[name].update(value=factor * it[name]["value"]))
    found = cli("verify", "runs/xenon", "--json")
    assert (found.status, found.json["outcome"]) == (1, "not verified")
    assert f"recorded {name} = " in found.json["faults"][0]


@pytest.mark.parametrize(
    ("change", "outcome"),
    [
        (lambda it: it["simulator_class"].update({"class": "A+A+A+"}), "superseded"),
        (lambda it: it["simulator_class"].update(verdict="fail"), "not verified"),
    ],
    ids=["class", "verdict"],
)
def test_no_correction_verifies_an_edited_class(cli, unpack, forge, change, outcome):
    unpack("revision-1.tar.xz")
    forge("runs/xenon", lambda _, measurements: change(measurements))
    found = cli("verify", "runs/xenon", "--json")
    assert (found.status, found.json["outcome"]) == (1, outcome)


def test_a_correction_to_a_classed_figure_also_names_the_combined_class(later_release):
    def forgetful():
        classed = analysis().corrections_since(1, CLASSED)
        return [it for it in classed if not it.touches("simulator_class")]

    assert forgetful() == []
    later_release({"changes": ["value"]})
    assert len(forgetful()) == 1
