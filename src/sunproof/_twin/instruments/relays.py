"""An eight-relay Waveshare board."""

import struct
from collections.abc import Callable

from .rtu import ILLEGAL_ADDRESS, ILLEGAL_FUNCTION, ILLEGAL_VALUE, MARK, exception_reply

_RELAYS, _ALL = 8, 0xFF
_READ_COILS, _READ_HOLDING, _WRITE_COIL = 1, 3, 5
_FIRMWARE_VERSION = 0x8000
_ON, _OFF, _TOGGLE = 0xFF00, 0x0000, 0x5500


class RelayBoard:
    """Simulates a Modbus relay board.

    The set `closed` is shared with whatever the relays switch. `on_switch`, if given, is also told
    of each relay that is set.
    """

    def __init__(self, closed: set[int], on_switch: Callable[[int, bool], None] | None = None):
        self._closed = closed
        self._on_switch = on_switch

    def answer(self, function: int, address: int, value: int, fault: str | None) -> bytes:
        closed = self._closed
        if function == _READ_COILS:
            if not address < address + value <= _RELAYS:
                return exception_reply(function, ILLEGAL_ADDRESS)
            return bytes([function, 1, sum((address + i in closed) << i for i in range(value))])
        if (function, address, value) == (_READ_HOLDING, _FIRMWARE_VERSION, 1):
            return struct.pack(">BBH", function, 2, MARK)
        if function != _WRITE_COIL:
            return exception_reply(function, ILLEGAL_FUNCTION)
        if value not in (_ON, _OFF, _TOGGLE):
            return exception_reply(function, ILLEGAL_VALUE)
        if address >= _RELAYS and address != _ALL:
            return exception_reply(function, ILLEGAL_ADDRESS)
        for relay in range(_RELAYS) if address == _ALL else [address]:
            on = relay not in closed if value == _TOGGLE else value == _ON
            (closed.add if on else closed.discard)(relay)
            if self._on_switch:
                self._on_switch(relay, on)
        return struct.pack(">BHH", function, address, value)
