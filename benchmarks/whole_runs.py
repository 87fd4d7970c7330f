"""Whole processes: all the twins, an unrelated suite, --help, and the watchdog after a kill."""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from datetime import datetime
from pathlib import Path

from sunproof._rig.file import load_rig
from sunproof._twin.twin import Twin

HANG = "import time\ndef test_it(lamp):\n    lamp.switch_on()\n    time.sleep(99)"


def timed(folder, *arguments):
    began = time.perf_counter()
    done = subprocess.run(
        [sys.executable, *arguments], cwd=folder, check=True, capture_output=True, text=True
    )
    return time.perf_counter() - began, done.stderr


def all_twins(folder):
    seconds, _ = timed(folder, "-m", "sunproof", "run", "--out=all")
    rigs = json.loads((folder / "all/record.json").read_text(encoding="utf-8"))["rigs"]
    spans = [[datetime.fromisoformat(it[key]) for key in ("started", "finished")] for it in rigs]
    rig_time = sum((end - start).total_seconds() for start, end in spans)
    print(
        f"all twins: {seconds:.1f} s for {rig_time / 3600:.1f} h, {rig_time / seconds:.0f} × faster"
    )


def unrelated_suite(folder):
    (folder / "test_other.py").write_text("def test_it(): assert 1")
    pytest = ("-m", "pytest", "test_other.py")
    ratios = [
        timed(folder, *pytest)[0] / timed(folder, *pytest, "-p", "no:sunproof")[0]
        for _ in range(11)
    ]
    print(f"an unrelated suite: {statistics.median(ratios):.2f} × without the plugin")
    seconds, imports = timed(folder, "-X", "importtime", "-m", "sunproof", "--help")
    heavy = [
        it for it in ("numpy", "scipy", "pandas", "pint", "matplotlib") if f" {it}\n" in imports
    ]
    print(f"--help: {seconds:.2f} s, importing {heavy or 'nothing scientific'}")


def watchdog(folder):
    twin = Twin(load_rig("twin:xenon").tables.twin, real_time=True)
    lamp = f'driver = "modbus-relay"\naddress = "{twin.serve("twin:relays")}"\nrelays = [0]'
    (folder / "rig.toml").write_text(
        f'limits = "twin:xenon"\nsimulated = true\n[roles.lamp]\n{lamp}'
    )
    (folder / "test_hang.py").write_text(HANG)
    command = [sys.executable, "-m", "pytest", "test_hang.py", "--rig=rig.toml"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as run:
        while not twin.simulator.lamps.is_lit and run.poll() is None:
            time.sleep(0.01)
        assert run.poll() is None
        began = time.perf_counter()
        run.kill()
        while twin.simulator.lamps.is_lit:
            time.sleep(0.001)
    print(f"the lamp was off {time.perf_counter() - began:.2f} s after the run was killed")
    time.sleep(1)
    twin.stop()


with tempfile.TemporaryDirectory() as name:
    for benchmark in (all_twins, unrelated_suite, watchdog):
        benchmark(Path(name))
