"""A 30-point sweep at 10×10 and a larger one, in one process and on the default pool.

Run: python tests/benchmarks/sweep.py
Each time is of the whole command, start-up included, and is the better of two.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from edgeplanner.analysis.executors import default_workers

REPEATS = 2
SWEEPS = (
    ("`paper`, 10×10", 30, ["paper", "--vary", "budget=0:18:2", "--vary", "cost_scale=0.5,1,2"]),
    ("`americas`, 30×15", 120, ["americas", "--vary", "budget=0:195:5", "--vary", "cost_scale=0.5,1,2"]),
)


def timed(arguments, table):
    started = time.perf_counter()
    command = [sys.executable, "-m", "edgeplanner", "sweep", *arguments, "--out", table]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - started


def main():
    print(f"| case | points | one process (s) | default, up to {default_workers()} (s) | speed-up | same table |")
    print("| --- | --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        alone, pooled = Path(folder, "alone.csv"), Path(folder, "pooled.csv")
        for name, points, arguments in SWEEPS:
            runs = [(timed([*arguments, "--workers", "1"], alone), timed(arguments, pooled)) for _ in range(REPEATS)]
            one, many = map(min, zip(*runs, strict=True))
            assert alone.read_bytes().count(b",optimal,") == points
            same = "yes" if alone.read_bytes() == pooled.read_bytes() else "NO"
            print(f"| {name} | {points} | {one:.1f} | {many:.1f} | {one / many:.2f}× | {same} |", flush=True)


if __name__ == "__main__":
    main()
