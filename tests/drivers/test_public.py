"""The built-in drivers use only what any package can, and that much is documented and light."""

import ast
import inspect
import re
import struct
import subprocess
import sys
from functools import cached_property
from importlib import import_module
from pathlib import Path

import pytest

from sunproof import driver
from sunproof._link.clock import WallClock
from sunproof._link.wire import Wire
from sunproof._link.wiring import Wiring
from sunproof._twin.server import Server
from sunproof.errors import InstrumentError, LostReplyError
from sunproof.twin import ModbusBus, register_reply

ROOT = Path(__file__).parents[2]


def nodes(folder):
    files = list((ROOT / folder).rglob("*.py"))
    assert files
    return [node for path in files for node in ast.walk(ast.parse(path.read_bytes()))]


@pytest.mark.parametrize("folder", ["drivers", "examples/driver-package/src"])
def test_drivers_use_no_private_name_of_sunproof(folder):
    imported, used, defined = [], set(), set()
    for node in nodes(folder):
        if isinstance(node, ast.Import):
            imported += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.level != 1:
            imported += [f"{node.module or 'sunproof'}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Attribute):
            (defined if isinstance(node.ctx, ast.Store) else used).add(node.attr)
        elif isinstance(node, ast.FunctionDef):
            defined.add(node.name)
    assert [it for it in imported if re.match(r"(sunproof\.(?!_numerics)(.*\.)?)?_[a-z]", it)] == []
    assert {it for it in used - defined if re.match("_[a-z]", it)} == set()
    inherited = {it for base in (driver.ScpiDriver, driver.ModbusDriver) for it in dir(base)}
    assert {it for it in defined & {*inherited, "_wiring"} if re.match("_[a-z]", it)} == set()


def test_importing_it_loads_no_link_library_and_no_simulated_world():
    code = "import sys, sunproof.driver, sunproof._twin.settings; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "sunproof.driver" in loaded
    heavy = r"\b(?:pyvisa|pymodbus|serial|scipy\.ndimage|sunproof\._twin\.(?:instruments|worlds))\b"
    assert re.findall(heavy, loaded) == []


def test_a_released_driver_keeps_its_own_link_error_and_wiring():
    class Released(driver.Driver):
        def __init__(self, role, address, options, wiring):
            super().__init__(role, address, options, wiring)
            self.link, self.error, self.wiring = [LostReplyError("once")], None, "4-wire"

        @driver.repeatable
        def connect(self):
            if self.link:
                raise self.link.pop()
            return self.exchange("identify", lambda: self.wiring)

        def make_safe(self):
            """It only measures."""

    it = Released("meter", "here", driver.DriverOptions(), Wiring(Wire(WallClock())))
    assert it.connect() == "4-wire"


def test_a_holding_register_is_written_and_read_back():
    class Device:
        held = [0, 0]  # noqa: RUF012

        def answer(self, function, address, value, fault):
            if function == 6:
                self.held[address] = value
                return struct.pack(">BHH", function, address, value)
            return register_reply(function, address, value, self.held)

    class Chiller(driver.ModbusDriver):
        connect = make_safe = None

    server = Server()
    address = f"socket://127.0.0.1:{server.add(ModbusBus(Device()))}"
    chiller = Chiller("chiller", address, driver.ModbusOptions(), Wiring(Wire(WallClock())))
    try:
        chiller.link.write_register(1, 250, device=1)
        with pytest.raises(InstrumentError, match="0 to 65535"):
            chiller.link.write_register(1, -1, device=1)
        assert chiller.read_registers(0, 2, "holding") == [0, 250]
    finally:
        chiller.link.close()
        server.stop()


@pytest.mark.parametrize("name", ["contract", "driver", "twin"])
def test_every_public_name_has_a_docstring_that_names_its_parameters(name):
    module, described = import_module(f"sunproof.{name}"), []
    for it in (getattr(module, key) for key in module.__all__):
        if not callable(it) or not it.__module__.startswith("sunproof."):
            continue
        if it.__module__ == "sunproof._config.settings":
            continue
        members = vars(it) if inspect.isclass(it) else {}
        has_own_call = inspect.isfunction(it) or inspect.isfunction(members.get("__init__"))
        described.append((it, it if has_own_call and it.__name__ != "Clock" else None))
        for key, member in members.items():
            if isinstance(member, property | cached_property):
                described.append((member, None))
            elif not key.startswith(("_", "model_")) and inspect.isroutine(member):
                described.append((getattr(it, key), getattr(it, key)))
    assert described
    for it, call in described:
        parameters = set(inspect.signature(call).parameters) if call else set()
        words = set(re.findall(r"\w+", it.__doc__ or ""))
        assert (bool(words), parameters - words - {"self", "args", "kwargs"}) == (True, set()), it
