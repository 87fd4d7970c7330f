"""What the bench does for a laboratory's own scenario."""

import io

import numpy as np
import pytest
from matplotlib.image import imread

LIMIT = 'level = { unit = "V", max = "5 V" }'
TAKE = """
LOG = RawTable("log", time="s", level="V", remark=None)

def measure(bench):
    {}

def test_it(bench, judge):
    judge("level", bench.take(LOG, measure)["level"])
"""


def messages(result):
    return " ".join(test["message"] for test in result.record["rigs"][0]["tests"])


@pytest.mark.parametrize(
    "rows",
    [
        'yield quantity(1, "min"), quantity(2000, "mV"), "a, b"',
        'return [dict(level=quantity(2, "V"), remark="a, b", time=quantity(60, "s"))]',
        'yield quantity(np.array([60.0]), "s"), quantity(2, "V"), "a, b"',
    ],
    ids=["in order", "by name", "arrays"],
)
def test_rows_are_saved_in_the_units_of_their_columns(run_own, rows):
    result = run_own(TAKE.format(rows), LIMIT)
    assert (result.status, result.value("level")) == (0, 2)
    mark, headings, row = next(result.folder.glob("data/*/log.csv")).read_text("utf-8").splitlines()
    assert ("SIMULATED" in mark, headings) == (True, "time [s],level [V],remark")
    assert row.replace(".0", "") == '60,2,"a, b"'


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ('yield quantity(0, "s"), 2.0, ""', "log: level"),
        ('yield quantity(0, "s"), quantity(2, "A"), ""', "log: level"),
        ('yield quantity(0, "s"), quantity(2, "V")', "one value for each of time, level, remark"),
        ('yield quantity(0, "s"), quantity(2, "V"), quantity(1, "V")', "has no unit; declare one"),
        ("return []", ""),
        ('yield quantity(0, "s"), quantity(np.nan, "V"), ""', ""),
        ('yield quantity(0, "s"), quantity(np.ma.array([1.0, 2], mask=[0, 1]), "V"), ""', ""),
        ('yield quantity(0, "s"), quantity(2, "V"), ""; bench.role("chiller")', "has no chiller"),
    ],
    ids=["bare", "kind", "short", "undeclared", "none", "nan", "masked", "unfinished"],
)
def test_a_bad_table_never_passes(run_own, rows, said):
    result = run_own(TAKE.format(rows), LIMIT)
    assert result.status in (1, 3)
    assert (result.measured["level"]["verdict"] != "pass", said in messages(result)) == (True, True)


def test_a_table_is_measured_once_and_its_name_cannot_be_used_for_another(run_own):
    code = """
    calls = iter([1, 9])
    def measure(bench):
        yield [quantity(next(calls), "V")]

    @pytest.mark.parametrize("name", ["log", "log", "LOG"])
    def test_it(bench, judge, name):
        judge("level", bench.take(RawTable(name, level="V"), measure)["level"])
    """
    result = run_own(code, LIMIT)
    assert [it["value"] for it in result.record["rigs"][0]["measurements"]] == [1, 1]
    assert (result.status, "two raw tables are called" in messages(result)) == (3, True)


def test_a_role_of_another_kind_than_was_asked_for(run_own):
    code = """
    from sunproof.roles import Thermometer
    def test_it(bench):
        bench.role("detector", Thermometer)
    """
    assert "roles.detector is of another kind than a Thermometer" in messages(run_own(code, LIMIT))


def test_a_spectrum_can_be_taken_after_the_warm_up(run_own):
    code = """
    from sunproof.units import magnitude
    def test_it(bench, judge):
        bench.warm_up()
        spectrum = bench.measure_spectrum()
        judge("peak", spectrum.values[magnitude(spectrum.wavelength, "nm") < 700].max())
    """
    result = run_own(code, 'peak = { unit = "W/m2/nm", min = "1 W/m2/nm", max = "3 W/m2/nm" }')
    assert result.status == 0, messages(result)


def test_plots_and_attachments_of_a_twin_are_marked(run_own):
    code = """
    import io
    from matplotlib.figure import Figure
    def test_it(bench, judge):
        blank = io.BytesIO()
        Figure().savefig(blank, format="png")
        bench.attach("attached.png", blank.getvalue())
        bench.plot("plotted", Figure)
        bench.attach("notes.csv", "a,b")
        judge("level", quantity(1, "V"))
    """
    (folder,) = run_own(code, LIMIT, whole=True).folder.glob("data/*")
    assert "SIMULATED" in (folder / "notes.csv").read_text(encoding="utf-8").splitlines()[0]
    for name in ("attached.png", "plotted.png"):
        assert np.ptp(imread(io.BytesIO((folder / name).read_bytes()))[..., :3]) > 0.05, name
