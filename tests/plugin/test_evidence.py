"""Sealing, verifying, judging anew and resuming."""

import json
import shutil
from pathlib import Path

import pytest

from sunproof._evidence.seal import seal
from sunproof.roles import Radiometer

XENON = 'extends = "twin:xenon"\n'
MAP = '[nonuniformity]\nclass = "A"\n'
TIGHT = '[nonuniformity]\nmax = "0.5 %"\n'


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def edit_record(folder, change):
    record = json.loads((folder / "record.json").read_text(encoding="utf-8"))
    change(record, record["rigs"][0])
    (folder / "record.json").write_text(json.dumps(record))


def test_every_changed_missing_or_added_file_is_named(run, cli, examples):
    folder = run(examples / "colarossi-rig.toml", whole=True).folder
    assert cli("report", folder).status == 0
    good = cli("verify", folder)
    assert (good.status, "not who made it" in good.out, "a later report" in good.out) == (
        0,
        True,
        True,
    )
    assert "anyone could have changed its data and sealed it again" in good.out
    edit(folder / "junit.xml", "sunproof", "other")
    (folder / "report.pdf").unlink()
    (folder / "data/extra.txt").write_text("")
    faults = cli("verify", folder, "--json").json["faults"]
    assert faults == ["added: data/extra.txt", "changed: junit.xml", "missing: report.pdf"]
    assert "not as it was sealed (changed: junit.xml)" in cli("report", folder, "--final").out


def test_a_signature_is_checked_against_the_verifiers_key(run, cli, examples, monkeypatch):
    monkeypatch.setenv("SUNPROOF_KEY_PASSPHRASE", "two words")
    assert [cli("keygen", it).status for it in ("lab", "other", "lab")] == [0, 0, 4]
    rig = examples / "colarossi-rig.toml"
    folder = run(rig, None, "--sign=lab.key", whole=True).folder
    assert [
        cli("verify", folder, "--key", it).status for it in ("lab.pub", "other.pub", "lab.key")
    ] == [0, 1, 4]
    (folder / "junit.xml").unlink()
    seal(folder, None)
    assert cli("verify", folder, "--key=lab.pub", "--json").json["signature"] == "invalid"
    (folder / "manifest.sig").unlink()
    assert cli("verify", folder, "--key=lab.pub").status == 1
    monkeypatch.delenv("SUNPROOF_KEY_PASSPHRASE")
    refused = run(rig, None, "--sign=lab.key", whole=True)
    assert (refused.status, refused.folder.joinpath("record.json").exists()) == (4, False)


def test_a_forgery_that_is_sealed_again_is_found_by_recomputing(run, cli, tmp_path):
    original = run("twin:xenon", TIGHT, whole=True).folder
    assert cli("verify", original).status == 0

    def all_pass(record, rig):
        for entry in (record, rig, *rig["tests"], *rig["measurements"][:1]):
            entry["verdict"] = "pass"

    def without_the_failure(record, rig):
        all_pass(record, rig)
        del rig["measurements"][0]

    forgeries = {
        "recorded nonuniformity = 0.4 %": lambda it: edit_record(
            it, lambda _, rig: rig["measurements"][0].update(value=0.4)
        ),
        "PASS": lambda it: edit_record(it, all_pass),
        "leaves out nonuniformity": lambda it: edit_record(it, without_the_failure),
        "rigs' come to fail": lambda it: edit_record(
            it, lambda record, _: record.update(verdict="pass")
        ),
        "origin is hardware": lambda it: edit_record(
            it, lambda *both: [e.update(origin="hardware") for e in both]
        ),
        "recomputed nonuniformity": lambda it: edit(
            it / "data/twin-xenon/map.csv", "A1,-200.0,-200.0,9", "A1,-200.0,-200.0,8"
        ),
        "<= 5 %": lambda it: edit(it / "data/twin-xenon/inputs/limits.toml", "0.5 %", "5 %"),
        "lies outside": lambda it: edit_record(
            it, lambda _, rig: rig["inputs"]["rig"].update(copy_at="../rig.toml")
        ),
    }
    for index, (telltale, forge) in enumerate(forgeries.items()):
        forge(folder := shutil.copytree(original, tmp_path / f"forged-{index}"))
        seal(folder, None)
        result = cli("verify", folder)
        assert (result.status, telltale in result.out) == (1, True), result.out


def test_a_folder_is_whole_in_itself(run, cli, write, examples, tmp_path):
    shutil.copy(examples / "colarossi-table-2.csv", tmp_path / "plane.csv")
    standard = (examples.parent / "limits/standards/jis-c8912.toml").read_text(encoding="utf-8")
    write("mine.toml", standard.replace('"jis-c8912"', '"mine"'))
    rig = (
        (examples / "colarossi-rig.toml")
        .read_text(encoding="utf-8")
        .replace("colarossi-table-2.csv", "plane.csv")
    )
    folder = run(rig, 'standard = "mine.toml"\nnonuniformity.max = "20 %"', whole=True).folder
    for name in ("plane.csv", "mine.toml", "rig.toml", "limits.toml"):
        (tmp_path / name).unlink()
    assert cli("verify", folder.rename(tmp_path / "moved")).status == 0


def test_a_laboratorys_own_scenario_is_verified_by_replaying_it(run, cli, write):
    test = write(
        "test_own.py",
        "def test_own(judge, detector):\n    judge('dark', detector.read_irradiance())",
    )
    folder = run(
        "twin:xenon", 'dark = { unit = "W/m2", max = "1 W/m2" }', "--", test, whole=True
    ).folder
    unaided = cli("verify", folder)
    assert (unaided.status, "dark could not be recomputed" in unaided.out) == (1, True)
    assert cli("verify", folder, "--scenarios", test).status == 0


def test_old_evidence_is_judged_anew_into_a_new_record(run, cli, write, tmp_path):
    plan = '[lti]\nclass = "A"\n[procedure.lti]\npoints = ["B2"]\nduration = "1 min"\n'
    old = run("twin:xenon", TIGHT + plan, whole=True)
    looser = write(
        "new.toml",
        'standard = "astm-e927-19"\nlti.class = "A"\nnonuniformity = { class = "A", area = '
        '"B2:G7" }',
    )
    new = cli("rejudge", old.folder, "--limits", looser, "--out=new")
    new.folder = tmp_path / "new"
    assert (old.status, new.status, new.record["derived"]) == (1, 0, {"rejudges": old.record["id"]})
    assert new.value("lti") == old.value("lti")
    assert new.value("nonuniformity") < old.value("nonuniformity")
    assert [cli("verify", it.folder).status for it in (old, new)] == [0, 0]
    unmeasured = cli("rejudge", old.folder, "--limits", write("sti.toml", 'sti.class = "A"'))
    assert (unmeasured.status, "holds no finished table sti.csv" in unmeasured.out) == (3, True)
    edit(old.folder / "data/twin-xenon/map.csv", "A1,", "A1, ")
    assert cli("rejudge", old.folder, "--limits", looser).status == 4


@pytest.mark.parametrize("change", ["", "roles.monitor = false"])
def test_a_resumed_scan_goes_on_where_it_broke_off(run, cli, monkeypatch, change):
    read, readings = Radiometer.read_irradiance, iter(range(10**6))
    unbroken = run(XENON + change, MAP)
    before_the_scan = len(
        (unbroken.folder / "data/rig/warm-up.csv").read_text(encoding="utf-8").splitlines()
    )

    def interrupted(self):
        if next(readings) == before_the_scan + 70:
            raise KeyboardInterrupt
        return read(self)

    monkeypatch.setattr(Radiometer, "read_irradiance", interrupted)
    broken = run(XENON + change, MAP, whole=True)
    assert broken.status == 2
    first = broken.record["id"]
    # Struck anew, the lamp is 3 % brighter.
    monkeypatch.setattr(Radiometer, "read_irradiance", lambda self: 1.03 * read(self))
    assert cli("run", "--resume", broken.folder, "--rig=twin:xenon").status == 4
    assert cli("run", "--resume", *["--out"] * bool(change), broken.folder).status == 0
    assert broken.record["derived"] == {"resumes": first}
    assert [it["kind"] for it in broken.record["rigs"][0]["events"]] == ["break"]
    rows = [
        len(it.read_text(encoding="utf-8").splitlines()) - 2
        for it in broken.folder.glob("data/rig/map*.csv")
        if "centre" not in it.name
    ]
    assert (len(rows), sum(rows), min(rows) > 5) == (2, 64, True)
    assert broken.value("nonuniformity") == pytest.approx(unbroken.value("nonuniformity"), abs=0.1)
    assert [cli("verify", it).status for it in (broken.folder, broken.folder / "before-break")] == [
        0,
        0,
    ]
    assert cli("run", "--resume", broken.folder).status == 4
    followed = cli("history", broken.folder, "--json").json
    assert (followed["status"], [it["runs"] for it in followed["rigs"]]) == ("pass", [1])


@pytest.mark.parametrize(
    "blocked", ["data/twin-xenon/sti.csv", "wire/twin-xenon.jsonl", "report.pdf", "manifest.json"]
)
def test_a_run_whose_evidence_cannot_be_written_fails(run, monkeypatch, outputs, blocked):
    real_open = Path.open

    def full_disk(path, mode="r", *arguments, **more):
        if blocked in path.as_posix() and mode[0] != "r":
            raise OSError(28, "No space left on device")
        return real_open(path, mode, *arguments, **more)

    monkeypatch.setattr(Path, "open", full_disk)
    result = run("twin:xenon", '[sti]\nclass = "A"', whole=True)
    assert (result.status, outputs(result.folder)[0], "No space left" in result.out) == (
        3,
        {False},
        True,
    )


def test_stopping_at_the_first_failure_still_lists_every_test(run, outputs):
    result = run("twin:xenon", TIGHT + '[sti]\nclass = "A"', "--", "-x")
    greens, junit, allure = outputs(result.folder)
    assert (result.status, greens, junit) == (1, {False}, allure)
    assert [it["verdict"] for it in result.record["rigs"][0]["tests"]] == [
        "fail",
        "skipped",
        "fail",
    ]


def test_allure_gets_its_environment_and_the_history_of_like_runs(run, examples):
    rig = examples / "colarossi-rig.toml"
    results = [run(it, MAP) for it in (rig, "twin:xenon", rig)][-1].folder / "allure-results"
    assert "origin=recorded" in (results / "environment.properties").read_text(encoding="utf-8")
    history = json.loads((results / "history/history.json").read_text(encoding="utf-8"))
    assert set(history) == {
        json.loads(it.read_bytes())["historyId"] for it in results.glob("*-result.json")
    }
    assert [
        it["data"]["failed"]
        for it in json.loads((results / "history/history-trend.json").read_text(encoding="utf-8"))
    ] == [1]


def test_a_job_that_forgot_its_rig_does_not_pass_on_a_twin(cli):
    assert cli("run", "--require-hardware").status == 4
