"""The fiber's error below 20° of elevation, on twin days that the correction was not given.

Each has its own date, water, aerosol and core diameter. The laboratory states 1.4 cm of water and
the nominal core throughout. A core is calibrated on another day, with the sun above 30°.
"""

from datetime import UTC, datetime, timedelta

import numpy as np

from sunproof._link.clock import VirtualClock
from sunproof._rig.file import load_rig
from sunproof._twin.rooftop import Rooftop
from sunproof.units import quantity

tables, random = load_rig("twin:rooftop").tables, np.random.default_rng(2024)
fixed = tables.calibration["fiber_radiometer"]
following = fixed.model_copy(update={"precipitable_water": quantity(1.4, "cm")})


def day(core):
    """Every 10 min of a random morning: the zenith angle, the fiber's power and the true DNI."""
    clock = VirtualClock(datetime(2026, 3, 1, 4, tzinfo=UTC) + timedelta(int(random.integers(220))))
    air = {
        "precipitable_water": quantity(random.uniform(0.5, 3.5), "cm"),
        "aerosol_depth": random.uniform(0.03, 0.3),
    }
    changes = air | {"core_diameter": core, "dark_power": quantity(0, "W")}
    world, rows = Rooftop(tables.twin.rooftop.model_copy(update=changes), clock, random), []
    world.axes.aim(None)
    for _ in range(48):
        clock.sleep(600)
        now = np.array([clock.seconds()])
        rows.append((world.axes.sun(now)[1][0], world.indicated_watts(635), world.dni(now)[0]))
    return np.array([row for row in rows if row[2] > 120]).T


def ratios(fiber, log, lowest, highest):
    zenith, watts, truth = log[:, (90 - log[0] >= lowest) & (90 - log[0] < highest)]
    return fiber.to_dni(quantity(watts, "W"), quantity(zenith, "deg")).m / truth


errors = {}
for _ in range(60):
    core = quantity(105 * random.uniform(0.975, 1.025), "µm")
    calibration, judged = day(core), day(core)
    for name, fiber in (("fixed CF", fixed), ("following CF", following)):
        low = ratios(fiber, judged, 5, 20)
        errors.setdefault(name, []).extend(low - 1)
        scale = ratios(fiber, calibration, 30, 90).mean()
        errors.setdefault(f"{name}, core calibrated", []).extend(low / scale - 1)
for name, found in errors.items():
    print(f"{name}: {100 * np.sqrt(np.mean(np.square(found))):.1f} % RMS of {len(found)}")
