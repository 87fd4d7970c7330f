"""The figures of a radiometer's comparison with a pyrheliometer."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from sunproof import metrology
from sunproof._numerics.floats import Floats
from sunproof._topics._shared.detector_budgets import temperature_budget
from sunproof._topics._shared.timing import require_duration
from sunproof.datasets import TimeSeries
from sunproof.errors import DataError
from sunproof.procedures import EXACT, Judge, Result, product_budget, scatter_term
from sunproof.units import Quantity, magnitude, quantity

from . import UNDER_THE_SUN
from .budgets import dni_budgets, reference_terms, share_budget
from .selection import Pairs, select
from .take import DniLog

_FEWEST_SERIES = 10


def assess_dni(log: DniLog, judge: Judge) -> None:
    """Judge a radiometer's agreement with a reference pyrheliometer.

    It enters the bias, RMSE, worst deviation and ratio over all readings; the bias, RMSE and share
    within a tolerance under clear and cloudy skies; the daily energy; and the count of readings
    left out for each reason. With too little sun, what is limited is INCONCLUSIVE.

    Parameters
    ----------
    log : DniLog
        Only the reference and the rig select readings, as procedure.dni says.
    judge : Judge
        Takes the results.

    Raises
    ------
    DataError
        If the log is shorter than the plan, or without limits, has no sunny pair of readings.

    Notes
    -----
    See `compare_dni` and `compare_in_series` in sunproof.metrology for the equations.

    References
    ----------
    Carballar et al. 2024, Sensors 24, 3674.
    """
    plan = judge.procedure.dni
    if "duration" in plan.model_fields_set:
        seconds = (log.reference.time - log.reference.time[0]) / np.timedelta64(1, "s")
        require_duration(seconds, plan.duration, "dni")
    pairs = select(log, judge)
    note = f"reference above {magnitude(plan.min_dni, 'W/m2'):g} W/m²"
    if not pairs.time.size and not judge.limits.by_name:
        raise DataError(
            f"there is no pair of readings with the {note}; check the pointing, or lower the "
            f"minimum DNI"
        )
    if pairs.time.size >= (plan.min_points if judge.limits.by_name else 1):
        _assess_all(pairs, judge)
        _assess_by_sky(pairs, judge)
        _assess_series(pairs, log, judge)
        judge.enter("dni_points", Result(quantity(pairs.time.size, "count"), note, EXACT))
    else:
        judge.enter_inconclusive(
            [measurand.name for measurand in UNDER_THE_SUN],
            _too_few(pairs.time.size, plan.min_points, ""),
        )
    for reason, count in pairs.excluded.items():
        if count:
            judge(f"dni_excluded.{reason}", quantity(count, "count"))
    if unmatched := pairs.excluded["no_test"]:
        judge.warn(f"{unmatched} sunny reference readings have no test reading and are left out")
    if log.reference_temperature is not None:
        known = log.reference_temperature[np.isfinite(log.reference_temperature.magnitude)]
        judge.enter(
            "pyrheliometer_temperature",
            Result(
                known, "", temperature_budget(known, "pyrheliometer_thermometer", judge.uncertainty)
            ),
        )


def _compare(pairs: Pairs, chosen: slice | NDArray[np.bool_]) -> metrology.DniComparison:
    reference, test = (
        TimeSeries(pairs.time[chosen], quantity(readings[chosen], "W/m2"))
        for readings in (pairs.reference, pairs.test)
    )
    return metrology.compare_dni(reference, test, quantity(0, "W/m2"))


def _assess_all(pairs: Pairs, judge: Judge) -> None:
    result, budgets = (
        _compare(pairs, slice(None)),
        dni_budgets(pairs.reference, pairs.test, judge.uncertainty),
    )
    # Days are cut where the log pauses longest overnight, which midnight in UTC need not be.
    days = np.flatnonzero(np.diff(pairs.time) > np.timedelta64(4, "h")) + 1
    daily = np.add.reduceat(pairs.test, [0, *days]) / np.add.reduceat(pairs.reference, [0, *days])
    budgets["dni_energy_deviation"] = budgets["dni_bias"]
    for name, value, note in (
        ("dni_bias", result.bias, ""),
        ("dni_rmse", result.rmse, ""),
        ("dni_deviation", _ends(pairs.test / pairs.reference), "worst single reading"),
        ("dni_ratio", result.ratio, "median"),
        (
            "dni_energy_deviation",
            _ends(daily),
            f"worst of {daily.size} days" if days.size else "over the day",
        ),
    ):
        judge.enter(name, Result(value, note, budgets[name]))


def _assess_by_sky(pairs: Pairs, judge: Judge) -> None:
    plan = judge.procedure.dni
    for sky, chosen, within in (
        ("clear", pairs.clear, plan.clear_within),
        ("cloudy", ~pairs.clear, plan.cloudy_within),
    ):
        names, count = [f"{sky}_dni_{it}" for it in ("bias", "rmse", "share")], int(chosen.sum())
        if count < plan.min_points:
            judge.enter_inconclusive(names, _too_few(count, plan.min_points, f" under a {sky} sky"))
            continue
        reference, test, result = (
            pairs.reference[chosen],
            pairs.test[chosen],
            _compare(pairs, chosen),
        )
        budgets = dni_budgets(reference, test, judge.uncertainty)
        share, of_share = share_budget(reference, test, magnitude(within, ""), judge.uncertainty)
        judge.enter(names[0], Result(result.bias, f"{count} readings", budgets["dni_bias"]))
        judge.enter(names[1], Result(result.rmse, "", budgets["dni_rmse"]))
        judge.enter(
            names[2], Result(quantity(share, "%"), f"within {magnitude(within, '%'):g} %", of_share)
        )


def _assess_series(pairs: Pairs, log: DniLog, judge: Judge) -> None:
    """Enter series_ratio, and the sensitivity or core diameter that would make it 1."""
    names, clear = ("series_ratio", "test_sensitivity", "effective_core_diameter"), pairs.clear
    if not judge.requires(*names):
        return
    ratios, outliers = np.array([]), 0
    if clear.any():
        found = metrology.compare_in_series(
            pairs.time[clear],
            *(quantity(it[clear], "W/m2") for it in (pairs.reference, pairs.test)),
        )
        ratios, outliers = found.ratios.magnitude, found.outliers.magnitude
    if ratios.size < _FEWEST_SERIES:
        judge.enter_inconclusive(
            names, f"{ratios.size} series under a clear sky, where {_FEWEST_SERIES} are needed"
        )
        return
    ratio, terms = (
        float(ratios.mean()),
        [*reference_terms(pairs.reference, judge.uncertainty), scatter_term("series", ratios)],
    )
    note = f"{ratios.size} series, {outliers} outliers; modelled on ISO 9059"
    judge.enter("series_ratio", Result(quantity(ratio, ""), note, product_budget(ratio, terms)))
    if log.test_sensitivity is not None:
        found_one = ratio * magnitude(log.test_sensitivity, "µV/(W/m2)")
        judge.enter(
            "test_sensitivity",
            Result(quantity(found_one, "µV/(W/m2)"), "", product_budget(found_one, terms)),
        )
    if log.core_diameter is not None:
        diameter = math.sqrt(ratio) * magnitude(log.core_diameter, "µm")
        halved = [replace(term, size=term.size and term.size / 2) for term in terms]
        judge.enter(
            "effective_core_diameter",
            Result(quantity(diameter, "µm"), "", product_budget(diameter, halved)),
        )


def _ends(ratios: Floats) -> Quantity:
    return quantity(100 * (np.array([ratios.min(), ratios.max()]) - 1), "%")


def _too_few(count: int, needed: int, where: str) -> str:
    return f"too little valid sun: {count} readings{where}, where {needed} are needed"
