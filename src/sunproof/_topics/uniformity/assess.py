"""The figures of a map."""

from dataclasses import replace

import numpy as np

from sunproof import metrology
from sunproof._numerics.floats import Floats, float_error
from sunproof._topics._shared.detector_budgets import about_the_mean, spread
from sunproof.datasets import IrradianceMap
from sunproof.procedures import Budget, Judge, MonteCarloBudget, Result, Standard
from sunproof.units import Quantity, magnitude, quantity, same_kind

from . import LARGEST_AREA
from .budgets import level_budget, map_budget
from .survey import Survey, survey

# The largest area is found again at this many quantiles of its non-uniformity's error.
_AREA_QUANTILES = 41


def assess_uniformity(field: IrradianceMap, judge: Judge) -> None:
    """Judge a map: its non-uniformity, its level, and the largest area of each class.

    It enters nonuniformity (%), irradiance (W/m², if the map is absolute) and irradiance_deviation
    (%) for the plane or each area that the limits name, and largest_area_<class> (positions).

    Parameters
    ----------
    field : IrradianceMap
        In W/m², or relative.
    judge : Judge
        Takes the results.

    Raises
    ------
    DataError
        If a judged area has a hole or is dark.

    Notes
    -----
    Non-uniformity is (Emax - Emin) / (Emax + Emin). A class is withheld if the positions are too
    few or the detector is of the wrong size. Nothing passes on readings that `find_flaws` faults.

    References
    ----------
    IEC 60904-9, or whichever standard the limits name.
    """
    found = survey(field)
    limits, stated, field = judge.limits, judge.uncertainty, found.field
    areas = limits.areas("nonuniformity") or {"nonuniformity": limits.default_area}
    if "nonuniformity" not in areas and np.isfinite(field.values.magnitude).all():
        areas = {"nonuniformity": None, **areas}
    for name, area in areas.items():
        judge.enter(name, nonuniformity(found, area, judge))
    if same_kind(field.values, "W/m2"):
        unjudged = {"irradiance": areas["nonuniformity"]} if "nonuniformity" in areas else {}
        for name, area in (limits.areas("irradiance") or unjudged).items():
            judge.enter(name, _level(found, area, judge))
    for name, area in limits.areas("irradiance_deviation").items():
        part = found.part(area)
        metrology.nonuniformity(part)  # refuses holes and darkness
        values = part.values.magnitude / part.values.magnitude.mean()
        ends = quantity(100 * (np.array([values.min(), values.max()]) - 1), "%")
        note, budget = (
            f"from the mean of {part.corners}",
            map_budget(found, area, stated, about_the_mean),
        )
        unfit, rounding = found.flaws(area, judge), found.rounding(area)
        judge.enter(name, Result(ends, note, budget, unfit=unfit, rounding=rounding))
    with judge.resting_on(found.flaws(None, judge, lit_part=True)):
        for grade, allowed in limits.standard.classes.items():
            if best := metrology.largest_uniform_area(field, allowed.nonuniformity):
                name, cells = LARGEST_AREA + grade, quantity(best.values.size, "count")
                judged = name in limits.by_name and best.values.size > 1
                of_area = (
                    _area_budget(found, best, allowed.nonuniformity, judge) if judged else None
                )
                judge.enter(name, Result(cells, best.corners, of_area))


def nonuniformity(found: Survey, area: str | None, judge: Judge) -> Result:
    """Return the non-uniformity over an area, or with None over the plane, with its budget."""
    part = found.part(area)
    value = metrology.nonuniformity(part)
    if judge.limits.by_name and not (part.method.pitch and part.method.detector_area is not None):
        judge.warn("the sizes of the detector and of the cells are not given, so were not checked")
    for warning in found.warnings:
        judge.warn(warning)
    scans = f", mean of {len(found.scans)} scans" if found.scans[1:] else ""
    return Result(
        value,
        part.corners + (", monitored" if part.method.monitored else "") + scans,
        map_budget(found, area, judge.uncertainty, spread),
        withheld=_inadequacies(part, judge.limits.standard),
        area=part.corners,
        unfit=found.flaws(area, judge),
        rounding=found.rounding(area),
    )


def _level(found: Survey, area: str | None, judge: Judge) -> Result:
    """Return the mean irradiance. Each part of a scan, and each scan, has its own to be judged."""
    part = found.part(area)
    means, note = magnitude(part.values, "W/m2").mean() * found.levels, f"mean of {part.corners}"
    if means.size > 1:
        note += f", {means.min():.5g} to {means.max():.5g} W/m² in its {means.size} passes"
    budget = level_budget(found, area, judge.uncertainty)
    return Result(quantity(means, "W/m2"), note, budget, unfit=found.flaws(area, judge))


def _area_budget(found: Survey, best: IrradianceMap, allowed: Quantity, judge: Judge) -> Budget:
    """Return the budget of the number of cells in the largest area of a class.

    An error in the non-uniformity acts on the area as a change of the class limit would.
    """
    budget = map_budget(found, best.corners, judge.uncertainty, spread)
    errors = budget.draws[:, 0] - magnitude(metrology.nonuniformity(best), "%")

    def cells(shifts: Floats) -> Floats:
        limits = (quantity(max(magnitude(allowed, "%") - shift, 0), "%") for shift in shifts)
        areas = (metrology.largest_uniform_area(found.field, limit) for limit in limits)
        return np.array([area.values.size if area else 0 for area in areas], dtype=float)

    draws = cells(np.quantile(errors, np.linspace(0, 1, _AREA_QUANTILES)))
    scale = draws.std() / (errors.std() or 1)
    terms = tuple(replace(it, size=it.size and it.size * scale) for it in budget.of(0).terms)
    return MonteCarloBudget(terms, draws[:, None], {})


def _inadequacies(part: IrradianceMap, standard: Standard) -> list[str]:
    """Return the reasons why the way that an area was mapped cannot support a class."""
    rule, cells, reasons = standard.mapping, part.values.size, []
    if cells < rule.positions:
        reasons.append(f"{cells} positions, where {rule.positions} or more are needed")
    pitch, detector = part.method.pitch, part.method.detector_area
    if pitch and detector is not None:
        cell, found = magnitude(pitch[0] * pitch[1], "cm2"), magnitude(detector, "cm2")
        largest = min(cell, cells * cell * magnitude(rule.largest_detector_share, ""))
        if rule.largest_detector is not None:
            largest = min(largest, magnitude(rule.largest_detector, "cm2"))
        if found > largest + float_error(largest):
            reasons.append(f"the detector has {found:g} cm², where {largest:.3g} is the most")
        least = magnitude(rule.least_coverage, "%")
        if 100 * found / cell < least - float_error(least):
            reasons.append(f"the detector covers {found / cell:.0%} of the area, under {least:g} %")
    return reasons
