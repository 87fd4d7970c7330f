"""Once a rig is made safe, nothing that a scenario still holds can change that."""

import multiprocessing
import os
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import pytest

from sunproof._link.wire import LoggedWire
from sunproof._rig import in_turn
from sunproof._rig.file import load_rig
from sunproof._rig.rig import Rig, rig_lock_for
from sunproof.driver import Driver
from sunproof.errors import InstrumentError
from sunproof.roles import Lamp
from sunproof.units import quantity

forks = pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
NEAR = quantity(-5, "cm")


class Bare(Driver, Lamp):
    """A laboratory's driver that goes round the wire. Its instrument is the file at its address."""

    strike_seconds = 0

    def connect(self):
        return "bare"

    def make_safe(self):
        self.switch_off()

    def switch_on(self):
        self._send("striking")
        time.sleep(self.strike_seconds)
        self._send("on")

    def switch_off(self):
        self._send("off")

    def set_level(self, name):
        self._send("level")

    def is_on(self):
        return False

    def __enter__(self):
        self.switch_on()

    def __exit__(self, *_):
        self.switch_off()

    def _send(self, word):
        with open(self.address, "a", encoding="utf-8") as stream:  # noqa: PTH123
            print(word, file=stream)


@pytest.fixture
def heard(tmp_path):
    return lambda role="lamp": (tmp_path / role).read_text(encoding="utf-8").split()


@pytest.fixture
def bare(write, tmp_path):
    """A rig of real instruments, as far as it knows, whose lamp and valve have a Bare driver."""
    rigs = []

    def bare(limits="", **more):
        table = "driver = 'modbus-relay'\nrelays = [0]\naddress = '{}'\n"
        lamp, valve = (table.format(write(role, "")) for role in ("lamp", "valve"))
        text = f"[roles.lamp]\n{lamp}{limits}\n[roles.valve]\nkind = 'switch'\n{valve}"
        file = load_rig(str(write("rig.toml", text)))
        bindings = {role: replace(it, driver=Bare) for role, it in file.bindings.items()}
        rigs.append(Rig(replace(file, bindings=bindings), **more))
        return rigs[-1]

    yield bare
    for rig in rigs:
        rig.close()


@pytest.fixture
def in_thread():
    with ThreadPoolExecutor() as threads:
        yield threads.submit


@pytest.fixture
def in_child():
    children = []

    def in_child(work):
        children.append(multiprocessing.get_context("fork").Process(target=work))
        children[-1].start()
        return children[-1]

    yield in_child
    for child in children:
        child.kill()
        child.join()


@pytest.mark.parametrize(
    ("twin", "role", "use"),
    [
        ("xenon", "lamp", lambda it: it.switch_on()),
        ("xenon", "stage", lambda it: it.move_to(NEAR, NEAR)),
        ("xenon", "source_meter", lambda it: it.measure_current(quantity(0, "V"))),
        ("xenon", "detector", lambda it: it.read_irradiance()),
        ("rooftop", "shutter", lambda it: it.switch_on()),
        ("rooftop", "tracker", lambda it: it.point_at(quantity(9, "deg"), quantity(9, "deg"))),
    ],
)
def test_a_role_that_is_kept_past_the_close_is_refused(open_rig, twin, role, use):
    rig = open_rig(twin)
    kept = rig.role(role)
    assert rig.close() == []
    with pytest.raises(InstrumentError, match="shut down"):
        use(kept)
    assert rig.wiring.links == {}


def test_so_is_a_sweep_that_was_left_open(open_rig):
    rig = open_rig("xenon")
    sweep = rig.role("source_meter").sweeping()
    at = sweep.__enter__()
    rig.close()
    with pytest.raises(InstrumentError, match="shut down"):
        at(quantity(0.1, "V"), quantity(0, "s"))
    with pytest.raises(InstrumentError, match="shut down"):
        sweep.__exit__(None, None, None)


def test_so_is_a_driver_that_goes_round_the_wire(bare, heard):
    rig = bare()
    valve = rig.role("valve")
    valve.strike_seconds = 0.01
    with valve:
        assert (isinstance(valve, Bare), rig.identify("valve").strike_seconds) == (True, 0.01)
    uses = valve.switch_on, valve.__enter__, partial(setattr, valve, "strike_seconds", 0)
    rig.close()
    for use in (*uses, partial(rig.identify, "lamp")):
        with pytest.raises(InstrumentError, match="shut down"):
            use()
    assert heard("valve") == ["striking", "on", "off", "off"]


def test_a_thread_that_waits_for_the_lamp_to_cool_is_woken_and_refused(
    bare, heard, in_thread, until
):
    rig, notes = bare("limits.cool_down = '20 s'"), []
    rig.wiring.note = lambda kind, _text: notes.append(kind)
    lamp = rig.role("lamp")
    lamp.switch_on()
    lamp.switch_off()
    relit = in_thread(lamp.switch_on)
    until(lambda: notes)
    rig.close()
    assert isinstance(relit.exception(10), InstrumentError)
    assert heard().count("on") == 1


@pytest.mark.parametrize("elsewhere", ["in_thread", pytest.param("in_child", marks=forks)])
def test_the_safe_state_follows_a_command_that_is_under_way(
    bare, heard, until, request, elsewhere, monkeypatch
):
    monkeypatch.setattr(Bare, "strike_seconds", 1)
    rig = bare()
    request.getfixturevalue(elsewhere)(rig.role("lamp").switch_on)
    until(heard)
    assert rig.close() == []
    until(lambda: "on" in heard())
    assert heard()[-2:] == ["on", "off"]


def test_a_command_that_does_not_end_is_reported_and_holds_up_no_other(
    bare, heard, in_thread, until, monkeypatch
):
    monkeypatch.setattr(in_turn, "_PATIENCE_SECONDS", 0.1)
    rig, ends = bare(), threading.Event()
    rig.role("valve")
    rig.identify("lamp").set_level = lambda _name: (rig.identify("lamp").switch_on(), ends.wait())
    in_thread(rig.role("lamp").set_level, None)
    until(heard)
    problems = rig.close()
    ends.set()
    assert [it.split(",")[0] for it in problems] == ["the lamp MAY NOT BE SAFE"]
    assert (heard()[-1], heard("valve")) == ("off", ["off"])


def test_what_failed_in_another_thread_is_tried_again_at_the_close(bare, heard, in_thread):
    def make_safe():
        if threading.current_thread() is not threading.main_thread():
            raise InstrumentError("wrong thread")
        lamp.switch_off()

    def refuse():
        raise InstrumentError("stuck")

    rig = bare()
    lamp = rig.identify("lamp")
    lamp.make_safe, rig.identify("valve").make_safe = make_safe, refuse
    in_thread(rig.make_safe).result()
    assert rig.close() == ["the valve MAY NOT BE SAFE, check it by hand: stuck"]
    assert heard() == ["off"]


def test_nothing_is_added_to_the_wire_log_after_the_close(bare, tmp_path):
    rig = bare(wire=partial(LoggedWire, path=tmp_path / "log"))
    rig.clock.now()
    rig.close()
    sealed = (tmp_path / "log").read_bytes()
    rig.clock.seconds()
    with pytest.raises(InstrumentError):
        rig.clock.now()
    assert (tmp_path / "log").read_bytes() == sealed


@forks
def test_a_forked_child_works_until_the_close_and_then_lets_go_of_the_links(
    bare, heard, in_child, until
):
    def keep_lighting():
        try:
            while True:
                lamp.switch_on()
                time.sleep(0.01)
        except InstrumentError:
            time.sleep(60)

    rig = bare()
    lamp, (instrument, rig.wiring.links["socket"]) = rig.role("lamp"), socket.socketpair()
    child = in_child(keep_lighting)
    until(lambda: "on" in heard())
    rig.close()
    with instrument:
        instrument.settimeout(20)
        assert instrument.recv(1) == b""
    assert (heard()[-1], child.is_alive()) == ("off", True)


@forks
def test_a_forked_child_that_closes_the_rig_leaves_the_lock_and_the_watchdog(
    write, tmp_path, in_child
):
    # Nothing can be at this address, and the lamp's state is not what is tested.
    text = f"roles.lamp = {{driver='modbus-relay', relays=[0], retries=0, address='{tmp_path}/no'}}"
    rig = Rig(load_rig(str(write("rig.toml", text))))
    rig.start("a test", 0, tmp_path / "watchdog.txt")
    in_child(rig.close).join()
    with pytest.raises(InstrumentError, match="in use"):
        rig_lock_for(rig.file, "another", 0)
    time.sleep(0.5)
    assert rig.close() == []
