"""A twin says that it is one, so a rig that names only its addresses is never hardware."""

import json
import struct
from contextlib import closing
from pathlib import Path

import pytest

from sunproof._link.clock import WallClock
from sunproof._link.wire import LoggedWire, ReplayedWire, Wire
from sunproof._link.wiring import Wiring
from sunproof._rig.roles import find_driver
from sunproof._twin.instruments.rtu import ModbusBus, register_reply
from sunproof._twin.instruments.scpi import ScpiInstrument
from sunproof._twin.server import Server
from sunproof.driver import ModbusDriver, ModbusOptions

from .twins import ON_TWINS

SENSOR = {"register": 0, "type": "uint16", "unit": "W/m2"}
MODBUS = {
    "imt-cell": ("outdoor_cell", {}),
    "kipp-smart": ("pyrheliometer", {}),
    "modbus-relay": ("lamp", {"relays": [0]}),
    "modbus-sensor": ("pyrheliometer", SENSOR),
}


def identity_at_a_plain_address(rig, role):
    """Connect as a hand-written rig would, whose address does not show that it is a twin's."""
    binding = rig.file.bindings[role]
    served = rig.twin.serve(binding.address)
    address = served if isinstance(served, str) else binding.address
    rig.wiring.resolve = lambda _: served
    driver = binding.driver(role, address, binding.options, rig.wiring)
    return driver.with_retries(driver.connect)


# test_contract.py sees to it that no driver is missing from ON_TWINS.
@pytest.mark.parametrize("name", ON_TWINS)
def test_every_driver_hears_that_its_twin_is_one(on_twin, name):
    rig, role, _ = on_twin(name)
    assert "SIMULATED" in identity_at_a_plain_address(rig, role)


@pytest.mark.parametrize("kind", ["missing", "garbled", "dropped", "exception"])
@pytest.mark.parametrize("name", ["modbus-relay", "modbus-sensor as a meter"])
def test_a_fault_after_the_first_reply_hides_no_twin(on_twin, name, kind):
    fault = f'[[twin.faults]]\ninstrument = "HERE"\nkind = "{kind}"\nafter = 1\n'
    rig, role, _ = on_twin(name, fault, timeout="0.3 s")
    assert "SIMULATED" in identity_at_a_plain_address(rig, role)


def test_a_served_modbus_twin_is_no_hardware_to_any_command(open_rig, write, cli, run):
    twin = open_rig("xenon", '[twin.described.sun]\nkind = "modbus-sensor"\nregister = 0\n'
                    'type = "float32"\nvalue = 1000\nnoise = 0.01').twin  # fmt: skip
    rig = write(
        "served.toml",
        f"""
        calibration.detector.response_time = "0.01 s"
        [roles.detector]
        driver = "modbus-sensor"
        address = "{twin.serve("twin:sun")}"
        register = 0
        type = "float32"
        word_order = "high-first"
        unit = "W/m2"
        """,
    )
    limits = """
        lti.max = "5 %"
        procedure.lti = { duration = "0.3 s", interval = "0.01 s" }
        procedure.warm_up = { minimum = "0 s", window = "0.1 s" }
        """
    assert cli("doctor", rig, "--json").json["origin"] == "simulated"
    assert "nothing to mend (SIMULATED" in cli("doctor", rig).out
    assert run(rig, limits).record["origin"] == "simulated"
    refused = run(rig, limits, "--require-hardware")
    assert refused.status != 0
    assert "--require-hardware" in refused.out + refused.err


@pytest.fixture
def connect():
    """Serve an instrument, and return a function that connects a driver to it through a wire."""
    server = Server()

    def connect(driver, address, options, wire):
        wiring = Wiring(wire)
        settings = driver.options_model(**{"timeout": "0.2 s", "retries": 0} | options)
        instrument = driver("role", address, settings, wiring)
        with closing(wire), closing(instrument.link):
            # The second shows that the link is still in step.
            return [instrument.connect(), instrument.connect()][0]

    connect.serve = lambda instrument: f"socket://127.0.0.1:{server.add(instrument)}"
    yield connect
    server.stop()


class Registers:
    def __init__(self, count):
        self.count = count

    def answer(self, function, address, value, fault):
        return register_reply(function, address, value, [100] * self.count)


class RealBus(ModbusBus):
    """A real device, which meets what it does not know with an exception or with silence."""

    def __init__(self, is_silent):
        super().__init__(Registers(43))
        self.is_silent, self.functions = is_silent, set()

    def _answer(self, request):
        _, function, address, value = struct.unpack(">BBHH", request[:6])
        self.functions.add(function)
        if function == 1:
            return bytes([1, 1, 0])
        if function == 4:
            return Registers(43).answer(function, address, value, None)
        return bytes([function | 0x80, 1])

    def feed(self, received):
        reply = super().feed(received)
        return b"" if self.is_silent and reply[1] & 0x80 else reply


@pytest.mark.parametrize("is_silent", [False, True], ids=["refuses", "ignores"])
@pytest.mark.parametrize("name", MODBUS)
def test_a_real_device_that_lacks_the_question_is_hardware(connect, name, is_silent):
    role, options = MODBUS[name]
    bus = RealBus(is_silent)
    identity = connect(find_driver(name, role), connect.serve(bus), options, Wire(WallClock()))
    assert "SIMULATED" not in identity
    assert bus.functions <= {1, 3, 4, 8}


class Foreign(ModbusDriver[ModbusOptions]):
    """Another package's driver, which knows nothing of twins."""

    options_model = ModbusOptions

    def connect(self):
        return f"Acme,{self.read_registers(0, 1)[0]}"

    def make_safe(self):
        pass


def test_another_packages_modbus_twin_is_marked_and_logs_with_or_without_it_replay(
    connect, tmp_path
):
    address, log = connect.serve(ModbusBus(Registers(1))), Path(tmp_path, "wire.jsonl")
    assert connect(Foreign, address, {}, LoggedWire(WallClock(), log)) == "Acme,100,SIMULATED"
    assert connect(Foreign, address, {}, ReplayedWire(log)) == "Acme,100,SIMULATED"
    released = json.dumps([0, address, "device 1 function 4 address 0 value 1", [4, 100]])
    header = log.read_text(encoding="utf-8").splitlines()[0]
    log.write_text("\n".join([header, released, released]), encoding="utf-8")
    assert connect(Foreign, address, {}, ReplayedWire(log)) == "Acme,100"


@pytest.mark.parametrize(
    ("stated", "said"),
    [("Acme,A-1", b"Acme,A-1,SIMULATED\n"), ("Acme,A-1,7,1.0", b"Acme,A-1,7,1.0 SIMULATED\n")],
)
def test_another_packages_scpi_twin_is_marked(stated, said):
    class Unmarked(ScpiInstrument):
        def reset(self):
            pass

    assert Unmarked(stated, {}).feed(b"*IDN?\n") == said
