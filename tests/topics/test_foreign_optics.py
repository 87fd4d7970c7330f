"""Step responses and sweeps across the sun that no twin made."""

import math

import numpy as np
import pytest

from sunproof._validation.coverage import analysed
from sunproof._validation.foreign.sample import Sample
from sunproof.datasets import Trace
from sunproof.procedures import OffPointing, assess_acceptance, assess_response_time
from sunproof.units import quantity

SECONDS, ANGLES = np.arange(0, 60, 0.1), np.arange(-8, 8.1, 0.25)
RISE, BELL = 1 - np.exp(-SECONDS / 2), 0.5 ** ((ANGLES / 3) ** 2)
FLAT_TOP = np.clip((4 - np.abs(ANGLES)) / 2, 0, 1)


def noisy(signal, size=0.002, seed=0):
    return np.random.default_rng(seed).normal(signal, size)


def timed(signal, seconds=SECONDS):
    step = {"test": Trace(time=quantity(seconds, "s"), values=quantity(900 * signal, "W/m2"))}
    return analysed(Sample({}, lambda judge: assess_response_time(step, judge)))["response_time"]


def swept(signal, angles=ANGLES):
    sweep = OffPointing(quantity(angles, "deg"), quantity(signal, ""))
    return analysed(Sample({}, lambda judge: assess_acceptance(sweep, judge)))["acceptance_angle"]


@pytest.mark.parametrize(
    "signal",
    [RISE, RISE.round(3), noisy(RISE), noisy(RISE, 2e-4).round(3), (900 * RISE).round() / 900],
)
def test_a_sound_step_is_fit(signal):
    found = timed(signal)
    assert (found.value, found.unfit) == (pytest.approx(2 * math.log(20), rel=0.02), [])


def test_a_step_without_noise_may_rest_before_it_rises_and_after():
    found = timed(1 - np.exp(-(SECONDS - 2).clip(0) / 0.3))
    assert (found.value, found.unfit) == (pytest.approx(2 + 0.3 * math.log(20), rel=0.002), [])


def test_noise_does_not_slow_a_step():
    found = [timed(noisy(RISE, 0.01, seed)).value for seed in range(30)]
    assert np.mean(found) == pytest.approx(2 * math.log(20), rel=0.01)


@pytest.mark.parametrize(
    "signal",
    [
        RISE.clip(max=0.9),
        noisy(RISE).clip(max=0.98),
        noisy(RISE).clip(max=0.3),
        noisy(RISE)[np.minimum(np.arange(RISE.size), 35)],
        noisy(0.9 * RISE + 0.1 * (1 - np.exp(-SECONDS / 50))),
    ],
    ids=["clipped", "just clipped", "far over range", "frozen", "a slow tail"],
)
def test_a_step_that_would_read_fast_is_unfit(signal):
    assert timed(signal).unfit


def test_a_gap_in_the_rise_is_unfit():
    kept = (SECONDS < 3) | (SECONDS > 9)
    assert timed(noisy(RISE)[kept], SECONDS[kept]).unfit


def test_a_rise_before_the_first_reading_may_be_any_shorter():
    found = timed(noisy(1.0 * (SECONDS > 0)))
    assert found.value == pytest.approx(0.1)
    assert found.uncertainty.interval == pytest.approx((0, 0.1), abs=0.005)


@pytest.mark.parametrize(
    "signal", [BELL, FLAT_TOP, noisy(BELL), noisy(FLAT_TOP), noisy(FLAT_TOP).clip(0).round(3)]
)
def test_a_sound_sweep_is_fit_either_way(signal):
    for found in (swept(signal), swept(signal[::-1], ANGLES[::-1])):
        assert (found.value, found.unfit) == (pytest.approx(3, abs=0.02), [])


def test_noise_does_not_narrow_a_sweep():
    found = [swept(noisy(FLAT_TOP, 0.02, seed)).value for seed in range(30)]
    assert np.mean(found) == pytest.approx(3, abs=0.012)


@pytest.mark.parametrize(
    "signal",
    [
        noisy(BELL).clip(max=0.7),
        noisy(FLAT_TOP).clip(max=0.6),
        noisy(BELL) * np.where(np.abs(ANGLES - 1) < 0.6, 0.7, 1),
    ],
    ids=["clipped bell", "clipped flat top", "cloud"],
)
def test_a_spoilt_sweep_is_unfit(signal):
    assert swept(signal).unfit
