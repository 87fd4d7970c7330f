"""What each released format version stored still opens whole. Never change an archive; add one."""

import tarfile
from pathlib import Path

import pytest

from sunproof._settings import FORMAT_VERSION

ARCHIVES = sorted(Path(__file__).with_name("stored").glob("format-*.tar.xz"))


@pytest.mark.parametrize("archive", ARCHIVES, ids=lambda it: it.name)
def test_stored_evidence_verifies_and_keeps_its_history(cli, tmp_path, archive):
    with tarfile.open(archive) as stored:
        stored.extractall(tmp_path, filter="data")
    verified = cli("verify", "runs/first", "--key=lab.pub", "--json")
    assert (verified.status, verified.json["faults"]) == (0, [])
    rigs = cli("history", "runs", "--json").json["rigs"]
    assert [(it["status"], it["pinned"]) for it in rigs] == [("pass", True)] * 5
    assert cli("report", "runs/first").status == 0


def test_the_present_format_has_an_archive():
    assert f"format-{FORMAT_VERSION}.tar.xz" in [it.name for it in ARCHIVES]
