"""Newport Oriel VeraSol LSS-7120 LED solar simulator."""

from typing import Annotated, Self

from pydantic import model_validator

from sunproof.driver import ScpiDriver, Settings, VisaOptions, of_kind, repeatable
from sunproof.units import Quantity, magnitude, quantity

from ._lamps import LevelledLamp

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
    model = "LSS-7120"

    def queued_errors(self) -> list[str]:
        error = self.query("ERROR?")
        faults = self._faults()
        return faults if error.startswith(("0", "+0")) else [*faults, error]

    @repeatable
    def switch_on(self) -> None:
        suns = float(magnitude(self._level.irradiance / _ONE_SUN, ""))
        self.link.write(f"AMPLITUDE {suns:.3f}")
        (taken,) = self.link.numbers(self.query("AMPLITUDE?"), 1)
        if abs((taken / 100 if taken > 2 else taken) - suns) > 0.001:  # some answer in percent
            raise self.instrument_error(f"did not take {suns:g} sun: it says {taken:g}")
        self.set_word("OUTPUT", "ON")
        if faults := self._faults():
            raise self.instrument_error(" and ".join(faults))

    @repeatable
    def switch_off(self) -> None:
        self.set_word("OUTPUT", "OFF")

    @repeatable
    def is_on(self) -> bool:
        return self.query_boolean("OUTPUT?")

    def _faults(self) -> list[str]:
        status = int(self.link.numbers(self.query("STATUS?"), 1)[0])
        return [meaning for bit, meaning in _FAULTS.items() if status & bit]

    def query(self, query: str) -> str:
        """Send `query` and return its reply, passing over the acknowledgement of some units."""
        reply = self.link.query(query)
        return self.link.read() if reply in ("", "Ready") else reply
