"""Keysight DAQ970A and 34970A scanners. Each role has a channel, and they share the link."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from pydantic import Field

from sunproof.driver import FrozenReadingCheck, ScpiDriver, ScpiMeterOptions, Voltage, repeatable
from sunproof.roles import Ohmmeter, Scanner, Voltmeter
from sunproof.units import Quantity, magnitude, quantity

_SLOWEST_MAINS_HZ = 50


class Options(ScpiMeterOptions):
    baud_rate: int = Field(57600, gt=0)
    channel: int = Field(ge=101, le=399, strict=True)
    # For a multispectral radiometer: how many channels, from that one up.
    count: int = Field(default=1, ge=1, le=40, strict=True)
    range: Voltage = quantity(0.1, "V")
    # Whole mains cycles, which average lamp ripple away.
    nplc: Literal[1, 2, 10, 20, 100, 200] = 10


class KeysightDAQ970A(ScpiDriver[Options], Voltmeter, Ohmmeter, Scanner):
    options_model = Options
    model = "DAQ970A"
    xon_xoff = True

    @classmethod
    def inputs_read(cls, capability: type, options: Any) -> range:
        return range(options.channel, options.channel + options.count)

    def prepare(self) -> None:
        options = self.options
        self._numbers = list(self.inputs_read(Scanner, options))
        self._channels = channels = f"(@{','.join(map(str, self._numbers))})"
        self._for_volts = (
            f"CONF:VOLT:DC {magnitude(options.range, 'V'):g},{channels}",
            f"VOLT:DC:NPLC {options.nplc},{channels}",
        )
        self._set_for: tuple[object, ...] = ()
        self._frozen_check = FrozenReadingCheck(self, self.options.frozen_after)
        self.configure("*CLS")
        if self.link.set_for is None:  # a second reset would undo the other roles' channels
            self.configure("*RST")
            self.link.set_for = "scanning"

    def make_safe(self) -> None:
        """It only measures."""

    def read_voltage(self) -> Quantity:
        return quantity(self._read(self._for_volts)[0], "V")

    def read_voltages(self) -> Quantity:
        return quantity(np.array(self._read(self._for_volts)), "V")

    def read_resistance(self) -> Quantity:
        return quantity(self._read((f"CONF:RES DEF,{self._channels}",))[0], "ohm")

    @repeatable
    def _read(self, settings: tuple[str, ...]) -> Sequence[float]:
        if self._set_for != (settings, self.link.losses):
            self.configure(*settings, "FORM:READ:CHAN ON")
            self._set_for = settings, self.link.losses
        return self._frozen_check.read(self._scan)

    def _scan(self) -> list[float]:
        # Another role may have changed the scan list; the reply says which channel was read.
        busy = 2 * self.options.count * self.options.nplc / _SLOWEST_MAINS_HZ
        reply = self.link.query(f"ROUT:SCAN {self._channels};:READ?", busy)
        fields = self.link.numbers(reply, 2 * self.options.count)
        if fields[1::2] != self._numbers:
            raise self.link.distrust(reply)
        return fields[::2]


class Keysight34970A(KeysightDAQ970A):
    model = "34970A"
