"""The [calibration] tables of a rig file: what turns each sensor's signal into a quantity."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field, PlainValidator, ValidationInfo

from sunproof import metrology
from sunproof._settings import (
    Area,
    Current,
    Duration,
    Length,
    Sensitivity,
    Settings,
    Wavelength,
    of_kind,
    read_quantity,
)
from sunproof.datasets import SpectralCurve
from sunproof.errors import DataError
from sunproof.readers import FileSource, Reading, read_responsivity
from sunproof.readers._spectrum import read_calibration
from sunproof.units import Quantity, magnitude, quantity, same_kind

_Resistance = Annotated[Quantity, of_kind("ohm")]
_Angle = Annotated[Quantity, of_kind("deg", lowest="any")]
COUNT_RATE_TO_IRRADIANCE = "W/m2/nm/(count/s)"


@dataclass(frozen=True)
class StatedCurve:
    """A curve written in the rig file, or read from the file it names."""

    reading: Reading[SpectralCurve]
    source: FileSource | None = None

    @property
    def curve(self) -> SpectralCurve:
        return self.reading.data


class _InlineCurve(Settings):
    unit: str
    nm: tuple[float, ...]
    values: tuple[float, ...]


def _curve(read: Callable[[FileSource], Reading[SpectralCurve]], *units: str) -> PlainValidator:
    def validate(written: object, info: ValidationInfo) -> StatedCurve:
        if isinstance(written, dict) and "file" not in written:
            inline = _InlineCurve.model_validate(written)
            values = quantity(np.array(inline.values), inline.unit)
            curve = SpectralCurve(quantity(np.array(inline.nm), "nm"), values)
            stated = StatedCurve(Reading(curve, ()))
        else:
            source = FileSource.model_validate(written, context=info.context)
            stated = StatedCurve(read(source), source)
        # A percentage is a quantum efficiency, whose shape is not a responsivity's.
        values = stated.curve.values
        if str(values.units) == "percent" or not any(same_kind(values, unit) for unit in units):
            raise ValueError(f"must be in {units[0]}, not {values.units:~P}")
        if values.size < 2:
            raise ValueError("needs at least two points")
        return stated

    return PlainValidator(validate)


Responsivity = Annotated[StatedCurve, _curve(read_responsivity, "A/W", "A/(W/m2)", "")]


def _from_decibels(written: Any) -> Any:
    """Data sheets give "4 dB/km"; the α of exp(-α L) is ln(10)/10 of that."""
    if isinstance(written, str) and re.search(r"dB\s*/", written):
        return read_quantity(written.replace("dB", "", 1), "/km") * (math.log(10) / 10)
    return written


class Point(Settings):
    x: Annotated[Quantity, of_kind("mm", lowest="any")]
    y: Annotated[Quantity, of_kind("mm", lowest="any")]


class ShuntCalibration(Settings):
    shunt: _Resistance


class SelectorCalibration(Settings):
    # The relays that connect each device to the source meter.
    relays: dict[str, tuple[int, ...]]


class LoadCalibration(Settings):
    # In parallel, one on each relay from 0 up.
    resistors: tuple[_Resistance, ...] = Field(min_length=3, max_length=16)


class DetectorCalibration(Settings):
    sensitivity: Sensitivity
    response_time: Duration
    area: Area | None = None


class MountCalibration(Settings):
    """Which height and tilt the controller's X and Y stand for, and the usual ones."""

    height: Length
    tilt: _Angle
    height_at_zero: Annotated[Quantity, of_kind("mm", lowest="any")]
    tilt_at_zero: _Angle
    travel_per_degree: Length


class ThermistorCalibration(Settings):
    # The usual constants of a 10 kΩ type 44006, as in the CHP1.
    steinhart_hart: tuple[float, float, float] = (1.0295e-3, 2.391e-4, 1.568e-7)


class ReferenceCellCalibration(Settings):
    responsivity: Responsivity
    calibrated_current: Current | None = None
    shunt: _Resistance | None = None
    # If the cells ride on the stage: where it stands to measure them.
    position: Point | None = None

    def current_under(self, reference: SpectralCurve) -> Quantity:
        """From an irradiance responsivity, or else carried over from the certificate's AM1.5G."""
        curve, sun = self.responsivity.curve, metrology.reference_spectrum("AM1.5G")
        absolute = same_kind(curve.values, "A/(W/m2)")
        if self.calibrated_current is not None and (reference is sun or not absolute):
            relative = SpectralCurve(curve.wavelength, quantity(curve.values.magnitude, "A/W"))
            there, certified = (
                metrology.integrated_current(relative, it) for it in (reference, sun)
            )
            current: Quantity = self.calibrated_current * magnitude(there / certified, "")
            return current
        if not absolute:
            raise DataError(
                "calibration.reference_cell needs calibrated_current, or a responsivity in A/(W/m2)"
            )
        return metrology.integrated_current(curve, reference)


class FiberCalibration(Settings):
    core_diameter: Length
    length: Length
    attenuation: Annotated[Quantity, of_kind("/km", lowest="zero"), BeforeValidator(_from_decibels)]
    wavelength: Wavelength
    responsivity: Responsivity

    def correction_factor(self) -> Quantity:
        return metrology.fiber_correction_factor(
            self.responsivity.curve, self.wavelength, self.attenuation, self.length
        )


class SpectrometerCalibration(Settings):
    integration_time: Duration
    factors: Annotated[StatedCurve, _curve(read_calibration, COUNT_RATE_TO_IRRADIANCE)]


class Calibrations(Settings):
    """Each is named after its role."""

    detector: DetectorCalibration | None = None
    fast_detector: DetectorCalibration | None = None
    monitor: DetectorCalibration | None = None
    selector: SelectorCalibration | None = None
    load: LoadCalibration | None = None
    module_current: ShuntCalibration | None = None
    mount: MountCalibration | None = None
    infrared_spectrometer: SpectrometerCalibration | None = None
    spectrometer: SpectrometerCalibration | None = None
    reference_cell: ReferenceCellCalibration | None = None
    cell_thermometer: ThermistorCalibration = ThermistorCalibration()
    pyrheliometer: DetectorCalibration | None = None
    pyrheliometer_thermometer: ThermistorCalibration = ThermistorCalibration()
    fiber_radiometer: FiberCalibration | None = None
