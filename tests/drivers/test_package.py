"""examples/driver-package, installed by pip into a folder of its own and used as a user would."""

import json
import os
import shutil
import subprocess
import sys
from importlib.metadata import distributions
from pathlib import Path

import pytest

EXAMPLE = Path(__file__).parents[2] / "examples" / "driver-package"


class Project:
    """A copy of the example, with the installed package on the path of every command."""

    def __init__(self, folder, site):
        self.folder = shutil.copytree(EXAMPLE, folder, ignore=shutil.ignore_patterns("build"))
        self.site = site

    def start(self, *arguments):
        path = os.pathsep.join(filter(None, [str(self.site), os.environ.get("PYTHONPATH")]))
        variables = {k: v for k, v in os.environ.items() if not k.startswith("PYTEST_")}
        return subprocess.Popen(
            [sys.executable, "-m", *map(str, arguments)],
            cwd=self.folder,
            env=variables | {"PYTHONPATH": path, "PYTHONUTF8": "1"},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )

    def run(self, *arguments):
        with self.start(*arguments) as process:
            said = process.communicate()[0]
        return process.returncode, said

    def measure(self):
        return self.run("sunproof", "run", "--rig=rig.toml", "--out=run", "--", "--sunproof-brief")

    @property
    def record(self):
        return json.loads((self.folder / "run" / "record.json").read_bytes())["rigs"][0]


def change(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert text.count(old) == 1
    path.write_text(text.replace(old, new), encoding="utf-8")


def add_faults(project, *faults):
    with (project.folder / "rig.toml").open("a", encoding="utf-8") as rig:
        for name, kind, after in faults:
            rig.write(f'[[twin.faults]]\ninstrument = "twin:fictional-{name}"\nkind = "{kind}"\n')
            rig.write(f"after = {after}\ncount = 1\n")


def has(package, at_least):
    found = next(iter(distributions(name=package)), None)
    return found and tuple(map(int, found.version.split(".")[:2])) >= at_least


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    if not (has("pip", (21, 3)) and has("setuptools", (70, 1))):
        pytest.skip("building offline needs pip and setuptools 70.1; install the test extra")
    scratch = tmp_path_factory.mktemp("package")
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir"]
    status, said = Project(scratch / "source", scratch / "site").run(
        "pip", "--isolated", "install", *offline, "--target", scratch / "site", "."
    )
    assert status == 0, said
    return scratch / "site"


@pytest.fixture
def project(site, tmp_path):
    return Project(tmp_path / "project", shutil.copytree(site, tmp_path / "site"))


def test_its_drivers_pass_the_contract_suite(project):
    status, said = project.run("pytest", "-q")
    assert (status, "11 passed" in said, "skipped" in said) == (0, True, False), said


def test_broken_drivers_fail_the_contract_suite(project):
    drivers = project.site / "fictional_instruments" / "drivers.py"
    change(drivers, "None:\n        self.switch_off()", "None:\n        pass")
    change(drivers, 'amps <= magnitude(self.max_current, "A")', "amps")
    change(drivers, 'quantity(tenths / 10, "W/m2")', "tenths / 10")
    status, said = project.run("pytest", "-q")
    assert (status, "3 failed, 8 passed" in said) == (1, True), said
    assert "it is still on after make_safe()" in said
    assert "set_current() took a current above max_current" in said
    assert "with no unit" in said


def test_a_run_on_its_twins_passes_and_is_simulated(project):
    status, said = project.measure()
    assert (status, "SIMULATED" in said) == (0, True), said
    record = project.record
    assert (record["origin"].lower(), record["verdict"]) == ("simulated", "pass")
    assert "FL-1,SIMULATED" in record["instruments"]["lamp"]["identity"]
    assert "FP-1" in record["instruments"]["monitor"]["identity"]
    irradiance = next(it for it in record["measurements"] if it["name"] == "irradiance")
    assert irradiance["value"] == pytest.approx(990, abs=10)


def test_a_max_current_above_the_rigs_limit_is_refused(project):
    change(project.folder / "rig.toml", '"2.5 A"', '"3.5 A"')
    status, said = project.measure()
    assert (status, "3.5 A is beyond 3 A, which [roles.lamp.limits]" in said) == (4, True), said
    assert not (project.folder / "run").exists()


def test_lost_replies_are_recovered_on_both_links(project):
    add_faults(project, ("lamp", "garbled", 1), ("pyranometer", "late", 5))
    status, said = project.measure()
    assert (status, project.record["verdict"]) == (0, "pass"), said
    retried = [it["text"].split(":")[0] for it in project.record["events"] if it["kind"] == "retry"]
    assert retried == ["lamp", "monitor"]


def test_a_fault_of_its_own_stops_the_measurement(project):
    add_faults(project, ("pyranometer", "overheated", 5))
    status, said = project.measure()
    assert (status, "its sensor is too hot" in said) == (3, True), said
