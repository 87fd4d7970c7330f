"""Logging a fiber radiometer and a pyrheliometer on a sun tracker."""

import math

import numpy as np

from sunproof._evidence.journal import Journal
from sunproof._judging.procedure import Dni
from sunproof._rig.rig import Rig
from sunproof.datasets import TimeSeries
from sunproof.errors import MeasurementError
from sunproof.roles import FiberRadiometer, Radiometer, Tracker
from sunproof.units import magnitude, quantity

from ._results import DniLog
from ._timing import paced

# Half of a CHP1's 1° slope angle.
_ON_THE_SUN_DEGREES = 0.5
_ACQUISITION_TIMEOUT = quantity(10, "min")
_POLL = quantity(5, "s")
_COLUMNS = ("time", "reference [W/m2]", "test [W/m2]", "fiber power [W]")


def log_dni(rig: Rig, plan: Dni, journal: Journal) -> DniLog:
    pyrheliometer: Radiometer = rig.role("pyrheliometer")
    fiber: FiberRadiometer = rig.role("fiber_radiometer")
    tracker: Tracker = rig.role("tracker")
    thermometer = "pyrheliometer_thermometer"
    with journal.step("Track the sun"):
        _acquire_sun(rig, tracker, journal)
        rig.clock.sleep(magnitude(pyrheliometer.settling_time, "s"))
    times, rows = [], []
    columns = (*_COLUMNS, "temperature [degC]") if rig.has(thermometer) else _COLUMNS
    with journal.step("Sample both radiometers"), journal.table("dni.csv", columns) as add:
        for elapsed in paced(rig.clock, plan.duration, plan.interval):
            if not tracker.is_tracking():
                raise MeasurementError(f"the tracker stopped tracking after {elapsed:.0f} s")
            times.append(np.datetime64(rig.clock.now().replace(tzinfo=None), "us"))
            reference, power = pyrheliometer.read_irradiance(), fiber.read_power()
            row = [magnitude(dni, "W/m2") for dni in (reference, fiber.to_dni(power))]
            row.append(magnitude(power, "W"))
            if rig.has(thermometer):
                row.append(magnitude(rig.role(thermometer).read_temperature(), "°C"))
            rows.append(row)
            add([[f"{times[-1]}Z", *row]])
            journal.progress(f"{elapsed:.0f} of {magnitude(plan.duration, 's'):g} s")
    time, readings = np.array(times), np.array(rows).T
    return DniLog(
        TimeSeries(time, quantity(readings[0], "W/m2")),
        TimeSeries(time, quantity(readings[1], "W/m2")),
        quantity(readings[3], "°C") if rig.has(thermometer) else None,
    )


def _acquire_sun(rig: Rig, tracker: Tracker, journal: Journal) -> None:
    from pvlib.solarposition import get_solarposition

    latitude, longitude = (magnitude(angle, "deg") for angle in tracker.site())

    def sun() -> tuple[float, float]:
        position = get_solarposition(rig.clock.now(), latitude, longitude).iloc[0]
        return position["azimuth"], position["apparent_zenith"]

    if sun()[1] >= 90:
        raise MeasurementError(f"the sun is down at the tracker's site ({latitude}, {longitude})")
    tracker.track_sun()
    for _ in paced(rig.clock, _ACQUISITION_TIMEOUT, _POLL):
        azimuth, zenith = (magnitude(angle, "deg") for angle in tracker.pointing())
        away = _separation((azimuth, zenith), sun())
        journal.progress(f"{away:.1f}° from the sun")
        if away <= _ON_THE_SUN_DEGREES and tracker.is_tracking():
            return
    raise MeasurementError(
        f"the tracker is not tracking the sun after {_ACQUISITION_TIMEOUT:~P} ({away:.1f}° away); "
        "check its clock, and this computer's"
    )


def _separation(first: tuple[float, float], second: tuple[float, float]) -> float:
    """The angle in degrees between two directions, each an azimuth and a zenith angle."""
    (a1, z1), (a2, z2) = np.radians([first, second])
    cosine = math.cos(z1) * math.cos(z2) + math.sin(z1) * math.sin(z2) * math.cos(a1 - a2)
    return math.degrees(math.acos(min(max(cosine, -1), 1)))
