"""A Modbus link over pymodbus, which finds its place again after a lost reply."""

import re
from collections.abc import Callable
from typing import Any, Literal, TypeVar

from pydantic import Field
from pymodbus import FramerType, ModbusException
from pymodbus.client import ModbusSerialClient, ModbusTcpClient
from pymodbus.pdu import ModbusPDU

from sunproof._config.settings import Duration
from sunproof.errors import InstrumentError, LostReplyError
from sunproof.units import magnitude, quantity

from ._base import Driver, DriverOptions

_COILS, _HOLDING, _INPUTS, _WRITE_COIL, _WRITE_REGISTER = 1, 3, 4, 5, 6
_TABLES = {"input": _INPUTS, "holding": _HOLDING}
_EXCEPTION = 0x80
_EXCEPTIONS = {1: "no such function", 2: "no such address", 3: "bad value", 4: "device failure"}
_BUSY = (5, 6, 10, 11)  # or a gateway cannot reach it
_MOST_STALE_REPLIES = 5


class ModbusOptions(DriverOptions):
    """The keys of a role whose instrument is reached through Modbus.

    Attributes
    ----------
    timeout : Quantity
        How long to wait for a reply; 2 s by default.
    baud_rate : int
        For a serial port [bit/s].
    parity : {"N", "E", "O"}
        For a serial port.
    device_id : int
        The device's address on its bus, from 1 to 247.
    """

    timeout: Duration = quantity(2, "s")
    baud_rate: int = Field(9600, gt=0)
    parity: Literal["N", "E", "O"] = "N"
    device_id: int = Field(1, ge=1, le=247)


class ModbusLink:
    """Exchange Modbus requests with the devices on one bus. `ModbusDriver.link` makes one.

    The address tcp://HOST:PORT is Modbus TCP; socket://HOST:PORT and serial ports carry RTU.
    RTU has no transaction number, so a late reply would pass for the next. After a loss, a request
    of another function goes first, and nothing is believed until that one's reply has come.

    Every request is logged. It raises LostReplyError if the reply is missing or spoilt or the
    device is busy, and InstrumentError for any other Modbus exception.

    Parameters
    ----------
    driver : Driver
        The first driver at the address. Its options must be `ModbusOptions`.
    """

    def __init__(self, driver: Driver[Any]) -> None:
        self._address = driver.address
        self._options: ModbusOptions = driver.options
        self._wiring = driver._wiring
        self._client: Any = None
        # By device: the function whose reply may still be on its way.
        self._awaited: dict[int, int] = {}

    def read_coils(self, first: int, count: int, *, device: int) -> list[bool]:
        """Read coils, with function 1.

        Parameters
        ----------
        first, count : int
            The address of the first, from 0, and how many.
        device : int
            The device's address on the bus.
        """
        self._resynchronise(device, or_silence=True)
        return [bool(bit) for bit in self._ask(device, _COILS, first, count)]

    def read_registers(
        self, first: int, count: int, table: Literal["input", "holding"] = "input", *, device: int
    ) -> list[int]:
        """Read registers, each as a number from 0 to 65535.

        Parameters
        ----------
        first, count : int
            The address of the first, from 0, and how many.
        table : {"input", "holding"}
            Input registers are read with function 4, and holding registers with function 3.
        device : int
            The device's address on the bus.
        """
        self._resynchronise(device, or_silence=False)
        return self._ask(device, _TABLES[table], first, count)

    def write_coil(self, coil: int, on: bool, *, device: int) -> None:
        """Set one coil, with function 5. Read it back to know that it was set.

        It is sent even while replies are out of step, since it may be what makes the rig safe.

        Parameters
        ----------
        coil : int
            Its address, from 0.
        on : bool
            Its new state.
        device : int
            The device's address on the bus.
        """
        self._ask(device, _WRITE_COIL, coil, int(on))

    def write_register(self, register: int, value: int, *, device: int) -> None:
        """Set one holding register, with function 6, as `write_coil` sets a coil.

        Parameters
        ----------
        register : int
            Its address, from 0.
        value : int
            From 0 to 65535; any other raises InstrumentError, and nothing is sent.
        device : int
            The device's address on the bus.
        """
        if not 0 <= value <= 0xFFFF:
            raise InstrumentError(f"{self._address}: a register holds 0 to 65535, not {value}")
        self._ask(device, _WRITE_REGISTER, register, value)

    def close(self) -> None:
        """Close the connection. The rig does this when it ends."""
        if self._client:
            self._client.close()

    def _resynchronise(self, device: int, *, or_silence: bool) -> None:
        if device not in self._awaited:
            return
        other = _INPUTS if self._awaited[device] == _HOLDING else _HOLDING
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
        expected = {_WRITE_COIL: 0, _WRITE_REGISTER: 1}.get(function, value)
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
        """Send one request, and return the reply's function code followed by its values."""

        def act() -> list[int]:
            client = self._connected(afresh)
            requests: dict[int, Callable[[], ModbusPDU]] = {
                _COILS: lambda: client.read_coils(first, count=value, device_id=device),
                _HOLDING: lambda: client.read_holding_registers(
                    first, count=value, device_id=device
                ),
                _INPUTS: lambda: client.read_input_registers(first, count=value, device_id=device),
                _WRITE_COIL: lambda: client.write_coil(first, bool(value), device_id=device),
                _WRITE_REGISTER: lambda: client.write_register(first, value, device_id=device),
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
        """Return the connected client. With `afresh` it is reopened, which empties its buffers."""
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
    """Drive one device on a Modbus line. It is constructed as `Driver` is."""

    @property
    def link(self) -> ModbusLink:
        """The link that all roles at this address share. It is opened by the first request."""
        return self.shared_link(lambda: ModbusLink(self))

    def read_registers(
        self, first: int, count: int, table: Literal["input", "holding"] = "input"
    ) -> list[int]:
        """Read this device's registers, each as a number from 0 to 65535.

        Parameters
        ----------
        first, count : int
            The address of the first, from 0, and how many.
        table : {"input", "holding"}
            Which registers they are.

        Raises
        ------
        LostReplyError
            If the reply is missing or spoilt, or the device is busy.
        InstrumentError
            If the device refuses the request.
        """
        return self.link.read_registers(first, count, table, device=self.options.device_id)
