"""Uncovers the radiometers to time their rise, and points them off the sun."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from sunproof._topics.tracker.rooftop import (
    THERMOPILE_SETTLING,
    covered,
    face_the_sun,
    is_fiber_under_test,
    radiometer_under_test,
)
from sunproof._topics.tracker.take import acquire_sun, point_at, sun_now
from sunproof.datasets import Trace
from sunproof.errors import DataError
from sunproof.procedures import Bench, RawTable, Row, once
from sunproof.roles import Radiometer
from sunproof.units import Quantity, magnitude, quantity

from . import Acceptance
from .plots import draw_acceptance, draw_steps

STEP = RawTable("step", time="s", signal="")
ACCEPTANCE = RawTable("acceptance", offset="deg", signal="")
_STEP_GROWTH = 0.05


@dataclass(frozen=True, eq=False)
class OffPointing:
    """A radiometer's signal as it is pointed above and below the sun.

    Attributes
    ----------
    offset : Quantity
        The angles from the sun, in zenith.
    signal : Quantity
        Its signal at each, in any unit.
    """

    offset: Quantity
    signal: Quantity


@once
def log_steps(bench: Bench) -> dict[str, Trace]:
    """Return each radiometer's signal from the moment that it is uncovered."""
    steps = {"test": bench.play(bench.recorded.step)} if bench.recorded.step else _steps(bench)
    if any(trace.time is None for trace in steps.values()):
        raise DataError("a step response needs its times")
    bench.plot("steps", draw_steps, steps)
    return steps


@once
def point_off(bench: Bench) -> OffPointing:
    """Point above and below the sun in steps, and come back to tracking it."""
    will_measure = bench.must_measure(ACCEPTANCE, keep_on_resume=False)
    table = bench.take(ACCEPTANCE, _sweep_zenith, step="Point off the sun", keep_on_resume=False)
    if will_measure:
        acquire_sun(bench)
    bench.plot("acceptance", draw_acceptance, table["offset"], table["signal"])
    return OffPointing(table["offset"], table["signal"])


def _steps(bench: Bench) -> dict[str, Trace]:
    readers: dict[str, Callable[[], float]] = {}
    if bench.is_live:
        reference = bench.role("pyrheliometer", Radiometer)
        readers["test"] = radiometer_under_test(bench)
        readers["reference"] = lambda: magnitude(reference.read_irradiance(), "W/m2")
        bench.role("shutter")
        face_the_sun(bench)

    def step_of(name: str) -> Trace:
        return bench.take(
            STEP.named(f"step-{name}"),
            lambda bench: _uncover(bench, readers[name]),
            step=f"Uncover the {name} radiometer",
            keep_on_resume=False,
        ).trace("signal")

    return {name: step_of(name) for name in ("test", "reference")}


def _uncover(bench: Bench, read: Callable[[], float]) -> Iterator[Row]:
    with covered(bench):
        bench.wait(THERMOPILE_SETTLING)
        yield quantity(seconds := 0.0, "s"), quantity(read(), "")
    opened = bench.elapsed()
    while seconds < magnitude(THERMOPILE_SETTLING, "s"):
        # Quickly at first, where a fast sensor's whole rise is.
        bench.wait(quantity(seconds * _STEP_GROWTH, "s"))
        signal = read()
        seconds = max(magnitude(bench.elapsed() - opened, "s"), seconds + 1e-6)
        yield quantity(seconds, "s"), quantity(signal, "")


def _sweep_zenith(bench: Bench) -> Iterator[Row]:
    plan: Acceptance = bench.procedure.acceptance
    read, sensor = radiometer_under_test(bench), bench.role(bench.procedure.dni.test)
    settling = quantity(0, "s") if is_fiber_under_test(bench) else sensor.settling_time
    reach, step = magnitude(plan.span, "deg"), magnitude(plan.step, "deg")
    face_the_sun(bench)

    def rows() -> Iterator[Row]:
        try:
            for offset in np.linspace(-reach, reach, 2 * round(reach / step) + 1):
                azimuth, zenith = (angle[0] for angle in sun_now(bench))
                target = azimuth, zenith + quantity(offset, "deg")
                point_at(bench, target)
                bench.wait(settling)
                # The sun has moved meanwhile.
                yield target[1] - sun_now(bench)[1][0], quantity(read(), "")
        finally:
            bench.role("tracker").track_sun()

    return rows()
