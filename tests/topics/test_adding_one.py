"""A built-in measurement takes a topic and a scenario, and no other change."""

import json
import os
import shutil
from pathlib import Path

ROOT = Path(__file__).parents[2]
TOPIC = """
from sunproof.procedures import LogSettings, Measurand, RawTable, Topic

LOG = RawTable("dark_log", irradiance="W/m2")
TOPIC = Topic(
    measurands=[Measurand("stray_light", "W/m²", title="Light in the dark", signed=True)],
    settings={"stray": LogSettings},
    tables=[LOG],
)

def measure(bench):
    plan = bench.procedure.stray
    for _ in bench.paced(plan.duration, plan.interval):
        yield [bench.role("detector").read_irradiance()]
"""
SCENARIO = """
import pytest
from sunproof._topics import stray

@pytest.mark.measures("stray_light")
def test_stray_light(bench, judge):
    judge("stray_light", bench.take(stray.LOG, stray.measure)["irradiance"])
"""


def test_two_new_files_are_run_reported_and_verified(write, spawn, tmp_path):
    package = shutil.copytree(ROOT / "src/sunproof", tmp_path / "sunproof")
    for name in ("drivers", "fixtures", "limits", "rigs", "scenarios"):
        shutil.copytree(ROOT / name, package / name)
    write("sunproof/_topics/stray.py", TOPIC)
    write("sunproof/scenarios/test_stray.py", SCENARIO)
    plan = 'procedure.stray = { duration = "5 s", interval = "1 s" }'
    write("limits.toml", f'stray_light.max = "5 W/m2"\n{plan}')
    run = ("run", "--rig=twin:xenon", "--limits=limits.toml", "--out=run")
    for arguments in (run, ("verify", "run")):
        process = spawn(
            "-m", "sunproof", *arguments, env=os.environ | {"PYTHONPATH": str(tmp_path)}
        )
        said = process.communicate()[0]
        assert process.returncode == 0, said
    (entry,) = json.loads((tmp_path / "run/record.json").read_bytes())["rigs"][0]["measurements"]
    assert (entry["verdict"], entry["limit"]["min"]) == ("pass", -5)
    assert "Light in the dark" in (tmp_path / "run/report.html").read_text(encoding="utf-8")
