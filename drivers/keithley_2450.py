"""Keithley 2450 source meter in its own SCPI, sourcing voltage."""

from sunproof.units import magnitude

from ._source_meter import Keithley


class Keithley2450(Keithley):
    _model = "MODEL 2450"

    def prepare(self) -> None:
        if (language := self._link.query("*LANG?")) != "SCPI":
            raise self._error(f"speaks {language[:20]!r}; choose SCPI on its panel and restart it")
        super().prepare()

    def _check_settings(self) -> None:
        self._set_number(":SOUR:VOLT:ILIM", magnitude(self.options.compliance, "A"))
        self._set_word(":SENS:CURR:RSEN", str(int(self.options.four_wire)))

    def _read(self) -> list[float]:
        reply = self._link.query(":READ?;:SOUR:VOLT:ILIM:TRIP?;:OUTP?")
        current, clamped, is_on = self._link.numbers(reply, 3, ";")
        if not is_on:
            raise self._error("its output went off during the measurement")
        return [current, clamped]
