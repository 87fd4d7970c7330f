"""The devices' side of Modbus, for requests of an address and a value."""

import struct
from typing import Protocol

ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE, _DEVICE_FAILURE = 1, 2, 3, 4
_NO_ANSWER_BEHIND_GATEWAY = 11
_RTU_REQUEST_BYTES, _TCP_REQUEST_BYTES = 8, 12


class Device(Protocol):
    def answer(self, function: int, address: int, value: int, fault: str | None) -> bytes: ...


def exception(function: int, code: int) -> bytes:
    return bytes([function | 0x80, code])


def registers(function: int, address: int, count: int, values: list[float]) -> bytes:
    if not address < address + count <= len(values):
        return exception(function, ILLEGAL_ADDRESS)
    words = [round(it) & 0xFFFF for it in values[address : address + count]]
    return struct.pack(f">BB{count}H", function, 2 * count, *words)


def _with_crc(message: bytes) -> bytes:
    crc = 0xFFFF
    for byte in message:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return message + crc.to_bytes(2, "little")


class Bus:
    """RTU. The devices have the addresses 1, 2 and so on."""

    fault: str | None = None

    def __init__(self, *devices: Device) -> None:
        self._devices = dict(enumerate(devices, 1))
        self._pending = b""

    def feed(self, received: bytes) -> bytes:
        frame = self._whole(received, _RTU_REQUEST_BYTES)
        if not frame or frame[0] not in self._devices or _with_crc(frame[:-2]) != frame:
            return b""
        return _with_crc(frame[:1] + self._answer(frame))

    def _whole(self, received: bytes, length: int) -> bytes:
        self._pending += received
        if len(self._pending) < length:
            return b""
        frame, self._pending = self._pending, b""
        return frame

    def _answer(self, request: bytes) -> bytes:
        device, function, address, value = struct.unpack(">BBHH", request[:6])
        if device not in self._devices:
            return exception(function, _NO_ANSWER_BEHIND_GATEWAY)
        if self.fault == "exception":
            return exception(function, _DEVICE_FAILURE)
        return self._devices[device].answer(function, address, value, self.fault)


class Gateway(Bus):
    """The same bus behind Modbus TCP."""

    header_bytes = 2

    def feed(self, received: bytes) -> bytes:
        if not (frame := self._whole(received, _TCP_REQUEST_BYTES)):
            return b""
        reply = frame[6:7] + self._answer(frame[6:])
        return frame[:4] + len(reply).to_bytes(2, "big") + reply
