import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from textwrap import dedent

import pytest
from hypothesis import settings

from sunproof._cli.main import main
from sunproof._judging import limits
from sunproof._rig.file import load_rig
from sunproof._rig.rig import Rig
from sunproof._session.topics import topics_with

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@dataclass
class Result:
    status: int
    out: str
    err: str
    folder: Path | None = None

    @property
    def json(self):
        assert self.out, self.err
        return json.loads(self.out)

    @property
    def record(self):
        return json.loads((self.folder / "record.json").read_text(encoding="utf-8"))

    @property
    def measured(self):
        if self.folder is None:
            return self.json["measurements"]
        assert (self.folder / "record.json").exists(), self.err
        return {entry["name"]: entry for entry in self.record["rigs"][0]["measurements"]}

    def value(self, name):
        return self.measured[name]["value"]

    @property
    def failed(self):
        return {name for name, entry in self.measured.items() if entry["verdict"] == "fail"}


@pytest.fixture(autouse=True)
def _own_locks(tmp_path, monkeypatch):
    if "SUNPROOF_CONTRACT_RIG" not in os.environ:
        monkeypatch.setenv("SUNPROOF_SHARED", str(tmp_path / "shared"))
    monkeypatch.delenv("SUNPROOF_SIGNING_KEY", raising=False)


@pytest.fixture
def examples():
    return Path(__file__).parents[1] / "examples"


@pytest.fixture
def write(tmp_path):
    """Write a file, and return its path."""

    def write(name, content):
        path = tmp_path / name
        path.write_bytes(dedent(content).encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def load_limits():
    """Read a limits file that names only built-in topics."""
    return lambda path: limits.load_limits(path, topics_with().catalogue)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def cli(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Result(stop.value.code or 0, *capsys.readouterr())

    return cli


@pytest.fixture
def check(cli):
    return lambda *arguments: cli("check", *arguments, "--json")


@pytest.fixture
def run(cli, write, tmp_path):
    """sunproof run, on a rig and limits given as names, paths or TOML; no report unless `whole`."""
    numbers = count()

    def run(rig, limits=None, *more, whole=False):
        folder = tmp_path / f"run-{next(numbers)}"
        options, brief = [], [] if whole else ["--"] * ("--" not in more) + ["--sunproof-brief"]
        for flag, given in (("rig", rig), ("limits", limits)):
            if given is not None:
                is_toml = isinstance(given, str) and "=" in given
                options += [f"--{flag}", write(f"{flag}.toml", given) if is_toml else given]
        result = cli("run", "--out", folder, *options, *more, *brief)
        result.folder = folder
        return result

    return run


@pytest.fixture
def open_rig(write):
    """A twin with some settings changed, connected as in a run."""
    rigs = []

    def open_rig(twin, changes=""):
        path = write("opened.toml", f'extends = "twin:{twin}"\n{dedent(changes)}')
        rigs.append(Rig(load_rig(str(path))))
        return rigs[-1]

    yield open_rig
    for rig in rigs:
        rig.close()


@pytest.fixture
def spawn(tmp_path, kill):
    """A Python process in a group of its own, which is killed when the test ends."""
    processes = []

    def spawn(*arguments, **more):
        settings = {
            "stdin": subprocess.DEVNULL,
            "stdout": subprocess.PIPE,
            "stderr": subprocess.STDOUT,
        } | more
        command = [sys.executable, "-u", *map(str, arguments)]
        processes.append(
            subprocess.Popen(
                command,
                cwd=tmp_path,
                text=True,
                errors="replace",
                start_new_session=True,
                **settings,
            )
        )
        return processes[-1]

    yield spawn
    for process in reversed(processes):
        kill(process)
        with process:  # closes its pipes, and waits for it
            pass


@pytest.fixture
def kill():
    """Kill a process without warning, and its whole group where the system has groups."""

    def kill(process):
        with suppress(OSError, AttributeError):
            os.killpg(process.pid, signal.SIGKILL)
        process.kill()

    return kill


@pytest.fixture
def until():
    def until(condition):
        for _ in range(2400):
            if found := condition():
                return found
            time.sleep(0.05)
        raise AssertionError("it never happened")

    return until
