"""A Modbus link over pymodbus, which finds its place again after a lost reply."""

import re
from collections.abc import Callable
from typing import Any, Literal, TypeVar

from pydantic import Field
from pymodbus import FramerType, ModbusException
from pymodbus.client import ModbusSerialClient, ModbusTcpClient
from pymodbus.pdu import ModbusPDU

from sunproof._config.settings import Duration
from sunproof._link.wiring import Wiring
from sunproof.driver import Driver, DriverOptions
from sunproof.errors import InstrumentError, LostReplyError
from sunproof.units import magnitude, quantity

_COILS, HOLDING, INPUTS, _WRITE_COIL = 1, 3, 4, 5
_EXCEPTION = 0x80
_EXCEPTIONS = {1: "no such function", 2: "no such address", 3: "bad value", 4: "device failure"}
_BUSY = (5, 6, 10, 11)  # or a gateway cannot reach it
_MOST_STALE_REPLIES = 5


class ModbusOptions(DriverOptions):
    timeout: Duration = quantity(2, "s")
    baud_rate: int = Field(9600, gt=0)
    parity: Literal["N", "E", "O"] = "N"
    device_id: int = Field(1, ge=1, le=247)


class ModbusLink:
    """tcp://host:port is Modbus TCP. socket://host:port and serial ports carry RTU.

    RTU has no transaction number, so a late reply would pass for the next. After a loss, a request
    of another function goes first, and nothing is believed until that one's reply has come.
    """

    def __init__(self, address: str, options: ModbusOptions, wiring: Wiring) -> None:
        self._address = address
        self._options = options
        self._wiring = wiring
        self._client: Any = None
        # By device: the function whose reply may still be on its way.
        self._awaited: dict[int, int] = {}

    def read_coils(self, count: int, device: int) -> list[bool]:
        """From the first."""
        self._resynchronise(device, or_silence=True)
        return [bool(bit) for bit in self._ask(device, _COILS, 0, count)]

    def read_registers(self, function: int, first: int, count: int, device: int) -> list[int]:
        self._resynchronise(device, or_silence=False)
        return self._ask(device, function, first, count)

    def write_coil(self, coil: int, on: bool, device: int) -> None:
        """It goes even when replies are out of step, since it may be "off"."""
        self._ask(device, _WRITE_COIL, coil, int(on))

    def close(self) -> None:
        if self._client:
            self._client.close()

    def _resynchronise(self, device: int, *, or_silence: bool) -> None:
        if device not in self._awaited:
            return
        other = INPUTS if self._awaited[device] == HOLDING else HOLDING
        for _ in range(_MOST_STALE_REPLIES):
            try:
                if self._transact(device, other, 0, 1, afresh=True)[0] & ~_EXCEPTION == other:
                    break
            except LostReplyError:
                if not or_silence:  # a relay board need not answer what it does not know
                    raise
                break
        else:
            raise LostReplyError(f"{self._address}: its replies stay out of step")
        del self._awaited[device]

    def _ask(self, device: int, function: int, first: int, value: int) -> list[int]:
        disturbed = device in self._awaited
        self._awaited.setdefault(device, function)
        answered, *values = self._transact(device, function, first, value, afresh=disturbed)
        expected = 0 if function == _WRITE_COIL else value
        if answered != function | _EXCEPTION and (answered, len(values)) != (function, expected):
            raise LostReplyError(f"{self._address}: a reply does not fit its request")
        if not disturbed:
            del self._awaited[device]
        if answered != function:
            kind = LostReplyError if values[0] in _BUSY else InstrumentError
            raise kind(
                f"{self._address}: refused the request with Modbus exception {values[0]} "
                f"({_EXCEPTIONS.get(values[0], 'busy or unreachable')})"
            )
        return values

    def _transact(
        self, device: int, function: int, first: int, value: int, *, afresh: bool
    ) -> list[int]:
        """The reply's function code, then its values."""

        def act() -> list[int]:
            client = self._connected(afresh)
            requests: dict[int, Callable[[], ModbusPDU]] = {
                _COILS: lambda: client.read_coils(first, count=value, device_id=device),
                HOLDING: lambda: client.read_holding_registers(
                    first, count=value, device_id=device
                ),
                INPUTS: lambda: client.read_input_registers(first, count=value, device_id=device),
                _WRITE_COIL: lambda: client.write_coil(first, bool(value), device_id=device),
            }
            try:
                reply = requests[function]()
            except (ModbusException, OSError) as error:
                raise LostReplyError(
                    f"{self._address}: no valid reply; check cable, baud_rate, parity and device_id"
                ) from error
            if reply.isError():
                return [reply.function_code, reply.exception_code]
            bits = reply.bits[:value] if reply.function_code == _COILS else []
            return [reply.function_code, *map(int, bits or reply.registers)]

        sent = f"device {device} function {function} address {first} value {value}"
        return self._wiring.wire.exchange(self._address, sent, act)

    def _connected(self, afresh: bool) -> Any:
        """Opening it afresh empties its buffers."""
        if self._client is None:
            options, place = self._options, self._wiring.resolve(self._address)
            patience: dict[str, Any] = {"timeout": magnitude(options.timeout, "s"), "retries": 0}
            if net := re.fullmatch(r"(tcp|socket)://(.+):(\d+)", place):
                framer = FramerType.SOCKET if net[1] == "tcp" else FramerType.RTU
                self._client = ModbusTcpClient(net[2], port=int(net[3]), framer=framer, **patience)
            else:
                self._client = ModbusSerialClient(
                    place, baudrate=options.baud_rate, parity=options.parity, **patience
                )
        if afresh:
            self.close()
        if not self._client.connect():
            raise LostReplyError(
                f"{self._address}: cannot be opened; check power, cable and address"
            )
        return self._client


_Options = TypeVar("_Options", bound=ModbusOptions)


class ModbusDriver(Driver[_Options]):
    """Several may share one bus."""

    @property
    def _link(self) -> ModbusLink:
        return self._wiring.link(
            self.address, lambda: ModbusLink(self.address, self.options, self._wiring)
        )

    def _registers(self, first: int, count: int, function: int = INPUTS) -> list[int]:
        return self._link.read_registers(function, first, count, self.options.device_id)
