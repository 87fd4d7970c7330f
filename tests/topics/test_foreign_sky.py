"""Sky logs that no twin made, and the short run that once passed for the paper's day."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from sunproof._validation.coverage import analysed
from sunproof._validation.foreign import sky

CELL, CHANNELS = sky.GENERATORS[0], sky.GENERATORS[-1]
PLAN = "clear_k.min = 0.5\n[procedure.sky]\n"
CELL_KEYS = ("calibration", "responsivity", "temperature", "per_kelvin", "angle", "beam_share")


def measured(generator, spoil=lambda log: log, **changes):
    sample = generator.make(np.random.default_rng(0))
    log, *curves = sample.assess.args
    return analysed(
        replace(sample, assess=partial(sample.assess.func, spoil(log), *curves), **changes)
    )


def reading(name, rows, new):
    def spoil(log):
        values = log.readings[name].copy()
        values.magnitude[rows] = new(log).magnitude if callable(new) else new
        return replace(log, readings=log.readings | {name: values})

    return spoil


def spectra(change):
    return lambda log: replace(log, spectra=replace(log.spectra, values=change(log.spectra.values)))


def samples(rows):
    def spoil(log):
        light = replace(log.spectra, values=log.spectra.values[rows], time=log.spectra.time[rows])
        return replace(log, spectra=light, readings={k: v[rows] for k, v in log.readings.items()})

    return spoil


ALL, LATE = slice(None), slice(40, None)
FROZEN_SPECTRA = spectra(lambda values: values[np.arange(len(values)).clip(max=40)])


@pytest.mark.parametrize(
    ("generator", "spoil"),
    [
        (CELL, reading("cell", LATE, lambda log: log.readings["cell"][40])),
        (CELL, reading("cell", ALL, lambda log: log.readings["gni"])),
        (CELL, reading("cell", slice(15, None), np.nan)),
        (CELL, reading("cell", slice(5, None, 20), 0)),
        (CELL, reading("gni", ALL, lambda log: log.readings["bni"])),
        (CELL, FROZEN_SPECTRA),
        (CELL, samples(np.r_[:10, 50:60])),
        (CHANNELS, reading("channel_2", LATE, lambda log: log.readings["channel_2"][40])),
        (CHANNELS, reading("channel_3", ALL, lambda log: log.readings["channel_2"])),
        (CHANNELS, reading("channel_1", slice(15, None), np.nan)),
        (CHANNELS, FROZEN_SPECTRA),
    ],
)
def test_a_spoilt_log_is_unfit(generator, spoil):
    name = "clear_k" if generator is CELL else "par_error"
    assert (
        bool(measured(generator)[name].unfit),
        bool(measured(generator, spoil)[name].unfit),
    ) == (False, True)


def test_a_log_shorter_than_its_plan_is_unfit():
    for generator, name in (CELL, "clear_k"), (CHANNELS, "ape_error"):
        assert measured(generator, limits=PLAN + 'duration = "6 h"')[name].unfit
        assert not measured(generator, limits=PLAN + 'duration = "5 h"')[name].unfit


def test_a_stability_needs_the_sun_to_move():
    assert not measured(CELL)["clear_k_stability"].unfit
    for hour in slice(12), slice(48, None):
        found = measured(CELL, samples(hour))
        assert (found["clear_k"].unfit, bool(found["clear_k_stability"].unfit)) == ([], True)
    assert measured(CELL, limits=PLAN + 'min_zenith_span = "60 deg"')["clear_k_stability"].unfit


def test_no_term_of_k_is_silently_zero():
    stated = {"spectrometer.calibration": "2 % k=2"}
    budget = measured(CELL, stated=stated)["clear_k"].uncertainty
    sizes = {term.name: term.standard for term in budget.components}
    assert all(sizes[f"outdoor_cell.{key}"] != 0 for key in CELL_KEYS[1:])
    # The generator's cell gains 0.05 %/K, and the bound is 3 K rectangular.
    assert sizes["outdoor_cell.temperature"] == pytest.approx(5e-4 * 3 / np.sqrt(3), rel=0.04)
    for key in CELL_KEYS:
        wider = measured(CELL, stated=stated | {f"outdoor_cell.{key}": "90 % k=1"})["clear_k"]
        assert wider.uncertainty.standard > budget.standard


def test_under_cloud_the_angle_model_has_to_be_stated():
    budget = measured(sky.GENERATORS[2], stated={})["cloudy_k"].uncertainty
    assert "outdoor_cell.angle" in {it.name for it in budget.components if it.standard is None}


def test_few_samples_widen_an_rms_error():
    def width(rows):
        return np.ptp(measured(sky.GENERATORS[-2], samples(rows))["par_error"].uncertainty.interval)

    assert width(slice(None, None, 5)) > 1.3 * width(ALL) > 0


def test_five_minutes_do_not_pass_for_a_day(run):
    rig = 'extends = "twin:rooftop"\nuncertainty.outdoor_cell.responsivity = "2 % k=2"'
    limits = (
        'clear_k_stability.max = "0.9 %"\n[procedure.sky]\nduration = "5 min"\ninterval = "30 s"'
    )
    assert run(rig, limits).measured["clear_k_stability"]["verdict"] == "inconclusive"
