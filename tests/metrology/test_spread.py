from itertools import combinations_with_replacement

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from sunproof._grid import column_letters
from sunproof.datasets import IrradianceMap, Trace
from sunproof.errors import DataError
from sunproof.metrology import instability, largest_uniform_area, nonuniformity
from sunproof.units import magnitude, quantity


def as_map(values):
    rows, columns = np.shape(values)
    readings = quantity(np.array(values, dtype=float), "W/m2")
    return IrradianceMap(readings, column_letters(columns), tuple(range(1, rows + 1)))


def as_trace(values):
    return Trace(quantity(np.array(values), "W/m2"), quantity(np.arange(len(values)), "s"))


def test_nonuniformity_of_colarossis_table_4():
    assert magnitude(nonuniformity(as_map([[1031, 990]])), "%") == pytest.approx(2.03, abs=0.005)


def test_a_sine_gives_its_amplitude():
    wave = 1000 * (1 + 0.012 * np.sin(np.arange(400) * np.pi / 10))
    assert magnitude(instability(as_trace(wave)), "%") == pytest.approx(1.2)


def test_a_window_finds_the_worst_stretch():
    trace = as_trace([90.0, 95, 100, 101, 110, 111])
    assert magnitude(instability(trace, quantity(1, "s")), "") == pytest.approx(9 / 211)


@pytest.mark.parametrize("values", [[1, np.nan], [1, 9.9e37], [0, 0], [-1, 1], [5]], ids=str)
def test_bad_readings_give_no_figure(values):
    with pytest.raises(DataError):
        nonuniformity(as_map([values]))
    with pytest.raises(DataError):
        instability(as_trace(values))


@given(
    arrays(
        float,
        array_shapes(min_dims=2, max_dims=2, max_side=7),
        elements=st.sampled_from([97, 98, 99, 100, 101, 104, np.nan]),
        fill=st.nothing(),
    )
)
def test_the_largest_area_is_what_brute_force_finds(values):
    spans = [combinations_with_replacement(range(size), 2) for size in values.shape]
    rows, columns = map(list, spans)
    parts = [values[a : b + 1, c : d + 1] for a, b in rows for c, d in columns]
    sizes = [part.size for part in parts if 100 * np.ptp(part) <= part.max() + part.min()]
    found = largest_uniform_area(as_map(values), quantity(1, "%"))
    assert (found.values.size if found else 0) == max(sizes, default=0)
