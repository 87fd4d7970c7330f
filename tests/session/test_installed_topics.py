"""A package registers a topic, with its scenario, by an entry point."""

import json
import os

TOPIC = """
from pathlib import Path
from sunproof.procedures import Measurand, Topic

TOPIC = Topic(
    measurands=[Measurand("haze", "%", signed=True)],
    scenarios=[Path(__file__).with_name("test_haze.py")],
)
"""
SCENARIO = """
from sunproof.units import quantity

def test_haze(judge):
    judge("haze", quantity(-3, "%"))
"""


def test_its_scenario_runs_where_it_is_limited_and_a_broken_one_is_left_out(write, spawn, tmp_path):
    for folder in ("site/acme", "site/acme-1.dist-info"):
        (tmp_path / folder).mkdir(parents=True)
    write("site/acme/__init__.py", TOPIC)
    write("site/acme/test_haze.py", SCENARIO)
    write("site/acme-1.dist-info/METADATA", "Name: acme\nVersion: 1")
    entries = "[sunproof.topics]\nhaze = acme:TOPIC\nbroken = acme:ABSENT"
    write("site/acme-1.dist-info/entry_points.txt", entries)

    def sunproof(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        process = spawn("-m", "sunproof", *arguments, env=environment)
        return process.communicate()[0], process.returncode

    def verdicts(name, limits):
        write("limits.toml", limits)
        said, _ = sunproof("run", "--rig=twin:xenon", "--limits=limits.toml", f"--out={name}")
        assert "acme:ABSENT is left out" in said
        (rig,) = json.loads((tmp_path / name / "record.json").read_bytes())["rigs"]
        return {it["name"]: it["verdict"] for it in rig["measurements"]}

    assert verdicts("limited", 'haze.max = "2 %"') == {"haze": "fail"}
    assert sunproof("verify", "limited")[1] == 0
    assert "haze" not in verdicts("other", 'cell_temperature.max = "30 °C"')
