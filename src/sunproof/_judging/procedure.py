"""The [procedure] tables of a limits file: how long, how often and where to measure."""

from typing import Annotated, Self

from pydantic import AfterValidator, model_validator

from sunproof._config.settings import Duration, Settings
from sunproof._grid import normal_cell
from sunproof.units import magnitude

from .reference import NamedReference, Reference

_MOST_YEARS, _MOST_READINGS = 10, 10_000_000


class PositionName(str):
    """A position of the test plane that a setting names. It is checked against the rig's plane."""


class LevelName(str):
    """A level of the lamp that a setting names. It is checked against the rig's lamp."""


Position = Annotated[str, AfterValidator(lambda name: PositionName(normal_cell(name)))]
LampLevel = Annotated[str, AfterValidator(lambda name: LevelName(name))]


class LogSettings(Settings):
    """The settings of a log of readings. A topic's own settings may extend them.

    Attributes
    ----------
    duration : Quantity
        How long to log for, up to 10 years and 10 million readings.
    interval : Quantity
        The time from one reading to the next. It must not be longer than `duration`.
    """

    duration: Duration
    interval: Duration

    @model_validator(mode="after")
    def _can_be_logged(self) -> Self:
        if self.interval > self.duration:
            raise ValueError("interval is longer than duration")
        if magnitude(self.duration, "year") > _MOST_YEARS:
            raise ValueError(f"duration is too long; the most is {_MOST_YEARS} years")
        if magnitude(self.duration, "s") > _MOST_READINGS * magnitude(self.interval, "s"):
            raise ValueError(
                f"duration / interval is more than {_MOST_READINGS} readings; "
                "shorten the one or lengthen the other"
            )
        return self


class Procedure(Settings):
    """The [procedure] settings that every run has. Each topic of a run adds its own keys."""

    reference: NamedReference = Reference("AM1.5G")
