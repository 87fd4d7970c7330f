"""Several rigs side by side, behind pytest-xdist's gateways."""

import re
import socket

from sunproof._evidence.revisions import analysis

STI = '[sti]\nclass = "A"'
CRASH = """
import os, time
def test_crash(bench, request):
    if "doomed" in request.node.name:
        bench.attach("last-words.txt", "measured")
        time.sleep(2.5)
        os._exit(9)
"""


def rigs(write, *names):
    return [f"--rig={write(f'{name}.toml', 'extends = ' + repr('twin:xenon'))}" for name in names]


def test_a_remote_worker_and_a_local_one_fill_one_folder(run, cli, write, spawn, outputs, tmp_path):
    server = spawn("-m", "execnet.script.socketserver", "127.0.0.1:0")
    port = re.search(r", (\d+)\)", server.stdout.readline())[1]
    far = f"--tx=id=far//socket=127.0.0.1:{port}"
    result = run(None, STI, *rigs(write, "near", "far"), far, whole=True)
    assert result.status == 0, result.out
    greens, junit, allure = outputs(result.folder)
    assert (greens, junit, len(junit)) == ({True}, allure, 4)
    assert all(rig["worker"]["computer"] for rig in result.record["rigs"])
    assert result.value("sti") == run("twin:xenon", STI).value("sti")
    assert cli("verify", result.folder).status == 0


def test_dead_rigs_do_not_stop_the_others(run, write, outputs):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        nowhere = f"--tx=id=unplugged//socket=127.0.0.1:{deaf.getsockname()[1]}"
        result = run(
            None,
            STI,
            *rigs(write, "doomed", "unplugged", "well"),
            nowhere,
            "--",
            write("test_crash.py", CRASH),
        )
    verdicts = [rig["verdict"] for rig in result.record["rigs"]]
    assert (result.status, verdicts) == (3, ["could not measure", "could not measure", "pass"])
    assert (result.folder / "data/doomed/last-words.txt").read_text(encoding="utf-8") == "measured"
    greens, junit, allure = outputs(result.folder)
    assert (greens, {"doomed", "unplugged"} <= junit & allure) == ({False}, True)


def test_xdists_own_option_works_and_a_misspelt_rig_is_refused(run, write):
    assert run(None, '[sti]\nmax = "0.1 %"', *rigs(write, "one"), "--", "-n", "2").failed == {"sti"}
    assert run(None, STI, *rigs(write, "one"), "--tx=id=on//popen").status == 4


def test_a_worker_with_another_revision_of_the_analysis_measures_nothing(run, write, monkeypatch):
    later = analysis().model_copy(update={"revision": analysis().revision + 1})
    monkeypatch.setattr("sunproof.fixtures._worker.analysis", lambda: later)
    result = run(None, STI, *rigs(write, "one"), "--parallel")
    assert (result.status, f"revision {later.revision}" in result.out) == (3, True)
