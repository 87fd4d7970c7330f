"""The test suite itself is the same for every worker, and says what it leaves out."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]


def pytest_output(*arguments, **variables):
    environment = {key: it for key, it in os.environ.items() if key != "SUNPROOF_REAL_DATA"}
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *arguments]
    done = subprocess.run(command, cwd=ROOT, env=environment | variables, capture_output=True)
    assert done.returncode == 0, done.stdout
    return done.stdout.decode(errors="replace")


def test_ids_depend_on_neither_the_time_nor_the_order_of_a_set():
    first, second = (
        [line for line in pytest_output("--co", **variables).splitlines() if "::" in line]
        for variables in (
            {"PYTHONHASHSEED": "1", "TZ": "UTC0"},
            {"PYTHONHASHSEED": "2", "TZ": "AAA-11"},
        )
    )
    assert (len(first) > 1000, first) == (True, second)
    # A binary file's bytes, such as a workbook's, may hold the time.
    assert [it for it in first if "\\x00" in it] == []


def test_real_data_is_skipped_with_its_reason():
    said = pytest_output("tests/topics/test_real_data.py")
    assert ("set SUNPROOF_REAL_DATA" in said, "deselected" in said) == (True, False)
