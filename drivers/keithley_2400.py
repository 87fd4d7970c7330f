"""Keithley 2400 source meter, sourcing voltage."""

from typing import Literal

from sunproof._driver import Driver
from sunproof._settings import Current
from sunproof.roles._instruments import SourceMeter
from sunproof.units import Quantity, magnitude, quantity

from ._scpi import ScpiLink
from ._visa import VisaOptions

_OVER_RANGE = 1 << 0
_IN_COMPLIANCE = 1 << 3 | 1 << 16


class Options(VisaOptions):
    compliance: Current
    four_wire: bool = True
    terminals: Literal["front", "rear"] = "front"


class Keithley2400(Driver[Options], SourceMeter):
    options_model = Options

    def _connect(self) -> str:
        self._link = self._wiring.link(
            self._address, lambda: ScpiLink(self._address, self._options)
        )
        identity = self._link.identify("MODEL 2400")
        self._link.configure(
            "*CLS",
            "*RST",
            ":OUTP:SMOD HIMP",
            f":ROUT:TERM {self._options.terminals[:4].upper()}",
            f":SYST:RSEN {int(self._options.four_wire)}",
            ":SOUR:FUNC VOLT",
            ":SOUR:VOLT:MODE FIX",
            ':SENS:FUNC "CURR"',
            f":SENS:CURR:PROT {magnitude(self._options.compliance, 'A'):.6g}",
            ":SENS:CURR:RANG:AUTO 1",
            ":SENS:CURR:NPLC 1",
            ":FORM:ELEM CURR,STAT",
        )
        return identity

    def _make_safe(self) -> None:
        reply = self._link.query(":OUTP 0;:OUTP?")
        if self._link.numbers(reply, 1) != [0]:
            raise self._link.error("the output is still on")

    def measure_current(self, voltage: Quantity) -> Quantity:
        self._link.configure(f":SOUR:VOLT {magnitude(voltage, 'V'):.7g}")
        try:
            self._link.configure(":OUTP 1")
            current, status = self._link.numbers(self._link.query(":READ?"), 2)
        finally:
            self._link.write(":OUTP 0")
        if int(status) & _IN_COMPLIANCE:
            raise self._link.error(
                f"the current is clamped at {abs(current):g} A; raise 'compliance' in the rig file"
            )
        if int(status) & _OVER_RANGE:
            raise self._link.error("the current is over range")
        return quantity(-current, "A")  # the meter sinks what a lit cell generates
