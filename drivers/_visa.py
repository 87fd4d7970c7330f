"""A line-based link over pyvisa, which finds its place again after a lost reply."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, ClassVar, Literal, TypeVar

import pyvisa
from pydantic import Field

from sunproof._config.settings import Duration
from sunproof._link.wiring import Wiring
from sunproof._numerics.floats import OVERFLOW
from sunproof.driver import Driver, DriverOptions
from sunproof.errors import InstrumentError, LostReplyError, WrongInstrumentError
from sunproof.units import magnitude, quantity

from . import _serial_urls
from ._sockets import close_without_delay, send_without_delay

_ENDINGS = {"LF": "\n", "CR": "\r", "CRLF": "\r\n"}
_LONGEST_LINE, MOST_LINES = 1000, 100
_Reply = TypeVar("_Reply")


class VisaOptions(DriverOptions):
    timeout: Duration = quantity(5, "s")
    terminator: Literal["LF", "CR", "CRLF"] = "LF"
    baud_rate: int = Field(9600, gt=0)
    visa_library: str = "@py"


class VisaLink:
    """A late reply would answer the next query. So after a loss it asks for the identity again,
    and discards whatever comes before that; lacking an identity, whatever comes before silence.
    """

    def __init__(
        self,
        address: str,
        options: VisaOptions,
        wiring: Wiring,
        *,
        either_ending: bool,
        xon_xoff: bool,
    ) -> None:
        self.address = address
        # An instrument may have been switched off and on since this last changed.
        self.losses = 0
        # For the roles that share the instrument to note how it is set up.
        self.set_for: object = None
        self._options = options
        self._wiring = wiring
        self._either_ending = either_ending
        self._xon_xoff = xon_xoff
        self._timeout = float(magnitude(options.timeout, "s"))
        self._ending = _ENDINGS[options.terminator]
        self._marker: tuple[str, str] | None = None
        self._last_sent = ""
        self._in_step, self._is_stale = True, False
        self._resource: Any = None
        self._exchange("(open)", self._open)

    def identify(self, request: str, pattern: str, model: str) -> str:
        """Lines that an earlier program left unread are passed over."""
        identity = self.query(request)
        for _ in range(MOST_LINES):
            if re.search(pattern, identity, re.IGNORECASE):
                self._marker = request, identity
                return identity
            try:
                identity = self.read()
            except LostReplyError:
                if not identity:
                    raise
                break
        raise WrongInstrumentError(f"{self.address}: is not a {model}: it says {identity[:80]!r}")

    def write(self, line: str) -> None:
        """A command with no reply. It goes even when replies are out of step: it may be "off"."""
        self.write_bytes((line + self._ending).encode("latin-1"))

    def write_bytes(self, message: bytes) -> None:
        self._reopen_if_stale()
        self._last_sent = message.decode("latin-1").rstrip("\r\n")
        self._exchange(self._last_sent, lambda: self._send(message))

    def query(self, line: str, busy: float = 0) -> str:
        """`busy` is how many seconds the instrument is expected to take."""
        if not self._in_step:
            self.resynchronise()
        self._last_sent, message = line, (line + self._ending).encode("latin-1")
        return self._exchange(line, lambda: self._receive(busy, message))

    def read(self, busy: float = 0) -> str:
        return self._exchange("(read)", lambda: self._receive(busy))

    def resynchronise(self) -> None:
        if self._in_step:
            return
        self._reopen_if_stale()
        if self._marker:
            self.write(self._marker[0])
        for _ in range(MOST_LINES):
            line = self._exchange("(discard)", lambda: self._line(0))
            if line == (self._marker and self._marker[1]):
                self._in_step = True
                return
            if line is None:
                break
        raise self.lose("does not answer; check power, cable and address")

    def numbers(self, reply: str, count: int, separator: str | None = ",") -> list[float]:
        """The `count` numbers in a reply. Overflow is an error, never a reading."""
        try:
            values = [float(field) for field in reply.replace("_", "?").split(separator)]
        except ValueError:
            raise self.distrust(reply) from None
        if len(values) != count:
            raise self.distrust(reply)
        if not all(abs(value) < OVERFLOW for value in values):
            raise InstrumentError(
                f"{self.address}: the input is over range; check the wiring and the range"
            )
        return values

    def distrust(self, reply: str) -> LostReplyError:
        """The error for a reply that makes no sense."""
        return self.lose(f"unexpected reply {reply[:60]!r} to {self._last_sent!r}")

    def lose(self, cause: str) -> LostReplyError:
        self.mark_lost()
        return LostReplyError(f"{self.address}: {cause}")

    def mark_lost(self) -> None:
        self._in_step, self._is_stale = False, True
        self.losses += 1

    def close(self) -> None:
        resource, self._resource = self._resource, None
        if resource is not None:
            with suppress(pyvisa.Error, OSError):
                close_without_delay(resource)
                resource.close()

    def _exchange(self, sent: str, act: Callable[[], _Reply]) -> _Reply:
        try:
            return self._wiring.wire.exchange(self.address, sent, act)
        except BaseException:
            self.mark_lost()
            raise

    def _reopen_if_stale(self) -> None:
        if self._is_stale:
            self._exchange("(open)", self._open)
            self._is_stale = False

    def _open(self) -> None:
        # A closed socket looks like silence, so it is always opened anew. A sound serial port is
        # not, since that restarts an Arduino.
        if isinstance(self._resource, pyvisa.resources.SerialInstrument):
            return
        self.close()
        _serial_urls.register()
        try:
            manager = pyvisa.ResourceManager(self._options.visa_library)
            resource: Any = manager.open_resource(
                self._wiring.resolve(self.address), open_timeout=round(1000 * self._timeout)
            )
            resource.read_termination = self._ending[-1]
            if is_serial := isinstance(resource, pyvisa.resources.SerialInstrument):
                resource.baud_rate = self._options.baud_rate
                if self._xon_xoff:
                    resource.flow_control = pyvisa.constants.ControlFlow.xon_xoff
        except Exception as error:  # pyvisa-py raises a plain Exception for some addresses
            raise LostReplyError(f"{self.address}: cannot be opened: {error}") from error
        # GPIB and USB mark the end of a message themselves.
        self._needs_ending = is_serial or isinstance(resource, pyvisa.resources.TCPIPSocket)
        self._resource, self._patience = resource, 0.0
        send_without_delay(resource)

    def _send(self, message: bytes) -> None:
        try:
            self._resource.write_raw(message)
        except (pyvisa.Error, OSError) as error:
            raise self._failed(error) from error

    def _receive(self, busy: float, message: bytes = b"") -> str:
        if message:
            self._send(message)
        line = self._line(busy)
        if line is None:
            raise LostReplyError(
                f"{self.address}: no reply to {self._last_sent!r}; check power, cable and address"
            )
        if not (line.isascii() and line.isprintable()):
            raise self.distrust(line)
        return line

    def _line(self, busy: float) -> str | None:
        """None for silence, or a line without its end."""
        try:
            if self._patience != self._timeout + busy:
                self._patience = self._timeout + busy
                self._resource.timeout = 1000 * self._patience
            line = self._until_either_ending() if self._either_ending else self._resource.read_raw()
        except (pyvisa.Error, OSError) as error:
            if getattr(error, "error_code", None) == pyvisa.constants.VI_ERROR_TMO:
                return None
            raise self._failed(error) from error
        text: str = line.decode("latin-1")
        return (
            text.strip("\r\n ") if text.endswith(("\r", "\n")) or not self._needs_ending else None
        )

    def _until_either_ending(self) -> bytes:
        line = b""
        while not (line.strip() and line[-1:] in b"\r\n") and len(line) < _LONGEST_LINE:
            line += self._resource.read_bytes(1)
        return line

    def _failed(self, error: Exception) -> LostReplyError:
        self.close()
        return LostReplyError(
            f"{self.address}: the link failed: {error}; check power, cable and address"
        )


_Options = TypeVar("_Options", bound=VisaOptions)


class VisaDriver(Driver[_Options]):
    _either_ending: ClassVar[bool] = False
    _xon_xoff: ClassVar[bool] = False

    def _open(self) -> None:
        form = {"either_ending": self._either_ending, "xon_xoff": self._xon_xoff}
        self._link = self._wiring.link(
            self.address, lambda: VisaLink(self.address, self.options, self._wiring, **form)
        )

    def _number(self, query: str, busy: float = 0) -> float:
        return self._link.numbers(self._link.query(query, busy), 1)[0]
