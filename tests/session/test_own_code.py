"""Which of a laboratory's scenarios run, and what they may do while evidence is recomputed."""

import socket
import sys

import pytest

LIMITS = 'level = { unit = "V", max = "5 V" }'
SCENARIO = """
from sunproof.units import quantity
def test_it(judge):
    {}
    judge("level", quantity({}, "V"))
"""


@pytest.mark.parametrize("named_in", ["rig", "limits"])
@pytest.mark.parametrize("name", ["own", "own/test_level.py", r"own\test_level.py"])
def test_a_rig_or_limits_file_names_its_scenarios(run, write, tmp_path, named_in, name):
    (tmp_path / "own").mkdir()
    write("own/test_level.py", SCENARIO.format("", 2))
    files = {"rig": 'extends = "twin:xenon"', "limits": LIMITS}
    files[named_in] += f"\nscenarios = ['{name}']"
    result = run(files["rig"], files["limits"])
    assert (result.status, result.value("level")) == (0, 2)


@pytest.mark.parametrize("more", [[], ["--parallel"]], ids=str)
def test_the_conftest_at_the_top_of_a_laboratorys_repository_applies(run, write, tmp_path, more):
    (tmp_path / "own").mkdir()
    write("conftest.py", 'pytest_plugins = ["pytester"]')
    write("own/test_level.py", SCENARIO.format("", 2).replace("(judge)", "(judge, linecomp)"))
    assert run("twin:xenon", f'{LIMITS}\nscenarios = ["own"]', *more).status == 0


def test_each_rig_runs_only_its_own(run, write):
    for name, volts in (("a", 1), ("b", 2)):
        write(f"test_{name}.py", SCENARIO.format("", volts))
        write(f"{name}.toml", f'extends = "twin:xenon"\nscenarios = ["test_{name}.py"]')
    rigs = run("a.toml", LIMITS, "--rig", "b.toml").record["rigs"]
    assert [[it["value"] for it in rig["measurements"]] for rig in rigs] == [[1], [2]]


def test_a_missing_scenario_is_refused_and_an_unnamed_one_is_asked_for(run):
    missing = run("twin:xenon", f'{LIMITS}\nscenarios = ["test_gone.py"]')
    assert (missing.status, "test_gone.py is not a Python file" in missing.err) == (4, True)
    unnamed = run("twin:xenon", LIMITS)
    assert (unnamed.status != 0, "no scenario of your own ran" in unnamed.out) == (True, True)


def test_a_run_leaves_no_module_behind_for_the_next(run, write):
    write("test_it.py", "import shared_part\n" + SCENARIO.format("", "shared_part.VOLTS"))
    path = list(sys.path)
    for volts in (1, 22):
        write("shared_part.py", f"VOLTS = {volts}")
        result = run("twin:xenon", f'{LIMITS}\nscenarios = ["test_it.py"]')
        assert (result.value("level"), sys.path) == (volts, path)


def test_verify_runs_no_code_that_the_evidence_names_or_holds(run, cli, write, tmp_path):
    write("test_it.py", SCENARIO.format("open('ran', 'w').close()", 2))
    folder = run("twin:xenon", f'{LIMITS}\nscenarios = ["test_it.py"]', whole=True).folder
    (tmp_path / "ran").unlink()
    assert [it.name for it in folder.rglob("test_it.py*")] == ["test_it.py.txt"]
    assert (cli("verify", folder).status, (tmp_path / "ran").exists()) == (1, False)


def test_a_scenario_that_reads_a_role_directly_is_verified_from_the_wire_log(run, cli, write):
    code = "def test_it(bench, judge, detector):\n    bench.warm_up()\n"
    test = write("test_it.py", code + "    judge('light', detector.read_irradiance())")
    limits = 'light = { unit = "W/m2", min = "0.9 sun" }'
    folder = run("twin:xenon", limits, "--scenarios", test, whole=True).folder
    assert cli("verify", folder, "--scenarios", test).status == 0


@pytest.mark.parametrize("command", ["verify", "rejudge"])
def test_a_scenarios_own_connection_is_refused_while_evidence_is_recomputed(
    run, cli, write, command
):
    with socket.create_server(("127.0.0.1", 0)) as instrument:
        connect = f"import socket; socket.create_connection({instrument.getsockname()}).close()"
        test = write("test_it.py", SCENARIO.format(connect, 2))
        measured = run("twin:xenon", LIMITS, "--scenarios", test, whole=True)
        instrument.accept()[0].close()
        again = cli(command, measured.folder, "--scenarios", test)
        assert (measured.status, again.status != 0) == (0, True)
        assert "opens a connection or a program itself" in again.out
        instrument.setblocking(False)
        with pytest.raises(BlockingIOError):
            instrument.accept()
