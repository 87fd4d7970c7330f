"""Kipp & Zonen SHP1 and SMP smart radiometers, on Modbus RTU or through a TCP gateway."""

import struct
from typing import Literal

from pydantic import Field

from sunproof.driver import FrozenAfter, FrozenReadingCheck, ModbusDriver, ModbusOptions, repeatable
from sunproof.roles import IrradianceMeter, TemperatureMeter
from sunproof.units import Quantity, quantity

_NORMAL_MODE = 1
_FLAGS = {
    0: "its data are void",
    1: "overflow",
    2: "underflow",
    3: "a hardware error",
    4: "an ADC error",
    5: "a DAC error",
    6: "a calibration checksum error",
    7: "a failed parameter update",
    12: "a temperature sensor error",
}
# The SMP10x and SMP22x set bit 3 at every start, and it does not spoil their data.
_NEWER_TYPES, _SET_AT_START = (635, 636), 1 << 3


class Options(ModbusOptions):
    baud_rate: int = Field(19200, gt=0)
    parity: Literal["N", "E", "O"] = "E"
    frozen_after: FrozenAfter = quantity(10, "min")


class KippSmartSensor(ModbusDriver[Options], IrradianceMeter, TemperatureMeter):
    options_model = Options
    _mark_register = ("input", 43)  # the software version

    def connect(self) -> str:
        (self._type,), (batch, serial) = self.read_registers(0, 1), self.read_registers(41, 2)
        return f"Kipp & Zonen type {self._type},{batch:02}-{serial:04}"

    def prepare(self) -> None:
        self._frozen_check = FrozenReadingCheck(self, self.options.frozen_after, coarse=True)

    def make_safe(self) -> None:
        """It only measures."""

    def queued_errors(self) -> list[str]:
        return self._faults(*self.read_registers(2, 2))

    @repeatable
    def read_irradiance(self) -> Quantity:
        return quantity(self._frozen_check.read(self._read)[0], "W/m2")

    @repeatable
    def read_temperature(self) -> Quantity:
        return quantity(self._frozen_check.read(self._read)[1], "°C")

    def _read(self) -> list[float]:
        """Return the irradiance, the temperature, and other values that change while it works."""
        # In one request, since the scale can change between two.
        mode, status, *words = self.read_registers(2, 8)
        scale, value, raw, spread, tenths, supply = struct.unpack("6h", struct.pack("6H", *words))
        faults = self._faults(mode, status)
        if scale not in (-1, 0, 1, 2):
            faults.append("an unknown scale")
        if faults:
            raise self.instrument_error(
                f"device {self.options.device_id} reports {', '.join(faults)}"
            )
        return [value / 10**scale, tenths / 10, raw, spread, supply]

    def _faults(self, mode: int, status: int) -> list[str]:
        status &= ~_SET_AT_START if self._type in _NEWER_TYPES else status
        flagged = [meaning for bit, meaning in _FLAGS.items() if status >> bit & 1]
        return flagged if mode == _NORMAL_MODE else [*flagged, f"mode {mode}, not normal"]
