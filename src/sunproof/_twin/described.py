"""The [twin.described] tables: simulated instruments that a rig file describes in full."""

from __future__ import annotations

from abc import abstractmethod
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, PlainValidator, model_validator

from sunproof._config.settings import Settings, of_kind
from sunproof.units import Quantity, quantity

from .declaration import TwinInstrument

if TYPE_CHECKING:
    from .view import World


def _one_line(text: str) -> str:
    if not (text.strip() and text.isascii() and text.isprintable()):
        raise ValueError("must be one line of printable ASCII characters")
    return text.strip()


_Line = Annotated[str, AfterValidator(_one_line)]


class _Described(Settings):
    @abstractmethod
    def declaration(self) -> TwinInstrument: ...


class TextSettings(_Described):
    """The settings that a described meter and a described switch share."""

    identity: _Line
    query: _Line
    terminator: Literal["LF", "CR", "CRLF"] = "LF"


class SignalSettings(Settings):
    """A number as the instrument sends it, before the driver's scale and offset."""

    value: float
    # The standard deviation of one reading.
    noise: float = Field(ge=0)
    drift_per_hour: float = 0.0


class MeterSettings(TextSettings, SignalSettings):
    kind: Literal["meter"]
    # Other commands that it accepts, and that change nothing.
    setup: tuple[_Line, ...] = ()

    def declaration(self) -> TwinInstrument:
        def build(world: World) -> object:
            from .instruments.described import DescribedMeter

            return DescribedMeter(self, world)

        return TwinInstrument(build, faults=("overflow",))


class SwitchSettings(TextSettings):
    kind: Literal["switch"]
    identity_query: _Line = "*IDN?"
    on: _Line
    off: _Line
    on_reply: _Line
    off_reply: _Line
    starts: Literal["on", "off"] = "off"
    travel_time: Annotated[Quantity, of_kind("s", lowest="zero", highest="1 day")] = quantity(
        0, "s"
    )
    # The state in which no light reaches the detectors, if it is a shutter.
    blocks_light: Literal["on", "off"] | None = None

    @model_validator(mode="after")
    def _is_unambiguous(self) -> Self:
        if len({self.on, self.off, self.query, self.identity_query}) < 4:
            raise ValueError("on, off, query and identity_query must all differ")
        if self.on_reply == self.off_reply:
            raise ValueError("on_reply and off_reply must differ")
        return self

    def declaration(self) -> TwinInstrument:
        def build(world: World) -> object:
            from .instruments.described import DescribedSwitch

            return DescribedSwitch(self, world)

        return TwinInstrument(build, faults=("stuck",))


class SensorSettings(_Described, SignalSettings):
    kind: Literal["modbus-sensor"]
    first_register: int = Field(alias="register", ge=0, le=0xFFFE, strict=True)
    table: Literal["input", "holding"] = "input"
    type: Literal["int16", "uint16", "int32", "uint32", "float32"]
    word_order: Literal["high-first", "low-first"] = "high-first"
    status_register: int | None = Field(default=None, ge=0, le=0xFFFE, strict=True)
    device_id: int = Field(default=1, ge=1, le=247, strict=True)

    def declaration(self) -> TwinInstrument:
        def build(world: World) -> object:
            from .instruments.described import DescribedSensor
            from .instruments.rtu import ModbusBus

            return ModbusBus(DescribedSensor(self, world), first_id=self.device_id)

        status = () if self.status_register is None else ("status",)
        return TwinInstrument(build, link="modbus-rtu", faults=("bad-crc", "exception", *status))


_KINDS: dict[str, type[_Described]] = {
    "meter": MeterSettings,
    "switch": SwitchSettings,
    "modbus-sensor": SensorSettings,
}


def _of_its_kind(table: Any) -> _Described:
    kind = table.get("kind") if isinstance(table, dict) else None
    if str(kind) not in _KINDS:
        raise ValueError(f"must be a table whose kind is one of {', '.join(_KINDS)}")
    return _KINDS[str(kind)].model_validate(table)


Described = Annotated[MeterSettings | SwitchSettings | SensorSettings, PlainValidator(_of_its_kind)]
