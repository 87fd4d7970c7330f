"""Instruments that speak SCPI: an identity, an error queue, and settings that can be read back."""

import math
from typing import ClassVar, TypeVar

from sunproof.units import quantity

from ._liveness import FrozenAfter
from ._visa import VisaDriver, VisaOptions

_LONGEST_QUEUE = 30
_SWITCH = {"0": False, "OFF": False, "1": True, "ON": True}
_Options = TypeVar("_Options", bound=VisaOptions)


class MeterOptions(VisaOptions):
    frozen_after: FrozenAfter = quantity(10, "s")


class ScpiDriver(VisaDriver[_Options]):
    # As the identity spells it; alternatives are parted by "|".
    _model: ClassVar[str]
    # None where no source confirms one.
    _error_query: ClassVar[str | None] = "SYST:ERR?"

    def connect(self) -> str:
        self._open()
        return self._link.identify("*IDN?", self._model, self._model.replace("|", " or "))

    def queued_errors(self) -> list[str]:
        errors: list[str] = []
        while self._error_query and len(errors) < _LONGEST_QUEUE and (error := self._next_error()):
            errors.append(error)
        return errors

    def _next_error(self) -> str:
        reply = self._link.query(self._error_query or "")
        return reply if self._link.numbers(reply.partition(",")[0], 1) != [0] else ""

    def _configure(self, *commands: str) -> None:
        """Send each command, and stop at the first that the instrument refuses."""
        for command in commands:
            self._link.resynchronise()
            self._link.write(command)
            if error := self._next_error():
                self._link.write("*CLS")
                raise self._error(f"refused {command!r}: {error}")

    def _set_number(self, header: str, value: float, within: float = 0) -> None:
        self._link.write(f"{header} {value:.7g}")
        taken = self._number(f"{header}?")
        if not math.isclose(taken, value, rel_tol=1e-4, abs_tol=within):
            raise self._error(f"did not take {header} {value:g}: it says {taken:g}")

    def _set_word(self, header: str, word: str) -> None:
        self._link.write(f"{header} {word}")
        taken = self._ask(f"{header}?").upper()
        if _SWITCH.get(taken, taken) != _SWITCH.get(word, word):
            raise self._error(f"did not take {header} {word}: it says {taken[:20]!r}")

    def _is_set(self, query: str) -> bool:
        reply = self._ask(query)
        if reply.upper() not in _SWITCH:
            raise self._link.distrust(reply)
        return _SWITCH[reply.upper()]

    def _ask(self, query: str) -> str:
        return self._link.query(query)
