"""Gets the sensors on a tracker ready, for the topics that measure under the sun."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from sunproof.procedures import Bench, RawTable, once
from sunproof.units import magnitude, quantity

from .take import acquire_sun

DARK_POWER = RawTable("dark", power="W")
# Long enough for any thermopile to settle after it is covered or uncovered.
THERMOPILE_SETTLING = quantity(60, "s")


def face_the_sun(bench: Bench) -> None:
    """Track the sun, uncover the sensors, and wait for the pyrheliometer to settle."""
    acquire_sun(bench)
    if bench.has_role("shutter"):
        bench.role("shutter").switch_off()
    if bench.has_role("pyrheliometer"):
        bench.wait(bench.role("pyrheliometer").settling_time)


@contextmanager
def covered(bench: Bench) -> Iterator[None]:
    """Cover the sensors with the shutter, and uncover them afterwards."""
    shutter = bench.role("shutter")
    shutter.switch_on()
    try:
        yield
    finally:
        shutter.switch_off()


def is_fiber_under_test(bench: Bench) -> bool:
    return bool(bench.procedure.dni.test == "fiber_radiometer")


def radiometer_under_test(bench: Bench) -> Callable[[], float]:
    """Return a function that reads the radiometer under test: a fiber in W, any other in W/m²."""
    sensor = bench.role(bench.procedure.dni.test)
    if not is_fiber_under_test(bench):
        return lambda: magnitude(sensor.read_irradiance(), "W/m2")
    _zero_the_fiber(bench)
    return lambda: magnitude(sensor.read_power(), "W")


@once
def _zero_the_fiber(bench: Bench) -> None:
    fiber, stated = bench.role("fiber_radiometer"), bench.calibration("fiber_radiometer")
    if bench.has_role("shutter"):
        with bench.step("Zero the fiber"), bench.record(DARK_POWER) as add, covered(bench):
            add(fiber.zero())
    elif stated and stated.dark_power is None:
        bench.warn("the fiber has neither a shutter nor a dark_power, so it was not zeroed")
