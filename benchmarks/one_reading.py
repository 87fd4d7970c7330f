"""One driver reading with its unit, against a bare pyvisa query of the same twin on loopback."""

import statistics
import tempfile
import time
from functools import partial
from pathlib import Path

import pyvisa

from sunproof._link.wire import LoggedWire, Wire
from sunproof._rig.file import load_rig
from sunproof._rig.rig import Rig

RIG = """extends = "twin:xenon"
roles.detector = { driver = "keysight-34461a", address = "twin:34461a" }
"""


def seconds_each(read, count=200):
    began = time.perf_counter()
    for _ in range(count):
        read()
    return (time.perf_counter() - began) / count


def compare(title, rig_file, wire, role, query):
    ours, theirs = Rig(load_rig(rig_file), wire), Rig(load_rig(rig_file))
    ours.role(role)
    theirs.identify(role).prepare()
    theirs.identify(role).read_voltage()
    address = theirs.twin.serve(theirs.file.bindings[role].address)
    bare = pyvisa.ResourceManager("@py").open_resource(
        address, read_termination="\n", write_termination="\n"
    )
    reads = ours.identify(role).read_voltage, partial(bare.query, query)
    pairs = [[seconds_each(it) for it in reads] for _ in range(40)]
    ratio = statistics.median(a / b for a, b in pairs)
    print(
        f"{title}: {ratio:.2f} × a bare query of "
        f"{1e6 * statistics.median(b for _, b in pairs):.0f} µs"
    )
    ours.close()
    theirs.close()


with tempfile.TemporaryDirectory() as folder:
    (path := Path(folder, "rig.toml")).write_text(RIG)
    for name, wire in (
        ("no log", Wire),
        ("wire log", partial(LoggedWire, path=Path(folder, "log"))),
    ):
        compare(f"pyranometer on a 34461A, {name}", str(path), wire, "detector", "READ?")
        # The twin has least to work out for this one, so the driver's share is largest.
        compare(
            f"reference cell on a DAQ970A, {name}",
            str(path),
            wire,
            "reference_cell",
            "ROUT:SCAN (@102);:READ?",
        )
