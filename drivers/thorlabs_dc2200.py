"""Thorlabs DC2200 LED driver, in constant-current mode, with an LED on either terminal."""

from typing import Literal, Self

from pydantic import model_validator

from sunproof._driver import Driver
from sunproof._settings import Current, Settings
from sunproof.roles._instruments import DimmableLamp
from sunproof.units import Quantity, magnitude, quantity

from ._scpi import ScpiLink
from ._visa import VisaOptions

_SETPOINT = "SOURCE1:CCURENT:CURRENT"  # the instrument's own spelling
_HALF_A_STEP_AMPS = 0.0005


class Led(Settings):
    terminal: Literal[1, 2]
    current: Current
    max_current: Current

    @model_validator(mode="after")
    def _starts_within_its_limit(self) -> Self:
        if self.current > self.max_current:
            raise ValueError("current is above max_current")
        return self


class Options(VisaOptions, Led):
    levels: dict[str, Led] = {}  # noqa: RUF012


class ThorlabsDC2200(Driver[Options], DimmableLamp):
    """Its error queue is unconfirmed, so each setting is read back instead."""

    options_model = Options

    def _connect(self) -> str:
        self._link = self._wiring.link(
            self._address, lambda: ScpiLink(self._address, self._options)
        )
        self._led: Led = self._options
        return self._link.identify("DC2200")

    def _make_safe(self) -> None:
        self.switch_off()

    @property
    def max_current(self) -> Quantity:
        return self._led.max_current

    def switch_on(self) -> None:
        self.switch_off()  # one LED must never get the other's current
        self._set("OUTPUT1:TERMINAL", str(self._led.terminal))
        self._set("SOURCE1:MODE", "CC")
        self.set_current(self._led.current)
        self._set("OUTPUT1:STATE", "ON", "1")

    def switch_off(self) -> None:
        self._set("OUTPUT1:STATE", "OFF", "0")

    def is_on(self) -> bool:
        return self._link.query("OUTPUT1:STATE?").upper() not in ("OFF", "0")

    def set_level(self, name: str | None) -> None:
        if name is not None and name not in self._options.levels:
            raise self._link.error(f"has no level '{name}'; add it to 'levels' in the rig file")
        before, self._led = self._led, self._options.levels.get(name or "", self._options)
        if self._led is not before and self.is_on():
            self.switch_on()

    def set_current(self, current: Quantity) -> None:
        amps = round(float(magnitude(current, "A")), 3)
        if not 0 <= amps <= magnitude(self.max_current, "A") + 1e-12:
            raise self._link.error(
                f"{1000 * amps:g} mA is beyond max_current, {self.max_current:g~P}"
            )
        self._link.write(f"{_SETPOINT} {amps:.3f}")
        if abs(magnitude(self.current(), "A") - amps) > _HALF_A_STEP_AMPS:
            raise self._link.error(f"did not take {1000 * amps:g} mA; check its own current limit")

    def current(self) -> Quantity:
        return quantity(self._link.numbers(self._link.query(f"{_SETPOINT}?"), 1)[0], "A")

    def _set(self, setting: str, value: str, *synonyms: str) -> None:
        self._link.write(f"{setting} {value}")
        if (taken := self._link.query(f"{setting}?").upper()) not in (value, *synonyms):
            raise self._link.error(f"did not take {setting} {value}: it says {taken[:20]!r}")
