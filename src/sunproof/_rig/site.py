"""Where a rooftop is."""

from typing import Annotated, Self

from pydantic import model_validator

from sunproof._config.settings import Settings, of_kind
from sunproof.metrology import Site
from sunproof.units import Quantity, magnitude

_Angle = Annotated[Quantity, of_kind("deg", lowest="any")]


class StatedSite(Settings):
    latitude: _Angle
    longitude: _Angle

    @model_validator(mode="after")
    def _is_on_earth(self) -> Self:
        if abs(magnitude(self.latitude, "deg")) > 90 or abs(magnitude(self.longitude, "deg")) > 180:
            raise ValueError("latitude is within ±90 deg, and longitude within ±180 deg")
        return self

    @property
    def place(self) -> Site:
        return Site(self.latitude, self.longitude)
