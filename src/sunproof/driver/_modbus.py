"""A Modbus link over pymodbus, which finds its place again after a lost reply."""

import re
import time
from collections.abc import Callable
from functools import wraps
from typing import Any, ClassVar, Literal, TypeVar

from pydantic import Field
from pymodbus import FramerType, ModbusException
from pymodbus.client import ModbusSerialClient, ModbusTcpClient
from pymodbus.pdu import ModbusPDU

from sunproof._config.builtin import TWIN_PREFIX
from sunproof._config.settings import Duration
from sunproof.errors import InstrumentError, LostReplyError
from sunproof.units import magnitude, quantity

from ._base import Driver, DriverOptions

_COILS, _HOLDING, _INPUTS, _WRITE_COIL, _WRITE_REGISTER = 1, 3, 4, 5, 6
_DIAGNOSTICS, _DIAGNOSTIC_REGISTER = 8, 2
_TABLES = {"input": _INPUTS, "holding": _HOLDING}
_EXCEPTION = 0x80
_EXCEPTIONS = {1: "no such function", 2: "no such address", 3: "bad value", 4: "device failure"}
_BUSY = (5, 6, 10, 11)  # or a gateway cannot reach it
_MOST_STALE_REPLIES = 5
# What a twin has in place of a version, and in its diagnostic register: the letters "SI".
_TWIN_MARK = 0x5349
# A device that ignores the question must not long delay a lamp from being switched off.
_MARK_SECONDS = 0.75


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
        self._is_twin = self._address.startswith(TWIN_PREFIX)
        self._has_asked = self._is_twin
        # Each is a function, an address and a value, to which a twin replies with its mark.
        self._questions = [(_DIAGNOSTICS, _DIAGNOSTIC_REGISTER, 0)]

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
        """Send one request, and return the reply's function code followed by its values.

        The first reply on a link is followed by the questions that tell a twin. They are logged
        as part of that reply, so that a log that lacks them replays too.
        """

        def act() -> list[Any]:
            began = time.perf_counter()
            reply = self._request(device, function, first, value, afresh=afresh)
            if self._has_asked:
                return reply
            seconds = _MARK_SECONDS + 2 * (time.perf_counter() - began)  # longer on a slow link
            return [*reply, self._ask_for_mark(device, seconds)]

        sent = _describe(device, function, first, value)
        reply = self._wiring.wire.exchange(self._address, sent, act)
        if isinstance(reply[-1], dict):
            *reply, answers = reply
            self._has_asked = True
            self._is_twin = any(answer[1:] == [_TWIN_MARK] for answer in answers.values())
        return reply

    def _ask_for_mark(self, device: int, seconds: float) -> dict[str, list[int]]:
        """Put each question until one is answered, and return the replies, empty for silence."""
        answers: dict[str, list[int]] = {}
        patience = self._client.comm_params
        usual = patience.timeout_connect
        patience.timeout_connect = min(usual, seconds)
        try:
            for question in self._questions:
                try:
                    answer = self._request(device, *question, afresh=False)
                except LostReplyError:
                    answer = []
                    self.close()
                answers[_describe(device, *question)] = answer
                if answer[:1] == [question[0]]:
                    break
        finally:
            patience.timeout_connect = usual
        return answers

    def _request(
        self, device: int, function: int, first: int, value: int, *, afresh: bool
    ) -> list[int]:
        client = self._connected(afresh)
        requests: dict[int, Callable[[], ModbusPDU]] = {
            _COILS: lambda: client.read_coils(first, count=value, device_id=device),
            _HOLDING: lambda: client.read_holding_registers(first, count=value, device_id=device),
            _INPUTS: lambda: client.read_input_registers(first, count=value, device_id=device),
            _WRITE_COIL: lambda: client.write_coil(first, bool(value), device_id=device),
            _WRITE_REGISTER: lambda: client.write_register(first, value, device_id=device),
            _DIAGNOSTICS: lambda: client.diag_read_diagnostic_register(device_id=device),
        }
        try:
            reply = requests[function]()
        except (ModbusException, OSError) as error:
            raise LostReplyError(
                f"{self._address}: no valid reply; check cable, baud_rate, parity and device_id"
            ) from error
        if reply.isError():
            return [reply.function_code, reply.exception_code]
        if isinstance(word := getattr(reply, "message", None), int):
            return [reply.function_code, word]
        bits = reply.bits[:value] if reply.function_code == _COILS else []
        return [reply.function_code, *map(int, bits or reply.registers)]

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


def _describe(device: int, function: int, first: int, value: int) -> str:
    return f"device {device} function {function} address {first} value {value}"


def _marking_a_twin(connect: Callable[[Any], str]) -> Callable[[Any], str]:
    """Wrap a driver's `connect`, so that a twin's identity says SIMULATED whoever wrote it."""

    @wraps(connect)
    def marked(driver: "ModbusDriver[Any]") -> str:
        link = driver.link
        if driver._mark_register:
            table, register = driver._mark_register
            link._questions[:-1] = [(_TABLES[table], register, 1)]
        identity = connect(driver)
        is_unmarked = link._is_twin and "SIMULATED" not in identity
        return f"{identity},SIMULATED" if is_unmarked else identity

    return marked


_Options = TypeVar("_Options", bound=ModbusOptions)


class ModbusDriver(Driver[_Options]):
    """Drive one device on a Modbus line. It is constructed as `Driver` is.

    If the device says that it is a twin, SIMULATED is added to the identity that `connect` returns.
    """

    # A register of the real device in which its twin has the mark. It is asked for first.
    _mark_register: ClassVar[tuple[str, int] | None] = None

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        owner = next(base for base in cls.__mro__ if "connect" in vars(base))
        if owner is cls or not (owner is Driver or issubclass(owner, ModbusDriver)):
            cls.connect = _marking_a_twin(cls.connect)  # type: ignore[method-assign,assignment]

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
