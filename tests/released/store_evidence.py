"""Store what a user of one release would have on disk, for every later release to open.

Run it with the Python that has that release installed:

    python tests/released/store_evidence.py tests/stored/revision-N.tar.xz

JUnit and Allure keep the computer's name and the installation's path, so choose neutral ones.
"""

import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from sunproof._config.builtin import builtin_folder
from sunproof._evidence.seal import load_private_key, seal

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"

# Each twin with its own limits, cut short where that loses no scenario.
SHORTER = {
    "indoor": lambda text: text.partition("[conditions.GaInP]")[0],
    "metal-halide": lambda text: text.replace('"H10", "H17", "B6", "B13"', '"H10", "B6"'),
    "rooftop": lambda text: text.replace('"5 h"', '"2 h"').replace(
        'span = "20 deg"', 'span = "5 deg"'
    ),
    "xenon": lambda text: text,
}
RECORDED_RIG = """
limits = "recorded-limits.toml"
recorded.map = "colarossi-table-2.csv"
recorded.spectrum = "led.csv"
recorded.iv = "sweep.csv"
recorded.dni.reference = { file = "roof.csv", column = "CHP1" }
recorded.dni.test = { file = "roof.csv", column = "fiber" }
device = { area = "4 cm2" }
"""
RECORDED_LIMITS = """
nonuniformity = { area = "E17:H10", class = "B" }
cct = { min = "2000 K" }
voc = { min = "0.5 V" }
dni_bias = { max = "5 %" }
"""
NIGHTLY_RIG = """
extends = "twin:xenon"
name = "nightly"
lamp_id = "XBO-1"
twin = {{ seed = {night}, start = 2026-03-0{night}T22:00:00Z }}
"""
MAP_LIMITS = 'nonuniformity.class = "A"\ndrift.nonuniformity = "0.3 %"\n'
INTERRUPTER = """
from pathlib import Path
from sunproof.roles import Radiometer

read, scan = Radiometer.read_irradiance, Path("runs/resumed/data/twin-xenon/map.csv")

def read_until_interrupted(self):
    if scan.exists() and len(scan.read_bytes().splitlines()) > 30:
        raise KeyboardInterrupt
    return read(self)

Radiometer.read_irradiance = read_until_interrupted
"""
OWN_SCENARIO = """
from sunproof.units import quantity

def test_vmp(judge):
    judge("vmp", quantity(540, "mV"), standard_uncertainty=quantity(2, "mV"))
"""


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text.lstrip(), encoding="utf-8")
    return name


def sunproof(*arguments, status=0):
    done = subprocess.run([sys.executable, "-m", "sunproof", *arguments], capture_output=True)
    assert done.returncode == status, (done.stdout + done.stderr).decode()


def run(rig, limits, out, *more, status=0):
    """A whole run, with its plots and reports."""
    files = [f"--rig={rig}", f"--limits={limits}", f"--out={out}"]
    sunproof("run", *files, "--sign=lab.key", *more, status=status)


def brief_run(rig, limits, out, *more):
    """A sealed run without the pictures, which would make the archive ten times as large."""
    run(rig, limits, out, "--", "--sunproof-brief", *more)
    shutil.rmtree(f"{out}/allure-results")
    seal(Path(out), load_private_key(Path("lab.key")))


def make_evidence():
    sunproof("keygen", "lab")
    for kind in ("simulator", "manual", "rooftop"):
        sunproof("init", f"projects/{kind}", f"--kind={kind}")

    for name, shorten in SHORTER.items():
        text = (builtin_folder("limits") / f"{name}.toml").read_text(encoding="utf-8")
        brief_run(f"twin:{name}", write(f"files/{name}.toml", shorten(text)), f"runs/{name}")

    for path in EXAMPLES.glob("*.csv"):
        shutil.copy(path, "files")
    limits = write("files/recorded-limits.toml", RECORDED_LIMITS)
    brief_run(write("files/recorded.toml", RECORDED_RIG), limits, "runs/recorded")

    limits = write("files/too-tight.toml", 'nonuniformity = { area = "E17:H10", class = "A" }')
    rig = write("files/map.toml", 'recorded.map = "colarossi-table-2.csv"')
    run(rig, limits, "runs/failed", status=1)

    limits = write("files/map-limits.toml", MAP_LIMITS)
    write("interrupter.py", INTERRUPTER)
    run("twin:xenon", limits, "runs/resumed", "--", "-p", "interrupter", "--tb=no", status=2)
    shutil.copytree("runs/resumed", "runs/interrupted")
    sunproof("run", "--resume=runs/resumed", "--sign=lab.key")

    own_limits = write("files/own-limits.toml", 'vmp = { unit = "mV", min = "500 mV" }')
    brief_run(rig, own_limits, "runs/own", write("files/test_own.py", OWN_SCENARIO))

    for night in (1, 2, 3):
        rig = write(f"files/night-{night}.toml", NIGHTLY_RIG.format(night=night))
        brief_run(rig, limits, f"nights/{night}")
    sunproof("history", "nights", "--pin=2")


def anonymous(entry):
    entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "", ""
    return None if "__pycache__" in entry.name else entry


def main(archive):
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        make_evidence()
        with tarfile.open(archive, "x:xz", preset=9) as stored:
            for name in ("lab.pub", "projects", "files", "runs", "nights"):
                stored.add(name, filter=anonymous)
        os.chdir(archive.parent)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
