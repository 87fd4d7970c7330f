"""Waiting for a lamp to be lit and steady."""

from collections import deque
from collections.abc import Callable

import numpy as np

from sunproof._evidence.journal import Journal
from sunproof._judging.procedure import WarmUp
from sunproof._judging.reference import Reference
from sunproof._link.clock import Clock
from sunproof._rig.rig import Rig
from sunproof.errors import MeasurementError
from sunproof.units import magnitude

from ._timing import paced

TRACE_COLUMNS = ("time [s]", "irradiance [W/m2]")
_READINGS_PER_WINDOW = 30


def light_meter(rig: Rig, reference: Reference) -> Callable[[], float] | None:
    """Reads the light level in W/m², with whichever sensor the rig has."""
    cell = rig.file.tables.calibration.get("reference_cell")
    if rig.has("detector"):
        detector = rig.role("detector")
        return lambda: magnitude(detector.read_irradiance(), "W/m2")
    if rig.has("reference_cell") and cell:
        sensor = rig.role("reference_cell")
        per_milliamp = magnitude(
            reference.irradiance / cell.current_under(reference.spectrum), "W/m2/mA"
        )
        return lambda: per_milliamp * magnitude(sensor.read_current(), "mA")
    return None


def wait_until_steady(
    read: Callable[[], float], plan: WarmUp, clock: Clock, journal: Journal
) -> None:
    """Steady means a flat fitted line, so that noise alone does not hold the run up."""
    window, allowed = magnitude(plan.window, "s"), magnitude(plan.max_drift, "%")
    recent: deque[tuple[float, float]] = deque(maxlen=_READINGS_PER_WINDOW)
    drift = np.inf
    with journal.table("warm-up.csv", TRACE_COLUMNS) as add:
        for elapsed in paced(clock, plan.timeout, plan.window / _READINGS_PER_WINDOW):
            recent.append((round(elapsed, 6), read()))
            add([recent[-1]])
            journal.progress(f"{recent[-1][1]:.1f} W/m² after {elapsed:.0f} s")
            if len(recent) == recent.maxlen and elapsed >= magnitude(plan.minimum, "s"):
                seconds, values = np.array(recent).T
                require_lit(values.mean(), plan)
                drift = 100 * abs(np.polyfit(seconds, values, 1)[0]) * window / values.mean()
                if drift <= allowed:
                    return
    raise MeasurementError(
        f"the lamp did not settle in {magnitude(plan.timeout, 'min'):g} min: it drifts "
        f"{drift:.2g} % in {window:g} s, and procedure.warm_up.max_drift is {allowed:g} %"
    )


def require_lit(irradiance: float, plan: WarmUp) -> None:
    """A sensor in the dark is perfectly uniform and stable."""
    least = magnitude(plan.min_irradiance, "W/m2")
    if irradiance < least:
        raise MeasurementError(
            f"the sensor sees {irradiance:.3g} W/m², under procedure.warm_up.min_irradiance "
            f"({least:g} W/m²); check that the lamp is lit, and the sensor's wiring"
        )
