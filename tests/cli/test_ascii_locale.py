"""The command line where the locale allows only ASCII."""

import os
import subprocess
import sys

import pytest


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere, names do not depend on the locale")
def test_a_run_of_a_rig_with_any_name_is_whole(run, write):
    write("map.csv", "1000,1001\n1002,1003")
    rig = 'name = "Süd-光"\nrecorded.map = { file = "map.csv", unit = "W/m2" }'
    folder = run(rig, 'nonuniformity.max = "20 %"', whole=True).folder
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [sys.executable, "-m", "sunproof", "verify", folder]
    done = subprocess.run(command, env=os.environ | locale, capture_output=True)
    assert (done.returncode, done.stdout.isascii()) == (0, True), done.stdout
