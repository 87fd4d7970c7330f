"""Lighting a simulator's lamp and waiting for it. The topics under a simulator build on this."""

from typing import Annotated, Self

from pydantic import model_validator

from sunproof.procedures import Demand, Duration, Percentage, Settings, Topic, of_kind
from sunproof.units import Quantity, quantity


class WarmUp(Settings):
    minimum: Annotated[Quantity, of_kind("s", lowest="zero")] = quantity(3, "min")
    window: Duration = quantity(1, "min")
    max_drift: Percentage = quantity(0.1, "%")
    timeout: Duration = quantity(30, "min")
    min_irradiance: Annotated[Quantity, of_kind("W/m2")] = quantity(50, "W/m2")

    @model_validator(mode="after")
    def _can_finish(self) -> Self:
        if self.timeout < self.minimum or self.timeout < self.window:
            raise ValueError("timeout is shorter than minimum or window")
        return self


TOPIC = Topic(
    settings={"warm_up": WarmUp},
    demands={
        "warm_up.minimum": Demand("more"),
        "warm_up.window": Demand("more"),
        "warm_up.max_drift": Demand("less"),
        "warm_up.timeout": Demand("any"),
        "warm_up.min_irradiance": Demand("any"),
    },
)
