"""The spectrum under which a cell is reported, as a limits file or an option names it."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator, ValidationInfo

from sunproof import metrology
from sunproof._config.settings import read_quantity
from sunproof.datasets import SpectralCurve
from sunproof.errors import DataError, InputError
from sunproof.readers import read_spectrum
from sunproof.units import Quantity, magnitude, quantity, same_kind

_SOLAR = ("AM1.5G", "AM1.5D", "AM0")
_CIE = ("LED-B4", "FL10")
_USUAL_ILLUMINANCE = quantity(1000, "lx")


@dataclass(frozen=True, eq=False)
class Reference:
    """The spectrum under which a cell is reported. `NamedReference` reads one from a setting.

    Attributes
    ----------
    name : str
        Such as "AM1.5G" or "3000 K at 1000 lx".
    """

    name: str
    # None for the sun's, which are loaded only when needed.
    _spectrum: SpectralCurve | None = None

    def __str__(self) -> str:
        return self.name

    @cached_property
    def spectrum(self) -> SpectralCurve:
        """Its spectral irradiance, in W/m²/nm."""
        solar: Any = self.name
        return self._spectrum or metrology.reference_spectrum(solar)

    @cached_property
    def irradiance(self) -> Quantity:
        """The integral of its spectrum, in W/m²."""
        values, nm = (
            magnitude(self.spectrum.values, "W/m2/nm"),
            magnitude(self.spectrum.wavelength, "nm"),
        )
        return quantity(float(np.trapezoid(values, nm)), "W/m2")

    @property
    def nominal_irradiance(self) -> Quantity:
        """The irradiance that a tester set to it is taken to give. For AM1.5G it is 1000 W/m²."""
        return quantity(1000, "W/m2") if self.name == "AM1.5G" else self.irradiance


def find_reference(text: str, folder: Path = Path()) -> Reference:
    """Find a reference by its name: AM1.5G, AM1.5D, AM0, "3000 K", LED-B4, FL10 or a file.

    All but the sun's may be followed by a level, as in "at 200 lx". Raises InputError.
    """
    name, _, level = (part.strip() for part in text.partition(" at "))
    lux = read_quantity(level, "lx") if level else _USUAL_ILLUMINANCE
    if magnitude(lux, "lx") <= 0 or (level and name.upper() in _SOLAR):
        raise InputError(f"'{text}': an illuminance must be above zero, and is for lamps only")
    if name.upper() in _SOLAR:
        return Reference(name.upper())
    label = f"{Path(name).name} at {magnitude(lux, 'lx'):g} lx"
    lamp: Any = name.upper()
    if lamp in _CIE:
        return Reference(label, metrology.cie_illuminant(lamp, lux))
    if re.fullmatch(r"[0-9.]+ ?K", name):
        return Reference(label, metrology.white_led_spectrum(read_quantity(name, "K"), lux))
    if not (folder / name).is_file():
        choices = ", ".join((*_SOLAR, *_CIE))
        raise InputError(
            f"'{name}' is not a file, {choices} or a colour temperature such as 3000 K"
        )
    reading = read_spectrum(folder / name)
    if level:
        try:
            return Reference(label, metrology.at_illuminance(reading.data, lux))
        except DataError as error:
            raise InputError(f"{name}: {error}") from error
    if reading.warnings or not same_kind(reading.data.values, "W/m2/nm"):
        doubt = next(iter(reading.warnings), "it is relative")
        raise InputError(f'{name} cannot set the level ({doubt}); write "{name} at 1000 lx"')
    return Reference(Path(name).name, reading.data)


def _validate(written: object, info: ValidationInfo) -> Reference:
    if isinstance(written, Reference):
        return written
    return find_reference(str(written), (info.context or {}).get("folder") or Path())


NamedReference = Annotated[Reference, PlainValidator(_validate)]
