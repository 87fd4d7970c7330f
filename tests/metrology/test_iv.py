import numpy as np
import pytest
from pvlib.ivtools.utils import astm_e1036
from pvlib.pvsystem import calcparams_desoto, i_from_v, singlediode

from sunproof import metrology
from sunproof.datasets import IVCurve
from sunproof.errors import DataError
from sunproof.units import magnitude, parse_quantity, quantity

CELL = (0.15, 2e-12, 0.25, 1000, 0.0257)
COLAROSSI = metrology.DataSheet(
    **{
        name: parse_quantity(text)
        for name, text in zip(
            ("isc", "voc", "imp", "vmp", "alpha", "beta"),
            ("2.7 A", "21.3 V", "2.3 A", "17.8 V", "0.05 %/K", "-0.4 %/K"),
            strict=True,
        )
    },
    cells=36,
)


def curve(volts, amps=None, diode=CELL):
    amps = i_from_v(volts, *diode) if amps is None else amps
    return IVCurve(quantity(np.array(volts), "V"), quantity(np.array(amps), "A"))


def figures(of):
    found = metrology.iv_figures(of)
    return [magnitude(found.isc, "A"), magnitude(found.voc, "V"), magnitude(found.pmax, "W")]


def exact(diode=CELL):
    return [float(singlediode(*diode)[name]) for name in ("i_sc", "v_oc", "p_mp")]


@pytest.mark.parametrize(("points", "tolerance"), [(30, 2e-3), (100, 3e-4), (1000, 3e-4)])
def test_figures_are_those_of_the_diode(points, tolerance):
    volts = np.linspace(-0.03, 0.68, points)
    assert figures(curve(volts)) == pytest.approx(exact(), rel=tolerance)
    assert figures(curve(volts[::-1])) == figures(curve(volts))


def test_a_noisy_curve_agrees_with_astm_e1036():
    volts = np.linspace(-0.03, 0.66, 300)
    amps = np.random.default_rng(0).normal(i_from_v(volts, *CELL), 1e-4)
    theirs = astm_e1036(volts, amps)
    assert figures(curve(volts, amps)) == pytest.approx(
        [theirs[k] for k in ("isc", "voc", "pmp")], rel=2e-3
    )


@pytest.mark.parametrize(
    ("of", "message"),
    [
        (curve(np.linspace(-0.1, 0.7, 80), diode=(0, *CELL[1:])), "dark"),
        (curve(np.linspace(-0.1, 0.7, 80), np.random.default_rng(0).normal(0, 1e-6, 80)), "dark"),
        (curve(np.linspace(0, 0.55, 50)), "never reaches Voc"),
        (curve(np.linspace(0.3, 0.7, 50)), "no Isc"),
        (curve([0, 0.3, 0.7]), "5 or more"),
    ],
)
def test_no_figure_is_invented(of, message):
    with pytest.raises(DataError, match=message):
        metrology.iv_figures(of)


def test_clipped_points_are_found_at_both_ends():
    volts = np.linspace(0, 0.8, 81)
    kept = metrology.without_clipped(curve(volts, i_from_v(volts, *CELL).clip(min=-0.2)))
    assert kept.current.magnitude == pytest.approx(i_from_v(kept.voltage.magnitude, *CELL))
    low = metrology.without_clipped(curve(volts, i_from_v(volts, *CELL).clip(-0.1, 0.1)))
    with pytest.raises(DataError, match="compliance"):
        metrology.iv_figures(low)


def test_a_file_of_two_sweeps_is_split_and_a_shuffled_one_is_not():
    volts = np.linspace(0, 0.7, 20)
    assert len(metrology.split_sweeps(curve([*volts, *volts[::-1]]))) == 2
    assert len(metrology.split_sweeps(curve(np.random.default_rng(0).permutation(volts)))) == 1


@pytest.mark.parametrize("procedure", [1, 2])
def test_translation_lands_on_the_de_soto_model(procedure):
    def diode(irradiance, celsius):
        return calcparams_desoto(irradiance, celsius, 0.0025, 0.95, 5, 5e-10, 300, 0.3)

    stc, hot = exact(diode(1000, 25)), exact(diode(1000, 45))
    known = metrology.Coefficients(
        alpha=quantity(0.0005, "/K"),
        beta=quantity((hot[1] / stc[1] - 1) / 20, "/K"),
        series_resistance=quantity(0.3, "ohm"),
        kappa=quantity(0, "ohm/K"),
        irradiance_factor=quantity(0.95 / stc[1], ""),
    )
    measured = curve(np.linspace(-0.5, 23, 300), diode=diode(900, 35))
    moved = metrology.translate_iv(
        measured, quantity(1 / 0.9, ""), quantity(35, "°C"), quantity(25, "°C"), known, procedure
    )
    assert figures(moved) == pytest.approx(stc, rel=0.01)
    assert figures(measured)[2] < 0.9 * stc[2]


def test_colarossis_model_at_stc():
    model = metrology.module_model(COLAROSSI, quantity(1, "sun"), quantity(25, "°C"))
    assert magnitude(model.fill_factor, "") == pytest.approx(0.7119, abs=5e-5)
    assert magnitude(model.shape, "") == pytest.approx(9.805, abs=5e-4)
    assert figures(model.curve) == pytest.approx([2.7, 21.3, 2.3 * 17.8], rel=1e-3)


def test_colarossis_model_away_from_stc():
    model = metrology.module_model(COLAROSSI, quantity(500, "W/m2"), quantity(50, "°C"))
    assert magnitude(model.isc, "A") == pytest.approx(1.35 * 1.0125)
    assert magnitude(model.voc, "V") == pytest.approx(
        21.3 * 0.9 - 36 * 0.027847 * np.log(2), rel=1e-5
    )
