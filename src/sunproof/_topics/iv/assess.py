"""The figures of a cell's I-V curves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sunproof import metrology
from sunproof._numerics.series import by_rising_voltage
from sunproof._topics.jsc.assess import (
    Mismatch,
    assess_responsivity,
    compare_with_eqe,
    effective_irradiance,
    position_factor,
)
from sunproof.datasets import IVCurve, SpectralCurve
from sunproof.errors import DataError
from sunproof.procedures import FROM_DATA, Judge, Result, Term, product_budget
from sunproof.units import Quantity, magnitude, quantity, same_kind, unit_symbol

from .take import STC_TEMPERATURE, Sweeps, warn_of_clipping

# A figure with its relative uncertainties. It is None if it needs an area that is not given.
WithTerms = tuple[Quantity | None, list[Term]]


@dataclass(frozen=True, eq=False, kw_only=True)
class CorrectedCurves:
    """A cell's sweeps at the reference conditions, whichever way they were brought there."""

    # By their names in a plot.
    curves: dict[str, IVCurve]
    area: Quantity | None
    irradiance: Quantity | None
    # The relative uncertainties of the currents, and of the voltages, that the light leaves.
    of_light: list[Term]
    of_level: list[Term]
    note: str = ""


def _scaled_to_reference(sweeps: Sweeps, mismatch: Mismatch) -> list[IVCurve]:
    """Multiply each current by S/F at that instant (Hamadani and Campanelli 2020, eq. 7)."""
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
    """Correct measured sweeps to the reference conditions, and judge their figures.

    It enters voc (V), fill_factor (%), pmax (mW), pmax_density (mW/cm²), efficiency (%) and, from
    sweeps both ways, hysteresis (%).

    Parameters
    ----------
    sweeps : Sweeps
    mismatch : Mismatch
        From `find_mismatch`.
    judge : Judge
        Takes the results.
    translation : (Quantity, Coefficients), optional
        The cell's temperature and coefficients, which procedure.iv.translation needs.

    Returns
    -------
    list of IVCurve
        The corrected curves.

    Raises
    ------
    DataError
        If the reference cell was dark, a curve does not reach Voc, or a translation lacks its
        input.

    Notes
    -----
    Each point's current is multiplied by S/F at that instant. Hysteresis is 1 - P_forward /
    P_reverse.

    References
    ----------
    Hamadani and Campanelli 2020, IEEE J. Photovolt., eq. 7.
    """
    corrected = correct_sweeps(sweeps, mismatch, judge, translation)
    assess_curves(corrected, judge)
    return list(corrected.curves.values())


def correct_sweeps(
    sweeps: Sweeps,
    mismatch: Mismatch,
    judge: Judge,
    translation: tuple[Quantity, metrology.Coefficients] | None,
) -> CorrectedCurves:
    """Bring measured sweeps to the reference spectrum, and to 25 °C if the plan asks."""
    procedure, curves = judge.procedure, _scaled_to_reference(sweeps, mismatch)
    warn_of_clipping(sweeps.clipped, judge.warn)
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
            metrology.translate_iv(it, 1 / level, temperature, STC_TEMPERATURE, known, method)
            for it in steadied
        ]
        note += f", moved to 25 °C by procedure {method}"
    else:
        of_level = [_uncorrected_level(curves[0], float(magnitude(level, "")))]
    terms = [*of_light, of_position, judge.uncertainty.share("device.temperature")]
    names = ["forward", "reverse", *(f"sweep {n}" for n in range(3, len(curves) + 1))]
    return CorrectedCurves(
        curves=dict(zip(names, curves, strict=False)),
        area=sweeps.area,
        irradiance=procedure.reference.irradiance,
        of_light=terms,
        of_level=of_level,
        note=note,
    )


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
    """Judge sweeps that need no correction, such as those of a tester's file.

    It enters isc (mA) and jsc (mA/cm²), and the figures of `assess_sweeps`. One that needs an
    argument which is not given is left out.

    Parameters
    ----------
    curves : sequence of IVCurve
        In current or current density. Every sweep must be within the limits.
    judge : Judge
        Takes the results.
    area : Quantity, optional
        The cell's area.
    irradiance : Quantity, optional
        The irradiance on the cell, for its efficiency.
    responsivity : SpectralCurve, optional
        In A/W, for jsc_from_eqe and jsc_deviation.

    Raises
    ------
    DataError
        If a curve is dark or does not reach Voc, or a responsivity comes without an area.

    Notes
    -----
    See `sunproof.metrology.iv_figures` for how the figures are found.
    """
    corrected = as_corrected(curves, judge, area, irradiance)
    jsc = assess_short_circuit(corrected, judge)
    assess_curves(corrected, judge)
    if responsivity is not None:
        assess_responsivity(responsivity, judge)
        compare_curves_with_eqe(jsc, responsivity, judge)


def as_corrected(
    curves: Sequence[IVCurve], judge: Judge, area: Quantity | None, irradiance: Quantity | None
) -> CorrectedCurves:
    """Take sweeps as they are, from a tester that has corrected them already."""
    stated = judge.uncertainty
    return CorrectedCurves(
        curves={f"sweep {number}": curve for number, curve in enumerate(curves, 1)},
        area=area,
        irradiance=irradiance,
        of_light=[stated.share("lamp.irradiance"), stated.share("device.temperature")],
        of_level=[],
    )


def assess_short_circuit(corrected: CorrectedCurves, judge: Judge) -> WithTerms:
    """Enter the isc and jsc of the curves, and return the jsc with its terms."""
    figures = [metrology.iv_figures(curve) for curve in corrected.curves.values()]
    isc = _series([it.isc for it in figures])
    meter = judge.uncertainty.share("source_meter.current", isc.mean())
    terms = [*corrected.of_light, meter, _fit("isc", figures)]
    total, density = _per_area(isc, "mA", corrected.area, terms, judge)
    for name, (value, of_value) in (("isc", total), ("jsc", density)):
        if value is not None:
            judge.enter(name, Result(value, "", product_budget(value.magnitude.mean(), of_value)))
    return density


def compare_curves_with_eqe(jsc: WithTerms, responsivity: SpectralCurve, judge: Judge) -> None:
    """Enter jsc_deviation, for a jsc that `assess_short_circuit` returned."""
    density, terms = jsc
    if density is None:
        raise DataError("a comparison with the EQE needs the cell's area")
    compare_with_eqe(density.mean(), terms, responsivity, judge)


def assess_curves(corrected: CorrectedCurves, judge: Judge) -> None:
    """Enter voc, fill factor, power, efficiency and hysteresis. Every sweep must conform."""
    curves, area, irradiance = corrected.curves.values(), corrected.area, corrected.irradiance
    of_light, of_level, note = corrected.of_light, corrected.of_level, corrected.note
    stated, figures = judge.uncertainty, [metrology.iv_figures(curve) for curve in curves]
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
            judge.enter(name, Result(value, said, product_budget(value.magnitude.mean(), terms)))
    falling = np.array([curve.voltage[-1] < curve.voltage[0] for curve in curves])
    if falling.any() and not falling.all():
        ratio = pmax.magnitude[~falling].mean() / pmax.magnitude[falling].mean()
        both = [replace(fits[2], name=f"fit.{way}") for way in ("forward", "reverse")]
        value = quantity(100 * (1 - ratio), "%")
        judge.enter(
            "hysteresis",
            Result(value, "of the reverse sweep's pmax", product_budget(100 * ratio, both)),
        )


def _per_area(
    value: Quantity, unit: str, area: Quantity | None, terms: list[Term], judge: Judge
) -> tuple[WithTerms, WithTerms]:
    """Return the whole cell's figure and its density, each with its terms."""
    with_area, density = [*terms, judge.uncertainty.share("device.area", area)], f"{unit}/cm2"
    if same_kind(value, unit):
        per_area = None if area is None else quantity(magnitude(value / area, density), density)
        return (value, terms), (per_area, with_area)
    # A file of densities was divided by the area, which multiplying takes out again.
    total = None if area is None else quantity(magnitude(value * area, unit), unit)
    return (total, terms), (value, with_area)


def _series(values: Sequence[Quantity]) -> Quantity:
    return quantity([it.magnitude for it in values], unit_symbol(values[0]))


def _fit(name: str, figures: Sequence[metrology.IVFigures]) -> Term:
    size = max(magnitude(getattr(it, f"{name}_error"), "") for it in figures)
    return Term(f"fit.{name}", float(size), FROM_DATA)
