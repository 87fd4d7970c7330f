"""A laboratory's own project, examples/light-soak, gets all that the built-in measurements get."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader

from sunproof._cli.main import main
from sunproof._rig.file import load_rig
from sunproof._rig.shared import RigLock
from sunproof._twin.twin import Twin
from sunproof.driver import Driver

EXAMPLE = Path(__file__).parents[2] / "examples/light-soak"
NAMES = {"dose", "soak_deviation", "chuck_temperature", "coolant_flow"}


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def add(project, tables):
    edit(project / "rig.toml", "[roles.chuck]", f"{tables}\n[roles.chuck]")


def record_of(folder):
    return json.loads((folder / "record.json").read_bytes())


def values_of(folder):
    return {it["name"]: it["value"] for it in record_of(folder)["rigs"][0]["measurements"]}


@pytest.fixture
def project(tmp_path):
    return shutil.copytree(EXAMPLE, tmp_path / "project")


@pytest.fixture(scope="module")
def evidence(tmp_path_factory):
    """One whole run, which no test may change."""
    folder = tmp_path_factory.mktemp("soak") / "runs/first"
    with pytest.raises(SystemExit) as stop:
        main(["run", "--rig", str(EXAMPLE / "rig.toml"), "--out", str(folder)])
    assert not stop.value.code
    return folder


def test_the_dose_is_the_integral_of_the_raw_table_and_has_its_budget(evidence):
    (rig,) = record_of(evidence)["rigs"]
    measured = {it["name"]: it for it in rig["measurements"]}
    log = pd.read_csv(evidence / rig["data"] / "soak.csv", comment="#")
    assert list(log) == ["time [s]", "irradiance [W/m2]", "chuck [°C]", "coolant [L/min]"]
    joules = np.trapezoid(log["irradiance [W/m2]"], log["time [s]"])
    dose = measured["dose"]
    assert (dose["value"], dose["unit"]) == (pytest.approx(joules / 3.6e6), "kWh/m²")
    assert dose["value"] == pytest.approx(2, rel=0.01)  # one sun for two hours
    assert {"detector.calibration", "sampling"} <= {
        it["name"] for it in dose["uncertainty"]["components"]
    }
    assert measured["chuck_temperature"]["uncertainty"]["standard"] == pytest.approx(0.3 / 2)
    assert {name: it["verdict"] for name, it in measured.items()} == dict.fromkeys(NAMES, "pass")


def test_it_has_a_wire_log_certificates_a_report_and_the_mark(evidence):
    (rig,) = record_of(evidence)["rigs"]
    wire = next(evidence.glob("wire/*.jsonl")).read_text(encoding="utf-8")
    assert wire.rindex("BLADE CLOSE") > wire.rindex("FLOW?") > wire.index("BLADE OPEN")
    assert rig["certificates"]["chuck"]["number"] == "EXAMPLE-1"
    assert "beam_shutter" not in rig["certificates"]
    assert "SIMULATED" in (evidence / rig["data"] / "soak.csv").read_text("utf-8").splitlines()[0]
    assert (evidence / rig["data"] / "soak.png").exists()
    pdf = " ".join(page.extract_text() for page in PdfReader(evidence / "report.pdf").pages)
    for text in (pdf, (evidence / "report.html").read_text(encoding="utf-8")):
        said = " ".join(text.split())
        assert [it for it in ("Light-soak dose", "EXAMPLE-2", "SIMULATED") if it not in said] == []


def test_the_commands_of_its_readme(cli, project, monkeypatch):
    monkeypatch.chdir(project)
    commands = re.findall(r"^sunproof (.*)", Path("README.md").read_text(encoding="utf-8"), re.M)
    assert [cli(*command.split()).status for command in commands] == [0] * 5


def test_doctor_examines_its_roles(cli, project):
    healthy = cli("doctor", project / "rig.toml")
    assert (healthy.status, "SH-1" in healthy.out, "FLOW-1" in healthy.out) == (0, True, True)
    edit(project / "rig.toml", 'model = "SH-1"', 'model = "SH-2"')
    assert cli("doctor", project / "rig.toml").status == 3


def test_verify_says_what_it_cannot_recompute_and_touches_nothing(cli, evidence, monkeypatch):
    monkeypatch.setattr(Driver, "__init__", lambda *_: pytest.fail("a driver was made"))
    plain = cli("verify", evidence)
    assert (plain.status, "NOT VERIFIED" in plain.out) == (1, True)
    assert "dose could not be recomputed" in plain.out
    assert "give test_light_soak.py with --scenarios" in plain.out
    whole = cli("verify", evidence, "--scenarios", EXAMPLE)
    assert (whole.status, "4 results were recomputed" in whole.out) == (0, True)


def test_verify_notices_another_analysis(cli, evidence, project):
    edit(project / "light_soak.py", "(light, hours)", "(light, hours) + 1e-3")
    result = cli("verify", evidence, "--scenarios", project)
    assert (result.status, "recorded dose" in result.out) == (1, True)


def test_rejudge_against_tighter_limits(cli, evidence, project, tmp_path):
    edit(project / "limits.toml", 'max = "2.1 kWh/m²"', 'max = "7 MJ/m²"')  # 1.94 kWh/m²
    again = cli("rejudge", evidence, "--limits", project / "limits.toml", "--out", "again")
    again.folder = tmp_path / "again"
    assert (again.status, again.failed) == (1, {"dose"})
    assert again.value("dose") == values_of(evidence)["dose"]


def test_rejudge_without_the_scenario_says_so_and_writes_nothing(cli, evidence, tmp_path):
    refused = cli("rejudge", evidence, "--out", "again")
    assert (refused.status, "test_light_soak.py" in refused.err) == (4, True)
    assert not (tmp_path / "again/record.json").exists()


def test_replay_and_a_worker_give_the_same_values(run, evidence):
    replayed = run(None, None, "--replay", evidence, "--scenarios", EXAMPLE)
    on_a_worker = run(EXAMPLE / "rig.toml", None, "--parallel")
    assert values_of(replayed.folder) == values_of(on_a_worker.folder) == values_of(evidence)


def test_history_follows_the_dose(cli, evidence, project, tmp_path):
    shutil.copytree(evidence, tmp_path / "runs/first")
    add(project, '[twin.simulator.lamp]\nirradiance = "970 W/m²"')
    assert cli("run", "--rig", project / "rig.toml", "--out", "runs/second").status == 0
    history = cli("history", "runs", "--json")
    (rig,) = history.json["rigs"]
    assert (history.status, rig["measurements"]["dose"]["drift"]) == (1, "fail")


@pytest.mark.parametrize(
    ("old", "new", "failed"),
    [
        ("drift_per_hour = -0.02", "drift_per_hour = -0.4", {"coolant_flow"}),
        ('blocks_light = "off"', 'blocks_light = "on"', {"dose", "soak_deviation"}),
    ],
    ids=["the coolant runs low", "the shutter is mounted backwards"],
)
def test_a_faulty_rig_fails(run, project, old, new, failed):
    edit(project / "rig.toml", old, new)
    result = run(project / "rig.toml")
    assert (result.status, result.failed) == (1, failed)


@pytest.mark.parametrize(
    "fault", [("shutter", "stuck", 0), ("flow", "frozen", 20), ("flow", "overflow", 20)], ids=str
)
def test_a_broken_instrument_is_never_green(run, project, fault):
    add(project, '[[twin.faults]]\ninstrument = "twin:{}"\nkind = "{}"\nafter = {}'.format(*fault))
    result = run(project / "rig.toml")
    verdicts = {it["verdict"] for it in result.measured.values()}
    assert (result.status, "pass" in verdicts) == (3, False)


@pytest.mark.parametrize(("safe", "status"), [("on", 0), ("off", 3)])
def test_built_in_scenarios_find_its_shutter_in_the_safe_state(run, project, safe, status):
    edit(project / "rig.toml", 'safe = "off"', f'safe = "{safe}"')
    limits = 'scenarios = ["project/test_light_soak.py"]\nsti.class = "A"'
    assert run(project / "rig.toml", limits).status == status


def test_a_resumed_run_keeps_the_finished_soak(cli, evidence, project, tmp_path):
    scenario = project / "test_light_soak.py"
    line = '    bench.plot("soak", soak.draw_soak, table)\n'
    edit(scenario, line, "    raise KeyboardInterrupt\n")
    assert cli("run", "--rig", project / "rig.toml", "--out", "run").status == 2
    edit(scenario, "    raise KeyboardInterrupt\n", line)
    assert cli("run", "--resume", "run").status == 0
    assert values_of(tmp_path / "run") == values_of(evidence)
    assert "BLADE OPEN" not in next(tmp_path.glob("run/wire/*.jsonl")).read_text(encoding="utf-8")
    assert cli("verify", "run", "--scenarios", project).status == 0


@pytest.mark.parametrize(("rows", "status"), [(slice(None), 0), (slice(60), 1)], ids=str)
def test_a_recorded_log_goes_the_same_way(run, evidence, project, rows, status):
    lines = next(evidence.glob("data/*/soak.csv")).read_bytes().splitlines(keepends=True)
    (project / "log.csv").write_bytes(b"".join(lines[rows]))
    add(project, '[recorded]\nsoak = "log.csv"')
    result = run(project / "rig.toml")
    assert result.status == status
    assert (values_of(result.folder) == values_of(evidence)) == (status == 0)


def test_its_shutter_is_locked_and_closed_by_the_watchdog(cli, write, spawn, until, kill):
    example = load_rig(str(EXAMPLE / "rig.toml"))
    twin = Twin(example.tables.twin, ["twin:shutter"], real_time=True)
    shutter, address = twin.instruments["twin:shutter"], twin.serve("twin:shutter")
    text = (EXAMPLE / "rig.toml").read_text(encoding="utf-8")
    role = text[text.index("[roles.beam_shutter]") : text.index("[roles.coolant_flow]")]
    write("limits.toml", 'scenarios = ["test_hang.py"]\nx = { unit = "V", max = "1 V" }')
    write("rig.toml", 'limits = "limits.toml"\n' + role.replace("twin:shutter", address))
    hang = "import time\ndef test_it(bench):\n    bench.role('beam_shutter').switch_on()\n"
    write("test_hang.py", hang + "    time.sleep(100)")
    try:
        process = spawn("-m", "sunproof", "run", "--rig", "rig.toml")
        until(lambda: shutter.is_on or process.poll() is not None)
        busy = cli("doctor", "rig.toml")
        assert (shutter.is_on, busy.status, "in use by" in busy.err) == (True, 3, True)
        kill(process)
        until(lambda: not shutter.is_on)
        RigLock([address], "a test", 5).release()
    finally:
        twin.stop()
