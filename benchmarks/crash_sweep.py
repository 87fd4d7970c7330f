"""Stops a small run at each write to its evidence in turn, and checks what is left and resumed.

    python benchmarks/crash_sweep.py [--sample N] [--seed N] [--jobs N] [--only TEXT]

The plan has a scan, a log, a sweep and the report. It is stopped by a kill, by a full disk and by a
refused rename. So is the beginning of a resume, which moves the first part aside.
"""

import argparse
import hashlib
import io
import json
import multiprocessing
import os
import random
import shutil
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stdout, suppress
from importlib import import_module
from pathlib import Path
from xml.etree import ElementTree

from _faulty_disk import FAULTS, FULL_DISK, KILL, REFUSED_RENAME, FaultyDisk
from PIL import Image

from sunproof._cli.main import main as sunproof
from sunproof._evidence.journal import Journal

RIG = """
extends = "twin:xenon"
name = "small"
limits = "limits.toml"
plane = { columns = 3, rows = 3, pitch = "2 cm", first_cell = { x = "-160 mm", y = "-160 mm" } }
twin.simulator.lamp.warm_up_time_constant = "0.1 s"
"""
LIMITS = """
nonuniformity.max = "5 %"
irradiance = { nominal = "1 sun", tolerance = "50 W/m2" }
lti.max = "2 %"
voc.min = "0.5 V"
[procedure]
warm_up = { minimum = "10 s", window = "10 s", max_drift = "1 %" }
lti = { duration = "60 s", interval = "5 s" }
iv = { points = 30, both_ways = false }
"""
REPORTS = ("report.pdf", "report.html", "results.csv")
# A process that has loaded the libraries starts a run much sooner by forking.
PROCESSES = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")


class BreachError(Exception):
    """A promise about a stopped run does not hold."""


def require(holds, promise):
    if not holds:
        raise BreachError(promise)


def _use_blank_plots():
    """Write a blank picture for each plot, since drawing them would take half of the time."""
    Image.new("RGB", (8, 4), "white").save(picture := io.BytesIO(), "png")
    Journal.plot = lambda journal, name, _: journal.attach(f"{name}.png", picture.getvalue())


def _command(place, arguments, fault, point):
    os.chdir(place)
    _use_blank_plots()
    with Path("said.txt").open("w", encoding="utf-8", buffering=1) as sys.stdout:
        sys.stderr = sys.stdout
        disk = FaultyDisk(place / "runs" / "run", fault, point)
        try:
            sunproof(arguments)
        except SystemExit as stop:
            Path("writes.json").write_text(json.dumps(disk.writes), encoding="utf-8")
            os._exit(stop.code or 0)


def command(place, *arguments, fault=None, point=None):
    """Run sunproof in a process of its own, and return its exit status and what it printed."""
    process = PROCESSES.Process(target=_command, args=(place, list(arguments), fault, point))
    process.start()
    process.join()
    return process.exitcode, (place / "said.txt").read_text(encoding="utf-8")


def start(place, **stop):
    return command(place, "run", "--rig=rig.toml", "--out=runs/run", **stop)


def resume(place, **stop):
    return command(place, "run", "--resume=runs/run", **stop)


def results(place):
    record = json.loads((place / "runs/run/record.json").read_bytes())
    return {it["name"]: it for it in record["rigs"][0]["measurements"] if it["limit"]}


def green_outputs(place):
    """Name the outputs that show a pass."""
    run, green = place / "runs/run", []
    if (run / "record.json").exists():
        record = json.loads((run / "record.json").read_bytes())
        green += ["record"] * (record["verdict"] == "pass")
        # A report names the record that it was made from.
        digest = hashlib.sha256((run / "record.json").read_bytes()).hexdigest().encode()
        page = run / "report.html"
        if record["verdict"] == "pass" or not (page.exists() and digest in page.read_bytes()):
            green += [name for name in REPORTS if (run / name).exists()]
    try:
        suite = ElementTree.parse(run / "junit.xml")
        green += ["JUnit"] * (suite.find(".//error") is None and suite.find(".//failure") is None)
    except (OSError, ElementTree.ParseError):
        pass
    statuses = [it.read_text(encoding="utf-8") for it in run.glob("allure-results/*-result.json")]
    if any('"passed"' in it for it in statuses):
        green += ["Allure"] * (not any('"broken"' in it or '"failed"' in it for it in statuses))
    return green + ["history"] * (command(place, "history", "runs")[0] == 0)


def rows_written(writes):
    """Return how many bytes of each raw table these writes hold."""
    sizes = Counter()
    for act, name, size in writes:
        if act == "write" and name.startswith("data/") and name.endswith(".csv"):
            sizes[name] += size
    return {name: size for name, size in sizes.items() if "/inputs/" not in name}


def require_rows(place, undisturbed, sizes):
    for name, size in sizes.items():
        rows = (undisturbed / "runs/run" / name).read_bytes()[:size]
        copies = (place / "runs/run").glob(f"**/{name}")
        require(any(it.read_bytes().startswith(rows) for it in copies), f"rows of {name} are lost")


def require_same_results(place, undisturbed):
    found, wanted = results(place), results(undisturbed)
    require(found.keys() == wanted.keys(), f"it has the results {list(found)}")
    for name, entry in wanted.items():
        # A twin that is lit anew has other noise, so a value may move within its interval.
        low, high = entry["uncertainty"]["interval"]
        is_near = abs(found[name]["value"] - entry["value"]) <= high - low
        require(is_near and found[name]["verdict"] == "pass", f"{name} is {found[name]['value']}")


def check(place, scene, fault, point):
    """Stop a scene at one write, and return how that ended. Raises BreachError."""
    undisturbed, is_first = scene["undisturbed"], scene["act"] is start
    status, said = scene["act"](place, fault=fault, point=point)
    require("Traceback" not in said and "INTERNALERROR" not in said, f"it printed {said[-900:]}")
    require(
        status not in (0, 1, 2, 3, 4) if fault == KILL else status in (0, 3), f"status {status}"
    )
    # A first run's rows are those of the undisturbed one. A resume must keep the first part's.
    written = scene["writes"][:point] if is_first else []
    require_rows(place, undisturbed, sizes := rows_written(written) | scene["rows"])
    if green := green_outputs(place):
        ending = "had been sealed" if status else "went on to its end"
        require(command(place, "verify", "runs/run")[0] == 0, f"green but not verified: {green}")
    else:
        require(status, "its status is 0, but no output shows a pass")
        ending = "not green"
    if status and is_first and not (place / "runs/run/record.json").exists():
        ending, (status, said) = "had no record yet", start(place)
    elif status and (not green or (place / "runs/run/.unfinished").exists()):
        status, said = resume(place)
    else:
        status = 0
    require(status == 0, f"going on gave status {status}: {said[-900:]}")
    require_same_results(place, undisturbed)
    require_rows(place, undisturbed, sizes)
    status, said = command(place, "verify", "runs/run")
    require(status == 0, f"it does not verify: {said}")
    require(len(green_outputs(place)) == 7, "not every output shows the pass")
    return ending


def trial(scene, fault, point):
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        place = shutil.copytree(scene["before"], Path(name).resolve() / "place")
        try:
            return check(place, scene, fault, point)
        except BreachError as error:
            print(f"BREACH: {label(scene, fault, point)}: {error}", flush=True)
            return "BREACH"


def label(scene, fault, point):
    act, name, _ = scene["writes"][point]
    return f"{scene['act'].__name__}, {fault} at write {point} ({act} {name})"


def make_scenes(root):
    """Make a run and a resume, each with the folder that it starts from and all its writes."""
    empty = root / "empty"
    (empty / "runs").mkdir(parents=True)
    (empty / "rig.toml").write_text(RIG, encoding="utf-8")
    (empty / "limits.toml").write_text(LIMITS, encoding="utf-8")
    if PROCESSES.get_start_method() == "fork":
        load_libraries(root)

    def scene(act, before, rows):
        place = shutil.copytree(before, root / act.__name__)
        status, said = act(place)
        assert status == 0, said
        writes = json.loads((place / "writes.json").read_bytes())
        undisturbed = root / start.__name__
        return dict(act=act, before=before, writes=writes, rows=rows, undisturbed=undisturbed)  # noqa: C408

    def rows_of(scene, table):
        wanted = ["write", f"data/small/{table}"]
        return [number for number, it in enumerate(scene["writes"]) if it[:2] == wanted]

    first = scene(start, empty, {})
    assert len(rows_of(first, "map.csv")) == 10, "each position must be written as it is measured"
    in_the_scan = rows_of(first, "map.csv")[5]
    start(broken := shutil.copytree(empty, root / "broken"), fault=KILL, point=in_the_scan)
    second = scene(resume, broken, rows_written(first["writes"][:in_the_scan]))
    del second["writes"][rows_of(second, "warm-up.csv")[1] :]  # from here on it is like any run
    return first, second


def load_libraries(root):
    """Load what a run needs, except typst, whose threads would not survive a fork."""
    for name in ("_report.write", "_cli.verify", "_cli.history"):
        import_module(f"sunproof.{name}")
    arguments = [
        "run",
        f"--rig={root}/empty/rig.toml",
        f"--out={root}/warm",
        "--",
        "--sunproof-brief",
    ]
    with open(os.devnull, "w") as nowhere, redirect_stdout(nowhere), suppress(SystemExit):  # noqa: PTH123
        sunproof(arguments)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sample", type=int, help="try only this many")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--only", default="", help="try those whose description holds this text")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        root = Path(name).resolve()
        os.environ["SUNPROOF_SHARED"] = str(root / "shared")
        scenes = make_scenes(root)
        trials = [
            (scene, fault, point)
            for scene in scenes
            for fault in FAULTS
            for point, (act, *_) in enumerate(scene["writes"])
            if (act == "rename" or fault != REFUSED_RENAME)
            and not (fault == FULL_DISK and act in ("remove", "rmdir"))
            and options.only in label(scene, fault, point)
        ]
        if options.sample:
            trials = random.Random(options.seed).sample(trials, min(options.sample, len(trials)))
        with ProcessPoolExecutor(options.jobs, PROCESSES) as pool:
            endings = list(pool.map(trial, *zip(*trials, strict=True)))
    print("writes:", ", ".join(f"{it['act'].__name__} {len(it['writes'])}" for it in scenes))
    counts = Counter(
        (it[0]["act"].__name__, it[1], end) for it, end in zip(trials, endings, strict=True)
    )
    for (act, fault, ending), count in sorted(counts.items()):
        print(f"{act:<8}{fault:<16}{ending:<20}{count}")
    print(f"{len(trials)} stops, {endings.count('BREACH')} breaches")
    return int("BREACH" in endings)


if __name__ == "__main__":
    sys.exit(main())
