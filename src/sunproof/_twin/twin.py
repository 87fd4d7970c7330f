"""A rig's simulated instruments, and how drivers reach them."""

import threading
import time
from typing import Any

from sunproof._link.clock import VirtualClock, WallClock

from .faults import Faulty, Schedule
from .server import LOOPBACK, Server
from .settings import TwinSettings
from .worlds import Worlds

# Instruments with a serial port are reached as one, through pyserial's socket URLs.
_ADDRESS_FORMS = {
    "socket://{host}:{port}": ("relays", "cell", "load", "smart-bus"),
    "tcp://{host}:{port}": ("smart-gateway", "pico", "sinus"),
    "ASRLsocket://{host}:{port}::INSTR": (
        "stage",
        "mount",
        "source-meter",
        "zaber",
        "eko",
        "arc-supply",
    ),
}
_LAN_ADDRESS = "TCPIP::{host}::{port}::SOCKET"


class _RealTime(WallClock):
    """An instrument that is busy lets go of the world, so that the others can answer."""

    def __init__(self, world: threading.Lock) -> None:
        self._world = world
        self._start = time.perf_counter()

    def seconds(self) -> float:
        return time.perf_counter() - self._start

    def sleep(self, seconds: float) -> None:
        self._world.release()
        time.sleep(max(seconds, 0))
        self._world.acquire()


class Twin(Worlds):
    """In `real_time` it starts now and its clock waits, for clients that have their own."""

    def __init__(self, settings: TwinSettings, *, real_time: bool = False) -> None:
        self._lock = threading.Lock() if real_time else None
        super().__init__(
            settings, _RealTime(self._lock) if self._lock else VirtualClock(settings.start)
        )
        self._servers: list[Server] = []
        self._served: dict[str, str] = {}
        self._schedules = {
            address: Schedule([it for it in settings.faults if it.instrument == address])
            for address in {it.instrument for it in settings.faults}
        }
        for address in self._schedules.keys() & self.stand_ins.keys():
            self.stand_ins[address].schedule = self._schedules[address]

    def serve(self, address: str) -> Any:
        """What a driver opens to reach the instrument at a twin: address."""
        if address in self.stand_ins:
            return self.stand_ins[address]
        if address not in self._served:
            if self._lock or not self._servers:
                self._servers.append(Server(self._lock))
            instrument, name = self.instruments[address], address.removeprefix("twin:")
            if address in self._schedules:
                instrument = Faulty(instrument, self._schedules[address])
            form = next((it for it, names in _ADDRESS_FORMS.items() if name in names), _LAN_ADDRESS)
            port = self._servers[-1].add(instrument, dials=name == "sinus")
            self._served[address] = form.format(host=LOOPBACK, port=port)
        return self._served[address]

    def stop(self) -> None:
        while self._servers:
            self._servers.pop().stop()
        self._served.clear()
