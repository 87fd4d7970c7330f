"""Meters that have no driver of their own, described in the rig file instead."""

import re
import struct
from abc import abstractmethod
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from sunproof._config.settings import Settings
from sunproof.driver import Driver, repeatable
from sunproof.roles import IrradianceMeter, Ohmmeter, TemperatureMeter, Voltmeter
from sunproof.units import Quantity, quantity, same_kind

from ._liveness import FrozenAfter, Liveness
from ._modbus import HOLDING, INPUTS, ModbusDriver, ModbusOptions
from ._scpi import MeterOptions, ScpiDriver

_KINDS = {Voltmeter: "V", Ohmmeter: "ohm", IrradianceMeter: "W/m2", TemperatureMeter: "K"}
_FORMS = {"int16": "h", "uint16": "H", "int32": "i", "uint32": "I", "float32": "f"}
_Command = Annotated[str, Field(pattern=r"^[ -~]+$")]
_Register = Annotated[int, Field(ge=0, le=0xFFFE, strict=True)]


class Scaled(Settings):
    """The reading is its number times `scale`, plus `offset`, in `unit`."""

    unit: str
    scale: float = 1.0
    offset: float = 0.0
    # Readings outside this, in `unit`, are errors: codes for a fault, or the end of the range.
    valid: tuple[float, float] = (-1e26, 1e26)

    @model_validator(mode="after")
    def _is_usable(self) -> Self:
        if not (
            self.scale and any(same_kind(quantity(1, self.unit), it) for it in _KINDS.values())
        ):
            raise ValueError("needs a scale that is not 0, and a unit like V, ohm, W/m2 or °C")
        return self


class _Described(Driver[Any], Voltmeter, Ohmmeter, IrradianceMeter, TemperatureMeter):
    _liveness: Liveness

    @abstractmethod
    def _take(self) -> list[float]: ...

    def make_safe(self) -> None:
        """It only measures."""

    @repeatable
    def read_voltage(self) -> Quantity:
        options = self.options
        value = self._liveness.read(self._take)[0] * options.scale + options.offset
        if not options.valid[0] <= value <= options.valid[1]:
            raise self._error(f"reads {value:g} {options.unit}, which is outside 'valid'")
        return quantity(value, options.unit)

    read_resistance = read_irradiance = read_temperature = read_voltage

    @classmethod
    def can_act_as(cls, capability: type, options: Any) -> bool:
        return capability in _KINDS and same_kind(quantity(1, options.unit), _KINDS[capability])


class ScpiOptions(MeterOptions, Scaled):
    # Part of its reply to *IDN?.
    model: str = Field(min_length=2)
    setup: tuple[_Command, ...] = ()
    query: _Command
    error_queue: bool = True


class ScpiMeter(ScpiDriver[ScpiOptions], _Described):
    options_model = ScpiOptions

    def connect(self) -> str:
        self._open()
        return self._link.identify("*IDN?", re.escape(self.options.model), self.options.model)

    def prepare(self) -> None:
        self._liveness = Liveness(self)
        self._set_up()

    def _set_up(self) -> None:
        self._configure(*["*CLS"] * self.options.error_queue, *self.options.setup)
        self._link.set_for = self.role, self._link.losses

    def _next_error(self) -> str:
        return super()._next_error() if self.options.error_queue else ""

    def _take(self) -> list[float]:
        if self._link.set_for != (self.role, self._link.losses):  # another role may share the meter
            self._set_up()
        return [self._number(self.options.query)]


class SensorOptions(ModbusOptions, Scaled):
    first_register: _Register = Field(alias="register")
    table: Literal["input", "holding"] = "input"
    type: Literal["int16", "uint16", "int32", "uint32", "float32"]
    word_order: Literal["high-first", "low-first"] | None = None
    # One that is 0 while all is well.
    status_register: _Register | None = None
    frozen_after: FrozenAfter = quantity(10, "min")

    @model_validator(mode="after")
    def _has_its_order(self) -> Self:
        if self.type.endswith("32") and self.word_order is None:
            raise ValueError('a 32-bit value needs word_order = "high-first" or "low-first"')
        return self


class ModbusSensor(ModbusDriver[SensorOptions], _Described):
    options_model = SensorOptions

    def connect(self) -> str:
        self._words(self.options.first_register, 1 + self.options.type.endswith("32"))
        return f"Modbus sensor, device {self.options.device_id}"

    def prepare(self) -> None:
        self._liveness = Liveness(self, coarse=True)

    def queued_errors(self) -> list[str]:
        register = self.options.status_register
        status = 0 if register is None else self._words(register, 1)[0]
        return [f"its status is {status:#06x}"] * bool(status)

    def _take(self) -> list[float]:
        options = self.options
        words = self._words(options.first_register, 1 + options.type.endswith("32"))
        for error in self.queued_errors():
            raise self._error(error)
        ordered = words[::-1] if options.word_order == "low-first" else words
        return list(
            struct.unpack(">" + _FORMS[options.type], struct.pack(f">{len(words)}H", *ordered))
        )

    def _words(self, first: int, count: int) -> list[int]:
        return self._registers(first, count, INPUTS if self.options.table == "input" else HOLDING)
