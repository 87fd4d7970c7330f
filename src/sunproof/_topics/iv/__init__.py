"""A cell's I-V curve: Voc, fill factor, power, efficiency and hysteresis."""

from typing import Annotated, Literal

from pydantic import Field, PlainValidator

from sunproof.errors import InputError
from sunproof.procedures import (
    Demand,
    LampLevel,
    Measurand,
    NamedReference,
    Percentage,
    Position,
    RecordedIV,
    Settings,
    Setup,
    Topic,
    of_kind,
)
from sunproof.units import Quantity, parse_quantity, quantity, same_kind


class SweepSettings(Settings):
    points: int = Field(default=101, ge=10, le=2500, strict=True)
    dwell: Annotated[Quantity, of_kind("s", lowest="zero")] = quantity(20, "ms")
    both_ways: bool = True
    translation: Literal[1, 2] | None = None
    # Where the detector waits while a module is swept.
    point: Position | None = None
    # For a lamp whose current can be set: how near 1 F must come, and the wait after each change.
    tolerance: Percentage = quantity(1, "%")
    lamp_settling: Annotated[Quantity, of_kind("s", lowest="zero")] = quantity(2, "s")
    # For jsc_agreement: levels of the rig's lamp, and reference spectra.
    lamps: tuple[LampLevel, ...] = ()
    references: tuple[NamedReference, ...] = ()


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


def _check(setup: Setup) -> None:
    """Refuse conditions that would go unused, and a translation that lacks what it needs."""
    taken_at, recording = setup.recorded.iv_conditions, setup.recorded.iv
    if taken_at is None:
        return
    if recording is None:
        raise InputError("recorded.iv_conditions needs recorded.iv")
    if taken_at.temperature is None:
        return
    if not setup.procedure.iv.translation:
        raise InputError("the temperature of a recorded curve is for procedure.iv.translation")
    has_coefficients = setup.has_device and setup.device.coefficients
    is_current = same_kind(recording.reading.data.current, "A")
    if not (has_coefficients and is_current and taken_at.irradiance is not None):
        raise InputError(
            "translating a curve needs currents, not densities; its irradiance and temperature; "
            "and the device's coefficients"
        )


_OF_A_CURVE = ("voc", "fill_factor", "pmax", "pmax_density", "efficiency", "hysteresis")
_OF_A_MODULE = tuple(
    f"{against}_{of}_deviation" for against in ("outdoor", "model") for of in ("pmax", "curve")
)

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
    check=_check,
    demands={
        "iv": Demand(only_for=(*_OF_A_CURVE, *_OF_A_MODULE)),
        "iv.points": Demand("more"),
        "iv.both_ways": Demand("more"),
        "iv.translation": Demand("any"),
        "iv.point": Demand(only_for=_OF_A_MODULE),
        "iv.tolerance": Demand("less", only_for=("spectrum",), only_with="tuning"),
        "iv.lamp_settling": Demand("more", only_for=("spectrum",), only_with="tuning"),
        # Each has raw tables of its own name, which the evidence has or lacks.
        "iv.lamps": Demand("any"),
        "iv.references": Demand("any"),
    },
)
