"""Keysight DAQ970A and 34970A scanners. Each role has a channel, and they share the link."""

from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from sunproof._driver import Driver
from sunproof._settings import Voltage
from sunproof.roles._instruments import Ohmmeter, Scanner, Voltmeter
from sunproof.units import Quantity, magnitude, quantity

from ._scpi import ScpiLink
from ._visa import VisaOptions

_SLOWEST_MAINS_HZ = 50


class Options(VisaOptions):
    baud_rate: int = Field(57600, gt=0)
    channel: int = Field(ge=101, le=399, strict=True)
    # For a multispectral radiometer: how many channels, from that one up.
    count: int = Field(default=1, ge=1, le=40, strict=True)
    range: Voltage = quantity(0.1, "V")
    # Whole mains cycles, which average lamp ripple away.
    nplc: Literal[1, 2, 10, 20, 100, 200] = 10


class KeysightDAQ970A(Driver[Options], Voltmeter, Ohmmeter, Scanner):
    options_model = Options
    _model: ClassVar[str] = "DAQ970A"

    def _connect(self) -> str:
        self._link = self._wiring.link(self._address, self._open)
        self._function: str | None = None
        return self._link.identify(self._model)

    def _make_safe(self) -> None:
        """It only measures."""

    def read_voltage(self) -> Quantity:
        return quantity(magnitude(self.read_voltages(), "V")[0], "V")

    def read_voltages(self) -> Quantity:
        volts = magnitude(self._options.range, "V")
        readings = self._read(
            f"CONF:VOLT:DC {volts:g},{self._channel}",
            f"VOLT:DC:NPLC {self._options.nplc},{self._channel}",
        )
        return quantity(np.array(readings), "V")

    def read_resistance(self) -> Quantity:
        return quantity(self._read(f"CONF:RES DEF,{self._channel}")[0], "ohm")

    @property
    def _numbers(self) -> list[int]:
        return list(range(self._options.channel, self._options.channel + self._options.count))

    @property
    def _channel(self) -> str:
        return f"(@{','.join(map(str, self._numbers))})"

    def _open(self) -> ScpiLink:
        link = ScpiLink(self._address, self._options)
        try:
            link.use_software_handshake()
            link.identify(self._model)
            link.configure("*CLS", "*RST")
        except BaseException:
            link.close()
            raise
        return link

    def _read(self, function: str, *settings: str) -> list[float]:
        if self._function != function:
            self._link.configure(function, *settings, "FORM:READ:CHAN ON")
            self._function = function
        # Another role may have changed the scan list; the reply says which channel was read.
        busy = 2 * self._options.count * self._options.nplc / _SLOWEST_MAINS_HZ
        reply = self._link.query(f"ROUT:SCAN {self._channel};:READ?", busy)
        fields = self._link.numbers(reply, 2 * self._options.count)
        if fields[1::2] != self._numbers:
            raise self._link.distrust(reply)
        return fields[::2]


class Keysight34970A(KeysightDAQ970A):
    _model = "34970A"
