"""The figures of a map."""

from dataclasses import replace

import numpy as np

from sunproof import metrology
from sunproof._judging.catalogue import LARGEST_AREA
from sunproof._judging.figure import Figure
from sunproof._judging.judge import Judge
from sunproof._numerics.floats import Floats
from sunproof._uncertainty import light
from sunproof._uncertainty.budget import Budget, MonteCarloBudget
from sunproof.datasets import IrradianceMap
from sunproof.units import Quantity, magnitude, quantity, same_kind

from . import adequacy

# The largest area is found again at this many quantiles of its non-uniformity's error.
_AREA_QUANTILES = 41


def assess_uniformity(field: IrradianceMap, judge: Judge) -> None:
    """nonuniformity, irradiance and irradiance_deviation per named area; largest_area_<class>."""
    limits, stated = judge._limits, judge._stated
    areas = limits.areas("nonuniformity") or {"nonuniformity": limits.default_area}
    if "nonuniformity" not in areas and np.isfinite(field.values.magnitude).all():
        areas = {"nonuniformity": None, **areas}
    for name, area in areas.items():
        judge._enter(name, nonuniformity(field, area, judge))
    if same_kind(field.values, "W/m2"):
        unjudged = {"irradiance": areas["nonuniformity"]} if "nonuniformity" in areas else {}
        for name, area in (limits.areas("irradiance") or unjudged).items():
            part = _part(field, area)
            mean = quantity(magnitude(part.values, "W/m2").mean(), "W/m2")
            judge._enter(
                name, Figure(mean, f"mean of {part.corners}", light.level_budget(part, stated))
            )
    for name, area in limits.areas("irradiance_deviation").items():
        part = _part(field, area)
        metrology.nonuniformity(part)  # refuses holes and darkness
        values = part.values.magnitude / part.values.magnitude.mean()
        ends = quantity(100 * (np.array([values.min(), values.max()]) - 1), "%")
        budget = light.map_budget(field, part, stated, light.about_the_mean)
        judge._enter(name, Figure(ends, f"from the mean of {part.corners}", budget))
    for grade, allowed in limits.standard.classes.items():
        if best := metrology.largest_uniform_area(field, allowed.nonuniformity):
            name, cells = LARGEST_AREA + grade, quantity(best.values.size, "count")
            judged = name in limits.by_name and best.values.size > 1
            budget_of_area = (
                _area_budget(field, best, allowed.nonuniformity, judge) if judged else None
            )
            judge._enter(name, Figure(cells, best.corners, budget_of_area))


def nonuniformity(field: IrradianceMap, area: str | None, judge: Judge) -> Figure:
    part = _part(field, area)
    value = metrology.nonuniformity(part)
    if judge._limits.by_name and not (part.method.pitch and part.method.detector_area is not None):
        judge.warn("the sizes of the detector and of the cells are not given, so were not checked")
    return Figure(
        value,
        part.corners + (", monitored" if field.method.monitored else ""),
        light.map_budget(field, part, judge._stated, light.spread),
        withheld=adequacy.of_map(part, judge._limits.standard),
    )


def _part(field: IrradianceMap, area: str | None) -> IrradianceMap:
    return field.area(area) if area else field


def _area_budget(
    field: IrradianceMap, best: IrradianceMap, allowed: Quantity, judge: Judge
) -> Budget:
    """An error in the non-uniformity acts on the area as a change of the class limit would."""
    spread = light.map_budget(field, best, judge._stated, light.spread)
    errors = spread.draws[:, 0] - magnitude(metrology.nonuniformity(best), "%")

    def cells(shifts: Floats) -> Floats:
        limits = (quantity(max(magnitude(allowed, "%") - shift, 0), "%") for shift in shifts)
        found = (metrology.largest_uniform_area(field, limit) for limit in limits)
        return np.array([area.values.size if area else 0 for area in found], dtype=float)

    draws = cells(np.quantile(errors, np.linspace(0, 1, _AREA_QUANTILES)))
    scale = draws.std() / (errors.std() or 1)
    terms = tuple(replace(it, size=it.size and it.size * scale) for it in spread.of(0).terms)
    return MonteCarloBudget(terms, draws[:, None], {})
