"""Names and paths that Windows treats in its own way."""

import sys
from pathlib import Path

import pytest

from sunproof._evidence.folder import file_name

STI = '[sti]\nclass = "A"'
ATTACHING = """
def test_attach(bench):
    for name in ("nul.csv", "Note.txt", "note.txt"):
        bench.attach(name, name)
"""


# The names are those of Microsoft's "Naming Files, Paths, and Namespaces".
@pytest.mark.parametrize(
    "name", ["aux", "CON", "prn.", "nul.csv", "Nul.tar.gz", "COM3", "com¹", "LPT9.txt", " aux "]
)
def test_a_devices_name_is_changed(name):
    assert file_name(name) == f"_{name.strip(' .')}"


@pytest.mark.parametrize("name", ["auxiliary", "com10", "console.csv", "nul-2.csv", "my.aux"])
def test_a_name_that_only_resembles_one_is_kept(name):
    assert file_name(name) == name


def test_a_rig_and_its_attachments_may_have_any_name(run, cli, write):
    rig = 'extends = "twin:xenon"\nname = "aux"'
    result = run(rig, STI, "--", write("test_attach.py", ATTACHING), whole=True)
    kept = {it.name: it for it in (result.folder / "data/_aux").iterdir()}
    assert [kept[it].read_bytes() for it in ("_nul.csv", "Note.txt", "note-2.txt")] == [
        b"nul.csv",
        b"Note.txt",
        b"note.txt",
    ]
    assert (result.status, cli("verify", result.folder).status) == (0, 0)
    assert run(None, None, "--replay", result.folder).measured == result.measured


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot hold a file of that name")
def test_a_log_that_was_stored_under_a_devices_name_still_replays(run):
    made = run('extends = "twin:xenon"\nname = "aux"', STI)
    (made.folder / "wire/_aux.jsonl").rename(made.folder / "wire/aux.jsonl")
    assert run(None, None, "--replay", made.folder).measured == made.measured


@pytest.mark.skipif(sys.platform != "win32", reason="pytest opens those folders only on Windows")
def test_a_protected_folder_beside_a_scenarios_does_not_stop_it(run, tmp_path, monkeypatch):
    for name in ("project", "protected"):
        (tmp_path / name).mkdir()
    (own := tmp_path / "project/test_attach.py").write_text(ATTACHING, encoding="utf-8")
    usual = Path.lstat

    def lstat(path):
        if path.name == "protected":
            raise PermissionError(13, "Access is denied")
        return usual(path)

    monkeypatch.setattr(Path, "lstat", lstat)
    assert run("twin:xenon", STI, "--", own).status == 0
