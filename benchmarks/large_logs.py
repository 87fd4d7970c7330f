"""`sunproof check dni` on a small log and on long ones, beside pandas.read_csv with date parsing.

python benchmarks/large_logs.py [ROWS]... [--form FORM]... [--repeats N]

A log has a row each second; one of fewer than 86,400 rows is spread over a day.
Each is a whole fresh process. The times are the least of the repeats. Peak memory is not
available on Windows.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field, replace
from multiprocessing import Process
from pathlib import Path

CHUNK = 1_000_000
TOA5_HEADER = (
    '"TOA5","roof","CR1000X","1","OS","CPU:dni.CR1X","1","Seconds"\r\n'
    '"time","RECORD","reference","test"\r\n"TS","RN","W/m^2","W/m^2"\r\n"","","Smp","Smp"\r\n'
)
REPORT = """
import atexit, sys, time
@atexit.register
def report():
    peak = float("nan")
    if sys.platform != "win32":
        import resource
        peak = resource.getrusage(0).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    print(time.process_time(), peak, file=sys.stderr)
"""


@dataclass
class Form:
    header: str
    row: str
    # What pandas must be told. sunproof is told nothing.
    options: dict = field(default_factory=dict)
    # What stands for one test reading in 5,000.
    missing: str | None = None
    # A line of text after every 100,000 rows.
    remark: str = ""


FORMS = {
    "iso": Form("time,reference_Wm2,test_Wm2\n", "{day}T{clock},{reference},{test}\n"),
    "offset": Form(
        "time,reference_Wm2,test_Wm2\r\n", "{day}T{clock}+01:00,{reference},{test}\r\n", {}, ""
    ),
    "toa5": Form(
        TOA5_HEADER,
        '"{day} {clock}",{record},{reference},{test}\r\n',
        {"skiprows": [0, 2, 3], "na_values": ["NAN"]},
        '"NAN"',
    ),
    "semicolon": Form(
        "time;reference_Wm2;test_Wm2\r\n",
        "{day} {clock};{reference};{test}\r\n",
        {"sep": ";", "decimal": ","},
        "",
    ),
}
# These are run only when named.
FURTHER_FORMS = {
    "wide": Form(
        "time,reference_Wm2,test_Wm2," + "".join(f"t{i}_degC," for i in range(16)) + "state\n",
        "{day}T{clock},{reference},{test}," + "21.37," * 16 + "OK\n",
    ),
    "remarks": replace(FORMS["iso"], options={"comment": "#"}, remark="# logger restarted\n"),
    "words": replace(FORMS["iso"], options={"na_values": ["ERR"]}, missing="ERR"),
}


def write_log(path, rows, form):
    import numpy as np

    noise, decimal = np.random.default_rng(0), form.options.get("decimal", ".")
    with path.open("w", newline="") as log:
        log.write(form.header)
        for start in range(0, rows, CHUNK):
            seconds = np.arange(start, min(start + CHUNK, rows)) * max(86_400 // rows, 1)
            dni = 950 * np.sin(np.pi * seconds / 43200).clip(0)
            times = (np.datetime64("2025-01-01T06:00:00") + seconds).astype(str).tolist()
            readings = (it.round(2).tolist() for it in (dni, noise.normal(0.99 * dni, 1)))
            for record, (when, reference, test) in enumerate(
                zip(times, *readings, strict=True), start
            ):
                if form.missing is not None and record % 5000 == 4999:
                    test = form.missing
                row = form.row.format(
                    day=when[:10], clock=when[11:], record=record, reference=reference, test=test
                )
                log.write(row.replace(".", decimal))
                if record % 100_000 == 50_000:
                    log.write(form.remark)


def measure(code):
    """Seconds by the clock, seconds of processor time, and GB."""
    # An installed package has its bytecode, as pandas has; a checkout must be let write its own.
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    started = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", REPORT + code], capture_output=True, check=True, env=environment
    )
    return time.perf_counter() - started, *map(float, done.stderr.split()[-2:])


def compare(path, form, repeats):
    arguments = ["check", "dni", str(path), "--reference=reference", "--test=test"]
    arguments += ["--missing=ERR"] * (form.missing == "ERR")
    codes = (
        f"from sunproof._cli.main import main; main({arguments!r})",
        f"import pandas; log = pandas.read_csv({str(path)!r}, parse_dates=['time'], "
        f"**{form.options!r}); assert log.time.dtype.kind == 'M'",
    )
    runs = [[measure(code) for code in codes] for _ in range(repeats)]
    return [[min(it) for it in zip(*side, strict=True)] for side in zip(*runs, strict=True)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", type=int, default=[1440, 600_000, 6_000_000])
    parser.add_argument("--form", action="append", choices=FORMS | FURTHER_FORMS)
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    for rows in given.rows:
        for name in given.form or FORMS:
            form = (FORMS | FURTHER_FORMS)[name]
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "log.csv")
                # Elsewhere, since a child's peak memory counts from its parent's.
                (writer := Process(target=write_log, args=(path, rows, form))).start()
                writer.join()
                ours, theirs = compare(path, form, given.repeats)
                shown = "{:.2f} s, CPU {:.2f} s, {:.2f} GB".format
                print(
                    f"{name}, {rows:,} rows, {path.stat().st_size / 1e6:.0f} MB: "
                    f"sunproof {shown(*ours)}; pandas {shown(*theirs)}; "
                    f"ratio {ours[0] / theirs[0]:.2f}, CPU {ours[1] / theirs[1]:.2f}"
                )


if __name__ == "__main__":
    main()
