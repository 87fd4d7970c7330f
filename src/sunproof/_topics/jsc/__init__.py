"""A cell's short-circuit current against a reference cell, corrected for spectral mismatch."""

from typing import Annotated

from pydantic import Field

from sunproof._topics._shared.terms import CorrelationLength
from sunproof.procedures import Demand, Measurand, Settings, Topic, of_kind
from sunproof.units import Quantity

_Current = Annotated[Quantity, of_kind("mA")]


class JscSettings(Settings):
    readings: int = Field(default=10, ge=1, le=100_000, strict=True)


class RecordedCurrents(Settings):
    device: _Current
    reference_cell: _Current
    # The reference cell's under the reference spectrum, if not as [calibration] gives it.
    calibrated: _Current | None = None


TOPIC = Topic(
    measurands=[
        Measurand("mismatch_factor", "", needs=("spectrum",)),
        Measurand("effective_irradiance", "", needs=("spectrum",)),
        Measurand("isc", "mA", title="Short-circuit current", needs=("spectrum",)),
        Measurand("jsc", "mA/cm²", title="Short-circuit current density", needs=("spectrum",)),
        Measurand("jsc_from_eqe", "mA/cm²"),
        Measurand("jsc_deviation", "%", signed=True, needs=("spectrum",)),
        Measurand("cell_temperature", "°C"),
    ],
    settings={"jsc": JscSettings},
    uncertainty={
        "device.responsivity": ("%",),
        "device.correlation_length": CorrelationLength,
        "device.temperature": ("%",),
        "device.coefficients": ("%",),
        "device.area": ("%", "cm2"),
        "device.position": ("%",),
        "reference_cell.responsivity": ("%",),
        "reference_cell.correlation_length": CorrelationLength,
        "reference_cell.temperature": ("%",),
        "reference_cell.calibration": ("%", "mA"),
        "reference_cell.linearity": ("%",),
        "reference_cell.shunt": ("%",),
        "reference_cell.meter": ("%", "mA"),
        "source_meter.current": ("%", "mA"),
        "cell_thermometer.calibration": ("K",),
    },
    recorded={"currents": RecordedCurrents},
    demands={
        "jsc": Demand(
            only_for=("effective_irradiance", "isc", "jsc", "jsc_deviation", "jsc_agreement")
        ),
        "jsc.readings": Demand("more"),
        "reference": Demand(only_for=("spectrum",), only_with="tuning"),
    },
)
