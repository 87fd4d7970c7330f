"""The figures of a cell's I-V curves."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sunproof import metrology
from sunproof._topics.jsc.assess import assess_responsivity, compare_with_eqe
from sunproof._topics.jsc.mismatch import Mismatch
from sunproof._topics.jsc.uncorrected import enter_product, shift_of
from sunproof.datasets import IVCurve, SpectralCurve
from sunproof.errors import DataError
from sunproof.procedures import FROM_DATA, Judge, Term
from sunproof.units import Quantity, magnitude, quantity, same_kind, unit_symbol

from .correct import CorrectedCurves, correct_sweeps, take_file_as_lit
from .effects import Move
from .take import FileSweeps, RecordedCurves, Sweeps

# A figure with its relative uncertainties. It is None if it needs an area that is not given.
WithTerms = tuple[Quantity | None, list[Term]]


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
        The cell's temperature and coefficients, in place of those of the sweeps.
        procedure.iv.translation needs them.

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
    plan = judge.procedure.iv
    if isinstance(curves, RecordedCurves) and curves.file:
        taken = take_file_as_lit(curves.file, judge, plan.translation)
        corrected = replace(taken, area=area, irradiance=irradiance)
    else:
        move = Move(temperature=None, target=plan.temperature, coefficients=None)
        file = FileSweeps(curves=list(curves), area=area, irradiance=irradiance, move=move)
        corrected = take_file_as_lit(file, judge, None)
    assess_short_circuit(corrected, judge)
    assess_curves(corrected, judge)
    if responsivity is not None:
        assess_responsivity(responsivity, judge)
        compare_curves_with_eqe(corrected, responsivity, judge)


def assess_short_circuit(corrected: CorrectedCurves, judge: Judge) -> None:
    """Enter the isc and jsc of the curves."""
    note = ", ".join([*corrected.on_light, *corrected.on_temperature])
    with judge.resting_on(corrected.flaws):
        for name, (value, terms) in zip(("isc", "jsc"), _currents(corrected, judge), strict=True):
            if value is not None:
                enter_product(judge, name, value, note, terms)


def compare_curves_with_eqe(
    corrected: CorrectedCurves, responsivity: SpectralCurve, judge: Judge
) -> None:
    """Enter jsc_deviation, with the curves' Jsc scaled to the level of the reference spectrum."""
    density, terms = _currents(corrected, judge)[1]
    if density is None:
        raise DataError("a comparison with the EQE needs the cell's area")
    jsc, remarks = density.mean(), list(corrected.on_light)
    if corrected.irradiance is not None:
        gain = magnitude(judge.procedure.reference.nominal_irradiance / corrected.irradiance, "")
        jsc *= gain
        remarks += [f"scaled from {corrected.irradiance:.5g~P}"] if abs(gain - 1) > 1e-3 else []
    with judge.resting_on(corrected.flaws):
        compare_with_eqe(jsc, terms, responsivity, judge, *remarks)


def assess_curves(corrected: CorrectedCurves, judge: Judge) -> None:
    """Enter voc, fill factor, power, efficiency and hysteresis. Every sweep must conform."""
    curves, area, irradiance = corrected.curves.values(), corrected.area, corrected.irradiance
    stated, figures = judge.uncertainty, [metrology.iv_figures(curve) for curve in curves]
    if strays := sum(it.strays for it in figures):
        judge.warn(f"the curve has spikes or drop-outs; readings left out: {strays}")
    voc, pmax = _series([it.voc for it in figures]), _series([it.pmax for it in figures])
    of_voltage = [stated.share("source_meter.voltage", voc.mean()), stated.share("device.voltage")]
    contacts = stated.share("device.contacts")
    fits = [_fit(it, figures) for it in ("isc", "voc", "pmax")]
    meter = stated.share("source_meter.current", figures[0].isc)
    of_power = [*corrected.of_light, meter, *of_voltage, *_left(corrected, "pmax"), contacts]
    total, density = _per_area(pmax, "mW", area, [*of_power, fits[2]], judge)
    fill = _series([it.fill_factor for it in figures])
    on_light = corrected.on_light
    found: dict[str, tuple[WithTerms, list[str]]] = {
        "voc": ((voc, [*of_voltage, *_left(corrected, "voc"), fits[1]]), []),
        "fill_factor": ((fill, [contacts, *_left(corrected, "fill_factor"), *fits]), []),
        "pmax": (total, [*corrected.on_level, *on_light]),
        "pmax_density": (density, on_light),
    }
    if density[0] is not None and irradiance is not None:
        efficiency = quantity(magnitude(density[0] / irradiance, "%"), "%")
        found["efficiency"] = (efficiency, density[1]), [f"of {irradiance:.5g~P}", *on_light]
    flaws = list(corrected.flaws)
    if (highest := fill.magnitude.max()) > 100:
        flaws.append(f"the curve has a fill factor of {highest:.4g} %, which no cell can have")
    with judge.resting_on(flaws):
        for name, ((value, terms), remarks) in found.items():
            if value is not None:
                note = ", ".join([*remarks, *corrected.on_temperature])
                possible = (0, 100) if name == "fill_factor" else None
                enter_product(judge, name, value, note, terms, possible=possible)
        falling = np.array([curve.voltage[-1] < curve.voltage[0] for curve in curves])
        if falling.any() and not falling.all():
            ratio = pmax.magnitude[~falling].mean() / pmax.magnitude[falling].mean()
            both = [replace(fits[2], name=f"fit.{way}") for way in ("forward", "reverse")]
            # The two sweeps share what is left uncorrected, so it only scales their difference.
            both += [
                Term(it.name, math.hypot(it.size, shift_of([it])) * abs(1 / ratio - 1), it.basis)
                for it in _left(corrected, "fill_factor")
                if it.size is not None
            ]
            value, note = quantity(100 * (1 - ratio), "%"), "of the reverse sweep's pmax"
            enter_product(judge, "hysteresis", value, note, both, 100 * ratio)


def _currents(corrected: CorrectedCurves, judge: Judge) -> tuple[WithTerms, WithTerms]:
    figures = [metrology.iv_figures(curve) for curve in corrected.curves.values()]
    isc = _series([it.isc for it in figures])
    meter = judge.uncertainty.share("source_meter.current", isc.mean())
    terms = [*corrected.of_light, *_left(corrected, "isc"), meter, _fit("isc", figures)]
    return _per_area(isc, "mA", corrected.area, terms, judge)


def _left(corrected: CorrectedCurves, figure: str) -> list[Term]:
    return [effect.on(figure) for effect in corrected.effects]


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
