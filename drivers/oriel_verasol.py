"""Newport Oriel VeraSol LSS-7120 LED solar simulator."""

from typing import Annotated, Self

from pydantic import model_validator

from sunproof._config.settings import Settings, of_kind
from sunproof.driver import repeatable
from sunproof.units import Quantity, magnitude, quantity

from ._lamps import LevelledLamp
from ._scpi import ScpiDriver
from ._visa import VisaOptions

_FAULTS = {1 << 2: "its head is unplugged", 1 << 4: "it is too hot"}
_ONE_SUN = quantity(1000, "W/m2")


class Level(Settings):
    irradiance: Annotated[Quantity, of_kind("W/m2")] = _ONE_SUN

    @model_validator(mode="after")
    def _is_in_range(self) -> Self:
        if not _ONE_SUN / 10 <= self.irradiance <= _ONE_SUN:
            raise ValueError("irradiance must be from 0.1 to 1 sun")
        return self


class Options(VisaOptions, Level):
    levels: dict[str, Level] = {}  # noqa: RUF012


class OrielVeraSol(LevelledLamp[Level], ScpiDriver[Options]):
    options_model = Options
    _model = "LSS-7120"

    def queued_errors(self) -> list[str]:
        error = self._ask("ERROR?")
        return self._faults() + [error] * (not error.startswith(("0", "+0")))

    @repeatable
    def switch_on(self) -> None:
        suns = float(magnitude(self._level.irradiance / _ONE_SUN, ""))
        self._link.write(f"AMPLITUDE {suns:.3f}")
        (taken,) = self._link.numbers(self._ask("AMPLITUDE?"), 1)
        if abs((taken / 100 if taken > 2 else taken) - suns) > 0.001:  # some answer in percent
            raise self._error(f"did not take {suns:g} sun: it says {taken:g}")
        self._set_word("OUTPUT", "ON")
        if faults := self._faults():
            raise self._error(" and ".join(faults))

    @repeatable
    def switch_off(self) -> None:
        self._set_word("OUTPUT", "OFF")

    @repeatable
    def is_on(self) -> bool:
        return self._is_set("OUTPUT?")

    def _faults(self) -> list[str]:
        status = int(self._link.numbers(self._ask("STATUS?"), 1)[0])
        return [meaning for bit, meaning in _FAULTS.items() if status & bit]

    def _ask(self, query: str) -> str:
        """Some units acknowledge each setting, and others do not."""
        reply = self._link.query(query)
        return self._link.read() if reply in ("", "Ready") else reply
