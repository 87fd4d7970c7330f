"""Thorlabs DC2200 LED driver, in constant-current mode, with an LED on either terminal."""

from typing import Literal

from sunproof.driver import ScpiDriver, VisaOptions, repeatable
from sunproof.units import Quantity, quantity

from ._lamps import HALF_A_MILLIAMP, Drive, DrivenLamp

_SETPOINT = "SOURCE1:CCURENT:CURRENT"  # the instrument's own spelling


class Led(Drive):
    terminal: Literal[1, 2]


class Options(VisaOptions, Led):
    levels: dict[str, Led] = {}  # noqa: RUF012


class ThorlabsDC2200(DrivenLamp[Led], ScpiDriver[Options]):
    options_model = Options
    model = "DC2200"
    error_query = None

    @repeatable
    def switch_on(self) -> None:
        self.switch_off()  # one LED must never get the other's current
        self.set_word("OUTPUT1:TERMINAL", str(self._level.terminal))
        self.set_word("SOURCE1:MODE", "CC")
        self.set_current(self._level.current)
        self.set_word("OUTPUT1:STATE", "ON")

    @repeatable
    def switch_off(self) -> None:
        self.set_word("OUTPUT1:STATE", "OFF")

    @repeatable
    def is_on(self) -> bool:
        return self.query_boolean("OUTPUT1:STATE?")

    @repeatable
    def set_current(self, current: Quantity) -> None:
        self.set_number(_SETPOINT, self._amps(current), HALF_A_MILLIAMP)

    @repeatable
    def current(self) -> Quantity:
        return quantity(self.query_number(f"{_SETPOINT}?"), "A")
