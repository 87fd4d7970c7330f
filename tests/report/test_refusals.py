"""When a report may be final."""

import pytest

from sunproof._config.builtin import builtin_folder
from sunproof._report.write import write_reports


def assert_refused(report, reason):
    result = report("--final")
    assert result.status == 1
    assert reason in result.out
    assert all(reason in text and "Signature and date" not in text for text in result.texts)
    assert all("DRAFT" in page for page in result.pages)
    assert all(row["report"] == "draft" for row in result.rows)


@pytest.mark.parametrize("verdict", ["pass", "fail", "inconclusive"])
def test_a_complete_run_is_final_whatever_became_of_the_item(report, record, rig, verdict):
    for entry in (record, rig, rig["measurements"][0], rig["tests"][0]):
        entry["verdict"] = verdict
    result = report("--final")
    assert result.status == 0
    assert verdict.upper() in result.pages[0]
    assert not any("draft" in text.lower() for text in result.texts)
    assert ('class="green"' in result.html) == (verdict == "pass")


def test_simulated_data_are_marked_on_every_page(report, rig):
    rig["origin"] = "simulated"
    assert_refused(report, "the data are simulated")
    result = report()
    assert result.status == 0
    assert all(page.count("SIMULATED") >= 2 for page in result.pages)
    assert '<div class="watermark">SIMULATED\nDRAFT</div>' in result.html
    assert result.rows[0]["origin"] == "simulated"


@pytest.mark.parametrize("verdict", ["incomplete", "interrupted", "could not measure"])
def test_a_run_that_was_cut_short(report, record, verdict):
    record["verdict"] = verdict
    assert_refused(report, f"the run's verdict is '{verdict}'")


@pytest.mark.parametrize("verdict", ["not measured", "inconclusive"])
def test_a_gap_in_the_plan(report, rig, verdict):
    rig["measurements"].append({"name": "dni_bias", "unit": "%", "verdict": verdict})
    assert_refused(report, "bench: not measured: dni_bias")
    assert "Departures and reservations not measured: dni_bias" in report().texts[1]


def test_a_run_with_no_results(report, record):
    record["rigs"] = []
    assert_refused(report, "nothing was measured")


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"due": "2026-03-02"}, "detector was due on 2026-03-02; measured on 2026-03-03"),
        ({"issued": "2026-03-03"}, "not issued until 2026-03-03; measured on 2026-03-02"),
        ({"due": None}, "no due date is stated for the calibration of detector"),
        ({"number": None}, "no certificate is stated for detector"),
    ],
)
def test_a_certificate_must_cover_every_day(report, rig, change, reason):
    rig["certificates"]["detector"] |= change
    assert_refused(report, reason)


def test_a_measuring_role_needs_a_certificate(report, rig):
    rig["certificates"]["monitor"] = None
    assert_refused(report, "no certificate is stated for monitor")


def test_the_template_states_nothing_and_marks_what_is_needed(report):
    template = builtin_folder("rigs") / "templates" / "report.toml"
    result = report("--final", "--details", template)
    missing = result.out.partition("the details do not state ")[2].split(", ")
    assert len(missing) == template.read_text(encoding="utf-8").count("# *") == 8
    assert all("Laboratory not stated" in text for text in result.texts)


def test_the_caller_may_add_a_reason(report, folder, tmp_path):
    report()
    written = write_reports(folder, tmp_path / "out", more_reasons=["the seal is broken"])
    assert (written.final, written.reasons) == (False, ("the seal is broken",))


@pytest.mark.parametrize("file", ["../outside.png", "absolute", "gone.png", "cut.png"])
def test_a_plot_that_cannot_be_shown(report, rig, folder, write, file):
    picture = (folder / "map.png").read_bytes()
    outside = write("outside.png", picture)
    (folder / "cut.png").write_bytes(picture[:-20])
    rig["tests"][0]["steps"][0]["files"] = [str(outside) if file == "absolute" else file]
    result = report("--final")
    assert result.status == 1
    assert "is missing, damaged or outside the run's folder" in result.out
    assert "<img" not in result.html
