import pytest

from sunproof._clock import WallClock
from sunproof._driver import Wiring
from sunproof._rig.roles import find_driver
from sunproof._twin.server import Server


class Script:
    """An instrument that gives the listed reply to each request, and stays silent otherwise."""

    def __init__(self, replies):
        self.replies, self.heard = replies, []

    def feed(self, received):
        requests = received.splitlines() if received.endswith(b"\n") else [received]
        self.heard += requests
        return b"".join(self.replies.get(request, b"") for request in requests)


@pytest.fixture
def scripted():
    """A driver wired to a Script over loopback."""
    servers, wiring = [], Wiring(WallClock())

    def scripted(name, role, replies, address="TCPIP::127.0.0.1::{}::SOCKET", **options):
        script = Script(replies)
        servers.append(Server({"it": script}))
        driver = find_driver(name, role)
        settings = driver.options_model(timeout="0.2 s", **options)
        return driver(address.format(servers[-1].port("it")), settings, wiring), script

    yield scripted
    for link in wiring.links.values():
        link.close()
    for server in servers:
        server.stop()
