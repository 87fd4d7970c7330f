"""Laws that hold for every figure, tried on one sample of each generator of foreign data."""

import re
import tomllib
import zlib
from dataclasses import replace

import numpy as np
import pytest

from sunproof._session.topics import topics_with
from sunproof._validation.coverage import analysed
from sunproof._validation.foreign import generators

MEASURANDS = topics_with().catalogue.built_in
each_generator = pytest.mark.parametrize("generator", generators(), ids=lambda it: it.name)
# An interval's end moves by this share of its width when it is drawn anew.
DRAWN = 0.04


def sample_of(generator):
    """Return a sample that the analysis takes, its measurements, and a source of choices."""
    for seed in range(20):
        random = np.random.default_rng([zlib.crc32(generator.name.encode()), 14, seed])
        sample = generator.make(random)
        if found := analysed(sample):
            return sample, found, random
    raise AssertionError("every sample was refused")


def intervals(found):
    return {
        name: it.uncertainty.interval
        for name, it in found.items()
        if it.uncertainty and it.uncertainty.interval
    }


def larger(statement):
    number, unit, covers = re.fullmatch(r"([\d.e+-]+) ?(\S*) ?(.*)", statement).groups()
    return f"{4 * float(number) or 0.3} {unit} {covers or 'k=1'}"


@each_generator
def test_a_larger_stated_uncertainty_narrows_no_interval_and_moves_no_value(generator):
    sample, before, random = sample_of(generator)
    keys = [key for key in sample.stated if not key.endswith("correlation_length")]
    for key in random.permutation(keys)[:3]:
        stated = {**sample.stated, key: larger(sample.stated[key])}
        after = analysed(replace(sample, stated=stated))
        assert {n: it.value for n, it in after.items()} == {n: it.value for n, it in before.items()}
        for name, (low, high) in intervals(before).items():
            wider = after[name].uncertainty.interval
            assert np.ptp(wider) >= (1 - DRAWN) * (high - low), (key, name)


@each_generator
def test_adding_a_limit_changes_no_other_value(generator):
    sample, before, random = sample_of(generator)
    named = tomllib.loads(sample.limits)
    free = [it for it in MEASURANDS.values() if it.name not in named and not it.letters]
    for count in (3, len(free) // 2, len(free) // 2):
        chosen = [free[at] for at in random.permutation(len(free))[:count]]
        added = "".join(
            f'"{it.name}".max = "50 {it.unit}"\n'.replace(' "\n', '"\n') for it in chosen
        )
        after = analysed(replace(sample, limits=added + sample.limits))
        # A series is shown by its mean until a limit says which of its elements is the worst.
        others = [it for it in before if it.partition(".")[0] not in {one.name for one in chosen}]
        assert [after[it].value for it in others] == [before[it].value for it in others]


def test_every_judged_figure_has_a_generator():
    tried = {name.partition(".")[0] for it in generators() for name in sample_of(it)[0].truth}
    exact = {"dni_points", "clock_offset", "fiber_error_budget", "simulator_class"}
    like_another = {"largest_area_B", "largest_area_C"}
    assert set(MEASURANDS) - tried <= exact | like_another
