"""The gate faults what is spoilt, and lets a quiet signal on a coarse meter through."""

import numpy as np
import pytest

from sunproof._numerics.resolution import resolution
from sunproof.procedures import find_flaws
from sunproof.units import quantity

SECONDS = np.arange(600.0)


def noisy(seed=0, size=1.0):
    return 1000 + np.random.default_rng(seed).normal(0, size, SECONDS.size)


def flaws(values, seconds=SECONDS, **more):
    time = quantity(seconds, "s")
    return " ".join(find_flaws("it", quantity(values, "W/m2"), time=time, **more))


def held(values, first, last):
    return np.where((first <= SECONDS) & (last > SECONDS), values[first], values)


@pytest.mark.parametrize("step", [0.1, 1, 1.2207, 5])
@pytest.mark.parametrize("noise_in_steps", [0.3, 0.6, 1.5, 4])
@pytest.mark.parametrize("drift_in_steps", [0, 3, 20])
def test_a_meters_steps_are_no_flaw(step, noise_in_steps, drift_in_steps):
    for seed in range(5):
        light = noisy(seed, step * noise_in_steps) + step * drift_in_steps * SECONDS / 600
        readings = (step * np.round(light / step)).round(4)
        assert flaws(readings) == ""
        assert resolution(readings) == pytest.approx(step, rel=1e-3)


@pytest.mark.parametrize(
    "readings",
    [
        np.round(1000 - 8 * np.exp(-SECONDS / 80)),
        np.round(1000 + SECONDS / 500),
        np.repeat(noisy()[:60], 10),
        np.round(950 + 40 * np.sin(SECONDS * np.pi / 50), 2),
        np.round(noisy(size=0.2) + 4 * np.sign(np.sin(SECONDS / 8 + 0.1))),
        1000 + 0.37 * (7 * SECONDS % 13),
    ],
    ids=["settling", "one step of drift", "a slow meter", "a sine", "a square", "a pattern"],
)
def test_sound_signals_that_repeat_themselves_are_no_flaw(readings):
    assert flaws(readings) == ""


@pytest.mark.parametrize("decimals", [1, 2, 6])
@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda it: held(it, 20, 600), "frozen"),
        (lambda it: held(it, 0, 580), "frozen"),
        (lambda it: held(it, 300, 340), "frozen"),
        (lambda it: held(it, 0, 600), "never changes"),
        (lambda it: it.clip(max=1001), "saturated"),
        (lambda it: it.clip(max=np.sort(it)[3]), "saturated"),
        (lambda it: np.where(SECONDS % 3, np.nan, it), "only 200 of its 600"),
        (lambda it: np.where(abs(SECONDS - 300) < 20, np.nan, it), "gap of 40 s"),
        (lambda it: np.tile(it[:30], 20), "copied"),
    ],
)
def test_spoilt_readings_are_named(spoil, said, decimals):
    assert said in flaws(spoil(noisy(size=3).round(decimals)))


@pytest.mark.parametrize(
    ("plan", "said"),
    [
        ({"least": quantity(2, "kW/m2")}, "is dark: it reads 1 kW/m²"),
        ({"duration": quantity(11, "min")}, "covers 600 s, where 660 s"),
        ({"interval": quantity(0.5, "s")}, "every 1 s, not every 0.5 s"),
        ({"fewest": 601}, "601 or more"),
        ({"beside": {"the other": quantity(noisy(), "W/m2")}}, "a copy of the other"),
        ({"beside": {"the other": quantity(np.roll(noisy(), 1), "W/m2")}}, "a copy of the other"),
    ],
)
def test_readings_are_held_to_the_plan(plan, said):
    assert said in flaws(noisy(), **plan)
    assert flaws(noisy(), duration=quantity(10, "min"), interval=quantity(1, "s")) == ""


def test_a_sensor_may_rest_unless_its_neighbour_moves():
    resting, moving = np.full(600, 870.0), quantity(850 + SECONDS / 10, "W/m2")
    assert flaws(resting, may_be_constant=True) == ""
    assert "while the sun moves" in flaws(resting, may_be_constant=True, beside={"the sun": moving})


OWN = """
    NAMES = ("top", "low", "apart")
    LOG = RawTable("log", time="s", irradiance="W/m2", chuck="°C"){more}
    TOPIC = Topic(measurands=[Measurand(it, "W/m2") for it in NAMES], tables=[LOG])

    @once
    def log(bench):
        return bench.take(LOG, list)

    def test_top(bench, judge):
        judge("top", log(bench)["irradiance"].max())

    def test_low(bench, judge):
        judge.enter("low", Result(log(bench)["irradiance"].min()))

    def test_apart(judge):
        judge("apart", quantity(1, "W/m2"))
"""


@pytest.mark.parametrize(
    ("readings", "more", "verdict"),
    [
        (noisy(), "", "pass"),
        (held(noisy(), 20, 600), "", "inconclusive"),
        (held(noisy(), 0, 600), '.allowing_constant("irradiance")', "pass"),
    ],
)
def test_a_laboratorys_own_table_passes_the_gate(run_own, write, readings, more, verdict):
    rows = "".join(f"{t},{it:.3f},25.0\n" for t, it in enumerate(readings))
    write("log.csv", f"time [s],irradiance [W/m2],chuck [°C]\n{rows}")
    limits = "\n".join(f'{name}.max = "2000 W/m2"' for name in ("top", "low", "apart"))
    found = run_own(OWN.format(more=more), limits, 'recorded.log = "log.csv"').measured
    assert [found[it]["verdict"] for it in ("top", "low", "apart")] == [verdict, verdict, "pass"]
    assert found["top"]["value"] == pytest.approx(readings.max(), abs=1e-3)
