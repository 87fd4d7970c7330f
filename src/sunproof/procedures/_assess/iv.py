"""The figures of a cell's I-V curves."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sunproof import metrology
from sunproof._judging.figure import Figure
from sunproof._judging.judge import Judge
from sunproof._numerics.series import by_rising_voltage
from sunproof._uncertainty.budget import FROM_DATA, Term
from sunproof._uncertainty.cells import product_budget
from sunproof.datasets import IVCurve, SpectralCurve
from sunproof.errors import DataError
from sunproof.units import Quantity, magnitude, quantity, same_kind

from .._results import Sweeps
from .jsc import (
    Mismatch,
    assess_responsivity,
    compare_with_eqe,
    effective_irradiance,
    position_factor,
)

_STC = quantity(25, "°C")


def correct_sweeps(sweeps: Sweeps, mismatch: Mismatch) -> list[IVCurve]:
    """Each point's current times S/F at that instant (Hamadani and Campanelli 2020, eq. 7)."""
    position = 1.0 if sweeps.position_factors is None else sweeps.position_factors.mean()
    corrected = []
    for curve, seen in zip(sweeps.curves, sweeps.reference_cell, strict=True):
        effective = magnitude(mismatch.factor * seen / sweeps.calibrated_current, "")
        if not np.all(effective > 0):
            raise DataError("the reference cell was dark during the sweep")
        corrected.append(IVCurve(curve.voltage, curve.current * position / effective))
    return corrected


def assess_sweeps(
    sweeps: Sweeps,
    mismatch: Mismatch,
    judge: Judge,
    translation: tuple[Quantity, metrology.Coefficients] | None = None,
) -> list[IVCurve]:
    """voc, fill_factor, pmax, pmax_density, efficiency and hysteresis, at reference conditions.

    `translation` is the cell's temperature and coefficients, for procedure.iv.translation.
    Returns the corrected curves.
    """
    procedure, curves = judge._limits.procedure, correct_sweeps(sweeps, mismatch)
    if sweeps.clipped:
        judge.warn(f"{sweeps.clipped} points at the source meter's compliance are left out")
    for curve in curves:
        metrology.iv_figures(curve)  # says what is wrong before anything is derived from it
    seen = quantity(np.hstack([magnitude(it, "mA") for it in sweeps.reference_cell]), "mA")
    effective, of_light = effective_irradiance(seen, sweeps.calibrated_current, mismatch, judge)
    position, of_position = position_factor(sweeps.position_factors, judge)
    note = f"under {procedure.reference.name}, measured at F = {magnitude(effective, ''):.4f}"
    level, of_level = effective / position, []
    if method := procedure.iv.translation:
        if translation is None:
            raise DataError("procedure.iv.translation needs a temperature and coefficients")
        temperature, known = translation
        steadied = (IVCurve(it.voltage, it.current * level) for it in curves)
        curves = [
            metrology.translate_iv(it, 1 / level, temperature, _STC, known, method)
            for it in steadied
        ]
        note += f", moved to 25 °C by procedure {method}"
    else:
        of_level = [_uncorrected_level(curves[0], float(magnitude(level, "")))]
    terms = [*of_light, of_position, judge._stated.share("device.temperature")]
    _enter(curves, sweeps.area, procedure.reference.irradiance, terms, of_level, note, judge)
    return curves


def _uncorrected_level(curve: IVCurve, level: float) -> Term:
    """Scaling the current leaves Voc off by nkT/q ln F, and the drop across Rs by Rs Isc (F - 1).

    Isc times the slope at Voc is nkT/q + Rs Isc, so it bounds both.
    """
    figures, (volts, current) = metrology.iv_figures(curve), by_rising_voltage(curve, "mA")
    voc = magnitude(figures.voc, "V")
    slope = np.interp(voc, volts, np.gradient(current, volts))
    size = abs(math.log(level) * magnitude(figures.isc, "mA") / slope / voc)
    return Term("lamp.level", float(size), "not corrected: F is not 1")


def assess_iv(
    curves: Sequence[IVCurve],
    judge: Judge,
    area: Quantity | None = None,
    irradiance: Quantity | None = None,
    responsivity: SpectralCurve | None = None,
) -> None:
    """Sweeps that need no correction: isc and jsc too. What lacks an argument is left out."""
    stated = judge._stated
    of_light = [stated.share("lamp.irradiance"), stated.share("device.temperature")]
    figures = [metrology.iv_figures(curve) for curve in curves]
    isc = _series([it.isc for it in figures])
    terms = [*of_light, stated.share("source_meter.current", isc.mean()), _fit("isc", figures)]
    (total, of_total), (density, of_density) = _per_area(isc, "mA", area, terms, judge)
    if total is not None:
        judge._enter("isc", Figure(total, "", product_budget(total.magnitude.mean(), of_total)))
    if density is not None:
        judge._enter(
            "jsc", Figure(density, "", product_budget(density.magnitude.mean(), of_density))
        )
    _enter(curves, area, irradiance, of_light, [], "", judge)
    if responsivity is not None:
        if density is None:
            raise DataError("a comparison with the EQE needs the cell's area")
        assess_responsivity(responsivity, judge)
        compare_with_eqe(density.mean(), of_density, responsivity, judge)


def _enter(
    curves: Sequence[IVCurve],
    area: Quantity | None,
    irradiance: Quantity | None,
    of_light: list[Term],
    of_level: list[Term],
    note: str,
    judge: Judge,
) -> None:
    """With several sweeps each figure is a series, all of which must be within its limits."""
    stated, figures = judge._stated, [metrology.iv_figures(curve) for curve in curves]
    voc, pmax = _series([it.voc for it in figures]), _series([it.pmax for it in figures])
    of_voltage = [stated.share("source_meter.voltage", voc.mean()), stated.share("device.voltage")]
    of_voltage += of_level
    contacts, fits = (
        stated.share("device.contacts"),
        [_fit(it, figures) for it in ("isc", "voc", "pmax")],
    )
    meter = stated.share("source_meter.current", figures[0].isc)
    (total, of_total), (density, of_density) = _per_area(
        pmax, "mW", area, [*of_light, meter, *of_voltage, contacts, fits[2]], judge
    )
    efficiency = None
    if density is not None and irradiance is not None:
        efficiency = quantity(magnitude(density / irradiance, "%"), "%")
    for name, value, terms, said in (
        ("voc", voc, [*of_voltage, fits[1]], ""),
        (
            "fill_factor",
            _series([it.fill_factor for it in figures]),
            [contacts, *of_level, *fits],
            "",
        ),
        ("pmax", total, of_total, note),
        ("pmax_density", density, of_density, ""),
        (
            "efficiency",
            efficiency,
            of_density,
            f"of {irradiance:.5g~P}" if efficiency is not None else "",
        ),
    ):
        if value is not None:
            judge._enter(name, Figure(value, said, product_budget(value.magnitude.mean(), terms)))
    falling = np.array([curve.voltage[-1] < curve.voltage[0] for curve in curves])
    if falling.any() and not falling.all():
        ratio = pmax.magnitude[~falling].mean() / pmax.magnitude[falling].mean()
        both = [replace(fits[2], name=f"fit.{way}") for way in ("forward", "reverse")]
        value = quantity(100 * (1 - ratio), "%")
        judge._enter(
            "hysteresis",
            Figure(value, "of the reverse sweep's pmax", product_budget(100 * ratio, both)),
        )


_Valued = tuple[Quantity | None, list[Term]]


def _per_area(
    value: Quantity, unit: str, area: Quantity | None, terms: list[Term], judge: Judge
) -> tuple[_Valued, _Valued]:
    """The whole cell's figure and its density, each with its terms."""
    with_area, density = [*terms, judge._stated.share("device.area", area)], f"{unit}/cm2"
    if same_kind(value, unit):
        per_area = None if area is None else quantity(magnitude(value / area, density), density)
        return (value, terms), (per_area, with_area)
    # A file of densities was divided by the area, which multiplying takes out again.
    total = None if area is None else quantity(magnitude(value * area, unit), unit)
    return (total, terms), (value, with_area)


def _series(values: Sequence[Quantity]) -> Quantity:
    return quantity([it.magnitude for it in values], f"{values[0].units:~P}")


def _fit(name: str, figures: Sequence[metrology.IVFigures]) -> Term:
    size = max(magnitude(getattr(it, f"{name}_error"), "") for it in figures)
    return Term(f"fit.{name}", float(size), FROM_DATA)
