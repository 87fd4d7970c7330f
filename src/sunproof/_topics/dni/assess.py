"""The figures of a radiometer's comparison with a pyrheliometer."""

import math
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import replace
from functools import partial

import numpy as np

from sunproof import metrology
from sunproof._numerics.correlated import error_of_mean
from sunproof._numerics.floats import Floats, is_reading
from sunproof._numerics.resolution import resolution
from sunproof._numerics.series import usual_step
from sunproof._topics._shared.daylight import Mask, hours, pauses
from sunproof._topics._shared.detector_budgets import temperature_budget
from sunproof.datasets import TimeSeries
from sunproof.errors import DataError
from sunproof.procedures import EXACT, FROM_DATA, Judge, Result, Term, product_budget
from sunproof.units import Quantity, magnitude, quantity

from . import UNDER_THE_SUN
from .budgets import Pairs, noise_of_reference
from .clocks import at_one_rate, on_one_clock
from .fitness import MOST_MISSING, comparison_flaws, lacks_too_many, thermometer_flaws
from .selection import Instants, select
from .stuck import LIT_W_M2
from .take import DniLog

_FEWEST_SERIES = 10
# Dropping more outliers than this, or moving the ratio further by it, hides the test's errors.
_MOST_OUTLIERS, _LARGEST_MOVE = 0.05, 0.005


def assess_dni(log: DniLog, judge: Judge) -> None:
    """Judge a radiometer's agreement with a reference pyrheliometer.

    It enters the bias, RMSE, worst deviation and ratio over all readings; the bias, RMSE and share
    within a tolerance under clear and cloudy skies; the daily energy; and the count of readings
    left out for each reason. With too little sun, what is limited is INCONCLUSIVE. Nothing passes
    if either radiometer is dead, stuck, saturated, a copy of the other or often missing, or if the
    comparison is shorter than the plan.

    Parameters
    ----------
    log : DniLog
        Only the reference and the rig select readings, as procedure.dni says.
    judge : Judge
        Takes the results.

    Raises
    ------
    DataError
        If there are no limits, and the log has no sunny pair of readings.

    Notes
    -----
    See `compare_dni` and `compare_in_series` in sunproof.metrology for the equations.

    References
    ----------
    Carballar et al. 2024, Sensors 24, 3674.
    """
    plan = judge.procedure.dni
    test, slowed, flaws = on_one_clock(log, judge)
    both = select(*at_one_rate(log.reference, slowed, judge), log, judge)
    count, note = (
        int(np.count_nonzero(both.used)),
        f"reference above {magnitude(plan.min_dni, 'W/m2'):g} W/m²",
    )
    if not count and not judge.limits.by_name:
        raise DataError(
            f"there is no pair of readings with the {note}; check the pointing, or lower the "
            f"minimum DNI"
        )
    if count >= (plan.min_points if judge.limits.by_name else 1):
        # A long log is searched for flaws on a second core.
        with ThreadPoolExecutor(1) as beside:
            search = partial(
                comparison_flaws, log.reference, test, both, plan, shifted=test is not log.test
            )
            found = beside.submit(copy_context().run, search)
            pairs = _pairs(log.reference, test, both, judge)
            pairs.work_out()
            flaws += found.result()
        with judge.resting_on(flaws):
            _assess_all(both, pairs, judge)
            _assess_days(both, pairs, judge)
            _assess_by_sky(both, pairs, judge)
            _assess_series(both, pairs, log, judge)
            judge.enter("dni_points", Result(quantity(count, "count"), note, EXACT))
    else:
        judge.enter_inconclusive(
            [measurand.name for measurand in UNDER_THE_SUN], _too_few(count, plan.min_points, "")
        )
    for reason, excluded in both.excluded.items():
        if excluded:
            judge(f"dni_excluded.{reason}", quantity(excluded, "count"))
    if unmatched := both.excluded["no_test"]:
        judge.warn(f"{unmatched} sunny reference readings have no test reading and are left out")
    if (temperature := log.reference_temperature) is not None:
        known = temperature[np.isfinite(temperature.magnitude)]
        budget = temperature_budget(known, "pyrheliometer_thermometer", judge.uncertainty)
        unfit = thermometer_flaws(log.reference, temperature)
        judge.enter("pyrheliometer_temperature", Result(known, "", budget, unfit=unfit))


def _pairs(reference: TimeSeries, test: TimeSeries, both: Instants, judge: Judge) -> Pairs:
    steps = _meter_step(reference), _meter_step(test)
    noise = noise_of_reference(both.reference, both.test, both.used & both.clear)
    return Pairs(both.reference[both.used], both.test[both.used], steps, judge.uncertainty, noise)


def _meter_step(series: TimeSeries) -> float:
    readings = magnitude(series.values, "W/m2")
    readings = readings[:: readings.size // 10_000 + 1]
    return resolution(readings[readings > LIT_W_M2])


def _part(both: Instants, pairs: Pairs, chosen: Mask) -> Pairs:
    """Return the pairs at the `chosen` instants."""
    rows = chosen & both.used
    if np.count_nonzero(rows) == pairs.test.size:
        return pairs
    return replace(pairs, reference=both.reference[rows], test=both.test[rows])


def _enter_bias_and_rmse(prefix: str, pairs: Pairs, note: str, judge: Judge) -> None:
    bias, rmse = pairs.bias_and_rmse
    for name, value, remark, budget in (
        ("dni_bias", bias, note, pairs.bias_budget()),
        ("dni_rmse", rmse, "", pairs.rmse_budget),
    ):
        judge.enter(prefix + name, Result(quantity(100 * value / pairs.level, "%"), remark, budget))


def _assess_all(both: Instants, pairs: Pairs, judge: Judge) -> None:
    _enter_bias_and_rmse("", pairs, "", judge)
    # The worst reading is likeliest under clouds, so those must not be the ones that are missing.
    unfit = lacks_too_many(both, ~both.clear, "under a cloudy sky")
    budget, median = pairs.deviation_budget(), pairs.median
    judge.enter(
        "dni_deviation", Result(_ends(pairs.ratios), "worst single reading", budget, unfit=unfit)
    )
    judge.enter("dni_ratio", Result(quantity(median, ""), "median", pairs.median_budget(median)))


def _assess_days(both: Instants, pairs: Pairs, judge: Judge) -> None:
    """Enter the worst day's energy, and say how much of the day it is."""
    days, unfit = [], []
    for day in both.days():
        unfit += lacks_too_many(both, day, "of one day")
        if (used := both.used[day]).any():
            days.append(
                (
                    day,
                    replace(pairs, reference=both.reference[day][used], test=both.test[day][used]),
                )
            )
    daily = np.array([part.gain for _, part in days])
    day, worst = days[int(np.abs(daily - 1).argmax())]
    light, step = both.reference[day], usual_step(both.seconds)
    light = np.where(is_reading(light), light, np.nan)
    is_whole = (
        max(light[0], light[-1]) < 3 * LIT_W_M2
        and worst.reference.sum() >= (1 - MOST_MISSING) * np.nansum(light)
        and not pauses(both.seconds[day], light > LIT_W_M2).size
    )
    note = "over the day" if is_whole else f"over the {hours(worst.test.size * step)} compared"
    if len(days) > 1:
        note = f"worst of {len(days)} days, {note}"
    judge.enter(
        "dni_energy_deviation", Result(_ends(daily), note, worst.bias_budget(), unfit=unfit[:1])
    )


def _assess_by_sky(both: Instants, pairs: Pairs, judge: Judge) -> None:
    plan = judge.procedure.dni
    for sky, chosen, within in (
        ("clear", both.clear, plan.clear_within),
        ("cloudy", ~both.clear, plan.cloudy_within),
    ):
        part, where = _part(both, pairs, chosen), f"under a {sky} sky"
        if (count := part.test.size) < plan.min_points:
            names = [f"{sky}_dni_{it}" for it in ("bias", "rmse", "share")]
            judge.enter_inconclusive(names, _too_few(count, plan.min_points, f" {where}"))
            continue
        share, budget = part.share_budget(magnitude(within, ""))
        with judge.resting_on(lacks_too_many(both, chosen, where)):
            _enter_bias_and_rmse(f"{sky}_", part, f"{count} readings", judge)
            note = f"within {magnitude(within, '%'):g} %"
            judge.enter(f"{sky}_dni_share", Result(quantity(share, "%"), note, budget))


def _assess_series(both: Instants, pairs: Pairs, log: DniLog, judge: Judge) -> None:
    """Enter series_ratio, and the sensitivity or core diameter that would make it 1."""
    names = ("series_ratio", "test_sensitivity", "effective_core_diameter")
    if not judge.requires(*names):
        return
    ratios, outliers, clear = np.array([]), 0, _part(both, pairs, both.clear)
    if clear.test.size:
        found = metrology.compare_in_series(
            both.time[both.used & both.clear],
            *(quantity(it, "W/m2") for it in (clear.reference, clear.test)),
        )
        ratios, outliers = found.ratios.magnitude, found.outliers.magnitude
    if ratios.size < _FEWEST_SERIES:
        judge.enter_inconclusive(
            names, f"{ratios.size} series under a clear sky, where {_FEWEST_SERIES} are needed"
        )
        return
    ratio, unfit = float(ratios.mean()), lacks_too_many(both, both.clear, "under a clear sky")
    move = abs(clear.ratios.mean() / ratio - 1)
    if outliers > _MOST_OUTLIERS * clear.test.size or (outliers and move > _LARGEST_MOVE):
        unfit.append(
            f"{outliers} of {clear.test.size} readings are dropped as outliers, and with them the "
            f"ratio is {clear.ratios.mean():.4f}"
        )
    terms = [*clear.common_terms, Term("series", error_of_mean(ratios) / ratio, FROM_DATA)]

    def enter(name: str, value: float, unit: str, note: str, terms: list[Term]) -> None:
        budget = product_budget(value, terms)
        judge.enter(name, Result(quantity(value, unit), note, budget, unfit=unfit))

    note = f"{ratios.size} series, {outliers} outliers; modelled on ISO 9059"
    enter("series_ratio", ratio, "", note, terms)
    if log.test_sensitivity is not None:
        unit = "µV/(W/m2)"
        enter("test_sensitivity", ratio * magnitude(log.test_sensitivity, unit), unit, "", terms)
    if log.core_diameter is not None:
        diameter = math.sqrt(ratio) * magnitude(log.core_diameter, "µm")
        halved = [replace(term, size=term.size and term.size / 2) for term in terms]
        enter("effective_core_diameter", diameter, "µm", "", halved)


def _ends(ratios: Floats) -> Quantity:
    return quantity(100 * (np.array([ratios.min(), ratios.max()]) - 1), "%")


def _too_few(count: int, needed: int, where: str) -> str:
    return f"too little valid sun: {count} readings{where}, where {needed} are needed"
