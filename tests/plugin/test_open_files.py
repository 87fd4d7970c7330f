"""Evidence that another program has open, as a virus scanner does on Windows."""

import os
import sys
from pathlib import Path

import pytest

from sunproof._evidence import folder as evidence
from sunproof.roles import Radiometer

STI = '[sti]\nclass = "A"'
HOLDER = """
from pathlib import Path
held = []
def test_a_scanner_opens_the_record(bench, request):
    held.append(Path(request.config.option.sunproof_out, "record.json").open("rb"))
"""


@pytest.fixture
def refuse_renames(monkeypatch):
    """Refuse to rename the files whose names hold a word, as Windows does; return the refusals."""

    def refuse_renames(word, times=10**6):
        refusals = []

        def refusing(rename):
            def refuse(source, target):
                if word in Path(target).name and len(refusals) < times:
                    refusals.append(target)
                    raise PermissionError(13, "Access is denied", str(source), None, str(target))
                return rename(source, target)

            return refuse

        monkeypatch.setattr(os, "replace", refusing(os.replace))
        monkeypatch.setattr(os, "rename", refusing(os.rename))
        return refusals

    return refuse_renames


@pytest.mark.parametrize(
    ("word", "times"),
    [("record.json", 1), ("record.json", 10**6), ("-result.json", 9), ("-attachment", 9)],
)
def test_refused_renames_do_not_end_a_run(run, cli, outputs, refuse_renames, word, times):
    refusals = refuse_renames(word, times)
    result = run("twin:xenon", STI, whole=True)
    assert (result.status, bool(refusals), outputs(result.folder)[0]) == (0, True, {True})
    assert [it.name for it in result.folder.rglob("*") if it.suffix in (".partial", ".tmp")] == []
    assert cli("verify", result.folder).status == 0


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows minds an open file")
def test_a_record_that_is_held_open_to_the_end_is_finished(run, cli, write):
    result = run("twin:xenon", STI, "--", write("test_hold.py", HOLDER), whole=True)
    module = next(it for name, it in sys.modules.items() if name.endswith("test_hold"))
    module.held.pop().close()
    assert (result.status, result.record["verdict"]) == (0, "pass")
    assert cli("verify", result.folder).status == 0


@pytest.mark.parametrize(("name", "refused"), [("sti.csv", "r"), ("report.pdf", "rb")])
def test_a_file_that_is_locked_for_a_moment_is_waited_for(run, cli, monkeypatch, name, refused):
    real_open, refusals = Path.open, []

    def locked(path, mode="r", *arguments, **more):
        if (path.name, mode) == (name, refused) and len(refusals) < 3:
            refusals.append(path)
            raise PermissionError(13, "Access is denied")
        return real_open(path, mode, *arguments, **more)

    monkeypatch.setattr(Path, "open", locked)
    result = run("twin:xenon", STI, whole=True)
    assert (result.status, len(refusals), cli("verify", result.folder).status) == (0, 3, 0)


def test_a_record_that_cannot_be_finished_is_no_pass(run, outputs, refuse_renames, monkeypatch):
    real_open = Path.open

    def locked(path, mode="r", *arguments, **more):
        if path.name == "record.json" and mode == "w" and path.stat().st_size:
            raise PermissionError(13, "Access is denied")
        return real_open(path, mode, *arguments, **more)

    refuse_renames("record.json")
    monkeypatch.setattr(Path, "open", locked)
    monkeypatch.setattr(evidence, "_LONG_SECONDS", 0)
    monkeypatch.setattr(evidence, "_BRIEF_SECONDS", 0)
    result = run("twin:xenon", STI, whole=True)
    assert (result.status, outputs(result.folder)[0]) == (3, {False})
    assert "record.json: Access is denied" in result.out


@pytest.mark.parametrize("held", ["report.pdf", "record.json", "before-break"])
def test_a_resume_that_cannot_move_a_file_leaves_the_run_whole(
    run, cli, monkeypatch, refuse_renames, held
):
    def interrupt(_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Radiometer, "read_irradiance", interrupt)
        folder = run("twin:xenon", STI, whole=True).folder

    def contents():
        return {it: it.is_file() and it.read_bytes() for it in folder.rglob("*")}

    before, refusals = contents(), refuse_renames(held)
    refused = cli("run", "--resume", folder)
    assert (refused.status, f"{held}: cannot be moved" in refused.out + refused.err) == (3, True)
    assert contents() == before
    refusals.extend([None] * 10**6)  # the other program has let go
    assert cli("run", "--resume", folder).status == 0
    assert cli("verify", folder).status == 0
