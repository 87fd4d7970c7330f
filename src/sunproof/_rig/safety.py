"""What a rig file declares for safety: limits, safe states, and when a run is hung."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from sunproof._config.settings import Current, Duration, Settings, Voltage, of_kind
from sunproof.errors import MeasurementError
from sunproof.units import Quantity, magnitude, quantity, same_kind

_Place = Annotated[Quantity, of_kind("mm", lowest="any")]
_Angle = Annotated[Quantity, of_kind("deg", lowest="zero")]
# So that a value on its limit is not refused for the error of a conversion.
_SLACK = 1e-9


class Safety(Settings):
    # With no word to an instrument and no wait on the rig's clock.
    hung_after: Duration = quantity(15, "min")
    longest_run: Duration | None = None


class Stow(Settings):
    azimuth: _Angle
    zenith: _Angle


class RoleLimits(Settings):
    max_current: Current | None = None
    max_voltage: Voltage | None = None
    min_voltage: Annotated[Quantity, of_kind("V", lowest="any")] | None = None
    x: tuple[_Place, _Place] | None = None
    y: tuple[_Place, _Place] | None = None
    # How long a lamp stays dark before it is lit again, and how often that may be in one run.
    cool_down: Annotated[Quantity, of_kind("s", highest="30 days")] | None = None
    restrikes: int | None = Field(default=None, ge=0, le=10**9, strict=True)

    @model_validator(mode="after")
    def _are_in_order(self) -> Self:
        if any(span and span[0] > span[1] for span in (self.x, self.y)):
            raise ValueError("give the lower end of the travel first")
        return self

    def check_output(self, role: str, value: Quantity) -> None:
        """Refuse a current or a voltage that is beyond the limits.

        Without min_voltage, max_voltage bounds both signs.
        """
        if same_kind(value, "A"):
            _require_within(role, "current", value, "A", None, self.max_current)
        else:
            mirrored = None if self.max_voltage is None else -self.max_voltage
            lowest = mirrored if self.min_voltage is None else self.min_voltage
            _require_within(role, "voltage", value, "V", lowest, self.max_voltage)

    def check_place(self, role: str, x: Quantity, y: Quantity) -> None:
        for name, value, span in (("x", x, self.x), ("y", y, self.y)):
            _require_within(role, name, value, "mm", *(span or (None, None)))


def _require_within(role: str, name: str, value: Quantity, unit: str, low: Any, high: Any) -> None:
    number = magnitude(value, unit)
    for end, sign in ((low, -1), (high, 1)):
        if end is not None and not sign * (number - magnitude(end, unit)) <= _SLACK:
            raise MeasurementError(
                f"{name} = {number:g} {unit} is beyond {end:g~P}, which [roles.{role}.limits] "
                f"allows"
            )
