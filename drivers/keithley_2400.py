"""Keithley 2400 source meter, sourcing voltage."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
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
        with self.sweeping() as at:
            current = at(voltage, quantity(0, "s"))
        if current is None:
            raise self._link.error(
                f"the current is clamped at {self._options.compliance:g~P}; "
                "raise 'compliance' in the rig file"
            )
        return current

    @contextmanager
    def sweeping(self) -> Iterator[Callable[[Quantity, Quantity], Quantity | None]]:
        is_on = False

        def at(voltage: Quantity, dwell: Quantity) -> Quantity | None:
            nonlocal is_on
            # The output goes on only once it has the first voltage, not the last sweep's.
            self._link.configure(
                f":SOUR:VOLT {magnitude(voltage, 'V'):.7g}", *[":OUTP 1"] * (not is_on)
            )
            is_on = True
            self._wiring.clock.sleep(magnitude(dwell, "s"))
            current, status = self._link.numbers(self._link.query(":READ?"), 2)
            if int(status) & _OVER_RANGE:
                raise self._link.error("the current is over range")
            # The meter sinks what a lit cell generates.
            return None if int(status) & _IN_COMPLIANCE else quantity(-current, "A")

        try:
            yield at
        finally:
            self._link.write(":OUTP 0")
