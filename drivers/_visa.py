"""A line-based link over pyvisa."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, Literal

import pyvisa
from pydantic import Field

from sunproof._numbers import is_reading
from sunproof._settings import Duration, Settings
from sunproof.errors import InstrumentError
from sunproof.units import magnitude, quantity

_ENDINGS = {"LF": "\n", "CR": "\r", "CRLF": "\r\n"}
_LONGEST_LINE = 1000


class VisaOptions(Settings):
    timeout: Duration = quantity(5, "s")
    terminator: Literal["LF", "CR", "CRLF"] = "LF"
    baud_rate: int = Field(9600, gt=0)
    visa_library: str = "@py"


class VisaLink:
    """After one failed exchange it reads nothing more: a late reply would answer the next query.

    Writing stays possible, so that the instrument can still be told to go to its safe state.
    """

    def __init__(self, address: str, options: VisaOptions) -> None:
        self.address = address
        self._timeout = float(magnitude(options.timeout, "s"))
        self._ending = _ENDINGS[options.terminator]
        self._last_sent = ""
        self._first_failure: str | None = None
        try:
            manager = pyvisa.ResourceManager(options.visa_library)
            resource: Any = manager.open_resource(address, open_timeout=round(1000 * self._timeout))
            self._resource = resource
            self._resource.read_termination = self._ending[-1]
            if self.is_serial:
                self._resource.baud_rate = options.baud_rate
        except Exception as error:  # pyvisa-py raises a plain Exception for some addresses
            raise InstrumentError(f"{address}: cannot be opened: {error}") from error
        self._send_without_delay()

    @property
    def is_serial(self) -> bool:
        return isinstance(self._resource, pyvisa.resources.SerialInstrument)

    def use_software_handshake(self) -> None:
        if self.is_serial:
            self._resource.flow_control = pyvisa.constants.ControlFlow.xon_xoff

    def write(self, line: str, shown_as: str | None = None) -> None:
        """`shown_as` takes the line's place in messages, to keep a password out of them."""
        self.write_bytes((line + self._ending).encode("latin-1"), shown_as or line)

    def write_bytes(self, message: bytes, shown_as: str | None = None) -> None:
        self._last_sent = shown_as or message.decode("latin-1")
        with self._exchange():
            self._resource.write_raw(message)

    def read(self, extra_seconds: float = 0) -> str:
        """One line. `extra_seconds` is how long the instrument is expected to be busy."""
        with self._reading(extra_seconds):
            line: str = self._resource.read_raw().decode("latin-1")
        if not line.endswith(self._ending[-1]) and self._ends_only_by_terminator():
            raise self.distrust(line)
        return line.strip("\r\n")

    def read_to_either_ending(self, extra_seconds: float = 0) -> str:
        """One line that may end in CR or in LF; CRLF reads as a line and then an empty one."""
        line = b""
        with self._reading(extra_seconds):
            while (byte := self._resource.read_bytes(1)) not in b"\r\n" and len(
                line
            ) < _LONGEST_LINE:
                line += byte
        return line.decode("latin-1")

    def query(self, line: str, extra_seconds: float = 0) -> str:
        self.write(line)
        return self.read(extra_seconds).strip()

    def numbers(self, reply: str, count: int, separator: str | None = ",") -> list[float]:
        """The `count` numbers in a reply. Overflow is an error, never a reading."""
        try:
            values = [float(field) for field in reply.split(separator)]
        except ValueError:
            raise self.distrust(reply) from None
        if len(values) != count:
            raise self.distrust(reply)
        if not is_reading(values).all():
            raise self.error("the input is over range; check the wiring and the range")
        return values

    def error(self, cause: str) -> InstrumentError:
        return InstrumentError(f"{self.address}: {cause}")

    def distrust(self, reply: str) -> InstrumentError:
        """The error for a reply that makes no sense, after which the link is out of step."""
        return self.fail(f"unexpected reply {reply[:60]!r} to {self._last_sent!r}")

    def close(self) -> None:
        with suppress(pyvisa.Error, OSError):
            self._resource.close()

    @contextmanager
    def _reading(self, extra_seconds: float) -> Iterator[None]:
        if self._first_failure:
            raise InstrumentError(f"{self._first_failure}; later replies cannot be trusted")
        with self._exchange():
            self._resource.timeout = 1000 * (self._timeout + extra_seconds)
            yield

    @contextmanager
    def _exchange(self) -> Iterator[None]:
        try:
            yield
        except (pyvisa.Error, OSError) as error:
            silent = getattr(error, "error_code", None) == pyvisa.constants.VI_ERROR_TMO
            cause = f"no reply to {self._last_sent!r}" if silent else f"the link failed: {error}"
            raise self.fail(f"{cause}; check power, cable and address") from error
        except BaseException:
            self.fail(f"interrupted during {self._last_sent!r}")
            raise

    def fail(self, cause: str) -> InstrumentError:
        error = self.error(cause)
        self._first_failure = self._first_failure or str(error)
        return error

    def _ends_only_by_terminator(self) -> bool:
        # GPIB and USB mark the end of a message themselves.
        return self.is_serial or isinstance(self._resource, pyvisa.resources.TCPIPSocket)

    def _send_without_delay(self) -> None:
        """VISA's default, which pyvisa-py cannot set. Without it a write stalls the next query."""
        session = getattr(self._resource.visalib, "sessions", {}).get(self._resource.session)
        connection = getattr(session, "interface", None)
        connection = getattr(connection, "_socket", connection)  # pyserial's, for a socket:// port
        if isinstance(connection, socket.socket):
            with suppress(OSError):
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
