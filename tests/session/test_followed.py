"""Limits cannot claim a procedure that the data were not taken by."""

import shutil
from itertools import count

import pytest

from sunproof._session.followed import demand_of
from sunproof._session.topics import topics_with
from sunproof.errors import InputError
from sunproof.procedures import Demand, Topic

XENON = 'extends = "twin:xenon"'
WARM_UP = '[procedure.warm_up]\nminimum = "2 min"\nmax_drift = "1 %"\n'
STI = 'sti.class = "A"\n'


@pytest.fixture
def rejudge(cli, write, tmp_path):
    numbers = count()

    def rejudge(earlier, limits):
        """Judge anew, as `sunproof rejudge` does but for the report and the seal."""
        folder = tmp_path / f"anew-{next(numbers)}"
        options = ["--sunproof-brief", f"--sunproof-rejudge={earlier.folder}"]
        result = cli("run", "--out", folder, "--limits", write("new.toml", limits), "--", *options)
        result.folder = folder
        return result

    return rejudge


def test_rejudge_refuses_another_way_to_measure(run, rejudge):
    first = run(XENON, f'{STI}spectral_match.class = "A"\njsc.min = "30 mA/cm2"\n{WARM_UP}')
    for limit, setting, asked, followed in [
        (STI, 'sti.point = "A1"', "A1", "none stated"),
        (STI, 'warm_up.minimum = "20 min"', "20 min", "2 min"),
        (STI, 'warm_up.max_drift = "0.5 %"', "0.5 %", "1 %"),
        ('jsc.min = "30 mA/cm2"\n', "spectrum.averages = 500", "500", "10"),
        ('jsc.min = "30 mA/cm2"\n', "jsc.readings = 200", "200", "10"),
    ]:
        result = rejudge(first, f"{limit}procedure.{setting}")
        said = f"{setting.split()[0]}: is {asked}, but the run was measured with {followed};"
        assert (result.status, said in result.err, result.folder.exists()) == (4, True, False)
    allowed = """
        jsc.min = "30 mA/cm2"
        [procedure]
        third_letter = "lti"
        reference = "AM1.5D"
        sti.point = "A1"
        spectrum.averages = 5
        jsc.readings = 10
        warm_up.minimum = "60 s"
    """
    second = rejudge(first, allowed)
    assert second.status == 0
    # What was not judged is not carried over, so a second step cannot launder the point.
    assert rejudge(second, STI).status == 3


def test_a_lamp_that_was_tuned_fixes_the_reference(run, rejudge):
    limits = 'conditions.it.device = "GaAs"\neffective_irradiance.min = 0.9\n'
    procedure = 'procedure.warm_up.min_irradiance = "0.1 W/m2"\nprocedure.reference = "{} K"'
    first = run("twin:indoor", limits + procedure.format(3000))
    second = rejudge(first, limits + procedure.format(3000))
    assert (first.status, second.status) == (0, 0)
    for earlier in (first, second):
        result = rejudge(earlier, limits + procedure.format(6000))
        assert (result.status, "procedure.reference: is 6000 K" in result.err) == (4, True)


def test_a_laboratory_s_own_setting_must_have_been_followed(run, rejudge, examples, tmp_path):
    project = shutil.copytree(examples / "light-soak", tmp_path, dirs_exist_ok=True)
    first = run(project / "rig.toml")
    limits = (project / "limits.toml").read_text(encoding="utf-8")
    result = rejudge(first, limits.replace("interval = ", 'interval = "7 s" # '))
    assert (result.status, "interval: is 7 s" in result.err) == (4, True)


def test_a_file_is_not_taken_to_show_how_it_was_measured(run, rejudge, check, write):
    rows = "".join(f"{at / 2000},{1000 + at * 37 % 101 / 100}\n" for at in range(2001))
    trace = write("sti.csv", f"time [s],irradiance [W/m2]\n{rows}")
    limits = f'{STI}procedure.sti = {{point = "A1", duration = "1 s"}}\n'
    limits += f"procedure.spectrum.averages = 50\n{WARM_UP}"
    recorded = run('recorded.sti.file = "sti.csv"', limits)
    checked = check("stability", trace, "--limits", write("limits.toml", limits))
    for warnings in (recorded.record["rigs"][0]["warnings"], checked.json["warnings"]):
        (warning,) = (it for it in warnings if it.startswith("not checked"))
        assert set(warning.partition(": ")[2].split(", ")) == {
            f"procedure.{key}" for key in ("sti.point", "warm_up.minimum", "warm_up.max_drift")
        }
    assert rejudge(recorded, limits.replace("A1", "B2")).status == recorded.status


def test_demands_name_only_what_exists():
    catalogue = topics_with().catalogue
    known = {*catalogue.built_in, *(f"procedure.{it}" for it in catalogue.procedure.model_fields)}
    known |= {need for measurand in catalogue.built_in.values() for need in measurand.needs}
    assert {name for demand in catalogue.demands.values() for name in demand.only_for} <= known
    assert demand_of("soak.duration", catalogue) == Demand("same")
    with pytest.raises(InputError, match="must be a setting"):
        Topic(demands={"soak.duration": Demand("more")})
