"""Real processes, killed in several ways, against a twin that outlives them."""

import json
import os
import signal
import sys
import threading

import pytest

from sunproof._clock import WallClock
from sunproof._rig.file import load_rig
from sunproof._rig.shared import LampMemory, RigLock
from sunproof._twin.twin import Twin

WINDOWS = sys.platform == "win32"

SCENARIO = """
import os, pathlib, signal, threading, time
from sunproof.units import quantity

def test_work(lamp, source_meter):
    lamp.switch_on()
    with source_meter.sweeping() as at:
        at(quantity(0.1, "V"), quantity(0, "s"))
        pathlib.Path("pid").write_text(str(os.getpid()))
        pathlib.Path("lit").touch()
        {}

def test_later(lamp):
    pass
"""


class World:
    def __init__(self, write):
        self.twin = Twin(load_rig("twin:xenon").tables.twin, real_time=True)
        self.lamps, self.meter = self.twin.simulator.lamps, self.twin.instruments["twin:2450"]
        self.relays = self.twin.serve("twin:relays")
        self.write = write

    def rig(self, more=""):
        return self.write(
            "rig.toml",
            f"""
            limits = "limits.toml"
            {more}
            [roles.lamp]
            driver = "modbus-relay"
            address = "{self.relays}"
            relays = [0]
            stagger = "0 s"
            timeout = "0.3 s"
            [roles.source_meter]
            driver = "keithley-2450"
            address = "{self.twin.serve("twin:2450")}"
            compliance = "0.5 A"
            """,
        )

    @property
    def is_safe(self):
        return not (self.lamps.struck_at or self.meter.output)


@pytest.fixture
def world(write):
    write("limits.toml", 'fan = { unit = "V", max = "1 V" }')
    world = World(write)
    yield world
    world.twin.stop()


@pytest.fixture
def start(world, write, spawn, until, tmp_path):
    def start(then, more=""):
        test = write("test_work.py", SCENARIO.format(then))
        outputs = [
            "--sunproof-out=out",
            "--junitxml=out/junit.xml",
            "--alluredir=out/allure-results",
        ]
        process = spawn(
            "-m", "pytest", test, f"--rig={world.rig(more)}", "--sunproof-brief", *outputs
        )
        until(lambda: (tmp_path / "lit").exists() or process.poll() is not None)
        assert (tmp_path / "lit").exists(), process.stdout.read()
        return process

    return start


def record(tmp_path):
    return json.loads((tmp_path / "out/record.json").read_text(encoding="utf-8"))


# Ctrl-C reaches a Windows process as a thread that raises the signal; Wine has no console for it.
STORM = """
        def storm():
            while True:
                if pathlib.Path("stop").exists():
                    signal.raise_signal(signal.{})
                time.sleep(0.005)
        threading.Thread(target=storm, daemon=True).start()
        while True:
            time.sleep(0.1)
""".lstrip()


@pytest.mark.parametrize("stop", ["SIGINT", "SIGBREAK" if WINDOWS else "SIGTERM"])
def test_signals_however_many_leave_it_safe_and_every_test_reported(
    world, start, outputs, tmp_path, stop
):
    process = start(STORM.format(stop) if WINDOWS else "time.sleep(100)")
    assert not world.is_safe
    (tmp_path / "stop").touch()
    while not WINDOWS and record(tmp_path)["verdict"] == "incomplete" and process.poll() is None:
        os.killpg(process.pid, getattr(signal, stop))
        threading.Event().wait(0.005)
    process.communicate()
    assert world.is_safe
    assert (record(tmp_path)["verdict"], record(tmp_path)["rigs"][0]["problems"]) == (
        "interrupted",
        [],
    )
    greens, junit, allure = outputs(tmp_path / "out")
    assert (greens, junit, len(junit)) == ({False}, allure, 3)


def test_after_a_kill_the_watchdog_makes_it_safe_and_the_lock_is_free(
    world, start, until, kill, outputs, cli, tmp_path
):
    process = start("time.sleep(100)")
    busy = cli("doctor", "rig.toml")
    pid = (tmp_path / "pid").read_text(encoding="utf-8")
    assert (busy.status, f"in use by process {pid} " in busy.err) == (3, True)
    assert not world.is_safe
    kill(process)
    until(lambda: world.is_safe)
    RigLock([world.relays], "a test", 5).release()
    assert (record(tmp_path)["verdict"], outputs(tmp_path / "out")[0]) == ("incomplete", {False})
    assert record(tmp_path)["origin"] == "simulated"


def test_a_hung_test_is_stopped_and_gets_its_teardown(world, start, tmp_path):
    assert start("time.sleep(100)", 'safety.hung_after = "3 s"').wait() == 2
    assert world.is_safe
    (problem,) = record(tmp_path)["rigs"][0]["problems"]
    assert ("hung_after" in problem, record(tmp_path)["verdict"]) == (True, "interrupted")


def test_one_that_is_deaf_to_signals_too_is_killed(world, start, until, tmp_path):
    deaf = "[signal.signal(it, signal.SIG_IGN) for it in (signal.SIGINT, signal.SIGTERM)]"
    status = start(f"{deaf}; time.sleep(100)", 'safety.hung_after = "3 s"').wait()
    assert status == (signal.SIGTERM if WINDOWS else -signal.SIGKILL)
    until(lambda: world.is_safe)
    assert record(tmp_path)["verdict"] == "incomplete"


# Puts the run into a job, as a scheduler does, with the limits whose flags are filled in.
IN_A_JOB = """
import ctypes
from ctypes import wintypes
kernel = ctypes.WinDLL("kernel32")
kernel.CreateJobObjectW.restype = wintypes.HANDLE
job, limits = wintypes.HANDLE(kernel.CreateJobObjectW(None, None)), (ctypes.c_uint32 * 36)()
limits[4] = {}
assert kernel.SetInformationJobObject(job, 9, limits, ctypes.sizeof(limits))
assert kernel.AssignProcessToJobObject(job, wintypes.HANDLE(-1))
"""
KILL_ON_JOB_CLOSE, BREAKAWAY_OK = 0x2000, 0x800


@pytest.mark.skipif(not WINDOWS, reason="job objects are Windows' own")
@pytest.mark.parametrize("flags", [KILL_ON_JOB_CLOSE | BREAKAWAY_OK, 0])
def test_the_watchdog_leaves_a_job_if_it_may_and_else_starts_in_it(
    world, start, write, until, kill, flags
):
    write("conftest.py", IN_A_JOB.format(flags))
    kill(start("time.sleep(100)"))
    until(lambda: world.is_safe)


def test_a_failing_teardown_does_not_keep_the_others_from_safety(world, start, tmp_path):
    process = start(
        '[time.sleep(0.05) for _ in iter(pathlib.Path("lit").exists, False)]; assert False'
    )
    world.twin.instruments["twin:relays"].feed = lambda _: b""
    (tmp_path / "lit").unlink()
    assert process.wait() == 3
    assert not world.meter.output
    assert "lamp MAY NOT BE SAFE" in record(tmp_path)["rigs"][0]["problems"][0]


def test_the_next_start_undoes_what_was_left_and_waits_for_the_lock(world, write, run):
    world.lamps.light(1)
    world.meter.output = True
    rig = world.rig()
    test = write(
        "test_next.py", "def test_it(lamp):\n    assert not lamp.is_on()\n    lamp.switch_on()"
    )
    lock = RigLock([world.relays], "a test", 0)
    assert run(rig, None, "--", test).status == 3
    assert not world.is_safe
    threading.Timer(1.5, lock.release).start()
    (entry,) = run(rig, None, "--wait=1 min", "--", test).record["rigs"]
    assert entry["tests"][0]["verdict"] == "pass"
    assert world.is_safe
    # The run after it will know that the lamp is hot.
    assert LampMemory(WallClock(), world.relays).seconds_dark() is not None


def test_a_served_twin_is_no_hardware_and_its_run_can_be_replayed(spawn, write, run, cli, tmp_path):
    write(
        "quick.toml",
        'extends = "twin:xenon"\nroles.stage = false\nroles.lamp.stagger = "0 '
        's"\n'
        '[twin.simulator.lamp]\nwarm_up_time_constant = "0.01 s"',
    )
    server = spawn("-m", "sunproof", "twin", "quick.toml", "--json", "--write-rig=served.toml")
    roles = json.loads(server.stdout.readline())
    assert roles["detector"]["driver"] == "keysight-daq970a"
    address = roles["lamp"]["address"]
    bare = f'roles.lamp = {{ driver = "modbus-relay", address = "{address}", relays = [0] }}'
    refused = run(bare, "twin:xenon", "--require-hardware")
    assert (refused.status, "is simulated" in refused.err) == (4, True)
    assert cli("doctor", "served.toml").status == 0
    limits = 'cell_temperature.max = "27 °C"\n[procedure.warm_up]\nminimum = "0 s"\n'
    limits += 'window = "1 s"\nmax_drift = "50 %"'
    live = run(tmp_path / "served.toml", limits, whole=True)
    assert (live.status, live.record["origin"]) == (0, "simulated")
    server.terminate()
    assert server.wait() == (1 if WINDOWS else 0)  # Windows can only kill it
    replayed = run(None, None, "--replay", live.folder)
    assert replayed.measured == live.measured


@pytest.fixture
def terminal(write):
    """The arguments of a process at whose terminal Enter is pressed twice."""
    if WINDOWS:  # it has no pseudo-terminal in the standard library, so a file stands in for one
        write("conftest.py", "import sys\nsys.__stdin__.isatty = lambda: True")
        with write("keys", "\n\n").open() as keys:
            yield {"stdin": keys}
        return
    import pty

    ours, theirs = pty.openpty()
    os.write(ours, b"\n\n")
    yield {"stdin": theirs}
    os.close(ours)
    os.close(theirs)


def test_an_operator_works_the_manual_roles(spawn, write, terminal):
    rig = write(
        "rig.toml",
        'extends = "twin:xenon"\nroles.lamp.driver = "manual"\nroles.stage.driver = "manual"',
    )
    body = "from sunproof.units import quantity as q\ndef test_it(lamp, stage):\n"
    test = write(
        "test_hand.py", body + "    lamp.switch_on()\n    stage.move_to(q(-18, 'cm'), q(-16, 'cm'))"
    )
    said = spawn("-m", "pytest", test, f"--rig={rig}", "--sunproof-brief", **terminal).stdout.read()
    for asked in (
        "Switch the lamp on, then",
        "Move the detector to B3 (x = -180 mm",
        "SWITCH THE LAMP OFF",
    ):
        assert asked in said
