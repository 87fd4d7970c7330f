import json
import math
import runpy
from pathlib import Path

import numpy as np
import pytest

from sunproof._topics._shared.detector_budgets import spread
from sunproof._topics._shared.extremes import true_extremes
from sunproof._topics.instability.ripple import noise_floor
from sunproof._uncertainty.budget import ErrorDraws, Term
from sunproof.procedures import product_budget

XENON = 'extends = "twin:xenon"\n'
GUARDED = 'decision_rule = "guarded"\n'
NONE = (
    "detector.offset",
    "detector.linearity",
    "detector.temperature",
    "stage.position",
    "lamp.wander",
)


def stating(*statements, zero=()):
    return [f"--uncertainty={text}" for text in (*(f"{key}=0 %" for key in zero), *statements)]


def components(entry):
    return {part["name"]: part["standard"] for part in entry["uncertainty"]["components"]}


@pytest.fixture
def peaked_map(write):
    """One cell at 1019, one at 981, and the rest far from both: 1.9 %."""
    values = 1000 + np.random.default_rng(0).uniform(-3, 3, (8, 8))
    values[2, 2], values[5, 5] = 1019, 981
    return write("map.csv", "\n".join(",".join(map(str, row)) for row in values))


def test_lone_extremes_follow_the_linear_law(check, peaked_map):
    entry = check("map", peaked_map, *stating("detector.noise=0.2 % k=2", zero=NONE)).measured[
        "nonuniformity"
    ]
    # Half the difference of two errors of 0.1 %.
    assert entry["uncertainty"]["standard"] == pytest.approx(0.1 / math.sqrt(2), rel=0.04)
    assert entry["uncertainty"]["noise_bias"] == pytest.approx(0, abs=0.01)
    assert components(entry)["detector.calibration"] == 0


def test_what_nobody_stated_is_not_zero(check, peaked_map, write):
    limits = write("limits.toml", f'{GUARDED}[nonuniformity]\nclass = "B"')
    result = check("map", peaked_map, "--limits", limits)
    entry = result.measured["nonuniformity"]
    assert (result.status, result.json["verdict"], entry["conformance"]) == (
        1,
        "inconclusive",
        None,
    )
    assert (entry["uncertainty"]["standard"], entry["uncertainty"]["complete"]) == (None, False)
    assert components(entry)["detector.noise"] is None
    assert "not stated: detector.noise" in entry["reason"]


@pytest.mark.parametrize(("noise", "verdict"), [("0.01", "pass"), ("0.1", "inconclusive")])
def test_a_value_near_the_limit_needs_a_small_uncertainty(check, peaked_map, write, noise, verdict):
    limits = write("limits.toml", f'{GUARDED}[nonuniformity]\nclass = "A"')
    stated = stating(f"detector.noise={noise} % k=1", zero=NONE)
    assert check("map", peaked_map, "--limits", limits, *stated).json["verdict"] == verdict


def test_noise_alone_reads_as_nonuniformity_and_the_budget_says_so(check, write):
    # 0.1 % of noise on a perfect source reads 0.23 % over 64 points.
    maps = np.random.default_rng(1).normal(1000, 1, (6, 8, 8))
    found = []
    for values in maps:
        path = write("map.csv", "\n".join(",".join(map(str, row)) for row in values))
        found.append(
            check("map", path, *stating("detector.noise=0.1 % k=1", zero=NONE)).measured[
                "nonuniformity"
            ]
        )
    assert np.mean([it["value"] for it in found]) == pytest.approx(0.23, abs=0.03)
    assert np.mean([it["uncertainty"]["noise_bias"] for it in found]) == pytest.approx(
        0.2, abs=0.04
    )


@pytest.mark.parametrize("tied", [1, 4, 16])
def test_intervals_of_a_max_min_figure_hold_the_truth_however_many_cells_tie(tied):
    random, truth = np.random.default_rng(tied), np.ones(64)
    truth[:tied], truth[-tied:] = 1.01, 0.99
    held = []
    for _ in range(300):
        ends = true_extremes(
            truth * random.normal(1, 1e-3, 64), {"n": 1.0}, ErrorDraws([Term("n", 1e-3)], 500)
        )
        low, high = np.quantile(spread(*ends), [0.025, 0.975])
        held.append(low <= 1 <= high)
    assert 0.9 <= np.mean(held) <= 0.99


def test_ripple_and_drift_are_not_taken_for_noise():
    steps = np.arange(2000)
    trace = 1000 + 12 * np.sin(steps * np.pi / 10) + steps / 100
    assert noise_floor(np.random.default_rng(0).normal(trace, 0.5)) == pytest.approx(0.5, rel=0.1)


def test_jscs_budget_is_the_root_sum_of_squares(run):
    result = run("twin:xenon", '[jsc]\nmin = "1 mA/cm2"')
    jsc, parts = result.value("jsc"), components(result.measured["jsc"])
    assert parts["reference_cell.calibration"] == pytest.approx(0.003 * jsc)
    assert parts["source_meter.current"] == pytest.approx(0.001 / math.sqrt(3) * jsc)
    of_m = components(result.measured["mismatch_factor"])["device.responsivity"]
    assert parts["device.responsivity"] == pytest.approx(
        of_m / result.value("mismatch_factor") * jsc
    )
    assert result.measured["jsc"]["uncertainty"]["standard"] == pytest.approx(
        math.hypot(*parts.values())
    )


def test_every_judged_measurement_of_a_twin_has_a_whole_budget(run):
    entries = [it for it in run("twin:xenon").measured.values() if it["limit"] and it["value"]]
    assert len(entries) == 10
    assert all(it["uncertainty"]["complete"] and it["conformance"] > 0.975 for it in entries)


def test_the_largest_area_has_an_interval(check, examples, write):
    limits = write("limits.toml", f"{GUARDED}[largest_area_A]\nmin = 36")
    stated = stating("detector.noise=0.05 % k=1", zero=NONE)
    entry = check("map", examples / "colarossi-table-2.csv", "--limits", limits, *stated).measured[
        "largest_area_A"
    ]
    assert (entry["value"], entry["verdict"]) == (36, "inconclusive")  # it lies exactly on 2 %


def test_inconclusive_is_never_green(run):
    result = run("twin:xenon", f'{GUARDED}[jsc]\nnominal = "38.6 mA/cm2"\ntolerance = "0.5 %"')
    assert (result.status, result.record["verdict"]) == (1, "inconclusive")
    assert "sunproof: INCONCLUSIVE" in result.out
    assert "<failure" in (result.folder / "junit.xml").read_text(encoding="utf-8")
    results = [
        json.loads(it.read_bytes()) for it in result.folder.glob("allure-results/*-result.json")
    ]
    assert [it["status"] for it in results if "jsc" in it["name"]] != ["passed"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("detector.noise=0.1 %", "say what it covers"),
        ("detector.noise=0.1 k=2", "must be in %"),
        ("detector.linearity=1 mm k=2", "must be in %"),
        ("detector.noise=-1 % k=2", "negative"),
        ("detector.nois=1 % k=2", "did you mean 'noise'"),
    ],
)
def test_a_vague_statement_is_refused(check, peaked_map, text, message):
    result = check("map", peaked_map, f"--uncertainty={text}")
    assert result.status == 4
    assert message in result.err


@pytest.mark.real_data
@pytest.mark.parametrize(
    ("length", "percent"), [(50, 0.013), (200, 0.010), (500, 0.006), (50_000, 0)]
)
def test_the_uncertainty_of_m_depends_on_the_correlation(check, real_data, length, percent):
    result = check(
        *("mismatch", "--spectrum", real_data / "spectra/nist_xenon_sim.csv"),
        *("--device", real_data / "responsivity/nist_test_cell.csv"),
        *("--reference-cell", real_data / "responsivity/nist_reference_cell.csv"),
        *stating(
            "spectrometer.calibration=1 % k=1", f"spectrometer.correlation_length={length} nm"
        ),
    )
    found = components(result.measured["mismatch_factor"])["spectrometer.calibration"]
    assert 100 * found == pytest.approx(percent, abs=0.0015)


def test_intervals_hold_the_twins_true_values(monkeypatch):
    """The small version of the benchmark: 15 or fewer of 20 has a chance of 0.3 % at 95 %."""
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    benchmark = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/interval_coverage.py"))
    held = {name: int(hits.sum()) for name, hits in benchmark["hits"](20).items()}
    assert held.keys() == {"nonuniformity", "mismatch_factor", "jsc", "dni_bias"}
    assert min(held.values()) >= 16, held


def test_intervals_do_not_depend_on_which_eigenvectors_a_computer_finds(
    check, examples, monkeypatch
):
    def intervals():
        found = check("light", examples / "led.csv").measured
        return [end for name in ("cct", "ape") for end in found[name]["uncertainty"]["interval"]]

    usual, eigh = intervals(), np.linalg.eigh

    def just_as_right(matrix):
        sizes, directions = eigh(matrix)
        return sizes[::-1], -directions[:, ::-1]

    monkeypatch.setattr(np.linalg, "eigh", just_as_right)
    assert intervals() == pytest.approx(usual, rel=1e-12)


@pytest.mark.parametrize(("freedom", "student"), [(1, 12.706), (2, 4.303), (4, 2.776)])
def test_a_stated_term_never_narrows_an_interval_from_few_readings(freedom, student):
    def reach(stated):
        budget = product_budget(1, [Term("noise", 0.01, freedom=freedom), Term("stated", stated)])
        return float(budget.interval(np.array([0.0]))[1][0])

    reaches = [reach(it) for it in np.linspace(0, 0.1, 41)]
    assert reaches[0] == pytest.approx(0.01 * student, rel=1e-3)
    assert np.diff(reaches).min() > -1e-12
