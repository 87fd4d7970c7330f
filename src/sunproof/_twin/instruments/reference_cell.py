"""An IMT Si-RS485 reference cell, speaking Modbus RTU."""

import struct

from ..rooftop import Rooftop
from .rtu import ILLEGAL_ADDRESS, ILLEGAL_FUNCTION, RtuDevice, exception

_READ_INPUTS = 4


class ReferenceCell(RtuDevice):
    def __init__(self, world: Rooftop) -> None:
        super().__init__()
        self._world = world

    def answer(self, function: int, address: int, value: int) -> bytes:
        if function != _READ_INPUTS:
            return exception(function, ILLEGAL_FUNCTION)
        irradiance, celsius = self._world.cell()
        tenths = [
            min(irradiance, 1500),
            min(max(celsius + 25, 0), 100),
            0,
            0,
            0,
            celsius + 100,
            0,
            celsius,
            0,
        ]
        if not address < address + value <= len(tenths):
            return exception(function, ILLEGAL_ADDRESS)
        registers = [round(10 * it) & 0xFFFF for it in tenths[address : address + value]]
        return struct.pack(f">BB{value}H", function, 2 * value, *registers)
