"""The [procedure] tables of a limits file: how long, how often and where to measure."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from sunproof._config.settings import Duration, Frequency, Irradiance, Percentage, Settings, of_kind
from sunproof._grid import normal_cell
from sunproof.units import Quantity, magnitude, quantity

from .reference import NamedReference, Reference

# Eight samples in each period of 120 Hz ripple, and two whole periods at 100 Hz.
STI_LOWEST_RATE = quantity(1000, "Hz")
STI_SHORTEST = quantity(20, "ms")

_Angle = Annotated[Quantity, of_kind("deg", lowest="zero")]
Cell = Annotated[str, AfterValidator(normal_cell)]


class _Log(Settings):
    duration: Duration
    interval: Duration

    @model_validator(mode="after")
    def _has_two_readings(self) -> Self:
        if self.interval > self.duration:
            raise ValueError("interval is longer than duration")
        return self


class WarmUp(Settings):
    minimum: Annotated[Quantity, of_kind("s", lowest="zero")] = quantity(3, "min")
    window: Duration = quantity(1, "min")
    max_drift: Percentage = quantity(0.1, "%")
    timeout: Duration = quantity(30, "min")
    min_irradiance: Irradiance = quantity(50, "W/m2")

    @model_validator(mode="after")
    def _can_finish(self) -> Self:
        if self.timeout < self.minimum or self.timeout < self.window:
            raise ValueError("timeout is shorter than minimum or window")
        return self


class LongTerm(_Log):
    points: tuple[Cell, ...] = ()
    duration: Duration = quantity(10, "min")
    interval: Duration = quantity(1, "s")


class ShortTerm(Settings):
    point: Cell | None = None
    duration: Duration = quantity(1, "s")
    sample_rate: Frequency = quantity(2, "kHz")

    @model_validator(mode="after")
    def _can_see_ripple(self) -> Self:
        if self.sample_rate < STI_LOWEST_RATE or self.duration < STI_SHORTEST:
            raise ValueError(
                f"lamp ripple would be missed; sample at {magnitude(STI_LOWEST_RATE, 'Hz')} Hz or "
                f"more for {magnitude(STI_SHORTEST, 'ms')} ms or more"
            )
        return self


class Spectrum(Settings):
    points: tuple[Cell, ...] = ()
    averages: int = Field(default=10, ge=1, strict=True)


class Flash(Settings):
    """The part of a flash in which I-V curves are taken, from its rise to half the peak."""

    start: Annotated[Quantity, of_kind("s", lowest="zero")]
    duration: Duration
    # How long one reading of irradiance, current and voltage takes. STI is over this.
    data_set: Duration | None = None


class Jsc(Settings):
    readings: int = Field(default=10, ge=1, strict=True)


class Sweep(Settings):
    points: int = Field(default=101, ge=10, le=2500, strict=True)
    dwell: Annotated[Quantity, of_kind("s", lowest="zero")] = quantity(20, "ms")
    both_ways: bool = True
    translation: Literal[1, 2] | None = None
    # Where the detector waits while a module is swept.
    point: Cell | None = None
    # For a lamp whose current can be set: how near 1 F must come, and the wait after each change.
    tolerance: Percentage = quantity(1, "%")
    lamp_settling: Annotated[Quantity, of_kind("s", lowest="zero")] = quantity(2, "s")
    # For jsc_agreement: levels of the rig's lamp, and reference spectra.
    lamps: tuple[str, ...] = ()
    references: tuple[NamedReference, ...] = ()


class Dni(_Log):
    duration: Duration = quantity(1, "h")
    interval: Duration = quantity(10, "s")
    min_dni: Annotated[Quantity, of_kind("W/m2", lowest="zero")] = quantity(700, "W/m2")
    test: Literal["fiber_radiometer", "test_pyrheliometer"] = "fiber_radiometer"
    averages: int = Field(default=10, ge=1, le=1000, strict=True)
    min_points: int = Field(default=10, ge=1, strict=True)
    min_elevation: _Angle | None = None
    max_elevation: _Angle | None = None
    max_change: Annotated[Quantity, of_kind("%/min")] | None = None
    clear_within: Percentage = quantity(5, "%")
    cloudy_within: Percentage = quantity(7, "%")
    # How far the test's clock is ahead.
    clock_offset: Annotated[Quantity, of_kind("s", lowest="any")] | None = None
    # Whether the slower of two logs holds means over the interval that each timestamp ends.
    averaged: bool = False


class Sky(_Log):
    duration: Duration = quantity(3, "h")
    interval: Duration = quantity(5, "min")
    min_points: int = Field(default=10, ge=3, strict=True)
    albedo: Percentage = quantity(20, "%")


class Acceptance(Settings):
    span: _Angle = quantity(8, "deg")
    step: _Angle = quantity(0.5, "deg")

    @model_validator(mode="after")
    def _has_points(self) -> Self:
        if (
            not 0
            < 2 * self.step.m_as("deg")
            <= self.span.m_as("deg")
            <= 500 * self.step.m_as("deg")
        ):
            raise ValueError("span must be from 2 to 500 steps")
        return self


class Procedure(Settings):
    warm_up: WarmUp = WarmUp()
    lti: LongTerm = LongTerm()
    sti: ShortTerm = ShortTerm()
    spectrum: Spectrum = Spectrum()
    flash: Flash | None = None
    third_letter: Literal["worse", "sti", "lti"] = "worse"
    reference: NamedReference = Reference("AM1.5G")
    iv: Sweep = Sweep()
    jsc: Jsc = Jsc()
    dni: Dni = Dni()
    sky: Sky = Sky()
    acceptance: Acceptance = Acceptance()
