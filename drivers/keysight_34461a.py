"""Keysight 34461A multimeter. It cannot pace its samples, so it gives single readings only."""

from sunproof._config.settings import Voltage
from sunproof.driver import repeatable
from sunproof.roles import Voltmeter
from sunproof.units import Quantity, magnitude, quantity

from ._liveness import Liveness
from ._scpi import MeterOptions, ScpiDriver

_SINGLE_READING_NPLC = 10


class Options(MeterOptions):
    range: Voltage = quantity(1, "V")


class Keysight34461A(ScpiDriver[Options], Voltmeter):
    options_model = Options
    _model = "34461A"

    def prepare(self) -> None:
        self._liveness = Liveness(self)
        self._set_for: tuple[object, ...] = ()
        self._configure("*CLS", "*RST")

    def make_safe(self) -> None:
        """It only measures."""

    @repeatable
    def read_voltage(self) -> Quantity:
        self._set_up(_SINGLE_READING_NPLC, auto_zero="ON", samples=1)
        return quantity(self._liveness.read(lambda: [self._number("READ?")])[0], "V")

    def _set_up(self, nplc: float, auto_zero: str, samples: int) -> None:
        wanted = (nplc, auto_zero, samples, self._link.losses)
        if wanted != self._set_for:
            self._set_for = ()
            self._configure(
                'SENS:FUNC "VOLT:DC"',
                "SENS:VOLT:DC:RANG:AUTO OFF",
                f"SENS:VOLT:DC:RANG {magnitude(self.options.range, 'V'):g}",
                f"SENS:VOLT:DC:ZERO:AUTO {auto_zero}",
                f"SAMP:COUN {samples}",
            )
            self._set_number("SENS:VOLT:DC:NPLC", nplc)
            self._set_for = wanted
