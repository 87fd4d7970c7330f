"""How a radiometer responds in time and in angle."""

from typing import Annotated, Self

from pydantic import model_validator

from sunproof.datasets import Trace
from sunproof.procedures import Demand, Measurand, Recording, Settings, Topic, of_kind, read_with
from sunproof.readers import read_trace
from sunproof.units import Quantity, quantity

_Angle = Annotated[Quantity, of_kind("deg", lowest="zero", highest="360 deg")]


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


TOPIC = Topic(
    measurands=[
        Measurand("response_time", "s", possible=(0, None)),
        Measurand("acceptance_angle", "deg", possible=(0, None)),
        Measurand("alignment_error", "deg", signed=True),
    ],
    settings={"acceptance": Acceptance},
    uncertainty={"site.shutter": ("s",)},
    # A radiometer's signal, from the last reading before it was uncovered.
    recorded={"step": Annotated[Recording[Trace], read_with(read_trace)]},
    demands={
        "acceptance": Demand(only_for=("acceptance_angle", "alignment_error")),
        "acceptance.span": Demand("more"),
        "acceptance.step": Demand("less"),
    },
)
