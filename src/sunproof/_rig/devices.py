"""The cells and modules under test, as a rig file describes them."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, PlainValidator, ValidationInfo, model_validator

from sunproof import metrology
from sunproof._calibration.curves import Responsivity
from sunproof._calibration.recording import Recording
from sunproof._calibration.tables import Point
from sunproof._config.settings import Area, Current, Irradiance, Settings, Voltage, of_kind
from sunproof.datasets import IVCurve
from sunproof.readers import FileSource, Reading, read_iv
from sunproof.units import Quantity, quantity

Temperature = Annotated[Quantity, of_kind("°C", lowest="any")]
_PerKelvin = Annotated[Quantity, of_kind("%/K", lowest="any")]


class Coefficients(Settings):
    alpha: _PerKelvin
    beta: _PerKelvin
    series_resistance: Annotated[Quantity, of_kind("ohm", lowest="zero")]
    kappa: Annotated[Quantity, of_kind("ohm/K", lowest="any")]
    irradiance_factor: Annotated[Quantity, of_kind("", lowest="zero")]
    # For the procedures of 2021.
    b1: float | None = Field(default=None, allow_inf_nan=False)
    b2: float | None = Field(default=None, allow_inf_nan=False)
    cells: int | None = Field(default=None, ge=1, le=1_000_000)

    def for_translation(self) -> metrology.Coefficients:
        return metrology.Coefficients(**dict(self))


class DataSheet(Settings):
    isc: Current
    voc: Voltage
    imp: Current
    vmp: Voltage
    cells: int = Field(ge=1, le=1_000_000, strict=True)
    ideality: float = Field(default=1.0, gt=0)

    @model_validator(mode="after")
    def _peak_is_inside(self) -> Self:
        if self.imp >= self.isc or self.vmp >= self.voc:
            raise ValueError("imp and vmp must be less than isc and voc")
        return self

    def for_model(self, known: Coefficients) -> metrology.DataSheet:
        return metrology.DataSheet(**dict(self), alpha=known.alpha, beta=known.beta)


class _InlineIV(Settings):
    volts: tuple[float, ...]
    amps: tuple[float, ...]


def _iv(written: object, info: ValidationInfo) -> Recording[IVCurve]:
    if isinstance(written, dict) and "file" not in written:
        inline = _InlineIV.model_validate(written)
        curve = IVCurve(quantity(np.array(inline.volts), "V"), quantity(np.array(inline.amps), "A"))
        return Recording(Reading(curve, ()))
    source = FileSource.model_validate(written, context=info.context)
    return Recording(read_iv(source), source)


RecordedIV = Annotated[Recording[IVCurve], PlainValidator(_iv)]


class MeasuredModule(Settings):
    """A module's I-V curve that a rig file gives, with the conditions that it was taken in.

    Attributes
    ----------
    curve : Recording
        The curve, from a file or written out as `volts` and `amps`.
    irradiance, temperature : Quantity
        The irradiance on the module, and its temperature.
    """

    curve: RecordedIV
    irradiance: Irradiance
    temperature: Temperature


class Junction(Settings):
    responsivity: Responsivity
    reference_cell: Responsivity


class Device(Settings):
    responsivity: Responsivity | None = None
    junctions: dict[str, Junction] = {}  # noqa: RUF012
    area: Area | None = None
    # A sweep goes this far, which must be above Voc.
    max_voltage: Voltage | None = None
    # Where it sits on the stage, from the reference cell.
    offset: Point | None = None
    # For a module: M against the detector, whose response differs from the module's.
    mismatch_to_detector: Annotated[Quantity, of_kind("")] | None = None
    coefficients: Coefficients | None = None
    data_sheet: DataSheet | None = None
    outdoor: MeasuredModule | None = None

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        if self.junctions and self.responsivity:
            raise ValueError("give responsivity or junctions, not both")
        if (self.data_sheet or self.outdoor) and not self.coefficients:
            raise ValueError("a data sheet or an outdoor curve needs coefficients too")
        sheet, known = self.data_sheet, self.coefficients
        if sheet and known and known.cells not in (None, sheet.cells):
            raise ValueError("coefficients.cells and data_sheet.cells differ")
        return self
