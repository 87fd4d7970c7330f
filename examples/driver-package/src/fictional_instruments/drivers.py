"""Drivers for the fictional FL-1 lamp and FP-1 pyranometer."""

from typing import Self

from pydantic import model_validator

from sunproof.driver import (
    Current,
    FrozenAfter,
    FrozenReadingCheck,
    ModbusDriver,
    ModbusOptions,
    ScpiDriver,
    VisaOptions,
    repeatable,
)
from sunproof.errors import WrongInstrumentError
from sunproof.roles import DimmableLamp, IrradianceMeter
from sunproof.units import Quantity, magnitude, quantity


class LampOptions(VisaOptions):
    current: Current
    max_current: Current

    @model_validator(mode="after")
    def _starts_within_its_limit(self) -> Self:
        if self.current > self.max_current:
            raise ValueError("current is above max_current")
        return self


class FictionalLamp(ScpiDriver[LampOptions], DimmableLamp):
    """A lamp with a constant-current supply that speaks SCPI."""

    options_model = LampOptions
    model = "FL-1"

    @classmethod
    def highest_outputs(cls, options: LampOptions) -> list[Quantity]:
        # sunproof compares this with [roles.lamp.limits] before it connects.
        return [options.max_current]

    def make_safe(self) -> None:
        self.switch_off()

    @repeatable
    def switch_on(self) -> None:
        self.set_current(self.options.current)
        self.set_word("LAMP:STAT", "ON")

    @repeatable
    def switch_off(self) -> None:
        self.set_word("LAMP:STAT", "OFF")

    @repeatable
    def is_on(self) -> bool:
        return self.query_boolean("LAMP:STAT?")

    def set_level(self, name: str | None) -> None:
        if name is not None:
            raise self.instrument_error(f"has no level '{name}'")

    @property
    def max_current(self) -> Quantity:
        return self.options.max_current

    @repeatable
    def set_current(self, current: Quantity) -> None:
        amps = round(magnitude(current, "A"), 3)
        if not 0 <= amps <= magnitude(self.max_current, "A"):
            raise self.instrument_error(f"{amps:g} A is beyond max_current")
        self.set_number("LAMP:CURR", amps)

    @repeatable
    def current(self) -> Quantity:
        return quantity(self.query_number("LAMP:CURR?"), "A")


class PyranometerOptions(ModbusOptions):
    frozen_after: FrozenAfter = quantity(5, "min")


class FictionalPyranometer(ModbusDriver[PyranometerOptions], IrradianceMeter):
    """Its input registers are the type, the serial number, a status and tenths of W/m²."""

    options_model = PyranometerOptions

    def connect(self) -> str:
        kind, serial = self.read_registers(0, 2)
        if kind != 1:
            raise WrongInstrumentError(f"{self.address}: is not an FP-1, but of type {kind}")
        return f"Fictional Instruments,FP-1,{serial}"

    def prepare(self) -> None:
        self._frozen_check = FrozenReadingCheck(self, self.options.frozen_after, coarse=True)

    def make_safe(self) -> None:
        """It only measures."""

    @repeatable
    def read_irradiance(self) -> Quantity:
        (tenths,) = self._frozen_check.read(self._take)
        return quantity(tenths / 10, "W/m2")

    def _take(self) -> list[int]:
        status, tenths = self.read_registers(2, 2)
        if status:
            raise self.instrument_error("its sensor is too hot")
        return [tenths]
