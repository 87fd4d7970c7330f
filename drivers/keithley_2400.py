"""Keithley 2400 source meter, sourcing voltage."""

from sunproof.units import magnitude

from ._source_meter import Keithley

_OVER_RANGE = 1 << 0
_IN_COMPLIANCE = 1 << 3 | 1 << 16


class Keithley2400(Keithley):
    model = "MODEL 2400"

    def prepare(self) -> None:
        super().prepare()
        self.configure(":OUTP:SMOD HIMP", ":SOUR:VOLT:MODE FIX", ":FORM:ELEM CURR,STAT")

    def _check_settings(self) -> None:
        self.set_number(":SENS:CURR:PROT", magnitude(self.options.compliance, "A"))
        self.set_word(":SYST:RSEN", str(int(self.options.four_wire)))

    def _read(self) -> list[float]:
        current, status = self.link.numbers(self.link.query(":READ?"), 2)
        if int(status) & _OVER_RANGE:
            raise self.instrument_error("the current is over range")
        return [current, bool(int(status) & _IN_COMPLIANCE)]
