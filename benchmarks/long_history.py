"""How long `sunproof history` takes on many sealed runs, with and without its index.

    python benchmarks/long_history.py [RUNS]

One whole run of the xenon twin is copied, and each copy is given its own id, date and seal.
"""

import shutil
import subprocess
import sys
import tempfile
import time
from datetime import timedelta
from pathlib import Path

from sunproof._evidence.folder import encoded, load
from sunproof._evidence.seal import seal


def seconds_of(*arguments):
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "sunproof", *arguments], check=True, capture_output=True)
    return time.perf_counter() - start


def main(count):
    with tempfile.TemporaryDirectory() as name:
        first, runs = Path(name, "first"), Path(name, "runs")
        seconds_of("run", "--rig=twin:xenon", f"--out={first}")
        record = load(first)
        for night in range(count):
            folder = shutil.copytree(first, runs / f"{night:04}")
            record.id = f"night-{night}"
            record.rigs[0].started += timedelta(days=1)
            (folder / "record.json").write_bytes(encoded(record))
            seal(folder, None)
        sizes = [it.stat().st_size for it in runs.rglob("*") if it.is_file()]
        print(f"{count} runs, {len(sizes)} files, {sum(sizes) / 1e6:.0f} MB")
        for title in ("without an index", "with it"):
            print(f"{title}: {seconds_of('history', runs):.1f} s")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 365)
