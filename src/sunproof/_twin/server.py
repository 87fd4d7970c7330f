"""Serves instruments on loopback. One thread serves them all, so the world needs no locks."""

import selectors
import socket
import threading
from collections.abc import Mapping
from typing import Protocol

LOOPBACK = "127.0.0.1"


class WireInstrument(Protocol):
    def feed(self, received: bytes) -> bytes:
        """Take whatever bytes arrived; return whatever is sent back."""


class Server:
    """Each instrument has a port and one client: a new connection drops the old one."""

    def __init__(self, instruments: Mapping[str, WireInstrument]) -> None:
        self._instruments = instruments
        self._selector = selectors.DefaultSelector()
        self._clients: dict[str, socket.socket] = {}
        self._listeners = {name: socket.create_server((LOOPBACK, 0)) for name in instruments}
        for name, listener in self._listeners.items():
            self._selector.register(listener, selectors.EVENT_READ, name)
        self._stopping = False
        self._thread = threading.Thread(target=self._serve, name="sunproof twin", daemon=True)
        self._thread.start()

    def port(self, name: str) -> int:
        return int(self._listeners[name].getsockname()[1])

    def stop(self) -> None:
        self._stopping = True
        self._thread.join()
        for connection in (*self._clients.values(), *self._listeners.values()):
            connection.close()
        self._selector.close()

    def _serve(self) -> None:
        # What was sent just before stopping, such as "output off", is still carried out.
        while (ready := self._selector.select(0.02)) or not self._stopping:
            for key, _ in ready:
                if key.fileobj is self._listeners[key.data]:
                    self._accept(key.data)
                elif key.fileobj is self._clients.get(key.data):
                    self._answer(key.data)

    def _accept(self, name: str) -> None:
        self._drop(name)
        client = self._clients[name] = self._listeners[name].accept()[0]
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client.settimeout(10)
        self._selector.register(client, selectors.EVENT_READ, name)

    def _answer(self, name: str) -> None:
        try:
            received = self._clients[name].recv(65536)
            self._clients[name].sendall(self._instruments[name].feed(received))
        except OSError:
            received = b""
        if not received:
            self._drop(name)

    def _drop(self, name: str) -> None:
        if client := self._clients.pop(name, None):
            self._selector.unregister(client)
            client.close()
