"""Keithley 2450 source meter in its own SCPI, sourcing voltage."""

from sunproof.units import magnitude

from ._source_meter import Keithley


class Keithley2450(Keithley):
    model = "MODEL 2450"

    def prepare(self) -> None:
        if (language := self.link.query("*LANG?")) != "SCPI":
            raise self.instrument_error(
                f"speaks {language[:20]!r}; choose SCPI on its panel and restart it"
            )
        super().prepare()

    def _check_settings(self) -> None:
        self.set_number(":SOUR:VOLT:ILIM", magnitude(self.options.compliance, "A"))
        self.set_word(":SENS:CURR:RSEN", str(int(self.options.four_wire)))

    def _read(self) -> list[float]:
        reply = self.link.query(":READ?;:SOUR:VOLT:ILIM:TRIP?;:OUTP?")
        current, clamped, is_on = self.link.numbers(reply, 3, ";")
        if not is_on:
            raise self.instrument_error("its output went off during the measurement")
        return [current, clamped]
