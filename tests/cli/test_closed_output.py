"""A command keeps its own status when nobody reads what it prints."""

import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX descriptors and devices")
HOW = ["pipe", *(pytest.param(it, marks=posix_only) for it in ("closed", "terminal"))]
CONFTEST = """
    import pytest
    from sunproof.fixtures._terminal import forgive_closed_terminal

    @pytest.hookimpl(tryfirst=True)
    def pytest_configure(config):
        forgive_closed_terminal(config)
"""


@pytest.fixture
def status_unread(tmp_path):
    """Run Python with an output and an error stream that are closed in one of several ways."""

    def status_unread(how, *arguments):
        command = [sys.executable, *map(str, arguments)]
        if how == "closed":
            command = ["sh", "-c", 'exec "$@" <&- >&- 2>&-', "sh", *command]
        reader, writer = os.openpty() if how == "terminal" else os.pipe()
        os.close(reader)
        with ExitStack() as stack:
            stack.callback(os.close, writer)
            return subprocess.run(command, cwd=tmp_path, stdout=writer, stderr=writer).returncode

    return status_unread


@pytest.mark.parametrize("how", ["pipe", pytest.param("terminal", marks=posix_only)])
@pytest.mark.parametrize(("argument", "status"), [("--help", 0), ("nonsense", 4)])
def test_a_command_keeps_its_status(status_unread, how, argument, status):
    assert status_unread(how, "-m", "sunproof", argument) == status


@pytest.mark.parametrize("how", HOW[:2])
def test_a_run_passes_with_its_report_and_seal(status_unread, cli, write, examples, how):
    limits = write("limits.toml", 'nonuniformity.max = "20 %"')
    files = [f"--rig={examples / 'colarossi-rig.toml'}", f"--limits={limits}"]
    assert status_unread(how, "-m", "sunproof", "run", *files, "--out=a") == 0
    assert (Path("a/report.pdf").exists(), cli("verify", "a").status) == (True, 0)


@pytest.mark.parametrize("how", HOW)
def test_plain_pytest_keeps_its_status(status_unread, write, monkeypatch, how):
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    write("conftest.py", CONFTEST)
    write("test_it.py", "def test_it(): print('measured')")
    assert status_unread(how, "-m", "pytest", "-rA") == 0


@posix_only
def test_no_file_takes_the_place_of_a_closed_stream(status_unread):
    code = (
        "from sunproof._config.terminal import forgiving_output\n"
        "with forgiving_output(): raise SystemExit(open('evidence', 'w').fileno() <= 2)"
    )
    assert status_unread("closed", "-c", code) == 0


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_output_that_a_full_disk_lost_is_an_error():
    command = [sys.executable, "-m", "sunproof", "corrections", "--json"]
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.count("\n"), "not written" in done.stderr) == (3, 1, True)
