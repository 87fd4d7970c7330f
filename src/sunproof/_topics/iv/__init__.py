"""A cell's I-V curve: Voc, fill factor, power, efficiency and hysteresis."""

from typing import Annotated, Literal

from pydantic import Field, PlainValidator

from sunproof.procedures import (
    Demand,
    LampLevel,
    Measurand,
    NamedReference,
    Percentage,
    Position,
    RecordedIV,
    Settings,
    Topic,
    of_kind,
)
from sunproof.units import Quantity, parse_quantity, quantity, same_kind

from .requests import OF_A_CURVE, OF_A_MODULE, check_requests


class SweepSettings(Settings):
    points: int = Field(default=101, ge=10, le=2500, strict=True)
    dwell: Annotated[Quantity, of_kind("s", lowest="zero", highest="1 day")] = quantity(20, "ms")
    both_ways: bool = True
    translation: Literal[1, 2, "2:2021", 4] | None = None
    # The temperature at which a cell's figures are wanted.
    temperature: Annotated[Quantity, of_kind("°C", lowest="any")] = quantity(25, "°C")
    # Where the detector waits while a module is swept.
    point: Position | None = None
    # For a lamp whose current can be set: how near 1 F must come, and the wait after each change.
    tolerance: Percentage = quantity(1, "%")
    lamp_settling: Annotated[Quantity, of_kind("s", lowest="zero", highest="1 day")] = quantity(
        2, "s"
    )
    # For jsc_agreement: levels of the rig's lamp, and reference spectra.
    lamps: tuple[LampLevel, ...] = Field(default=(), max_length=100)
    references: tuple[NamedReference, ...] = Field(default=(), max_length=100)


def _current_or_density(written: object) -> Quantity:
    limit = parse_quantity(str(written))
    if limit.magnitude <= 0 or not (same_kind(limit, "mA") or same_kind(limit, "mA/cm2")):
        raise ValueError('must be a current or a current density above zero, such as "100 mA"')
    return limit


class RecordedConditions(Settings):
    """What a recorded curve was taken at, if its tester has not corrected it already."""

    irradiance: Annotated[Quantity, of_kind("W/m2")] | None = None
    temperature: Annotated[Quantity, of_kind("°C", lowest="any")] | None = None
    # The source meter's current limit, if the curve does not show it.
    compliance: Annotated[Quantity, PlainValidator(_current_or_density)] | None = None


TOPIC = Topic(
    measurands=[
        Measurand("voc", "V", title="Open-circuit voltage", needs=("spectrum",)),
        Measurand("fill_factor", "%", needs=("spectrum",)),
        Measurand("pmax", "mW", title="Maximum power", needs=("spectrum",)),
        Measurand("pmax_density", "mW/cm²", needs=("spectrum",)),
        Measurand("efficiency", "%", needs=("spectrum",)),
        Measurand("hysteresis", "%", signed=True, needs=("spectrum",)),
    ],
    settings={"iv": SweepSettings},
    uncertainty={
        "lamp.irradiance": ("%",),
        "device.voltage": ("%",),
        "device.contacts": ("%",),
        "source_meter.voltage": ("%", "mV"),
    },
    recorded={"iv": RecordedIV, "iv_conditions": RecordedConditions},
    check=check_requests,
    demands={
        "iv": Demand(only_for=(*OF_A_CURVE, *OF_A_MODULE)),
        "iv.points": Demand("more"),
        "iv.both_ways": Demand("more"),
        "iv.translation": Demand("any"),
        "iv.temperature": Demand("any"),
        "iv.point": Demand(only_for=OF_A_MODULE),
        "iv.tolerance": Demand("less", only_for=("spectrum",), only_with="tuning"),
        "iv.lamp_settling": Demand("more", only_for=("spectrum",), only_with="tuning"),
        # Each has raw tables of its own name, which the evidence has or lacks.
        "iv.lamps": Demand("any"),
        "iv.references": Demand("any"),
    },
)
