"""Newport Oriel 69907 arc-lamp supply, in current mode. It answers every command."""

import math
import re
from contextlib import suppress
from typing import Annotated, Any, Literal

from sunproof.driver import Current, VisaDriver, VisaOptions, of_kind, repeatable
from sunproof.errors import LostReplyError
from sunproof.roles import Lamp
from sunproof.units import Quantity, magnitude, quantity

_LIT, _POWER_MODE, _FAULT = 1 << 7, 1 << 5, 1 << 3
_REFUSED = 0b0011_1100


class Options(VisaOptions):
    terminator: Literal["LF", "CR", "CRLF"] = "CR"
    current: Current
    ignition_timeout: Annotated[Quantity, of_kind("s", highest="1 day")] = quantity(20, "s")


class OrielArcSupply(VisaDriver[Options], Lamp):
    options_model = Options
    either_ending = True

    def connect(self) -> str:
        return self.link.identify("IDN?", "699[0-9]{2}", "69907, 69911 or 69920")

    def make_safe(self) -> None:
        self.switch_off()

    def queued_errors(self) -> list[str]:
        return ["its fault light is on"] if self._status() & _FAULT else []

    def switch_on(self) -> None:
        if self._status() & _LIT:
            return
        self._set_current()
        with suppress(LostReplyError):  # a strike is never repeated; the status tells what it did
            self._command("START")
        for _ in range(math.ceil(magnitude(self.options.ignition_timeout, "s"))):
            self.wait(1)
            if self._status() & (_LIT | _FAULT) == _LIT and self.with_retries(
                lambda: self.query_number("WATTS?")
            ):
                return
        self.switch_off()
        raise self.instrument_error(
            "the lamp did not strike; check its interlock, fault light and age"
        )

    @repeatable
    def switch_off(self) -> None:
        self.link.write("STOP")
        self._word(self.link.read(), "ESR")
        if self._status() & _LIT:
            raise self.instrument_error("the lamp is still on")

    def set_level(self, name: str | None) -> None:
        if name is not None:
            raise self.instrument_error("has no levels")

    def is_on(self) -> bool:
        return bool(self._status() & _LIT)

    @classmethod
    def highest_outputs(cls, options: Any) -> list[Quantity]:
        return [options.current]

    @repeatable
    def _set_current(self) -> None:
        if self._status() & _POWER_MODE:
            raise self.instrument_error("is in power mode; choose current mode on its panel")
        amps = round(float(magnitude(self.options.current, "A")), 1)
        self._command(f"A-PRESET={amps:.1f}")
        if (taken := self.query_number("A-PRESET?")) != amps:
            raise self.instrument_error(
                f"is preset to {taken:g} A, not {amps:g} A; check its own limit"
            )

    @repeatable
    def _status(self) -> int:
        return self._word(self.link.query("STB?"), "STB")

    def _command(self, line: str) -> None:
        if self._word(self.link.query(line), "ESR") & _REFUSED:
            raise self.instrument_error(f"refused {line}")

    def _word(self, reply: str, name: str) -> int:
        if not re.fullmatch(name + "[0-9A-Fa-f]{2}", reply):
            raise self.link.distrust(reply)
        return int(reply[-2:], 16)
