"""How steady the light is: long-term and short-term instability, of a lamp or a flash."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from sunproof._topics._shared.terms import detector_terms
from sunproof.datasets import Trace
from sunproof.procedures import (
    Demand,
    Duration,
    LogSettings,
    Measurand,
    Position,
    Recording,
    Settings,
    Topic,
    of_kind,
    read_with,
)
from sunproof.readers import read_trace
from sunproof.units import Quantity, magnitude, quantity

# Eight samples in each period of 120 Hz ripple, and two whole periods at 100 Hz.
STI_LOWEST_RATE = quantity(1000, "Hz")
STI_SHORTEST = quantity(20, "ms")
_MOST_READINGS = 10_000_000


class LongTerm(LogSettings):
    points: tuple[Position, ...] = Field(default=(), max_length=10_000)
    duration: Duration = quantity(10, "min")
    interval: Duration = quantity(1, "s")

    @model_validator(mode="after")
    def _fits_in_memory(self) -> Self:
        each = magnitude(self.duration, "s") / magnitude(self.interval, "s")
        if len(self.points) * each > _MOST_READINGS:
            raise ValueError(f"its points have more than {_MOST_READINGS} readings in all")
        return self


class ShortTerm(Settings):
    point: Position | None = None
    duration: Duration = quantity(1, "s")
    sample_rate: Annotated[Quantity, of_kind("Hz", highest="100 GHz")] = quantity(2, "kHz")

    @model_validator(mode="after")
    def _can_see_ripple(self) -> Self:
        if self.sample_rate < STI_LOWEST_RATE or self.duration < STI_SHORTEST:
            raise ValueError(
                f"lamp ripple would be missed; sample at {magnitude(STI_LOWEST_RATE, 'Hz')} Hz or "
                f"more for {magnitude(STI_SHORTEST, 'ms')} ms or more"
            )
        if magnitude(self.duration, "s") * magnitude(self.sample_rate, "Hz") > _MOST_READINGS:
            raise ValueError(f"duration × sample_rate is more than {_MOST_READINGS} samples")
        return self


class Flash(Settings):
    """The part of a flash in which I-V curves are taken, from its rise to half the peak."""

    start: Annotated[Quantity, of_kind("s", lowest="zero", highest="1 day")]
    duration: Duration
    # How long one reading of irradiance, current and voltage takes. STI is over this.
    data_set: Duration | None = None


_Trace = Annotated[Recording[Trace], read_with(read_trace)]

TOPIC = Topic(
    measurands=[
        Measurand("lti", "%", title="Long-term instability", possible=(0, 100)),
        Measurand("sti", "%", title="Short-term instability", possible=(0, 100)),
        Measurand("irradiance_variation", "W/m²", signed=True, worst_of_both_signs=True),
    ],
    settings={"lti": LongTerm, "sti": ShortTerm, "flash": (Flash | None, None)},
    uncertainty=detector_terms("detector") | detector_terms("fast_detector"),
    recorded={
        "lti": _Trace,
        "lti_at": dict[Position, _Trace],
        "sti": _Trace,
        # Of a recorded sti, which has no [calibration] table to give it.
        "response_time": Duration,
    },
    demands={
        "sti": Demand(only_for=("sti", "simulator_class", "procedure.flash")),
        "flash": Demand("any"),
        # The traces themselves are checked against these.
        **dict.fromkeys(("lti.points", "lti.duration", "lti.interval"), Demand("any")),
        **dict.fromkeys(("sti.duration", "sti.sample_rate"), Demand("any")),
    },
)
