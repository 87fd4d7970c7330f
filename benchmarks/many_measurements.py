"""The time that 2,000 measurements add to one test, in sunproof and in OpenHTF.

python benchmarks/many_measurements.py [PYTHON_WITH_OPENHTF]

OpenHTF is no dependency: install it in an environment of its own, and name that one's Python.
Each measurement has its own name, unit and limits, and passes. Both write their record as JSON.
The added time is the processor time for 2,001 measurements less that for one, each the least of
several fresh processes. It is given without and with declaring the limits.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

COUNT, REPEATS = 2000, 7
SCENARIO = """
from sunproof.units import quantity

def test_many(judge):
    for i in range({count}):
        judge(f"v{{i}}", quantity(1 + i / 1e5, "V"))
"""
LIMIT = '[v{}]\nunit = "V"\nmin = "0.9 V"\nmax = "{} V"\n'
SUNPROOF = """
import sys, time, pytest, sunproof.fixtures._session
times = [time.process_time()]

class Stopwatch:
    def pytest_sessionstart(self):
        times.append(time.process_time())

assert pytest.main(sys.argv[1:], [Stopwatch()]) == 0
print(*(time.process_time() - it for it in times), file=sys.stderr)
"""
OPENHTF = """
import sys, time, openhtf as htf
from openhtf.output.callbacks.json_factory import OutputToJSON
from openhtf.util import units
count = int(sys.argv.pop())
times = [time.process_time()]

@htf.measures(
    *(htf.Measurement(f"v{i}").with_units(units.VOLT).in_range(0.9, 2 + i) for i in range(count))
)
def many(test):
    for i in range(count):
        test.measurements[f"v{i}"] = 1 + i / 1e5

test = htf.Test(many)
test.add_output_callbacks(OutputToJSON("record.json", indent=1))
times.append(time.process_time())
assert test.execute(test_start=lambda: "cell")
print(*(time.process_time() - it for it in times), file=sys.stderr)
"""


def seconds(command, count):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "test_many.py").write_text(SCENARIO.format(count=count))
        Path(folder, "limits.toml").write_text(
            "".join(LIMIT.format(i, 2 + i) for i in range(count))
        )
        Path(folder, "station.py").write_text(OPENHTF)
        done = subprocess.run(command(count), cwd=folder, capture_output=True, check=True)
    return [float(it) for it in done.stderr.split()[-2:]]


def sunproof(*reports):
    options = ["--rig=twin:xenon", "--limits=limits.toml", "--sunproof-brief", *reports]
    return lambda _: [sys.executable, "-c", SUNPROOF, *options]


commands = {
    "sunproof": sunproof(),
    "sunproof with Allure and JUnit": sunproof("--alluredir=allure", "--junitxml=junit.xml"),
    "OpenHTF": lambda count: [(sys.argv[1:] or [sys.executable])[0], "station.py", str(count)],
}
runs = {(name, count): [] for name in commands for count in (1, COUNT + 1)}
for _ in range(REPEATS):
    for (name, count), times in runs.items():
        times.append(seconds(commands[name], count))
least = {key: np.min(times, axis=0) for key, times in runs.items()}
added = {name: least[name, COUNT + 1] - least[name, 1] for name in commands}
for name, extra in added.items():
    ratios = extra / added["OpenHTF"]
    print(
        f"{name}: judging and recording add {extra[1]:.3f} s, ratio {ratios[1]:.2f}; "
        f"with declaring the limits {extra[0]:.3f} s, ratio {ratios[0]:.2f}"
    )
