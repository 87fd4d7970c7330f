"""sunproof report, as it is used."""

import pytest


def test_the_report_of_a_real_run(run, cli, examples, tmp_path):
    made = run(examples / "colarossi-rig.toml", whole=True)
    assert cli("report", made.folder, "--out", tmp_path / "out").status == 0
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    for words in ("2.10015 %", "<img", "were read from files", "not shown to be traceable"):
        assert words in page


def test_no_file_is_ever_changed(report, folder):
    first = report()
    before = {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    assert (first.folder, report().folder) == (folder / "reports/1", folder / "reports/2")
    again = report("--out", first.folder)
    assert again.status == 3
    assert "exists; choose another folder" in again.out
    assert before == {path: path.read_bytes() for path in before}


def test_a_folder_that_cannot_be_written(report, folder):
    result = report("--out", folder / "map.png" / "out")
    assert result.status == 3
    assert "not written" in result.out


def test_a_folder_without_a_run(cli, tmp_path):
    result = cli("report", "nowhere")
    assert result.status == 4
    assert "record.json: cannot be read" in result.err
    assert not (tmp_path / "nowhere").exists()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('labratory.name = "x"', "unknown key 'labratory'"),
        ("format_version = 2", "upgrade sunproof"),
        ("item.received = 0", "item.received"),
        ('number = "7"\nreplaces = "7"', "give it a new one"),
        ("place = here", "need quotes"),
    ],
)
def test_bad_details(report, write, folder, content, message):
    result = report("--details", write("details.toml", content))
    assert result.status == 4
    assert message in result.out
    assert not (folder / "reports").exists()
