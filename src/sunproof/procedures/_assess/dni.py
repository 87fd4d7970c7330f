"""The figures of a radiometer's comparison with a pyrheliometer."""

import numpy as np

from sunproof import metrology
from sunproof._judging.figure import Figure
from sunproof._judging.judge import Judge
from sunproof._uncertainty.budget import EXACT
from sunproof._uncertainty.light import temperature_budget
from sunproof._uncertainty.radiometers import dni_budgets
from sunproof.units import magnitude, quantity

from .._results import DniLog
from .._timing import require_duration


def assess_dni(log: DniLog, judge: Judge) -> None:
    """dni_bias, dni_rmse, dni_deviation, dni_ratio, dni_points; pyrheliometer_temperature."""
    plan = judge._limits.procedure.dni
    if "duration" in plan.model_fields_set:
        seconds = (log.reference.time - log.reference.time[0]) / np.timedelta64(1, "s")
        require_duration(seconds, plan.duration, "dni")
    result = metrology.compare_dni(log.reference, log.test, plan.min_dni)
    reference, test = (magnitude(it, "W/m2") for it in (result.reference, result.test))
    budgets = dni_budgets(reference, test, judge._stated) | {"dni_points": EXACT}
    deviations = 100 * (test / reference - 1)
    for name, value, note in (
        ("dni_bias", result.bias, ""),
        ("dni_rmse", result.rmse, ""),
        (
            "dni_deviation",
            quantity([deviations.min(), deviations.max()], "%"),
            "worst single reading",
        ),
        ("dni_ratio", result.ratio, "median"),
        ("dni_points", result.points, f"reference above {magnitude(plan.min_dni, 'W/m2'):g} W/m²"),
    ):
        judge._enter(name, Figure(value, note, budgets[name]))
    if not log.reference.utc and not np.array_equal(log.reference.time, log.test.time):
        judge.warn(
            "neither log has a time zone, so their clocks are taken to agree; if they do not, "
            "give each its timezone"
        )
    if unmatched := magnitude(result.unmatched, "count"):
        judge.warn(f"{unmatched} sunny reference readings have no test reading and are left out")
    if log.reference_temperature is not None:
        budget = temperature_budget(
            log.reference_temperature, "pyrheliometer_thermometer", judge._stated
        )
        judge._enter("pyrheliometer_temperature", Figure(log.reference_temperature, "", budget))
