"""Keeps a laboratory's own code away from instruments while stored evidence is recomputed.

Drivers are never opened then, but a scenario may have a connection of its own. This guards against
mistakes, not malice: code that calls a vendor's library directly is beyond its reach.
"""

import inspect
import re
import socket
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any
from unittest.mock import patch

from sunproof.errors import NeedsInstrumentError

_OUTWARD_EVENTS = frozenset(
    {
        *("socket.connect", "socket.sendto", "socket.sendmsg"),
        *("subprocess.Popen", "os.system", "os.exec", "os.spawn", "os.posix_spawn", "os.startfile"),
    }
)
_DEVICE = re.compile(r"/dev/(?!null|zero|u?random|std|fd/|shm/).*|(\\\\\.\\)?(COM|LPT)\d+:?", re.I)
# These reach a port or a bus without raising an audit event on every system.
_OPENERS = ("serial.Serial.open", "pyvisa.ResourceManager.open_resource")


class _RefusedError(NeedsInstrumentError, OSError):
    """Raised when the laboratory's code reaches for an instrument during a recomputation.

    It is an OSError too, so that a library which merely tries something goes on without it.
    """


class _Guard:
    """An audit hook that refuses access to devices, the network and other programs.

    Python cannot remove an audit hook, so there is only one, which is switched on and off.
    """

    def __init__(self) -> None:
        self.depth = 0
        sys.addaudithook(self._hear)

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if not self.depth:
            return
        is_device = event == "open" and _DEVICE.fullmatch(str(arguments[0]))
        if is_device or (event in _OUTWARD_EVENTS and not _is_making_a_socket_pair()):
            _refuse()


_guard = cache(_Guard)


def _is_making_a_socket_pair() -> bool:
    """Whether the process connects only to itself, which is how Windows gets a pair of sockets."""
    pair = getattr(socket.socketpair, "__code__", None)
    return any(frame.f_code is pair for frame, _ in traceback.walk_stack(inspect.currentframe()))


def _refuse(*_arguments: object, **_options: object) -> None:
    raise _RefusedError(
        "the scenario opens a connection or a program itself, which is refused while evidence is "
        "recomputed; make the instrument a role, so that its readings are in the evidence"
    )


@contextmanager
def no_instruments() -> Iterator[None]:
    """Refuse network connections, serial ports, VISA resources and other programs."""
    with patch(_OPENERS[0], _refuse), patch(_OPENERS[1], _refuse):
        _guard().depth += 1
        try:
            yield
        finally:
            _guard().depth -= 1
