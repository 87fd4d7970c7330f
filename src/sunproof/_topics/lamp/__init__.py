"""Lighting a simulator's lamp and waiting for it. The topics under a simulator build on this."""

from typing import Annotated, Self

from pydantic import model_validator

from sunproof.procedures import Demand, Duration, Percentage, Settings, Topic, of_kind
from sunproof.units import Quantity, quantity

from .levels import step_across_breaks

_MOST_WINDOWS = 300_000


class WarmUp(Settings):
    minimum: Annotated[Quantity, of_kind("s", lowest="zero", highest="1 year")] = quantity(3, "min")
    window: Duration = quantity(1, "min")
    max_drift: Percentage = quantity(0.1, "%")
    timeout: Annotated[Quantity, of_kind("s", highest="1 year")] = quantity(30, "min")
    min_irradiance: Annotated[Quantity, of_kind("W/m2")] = quantity(50, "W/m2")

    @model_validator(mode="after")
    def _can_finish(self) -> Self:
        if self.timeout < self.minimum or self.timeout < self.window:
            raise ValueError("timeout is shorter than minimum or window")
        if self.timeout > _MOST_WINDOWS * self.window:
            raise ValueError(f"timeout is more than {_MOST_WINDOWS} times window")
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
    after_break=step_across_breaks,
)
