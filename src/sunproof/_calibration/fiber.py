"""The [calibration] table of a fiber radiometer."""

import math
import re
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from sunproof import metrology
from sunproof._config.settings import (
    Length,
    Percentage,
    Settings,
    Wavelength,
    of_kind,
    read_quantity,
)
from sunproof._suggest import suggest
from sunproof.errors import DataError
from sunproof.units import Quantity

from .curves import Responsivity

# Carballar et al. 2024, Table 1: the core in µm, and the numerical aperture.
_MODELS = {
    "FG050LGA": (50, 0.22),
    "FG105LCA": (105, 0.22),
    "FG105LVA": (105, 0.1),
    "FP200URT": (200, 0.5),
}


def _from_decibels(written: Any) -> Any:
    """Convert an attenuation in decibels, such as a data sheet's "4 dB/km", to the α of exp(-α L).

    α is ln(10)/10 of the figure in decibels.
    """
    if isinstance(written, str) and re.search(r"dB\s*/", written):
        return read_quantity(written.replace("dB", "", 1), "/km") * (math.log(10) / 10)
    return written


class FiberCalibration(Settings):
    model: str | None = None
    core_diameter: Length
    numerical_aperture: float | None = Field(default=None, gt=0, lt=1)
    length: Length
    attenuation: Annotated[Quantity, of_kind("/km", lowest="zero"), BeforeValidator(_from_decibels)]
    wavelength: Wavelength
    responsivity: Responsivity
    # If given, CF follows the sun's height, through an atmosphere with this much water.
    precipitable_water: Length | None = None
    # What the meter shows in the dark, where no shutter can measure it.
    dark_power: Annotated[Quantity, of_kind("W", lowest="any")] | None = None
    power_tolerance: Percentage | None = None
    core_tolerance: Percentage | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_the_catalogue(cls, table: Any) -> Any:
        if isinstance(table, dict) and (model := table.get("model")) is not None:
            if str(model) not in _MODELS:
                raise ValueError(f"unknown model '{model}'; {suggest(str(model), _MODELS)}")
            return {
                "core_diameter": f"{_MODELS[model][0]} µm",
                "numerical_aperture": _MODELS[model][1],
            } | table
        return table

    @model_validator(mode="after")
    def _can_be_converted(self) -> Self:
        try:
            self.correction_factor()
        except DataError as error:
            raise ValueError(str(error)) from error
        return self

    def correction_factor(self, zenith: Quantity | None = None) -> Quantity:
        optics = (self.responsivity.curve, self.wavelength, self.attenuation, self.length)
        if zenith is None or self.precipitable_water is None:
            return metrology.fiber_correction_factor(*optics)
        return metrology.following_correction_factor(*optics, zenith, self.precipitable_water)

    def to_dni(self, power: Quantity, zenith: Quantity | None) -> Quantity:
        """Convert the fiber's power to DNI. The dark reading must already have been subtracted."""
        if zenith is None and self.precipitable_water is not None:
            raise DataError(
                "a CF that follows the sun needs the rig's [site], and times with a zone"
            )
        return metrology.fiber_dni(power, self.core_diameter, self.correction_factor(zenith))
