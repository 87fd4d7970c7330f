"""Time and peak memory of `sunproof check dni` on long 1 Hz logs, beside pandas.read_csv.

python benchmarks/large_logs.py [ROWS]...
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

CHUNK = 1_000_000
PEAK = "import atexit,resource;atexit.register(lambda:print(resource.getrusage(0).ru_maxrss));"


def write_log(path, rows):
    noise = np.random.default_rng(0)
    for start in range(0, rows, CHUNK):
        seconds = np.arange(start, min(start + CHUNK, rows))
        dni = 950 * np.sin(np.pi * seconds / 43200).clip(0)
        table = {
            "time": (np.datetime64("2025-01-01T06:00:00") + seconds).astype(str),
            "reference_Wm2": dni.round(2),
            "test_Wm2": noise.normal(0.99 * dni, 1).round(2),
        }
        pd.DataFrame(table).to_csv(path, mode="a", header=not start, index=False)


def measure(code):
    started = time.perf_counter()
    output = subprocess.run([sys.executable, "-c", PEAK + code], capture_output=True, check=True)
    return time.perf_counter() - started, int(output.stdout.split()[-1]) / 1e6


for rows in map(int, sys.argv[1:] or [600_000, 6_000_000]):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        write_log(path, rows)
        arguments = ["check", "dni", str(path), "--reference=reference", "--test=test"]
        ours = measure(f"from sunproof._cli.main import main;main({arguments!r})")
        theirs = measure(f"import pandas;pandas.read_csv({str(path)!r},parse_dates=['time'])")
        print(
            f"{rows:,} rows, {path.stat().st_size / 1e6:.0f} MB: "
            f"sunproof {ours[0]:.1f} s, {ours[1]:.1f} GB; "
            f"pandas {theirs[0]:.1f} s, {theirs[1]:.1f} GB; ratio {ours[0] / theirs[0]:.1f}"
        )
