"""The device's side of Modbus RTU, for requests of an address and a value."""

import struct
from abc import ABC, abstractmethod

ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE = 1, 2, 3
_DEVICE_ID = 1
_REQUEST_BYTES = 8


def exception(function: int, code: int) -> bytes:
    return bytes([function | 0x80, code])


def _with_crc(message: bytes) -> bytes:
    crc = 0xFFFF
    for byte in message:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return message + crc.to_bytes(2, "little")


class RtuDevice(ABC):
    def __init__(self) -> None:
        self._pending = b""

    @abstractmethod
    def answer(self, function: int, address: int, value: int) -> bytes: ...

    def feed(self, received: bytes) -> bytes:
        self._pending += received
        if len(self._pending) < _REQUEST_BYTES:
            return b""
        frame, self._pending = self._pending, b""
        if frame[0] != _DEVICE_ID or _with_crc(frame[:-2]) != frame:
            return b""
        return _with_crc(frame[:1] + self.answer(*struct.unpack(">BHH", frame[1:6])))
