"""A module under the simulator, against its outdoor curve and its model."""

from typing import Literal

import numpy as np

from sunproof import metrology
from sunproof._numerics.floats import Floats
from sunproof._numerics.series import by_rising_voltage
from sunproof.datasets import IVCurve
from sunproof.errors import DataError
from sunproof.procedures import ErrorDraws, Judge, Result, Term, monte_carlo_budget
from sunproof.units import magnitude, quantity

from .take import ModuleSweep

_CURRENT_TERMS = (
    "detector.calibration",
    "device.position",
    "device.spectral",
    "source_meter.current",
)


def assess_module(
    indoor: ModuleSweep,
    outdoor: ModuleSweep | None,
    sheet: metrology.DataSheet | None,
    coefficients: metrology.Coefficients,
    judge: Judge,
) -> dict[str, IVCurve]:
    """Judge a module's curve under the simulator against its outdoor curve and its model.

    It enters outdoor_ and model_pmax_deviation, and outdoor_ and model_curve_deviation, all in %.
    They are taken at the outdoor curve's conditions, or without one at the simulator's.

    Parameters
    ----------
    indoor : ModuleSweep
        The curve under the simulator.
    outdoor : ModuleSweep or None
    sheet : DataSheet or None
        For the single-diode model.
    coefficients : Coefficients
        For translating the curve.
    judge : Judge
        Takes the results.

    Returns
    -------
    dict of IVCurve
        The curves that were compared, by "simulator", "outdoor" and "model".

    Raises
    ------
    DataError
        If there is neither an outdoor curve nor a data sheet.

    Notes
    -----
    The curve deviation is our own: the RMS distance between two curves along rays from the origin,
    in shares of the other curve's Isc and Voc.

    References
    ----------
    The comparison follows Colarossi et al. 2021, Applied Sciences 11, 1964. See
    `sunproof.metrology.translate_iv` for the translation.
    """
    common, stated = outdoor or indoor, judge.uncertainty
    gain = common.irradiance / indoor.irradiance
    method: Literal[1, 2] = judge.procedure.iv.translation or 2
    moved = metrology.translate_iv(
        indoor.curve, gain, indoor.temperature, common.temperature, coefficients, method
    )
    curves = {"outdoor": outdoor.curve} if outdoor else {}
    if sheet:
        curves["model"] = metrology.module_model(sheet, common.irradiance, common.temperature).curve
    if not curves:
        raise DataError("the module needs an outdoor curve or a data sheet to be compared with")
    level, celsius = magnitude(common.irradiance, "W/m2"), magnitude(common.temperature, "°C")
    note = f"at {level:.0f} W/m² and {celsius:.1f} °C"
    for name, other in curves.items():
        of_current = [stated.share(key) for key in _CURRENT_TERMS]
        of_current += [stated.share("device.outdoor")] if name == "outdoor" else []
        of_voltage = [
            stated.share("source_meter.voltage", moved.voltage.max()),
            stated.share("device.voltage"),
        ]
        _compare(name, moved, other, of_current, of_voltage, note, judge)
    return {"simulator": moved, **curves}


def _compare(
    name: str,
    curve: IVCurve,
    other: IVCurve,
    of_current: list[Term],
    of_voltage: list[Term],
    note: str,
    judge: Judge,
) -> None:
    ours, theirs = metrology.iv_figures(curve), metrology.iv_figures(other)
    power = float(magnitude(ours.pmax / theirs.pmax, ""))
    # Along rays from the origin, in shares of the other's Isc and Voc: near Voc a difference in
    # current at equal voltage would swell the smallest shift.
    angles = np.linspace(0.02, np.pi / 2 - 0.02, 60)
    (x, y), expected = (_on_rays(it, theirs, angles) for it in (curve, other))

    def deviations(errors: ErrorDraws) -> Floats:
        up, along = 1 + errors.total(of_current), 1 + errors.total(of_voltage)
        apart = np.hypot(x * along, y * up) - np.hypot(*expected)
        return 100 * np.hstack(
            [power * up * along - 1, np.sqrt(np.mean(apart**2, axis=1, keepdims=True))]
        )

    budget, values = (
        monte_carlo_budget([*of_current, *of_voltage], deviations),
        deviations(ErrorDraws([], 1))[0],
    )
    for index, figure in enumerate(("pmax", "curve")):
        judge.enter(
            f"{name}_{figure}_deviation",
            Result(quantity(values[index], "%"), note, budget.of(index)),
        )


def _on_rays(curve: IVCurve, scale: metrology.IVFigures, angles: Floats) -> tuple[Floats, Floats]:
    volts, amps = by_rising_voltage(curve, "A")
    x, y = volts / magnitude(scale.voc, "V"), amps / magnitude(scale.isc, "A")
    seen = np.maximum.accumulate(np.arctan2(x, y))
    return np.interp(angles, seen, x), np.interp(angles, seen, y)
