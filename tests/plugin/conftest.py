import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from xml.etree import ElementTree

import pytest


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


@pytest.fixture
def outputs():
    """Whether the record, JUnit and Allure each show a pass; and the tests in the last two."""

    def outputs(folder):
        cases = ElementTree.parse(folder / "junit.xml").findall(".//testcase")
        results = [
            json.loads(it.read_bytes()) for it in folder.glob("allure-results/*-result.json")
        ]
        greens = {
            json.loads((folder / "record.json").read_text(encoding="utf-8"))["verdict"] == "pass",
            not any(it.find("failure") is not None or it.find("error") is not None for it in cases),
            all(it["status"] in ("passed", "skipped") for it in results),
        }
        return greens, {it.get("name") for it in cases}, {it["name"] for it in results}

    return outputs
