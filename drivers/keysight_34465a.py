"""Keysight 34465A multimeter, for paced bursts and single readings."""

import numpy as np

from sunproof._driver import Driver
from sunproof._settings import Voltage
from sunproof.datasets import Trace
from sunproof.roles._instruments import Digitizer, Voltmeter
from sunproof.units import Quantity, magnitude, quantity

from ._scpi import ScpiLink
from ._visa import VisaOptions

# The longest integration that fits between samples, up to each rate in Hz, on 50 Hz mains.
# Those under 0.02 need the DIG option.
_NPLC_UP_TO_RATE = {2000: 0.02, 5000: 0.006, 20000: 0.002}
_SHORTEST_NPLC = 0.001
# Beyond this the meter silently drops the oldest readings, unless it has the MEM option.
_MEMORY = 50_000
_SINGLE_READING_NPLC = 10


class Options(VisaOptions):
    range: Voltage = quantity(1, "V")


class Keysight34465A(Driver[Options], Digitizer, Voltmeter):
    options_model = Options

    def _connect(self) -> str:
        self._link = self._wiring.link(
            self._address, lambda: ScpiLink(self._address, self._options)
        )
        identity = self._link.identify("34465A")
        self._link.configure("*CLS", "*RST")
        return identity

    def _make_safe(self) -> None:
        """It only measures."""

    def read_voltage(self) -> Quantity:
        self._set_up(_SINGLE_READING_NPLC, auto_zero="ON", samples=1)
        return quantity(self._link.numbers(self._link.query("READ?"), 1)[0], "V")

    def sample_voltage(self, duration: Quantity, rate: Quantity) -> Trace:
        hertz = float(magnitude(rate, "Hz"))
        samples = round(magnitude(duration, "s") * hertz) + 1
        if hertz <= 0 or not 2 <= samples <= _MEMORY:
            raise self._link.error(f"takes 2 to {_MEMORY} samples in a burst, not {samples}")
        nplc = next((n for top, n in _NPLC_UP_TO_RATE.items() if hertz <= top), _SHORTEST_NPLC)
        self._set_up(nplc, auto_zero="OFF", samples=samples)
        self._link.configure("SAMP:SOUR TIM", f"SAMP:TIM {1 / hertz:.9g}")
        (spacing,) = self._link.numbers(self._link.query("SAMP:TIM?"), 1)
        if abs(spacing * hertz - 1) > 0.01:
            raise self._link.error(f"would sample every {spacing:g} s, not at {hertz:g} Hz")
        volts = self._link.numbers(self._link.query("READ?", samples * spacing), samples)
        return Trace(quantity(np.array(volts), "V"), quantity(np.arange(samples) * spacing, "s"))

    def _set_up(self, nplc: float, auto_zero: str, samples: int) -> None:
        self._link.configure(
            'SENS:FUNC "VOLT:DC"',
            "SENS:VOLT:DC:RANG:AUTO OFF",
            f"SENS:VOLT:DC:RANG {magnitude(self._options.range, 'V'):g}",
            f"SENS:VOLT:DC:ZERO:AUTO {auto_zero}",
            f"SENS:VOLT:DC:NPLC {nplc:g}",
            f"SAMP:COUN {samples}",
        )
