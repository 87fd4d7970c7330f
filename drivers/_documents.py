"""A TCP link whose messages are whole documents, with no terminator."""

import ipaddress
import re
import socket
from contextlib import suppress
from typing import Any

from sunproof.driver import Driver, DriverOptions, Duration
from sunproof.errors import InstrumentError, LostReplyError
from sunproof.units import magnitude, quantity

_LONGEST_BYTES = 1_000_000


class DocumentOptions(DriverOptions):
    timeout: Duration = quantity(5, "s")


class DocumentLink:
    """Sends a request over TCP, and reads a whole document as its reply.

    After a lost reply it reads on until silence and takes the last document, since any other is a
    late one.
    """

    def __init__(self, driver: Driver[Any], *, document: bytes, listens: bool) -> None:
        self._driver = driver
        self._address = driver.address
        self._timeout = float(magnitude(driver.options.timeout, "s"))
        self._document = re.compile(document, re.DOTALL)
        self._listens = listens
        self._listener: socket.socket | None = None
        self._peer: socket.socket | None = None
        self._in_step = True

    def ask(self, request: str) -> str:
        return self._driver.exchange(request, lambda: self._ask(request))

    def distrust(self, reply: str) -> LostReplyError:
        self._in_step = False
        return LostReplyError(f"{self._address}: unexpected reply {reply[:60]!r}")

    def close(self) -> None:
        for end in filter(None, (self._peer, self._listener)):
            end.close()
        self._peer = self._listener = None

    def _ask(self, request: str) -> str:
        in_step, self._in_step, received = self._in_step, False, b""
        try:
            peer = self._peer = self._peer or self._open()
            peer.settimeout(self._timeout)
            peer.sendall(request.encode())
            with suppress(TimeoutError):
                while not (in_step and self._document.search(received)):
                    received += (part := peer.recv(65536))
                    if not part or len(received) > _LONGEST_BYTES:
                        raise ConnectionError("it closed the connection")
        except OSError as error:
            if self._peer:
                self._peer.close()
            self._peer = None
            advice = (
                "start its program and let it connect"
                if self._listens
                else "check power, cable and address"
            )
            raise LostReplyError(f"{self._address}: the link failed: {error}; {advice}") from error
        replies: list[bytes] = self._document.findall(received)
        if not replies:
            raise LostReplyError(f"{self._address}: no reply")
        self._in_step = True
        return replies[-1].decode(errors="replace")

    def _open(self) -> socket.socket:
        place = re.fullmatch(r"tcp://(.+):(\d{1,5})", self._driver.resolve_address())
        if not place or int(place[2]) > 0xFFFF:
            raise InstrumentError(f"{self._address}: write the address as tcp://HOST:PORT")
        if not self._listens:
            return socket.create_connection((place[1], int(place[2])), self._timeout)
        if not _is_loopback(place[1]):
            raise InstrumentError(
                f"{self._address}: sunproof listens on 127.0.0.1 only; run it on that computer, "
                f"or use a tunnel"
            )
        self._listener = self._listener or socket.create_server((place[1], int(place[2])))
        self._listener.settimeout(self._timeout)
        return self._listener.accept()[0]


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False
