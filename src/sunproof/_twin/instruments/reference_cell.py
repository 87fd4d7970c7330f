"""An IMT Si-RS485 reference cell."""

from ..rooftop import Rooftop
from .rtu import ILLEGAL_FUNCTION, MARK, exception_reply, register_reply

_READ_INPUTS = 4
_RESERVED = 4
_FULL_SCALE = 1500


class ReferenceCell:
    def __init__(self, world: Rooftop) -> None:
        self._world = world

    def answer(self, function: int, address: int, value: int, fault: str | None) -> bytes:
        if function != _READ_INPUTS:
            return exception_reply(function, ILLEGAL_FUNCTION)
        irradiance, celsius = self._world.cell()
        shown = _FULL_SCALE if fault == "overflow" else min(irradiance, _FULL_SCALE)
        values = [shown, min(max(celsius + 25, 0), 100), 0, 0, 0, celsius + 100, 0, celsius, 0]
        words = [10 * it for it in values]
        words[_RESERVED] = MARK
        return register_reply(function, address, value, words)
