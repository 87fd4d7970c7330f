"""A run that is made today, as a later release with a changed analysis would find it."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from pypdf import PdfReader

from sunproof._calibration import recording
from sunproof._config import builtin
from sunproof._evidence.revisions import analysis
from sunproof._evidence.seal import seal
from sunproof._session import pytest_run
from sunproof._topics.uniformity import assess as uniformity
from sunproof.errors import DataError, InputError
from sunproof.units import quantity

VALUE = {"changes": ["value"]}
SLIGHT = VALUE | {"largest_change": "0.001 %"}
FITNESS = {"changes": ["fitness"], "why": "A dark map passed."}
# Colarossi's Table 2 has 4.9 % over this area, so 3 % more loses class B.
LIMITS = 'nonuniformity = { area = "B20:I4", class = "B" }'
OF_A_MAP = ["nonuniformity", "irradiance", *(f"largest_area_{it}" for it in ("A+", *"ABC"))]
DETAILS = """
place = "Here"
laboratory = { name = "Laboratory", address = "Street" }
customer.name = "Customer"
item = { name = "Simulator", serial = "1", condition = "new" }
signatory.name = "Signatory"
"""


@pytest.fixture
def folder(run, examples):
    made = run(examples / "colarossi-rig.toml", LIMITS)
    seal(made.folder, None)
    return made.folder


@pytest.fixture
def verify(cli, folder):
    def verify(*options):
        found = cli("verify", folder, "--json", *options)
        assert found.status == (found.json["outcome"] != "verified") == (not found.json["verified"])
        return found.json

    return verify


@pytest.fixture
def rename_scenarios(monkeypatch, tmp_path):
    def rename_scenarios():
        usual = builtin.builtin_folder
        copy = shutil.copytree(usual("scenarios"), tmp_path / "renamed")
        for path in copy.glob("test_*.py"):
            path.write_bytes(path.read_bytes().replace(b"def test_", b"def test_renamed_"))
            path.rename(path.with_stem(f"{path.stem}_renamed"))
        monkeypatch.setattr(pytest_run, "builtin_folder", lambda _: copy)

    return rename_scenarios


@pytest.fixture
def add_figure(monkeypatch):
    """Make the scenario of the map give one more figure."""
    usual = uniformity.nonuniformity

    def add_figure(name):
        def with_another(field, area, judge):
            judge(name, quantity(1.5, "%"))
            return usual(field, area, judge)

        monkeypatch.setattr(uniformity, "nonuniformity", with_another)

    return add_figure


def test_the_same_revision_verifies_and_allows_no_difference(verify, scale_nonuniformity):
    found = verify()
    assert (found["outcome"], found["changes"]) == ("verified", [])
    assert found["analysis_revision"] == found["todays_revision"] == analysis().revision
    scale_nonuniformity(1 + 1e-8)
    assert verify()["outcome"] == "not verified"


@pytest.mark.parametrize(("listed", "by"), [(SLIGHT, 1 + 1e-8), (VALUE, 1.01)], ids=["1e-8", "1 %"])
def test_a_corrected_value_verifies_with_both_values(
    cli, folder, verify, later_release, scale_nonuniformity, listed, by
):
    number = later_release(listed)
    scale_nonuniformity(by)
    found = verify()
    (change,) = found["changes"]
    assert (found["outcome"], change["supersedes"]) == ("verified", False)
    assert change["today"]["value"] == pytest.approx(by * change["recorded"]["value"], rel=1e-12)
    assert change["corrections"] == [{"revision": number, "why": "It read low."}]
    said = cli("verify", folder).out
    assert "recorded nonuniformity = 4.9" in said
    assert "; today nonuniformity = 4.9" in said
    assert f"moved by {4.9 * (by - 1):+.2g} %" in said


def test_a_changed_verdict_is_superseded_and_rejudged(
    cli, folder, verify, later_release, scale_nonuniformity
):
    later_release(VALUE)
    scale_nonuniformity(1.03)
    found = verify()
    assert (found["outcome"], found["as_sealed"], found["faults"]) == ("superseded", True, [])
    said = cli("verify", folder).out
    for part in ("class B, limit B: <= 5 %: PASS", "class C", "It read low.", "SUPERSEDED"):
        assert part in said
    anew = cli("rejudge", folder, "--out=anew")
    assert (anew.status, "nonuniformity may differ from the original run's" in anew.out) == (
        1,
        True,
    )
    assert cli("verify", "anew", "--json").json["changes"] == []


def test_a_changed_class_is_superseded_though_the_verdict_stays(
    cli, run, examples, later_release, scale_nonuniformity
):
    made = run(examples / "colarossi-rig.toml", LIMITS.replace('"B" }', '"C" }'))
    seal(made.folder, None)
    later_release(VALUE)
    scale_nonuniformity(1.03)
    found = cli("verify", made.folder, "--json").json
    assert (found["outcome"], found["changes"][0]["today"]["verdict"]) == ("superseded", "pass")


@pytest.mark.parametrize(
    "listed",
    [
        VALUE | {"measurements": ["lti"]},
        SLIGHT,
        {"changes": ["uncertainty"]},
        {"changes": ["fitness", "limit"]},
    ],
    ids=["another name", "too small", "its uncertainty", "its fitness"],
)
def test_an_edited_value_that_no_correction_covers_is_not_verified(
    folder, verify, forge, later_release, listed
):
    later_release(listed)
    forge(folder, lambda _, it: it["nonuniformity"].update(value=4.8))
    found = verify()
    assert (found["outcome"], found["as_sealed"]) == ("not verified", True)
    assert "recorded nonuniformity = 4.8 %" in found["faults"][0]


@pytest.mark.parametrize(
    "change",
    [
        lambda _, it: it["nonuniformity"].update({"class": "A"}),
        lambda _, it: it["nonuniformity"]["limit"].update(max=9),
        lambda _, it: it["nonuniformity"].update(unit="ppm"),
        lambda _, it: it["nonuniformity"].update(value=6),
        lambda _, it: it["nonuniformity"].update(withheld=["for no reason"]),
        lambda _, it: it["nonuniformity"]["uncertainty"].update(complete=True),
        lambda _, it: it.pop("irradiance"),
        lambda record, it: (
            record.update(analysis_revision=analysis().revision),
            it["nonuniformity"].update(value=4.8),
        ),
    ],
    ids=["class", "limit", "unit", "false pass", "withheld", "budget", "deleted", "same revision"],
)
def test_a_correction_of_a_value_excuses_nothing_else(folder, verify, forge, later_release, change):
    later_release(VALUE)
    forge(folder, change)
    assert verify()["outcome"] == "not verified"


def test_a_broken_seal_is_not_verified_whatever_was_corrected(folder, verify, later_release):
    later_release(VALUE)
    path = folder / "record.json"
    record = json.loads(path.read_bytes())
    record["rigs"][0]["measurements"][0]["value"] = 4.8
    path.write_text(json.dumps(record), encoding="utf-8")
    found = verify()
    assert (found["outcome"], found["faults"]) == ("not verified", ["changed: record.json"])


@pytest.mark.parametrize("raised", [True, False], ids=["listed", "not listed"])
def test_a_new_figure_verifies_and_is_shown(verify, later_release, add_figure, raised):
    if raised:
        later_release(new=["edge_falloff"])
    add_figure("edge_falloff")
    found = verify()
    (change,) = found["changes"]
    assert (found["outcome"], change["recorded"], change["today"]["value"]) == (
        "verified",
        None,
        1.5,
    )


def test_a_known_figure_from_another_scenario_is_new_only_if_listed(
    verify, later_release, add_figure
):
    add_figure("spd")
    assert "the record leaves out spd" in verify()["faults"][0]
    later_release(new=["spd"])
    assert verify()["outcome"] == "verified"


def test_renamed_scenarios_verify_and_hide_nothing(
    folder, verify, forge, rename_scenarios, later_release, scale_nonuniformity
):
    rename_scenarios()
    assert (verify()["outcome"], verify()["changes"]) == ("verified", [])
    later_release(VALUE)
    scale_nonuniformity(1.03)
    assert verify()["outcome"] == "superseded"
    forge(folder, lambda _, it: it.pop("irradiance"))
    assert "the record leaves out irradiance" in verify()["faults"][0]


def test_a_replay_finds_a_renamed_scenario(cli, run, write, rename_scenarios):
    own = write("test_own.py", "def test_own(judge, lamp):\n    lamp.is_on()")
    made = run("twin:xenon", '[sti]\nclass = "A"', "--", own)
    seal(made.folder, None)
    rename_scenarios()
    assert cli("verify", made.folder, "--scenarios", own, "--json").json["faults"] == []


def test_a_wider_interval_needs_a_correction_of_uncertainty(cli, run, later_release, monkeypatch):
    made = run("twin:xenon", 'decision_rule = "guarded"\nnonuniformity.class = "A"')
    seal(made.folder, None)
    usual = uniformity.nonuniformity

    def widened(by):
        def figure(*arguments):
            it = usual(*arguments)
            middle = it.budget.draws.mean()
            draws = middle + by * (it.budget.draws - middle)
            return replace(it, budget=replace(it.budget, draws=draws))

        monkeypatch.setattr(uniformity, "nonuniformity", figure)
        return cli("verify", made.folder, "--json").json["outcome"]

    later_release(VALUE)
    assert widened(2) == "not verified"
    later_release({"changes": ["uncertainty"], "largest_interval_change": "10 %"})
    assert (widened(1.25), widened(2)) == ("verified", "not verified")
    later_release({"changes": ["uncertainty"]})
    assert (widened(2), widened(200)) == ("verified", "superseded")


def test_an_inconclusive_result_that_is_edited_to_pass_is_not_verified(
    cli, run, examples, forge, later_release
):
    def passing(record, measurements):
        rig = record["rigs"][0]
        for entry in (record, rig, *rig["tests"], measurements["nonuniformity"]):
            entry["verdict"] = "pass"

    made = run(examples / "colarossi-rig.toml", f'decision_rule = "guarded"\n{LIMITS}')
    assert made.record["verdict"] == "inconclusive"
    forge(made.folder, passing)
    later_release({"changes": ["uncertainty", "fitness"]})
    assert cli("verify", made.folder, "--json").json["outcome"] == "not verified"


def test_a_class_that_is_now_withheld_is_superseded(verify, later_release, monkeypatch):
    monkeypatch.setattr(uniformity, "_inadequacies", lambda *_: ["the map is dark"])
    assert verify()["outcome"] == "not verified"
    later_release(FITNESS)
    found = verify()
    assert (found["outcome"], found["changes"][0]["today"]["verdict"]) == (
        "superseded",
        "inconclusive",
    )


@pytest.mark.parametrize("renamed", [False, True])
def test_data_that_are_now_refused_are_superseded(
    verify, later_release, rename_scenarios, monkeypatch, renamed
):
    def refuse(*_):
        raise DataError("the map is dark")

    monkeypatch.setattr(uniformity, "nonuniformity", refuse)
    if renamed:
        rename_scenarios()
    later_release(FITNESS)
    assert "irradiance could not be recomputed" in verify()["faults"][0]
    later_release(FITNESS | {"measurements": OF_A_MAP})
    found = verify()
    assert (found["outcome"], found["changes"][0]["today"]) == ("superseded", None)
    assert "the map is dark" in found["changes"][0]["refusal"]


def test_a_file_that_is_now_refused_is_superseded_only_if_it_is_intact(
    folder, verify, later_release, monkeypatch
):
    def refuse(*_):
        raise InputError("which column is the map?")

    monkeypatch.setattr(recording, "Recording", refuse)
    assert "nothing could be recomputed" in verify()["faults"][0]
    later_release(FITNESS)
    assert verify()["outcome"] == "superseded"
    (folder / "data/colarossi/inputs/colarossi-table-2.csv").write_bytes(b"")
    seal(folder, None)
    assert verify()["outcome"] == "not verified"


def test_a_lost_table_is_not_taken_for_unfit_data(cli, run, later_release):
    made = run("twin:xenon", 'nonuniformity.class = "A"')
    (made.folder / "data/twin-xenon/map.csv").unlink()
    seal(made.folder, None)
    later_release(FITNESS | {"measurements": OF_A_MAP})
    found = cli("verify", made.folder, "--json").json
    assert found["faults"] == ["twin:xenon: its table map.csv is lost"]


def test_a_later_revisions_run_asks_for_an_upgrade(cli, folder, forge):
    forge(folder, lambda record, it: record.update(analysis_revision=analysis().revision + 1))
    forge(folder, lambda _, it: it["nonuniformity"].update(value=4.8))
    found = cli("verify", folder)
    assert (found.status, "upgrade sunproof" in found.out) == (1, True)


@pytest.mark.parametrize(("by", "today", "status"), [(1.01, "PASS", 0), (1.03, "FAIL", 1)])
def test_a_report_gives_both_values_and_is_a_draft_if_superseded(
    cli, write, folder, later_release, scale_nonuniformity, by, today, status
):
    why = "It read <b>low</b> #by *1* %."
    later_release(VALUE | {"why": why})
    scale_nonuniformity(by)
    found = cli("report", folder, "--final", "--details", write("d.toml", DETAILS), "--out=report")
    assert (found.status, "changes the verdict or class" in found.out) == (status, bool(status))
    text = " ".join(it.extract_text() for it in PdfReader("report/report.pdf").pages)
    corrected = text.rpartition("Corrections since this run")[2].partition("Method")[0]
    value = json.loads((folder / "record.json").read_bytes())["rigs"][0]["measurements"][0]["value"]
    for part in (f"{value:.6g} %", f"{by * value:.6g} %", today, why):
        assert part in corrected
    page = Path("report/report.html").read_text(encoding="utf-8")
    assert "<b>low" not in page
    assert ('class="green"' in page, "SUPERSEDED" in page) == (not status, bool(status))


def test_users_can_read_the_corrections(cli, later_release):
    before = analysis().revision
    assert "No result has been corrected" in cli("corrections", f"--since={before}").out
    number = later_release(SLIGHT, new=["vmp"])
    said = cli("corrections", f"--since={before}").out
    for part in (f"Revision {number}", "value of nonuniformity", "0.001 %", "read low", "new: vmp"):
        assert part in said
    (listed,) = cli("corrections", f"--since={before}", "--json").json["corrections"]
    assert (listed["measurements"], listed["largest_change_percent"]) == (["nonuniformity"], 0.001)


def test_a_correction_must_raise_the_revision(later_release):
    later_release(VALUE | {"revision": 999})
    with pytest.raises(InputError, match="raise 'revision'"):
        analysis()
