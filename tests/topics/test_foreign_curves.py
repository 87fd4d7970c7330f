"""I-V curves that no twin made: their figures are those of the formulas that they come from."""

import numpy as np
import pytest
from pvlib.pvsystem import i_from_v, singlediode

from sunproof import metrology
from sunproof.datasets import IVCurve
from sunproof.errors import DataError
from sunproof.units import quantity

CELL = (0.15, 1e-10, 0.25, 1000, 0.0308)
TRUE = np.array([float(singlediode(*CELL)[name]) for name in ("i_sc", "v_oc", "p_mp")])
VOLTS = np.linspace(0, 0.69, 101)


def curve(volts, amps):
    return IVCurve(quantity(volts, "V"), quantity(amps, "A"))


def figures(volts, amps):
    found = metrology.iv_figures(curve(volts, amps))
    values = np.array([found.isc.m_as("A"), found.voc.m_as("V"), found.pmax.m_as("W")])
    shares = [it.magnitude for it in (found.isc_error, found.voc_error, found.pmax_error)]
    return values, values * shares


def noisy(volts=VOLTS, share=0.002):
    return np.random.default_rng(1).normal(i_from_v(volts, *CELL), share * 0.15)


def shaded(shade):
    amps = np.linspace(-0.3, 2.69999999, 200_001)[::-1]
    left = np.maximum((2.7 * np.array([[1], [shade]]) - amps) / 2.7 * np.exp(19.2) + 1, 1e-30)
    return np.maximum(0.555 * np.log(left) - 0.2 * amps, -0.4).sum(axis=0), amps


@pytest.mark.parametrize("shade", [0.42, 0.44, 0.45, 0.46, 0.48])
def test_pmax_is_the_higher_of_two_peaks(shade):
    volts, amps = shaded(shade)
    grid = np.linspace(0, 21.2, 201)
    found, _ = figures(grid, np.interp(grid, volts, amps))
    assert found[2] == pytest.approx((volts * amps).max(), rel=3e-4)


def test_two_peaks_do_not_pass_a_limit_above_both(check, write):
    volts, amps = shaded(0.44)
    rows = "".join(f"{v},{np.interp(v, volts, amps)}\n" for v in np.linspace(0, 21.2, 201))
    limits = write("limits.toml", 'format_version = 1\npmax.min = "22 W"')
    assert check("iv", write("step.csv", "V [V],I [A]\n" + rows), "--limits", limits).status == 1


@pytest.mark.parametrize("points", [10, 12, 16, 31])
@pytest.mark.parametrize("top", [0.66, 0.69, 0.72])
def test_a_coarse_sweep_is_within_its_errors(points, top):
    volts = np.linspace(0, top, points)
    found, errors = figures(volts, i_from_v(volts, *CELL))
    assert np.all(np.abs(found - TRUE) < 2 * errors)


def test_the_errors_of_an_s_shaped_curve_are_its_scatter():
    def amps(volts):
        collected = 1 / (1 + np.exp((volts - 0.42) / 0.06)) - 1 / (1 + np.exp(0.23 / 0.06))
        return 0.15 * collected - 0.002 * np.expm1((volts - 0.65) / 0.04)

    fine, volts = np.linspace(0, 0.65, 10_000), np.linspace(0, 0.75, 201)
    true, random = [amps(0), 0.65, (fine * amps(fine)).max()], np.random.default_rng(0)
    found = np.array([figures(volts, random.normal(amps(volts), 7.5e-4)) for _ in range(30)])
    misses = (found[:, 0] - true) / found[:, 1]
    assert misses.mean(axis=0) == pytest.approx(0, abs=0.6)
    assert misses.std(axis=0) == pytest.approx(1, abs=0.35)


@pytest.mark.parametrize(
    ("where", "times"),
    [(76, 1.03), (76, 1.5), (0, 1.2), (0, 0), (40, 0), (slice(60, 63), 0), (92, 0), (100, -1)],
)
def test_a_stray_reading_is_no_figure(where, times):
    amps = noisy()
    amps[where] *= times
    assert figures(VOLTS, amps)[0] == pytest.approx(TRUE, rel=0.003)


@pytest.mark.parametrize("top", [0.655, 0.8])
def test_the_zeros_of_a_load_that_cannot_sink_are_not_voc(top):
    volts = np.linspace(0, top, 50)
    found, _ = figures(volts, i_from_v(volts, *CELL).clip(0))
    assert found == pytest.approx(TRUE, rel=5e-4)


@pytest.mark.parametrize(
    ("dead", "message"), [(slice(40, 50), "drops out"), (slice(78, None), "never reaches Voc")]
)
def test_a_contact_that_opens_is_refused(dead, message):
    amps = noisy()
    amps[dead] = 0
    with pytest.raises(DataError, match=message):
        figures(VOLTS, amps)


def test_a_burst_of_light_is_refused():
    amps = noisy()
    amps[70:80] *= 1.07
    with pytest.raises(DataError, match="jumps"):
        figures(VOLTS, amps)


@pytest.mark.parametrize("where", [18, 19, 20])
def test_a_spike_in_a_coarse_sweep_is_not_pmax(where):
    volts = np.linspace(0, 0.68, 25)
    amps = noisy(volts, 0.001)
    amps[where] *= 1.06
    assert figures(volts, amps)[0][2] == pytest.approx(TRUE[2], rel=0.005)


def test_a_missing_peak_is_not_made_up():
    volts = VOLTS[(VOLTS < 0.44) | (VOLTS > 0.58)]
    with pytest.raises(DataError, match="no reading between"):
        figures(volts, noisy(volts))


@pytest.mark.parametrize(
    "volts",
    [
        np.random.default_rng(0).normal([*VOLTS, *VOLTS[::-1]], 0.005),
        np.array([*VOLTS, *VOLTS]),
        np.array([0.6, *VOLTS, *VOLTS[::-1], 0.3]),
        np.array([*VOLTS[:60], 0, *VOLTS[61:], *VOLTS[::-1]]),
    ],
    ids=["noisy", "twice forward", "parked", "stray"],
)
def test_untidy_voltages_do_not_merge_two_sweeps(volts):
    sweeps = metrology.split_sweeps(curve(volts, i_from_v(volts, *CELL)))
    assert [it.voltage.size for it in sweeps] == pytest.approx([101, 101], abs=3)


def test_a_reading_that_is_left_out_is_said_to_be(check, write):
    volts = np.linspace(-0.02, 0.66, 101)
    amps = 0.15 * (1 - np.exp((volts - 0.64) / 0.03)) + np.random.default_rng(0).normal(
        0, 1e-4, 101
    )

    def warnings():
        rows = "".join(f"{v:.4f},{i:.6f}\n" for v, i in zip(volts, amps, strict=True))
        return check("iv", write("iv.csv", f"V [V],I [A]\n{rows}")).json["warnings"]

    assert warnings() == []
    amps[40] = 0
    assert warnings() == ["the curve has spikes or drop-outs; readings left out: 1"]
