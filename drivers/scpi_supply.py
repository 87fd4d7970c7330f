"""A single-output SCPI DC supply, driving an LED or a filament at constant current."""

import re
from typing import Any

from pydantic import Field

from sunproof.driver import ScpiDriver, VisaOptions, Voltage, repeatable
from sunproof.units import Quantity, magnitude, quantity

from ._lamps import HALF_A_MILLIAMP, Drive, DrivenLamp

_SETTLING_SECONDS = 1
_REGULATION = 0.9


class Options(VisaOptions, Drive):
    # The most that it may apply to reach the current.
    voltage: Voltage
    # Part of its identity, such as "N5767A".
    model: str = Field(min_length=2)
    levels: dict[str, Drive] = {}  # noqa: RUF012


class ScpiSupply(DrivenLamp[Drive], ScpiDriver[Options]):
    options_model = Options

    def connect(self) -> str:
        return self.link.identify("*IDN?", re.escape(self.options.model), self.options.model)

    @repeatable
    def switch_on(self) -> None:
        self.set_current(self._level.current)
        self.set_number("VOLT", magnitude(self.options.voltage, "V"), 0.01)
        self.set_word("OUTP", "1")
        self.wait(_SETTLING_SECONDS)
        if (amps := self.query_number("MEAS:CURR?")) < _REGULATION * self._amps(
            self._level.current
        ):
            raise self.instrument_error(
                f"gives only {amps:g} A; check the lamp, its leads and 'voltage'"
            )

    @repeatable
    def switch_off(self) -> None:
        self.set_word("OUTP", "0")

    @repeatable
    def is_on(self) -> bool:
        return self.query_boolean("OUTP?")

    @repeatable
    def set_current(self, current: Quantity) -> None:
        self.set_number("CURR", self._amps(current), HALF_A_MILLIAMP)

    @repeatable
    def current(self) -> Quantity:
        return quantity(self.query_number("CURR?"), "A")

    @classmethod
    def highest_outputs(cls, options: Any) -> list[Quantity]:
        return [*super().highest_outputs(options), options.voltage]
