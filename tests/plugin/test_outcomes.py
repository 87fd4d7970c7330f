"""A user's own scenarios: exit status, record, JUnit and Allure must agree."""

import json
from xml.etree import ElementTree

import pytest

HEADER = "import pytest\nfrom sunproof.units import quantity\n"
LIMITS = '[fan]\nunit = "V"\nmax = "5 V"'


@pytest.fixture
def session(tmp_path, write, capsys):
    def session(body, *arguments):
        tests = write(f"test_{tmp_path.name}.py", HEADER + body)
        options = [f"--limits={write('limits.toml', LIMITS)}", f"--sunproof-out={tmp_path / 'out'}"]
        options += [f"--junitxml={tmp_path / 'junit.xml'}", f"--alluredir={tmp_path / 'allure'}"]
        options += [f"--rootdir={tmp_path}", "--import-mode=importlib", "-p", "no:cacheprovider"]
        options += ["--sunproof-brief"]
        status = pytest.main([str(tests), "--rig=twin:xenon", *options, *arguments])
        record = json.loads((tmp_path / "out/record.json").read_text(encoding="utf-8"))
        suite = ElementTree.parse(tmp_path / "junit.xml").find("testsuite")
        allure = [
            json.loads(p.read_bytes())["status"] for p in tmp_path.glob("allure/*-result.json")
        ]
        assert (status == 0) == (record["verdict"] == "pass")
        assert (status == 0) == (suite.get("failures") == suite.get("errors") == "0")
        assert (status == 0) == set(allure).isdisjoint({"failed", "broken"})
        assert (status == 0) == ("sunproof: PASS (SIMULATED)" in capsys.readouterr().out)
        return status, record

    return session


def reads(volts, more="", mark=""):
    return f"{mark}\ndef test_fan(judge):\n    judge('fan', quantity({volts}, 'V'))\n    {more}\n"


@pytest.mark.parametrize(
    ("body", "arguments", "status"),
    [
        (reads(5), [], 0),
        (reads(6), [], 1),
        (reads(6), ["-x"], 1),
        (reads(6, "judge('fan', quantity(1, 'V'))"), [], 1),
        (reads(6, "pytest.skip()"), [], 1),
        (reads(6, mark="@pytest.mark.xfail"), [], 1),
        (reads(5, "assert False"), [], 1),
        (reads(5, mark="@pytest.mark.skip"), [], 1),
        (reads(5), ["-k", "nothing"], 1),
        ("def test_nothing(judge): pass", [], 1),
        (reads("float('nan')"), [], 3),
        (reads(5, "1 / 0"), [], 3),
        (reads(5) + "def test_sun(tracker): pass", [], 3),
        (reads(5, "raise KeyboardInterrupt"), [], 2),
    ],
)
def test_every_output_tells_the_same_story(session, body, arguments, status):
    assert session(body, *arguments)[0] == status


def test_role_fixtures_steps_and_files_reach_the_record(session, tmp_path):
    body = """
def test_own(bench, judge, lamp, detector):
    with bench.step("Light it"):
        lamp.switch_on()
        bench.wait(quantity(10, "min"))
        bench.attach("../note.txt", "hello")
    judge("irradiance", detector.read_irradiance())
"""
    (rig,) = session(body + reads(5))[1]["rigs"]
    assert rig["measurements"][0]["value"] == pytest.approx(1000, abs=2)
    (step,) = rig["tests"][0]["steps"]
    assert (step["title"], step["seconds"]) == ("Light it", 601)
    assert (tmp_path / "out/data/twin-xenon/note.txt").read_text(encoding="utf-8") == "hello"
    assert "DAQ970A" in rig["instruments"]["detector"]["identity"]


def test_allure_has_steps_plots_and_data(run):
    folder = run("twin:xenon", '[sti]\nclass = "A"', whole=True).folder / "allure-results"
    results = [json.loads(path.read_bytes()) for path in folder.glob("*-result.json")]
    (result,) = (it for it in results if "short_term" in it["name"])
    assert "SIMULATED" in result["name"]
    assert {"Warm up", "Sample fast"} <= {step["name"] for step in result["steps"]}
    files = {
        it["name"]: folder / it["source"]
        for step in result["steps"]
        for it in step.get("attachments", [])
    }
    assert files["sti.png"].read_bytes().startswith(b"\x89PNG")
    assert len(files["sti.csv"].read_text(encoding="utf-8").splitlines()) == 2003


def test_a_run_never_overwrites_another(run, cli, examples):
    first = run(examples / "colarossi-rig.toml")
    before = {path: path.read_bytes() for path in first.folder.rglob("*") if path.is_file()}
    second = cli("run", "--rig", examples / "colarossi-rig.toml", "--out", first.folder)
    assert second.status == 4
    assert before == {path: path.read_bytes() for path in first.folder.rglob("*") if path.is_file()}


def test_a_folder_that_cannot_be_written_is_status_3(cli, write):
    result = cli("run", "--out", write("file", "") / "run")
    assert (result.status, "evidence not written" in result.err) == (3, True)


def test_an_unrelated_suite_is_left_alone(pytester):
    pytester.makepyfile(
        "import sys\ndef test_it(): assert not {'numpy', 'pint'} & set(sys.modules)"
    )
    pytester.runpytest_subprocess("-p", "no:hypothesispytest").assert_outcomes(passed=1)
    assert not (pytester.path / "sunproof-runs").exists()
