"""Keysight 34461A multimeter. It cannot pace its samples, so it gives single readings only."""

from typing import Any

from sunproof.driver import FrozenReadingCheck, ScpiDriver, ScpiMeterOptions, Voltage, repeatable
from sunproof.roles import Voltmeter
from sunproof.units import Quantity, magnitude, quantity

_SINGLE_READING_NPLC = 10


class Options(ScpiMeterOptions):
    range: Voltage = quantity(1, "V")


class Keysight34461A(ScpiDriver[Options], Voltmeter):
    options_model = Options
    model = "34461A"

    @classmethod
    def inputs_read(cls, capability: type, options: Any) -> list[str]:
        return ["its only one"]

    def prepare(self) -> None:
        self._frozen_check = FrozenReadingCheck(self, self.options.frozen_after)
        self._set_for: tuple[object, ...] = ()
        self.configure("*CLS", "*RST")

    def make_safe(self) -> None:
        """It only measures."""

    @repeatable
    def read_voltage(self) -> Quantity:
        self._set_up(_SINGLE_READING_NPLC, auto_zero="ON", samples=1)
        return quantity(self._frozen_check.read(lambda: [self.query_number("READ?")])[0], "V")

    def _set_up(self, nplc: float, auto_zero: str, samples: int) -> None:
        wanted = (nplc, auto_zero, samples, self.link.losses)
        if wanted != self._set_for:
            self._set_for = ()
            self.configure(
                'SENS:FUNC "VOLT:DC"',
                "SENS:VOLT:DC:RANG:AUTO OFF",
                f"SENS:VOLT:DC:RANG {magnitude(self.options.range, 'V'):g}",
                f"SENS:VOLT:DC:ZERO:AUTO {auto_zero}",
                f"SAMP:COUN {samples}",
            )
            self.set_number("SENS:VOLT:DC:NPLC", nplc)
            self._set_for = wanted
