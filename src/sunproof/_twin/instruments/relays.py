"""An eight-relay Waveshare board, speaking Modbus RTU."""

import struct
from collections.abc import Callable

_DEVICE_ID, _RELAYS, _ALL = 1, 8, 0xFF
_READ_COILS, _WRITE_COIL = 1, 5
_ILLEGAL_FUNCTION, _ILLEGAL_ADDRESS, _ILLEGAL_VALUE = 1, 2, 3
_ON, _OFF, _TOGGLE = 0xFF00, 0x0000, 0x5500
_REQUEST_BYTES = 8


class RelayBoard:
    """`closed` is shared with whatever the relays switch, which `on_switch` may be told too."""

    def __init__(self, closed: set[int], on_switch: Callable[[int, bool], None] | None = None):
        self._closed = closed
        self._on_switch = on_switch
        self._pending = b""

    def feed(self, received: bytes) -> bytes:
        self._pending += received
        if len(self._pending) < _REQUEST_BYTES:
            return b""
        frame, self._pending = self._pending, b""
        if frame[0] != _DEVICE_ID or _with_crc(frame[:-2]) != frame:
            return b""
        return _with_crc(frame[:1] + self._answer(*struct.unpack(">BHH", frame[1:6])))

    def _answer(self, function: int, address: int, value: int) -> bytes:
        closed = self._closed
        if function == _READ_COILS:
            if not address < address + value <= _RELAYS:
                return _exception(function, _ILLEGAL_ADDRESS)
            return bytes([function, 1, sum((address + i in closed) << i for i in range(value))])
        if function != _WRITE_COIL:
            return _exception(function, _ILLEGAL_FUNCTION)
        if value not in (_ON, _OFF, _TOGGLE):
            return _exception(function, _ILLEGAL_VALUE)
        if address >= _RELAYS and address != _ALL:
            return _exception(function, _ILLEGAL_ADDRESS)
        for relay in range(_RELAYS) if address == _ALL else [address]:
            on = relay not in closed if value == _TOGGLE else value == _ON
            (closed.add if on else closed.discard)(relay)
            if self._on_switch:
                self._on_switch(relay, on)
        return struct.pack(">BHH", function, address, value)


def _exception(function: int, code: int) -> bytes:
    return bytes([function | 0x80, code])


def _with_crc(message: bytes) -> bytes:
    crc = 0xFFFF
    for byte in message:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return message + crc.to_bytes(2, "little")
