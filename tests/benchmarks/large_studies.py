"""Time limits, gaps, memory and parallel speed on the large bundled instances.

    python tests/benchmarks/large_studies.py [fronts] [limits] [sweep] [--out FOLDER]

`fronts` takes up to twenty minutes, the others about two each. Exits with 1 if a target is missed.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd
import psutil


def measure(out, *arguments):
    """Seconds, exit status, and the peak megabytes of the coordinator and of the largest worker."""
    began, peaks = time.perf_counter(), {}
    command = [sys.executable, "-m", "clsc", *map(str, arguments), "--out", out, "--quiet"]
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:
        while run.poll() is None:
            with suppress(psutil.Error):
                for process in (run, *run.children()):
                    peaks[process.pid] = max(peaks.get(process.pid, 0), process.memory_info().rss / 1e6)
            time.sleep(0.05)
    return time.perf_counter() - began, run.returncode, peaks.pop(run.pid), max(peaks.values(), default=0)


def fronts(folder):
    met = True
    for model, options, enough in (
        (
            "return_quality",
            ["--points", 5, "--gap", 0.01],
            lambda front, status: status == 0 and front.gap.max() <= 0.01,
        ),
        ("responsive", ["--points", 11], lambda front, status: len(front) == 11),
    ):
        seconds, status, _, worker = measure(
            folder / model, "run", model, "large", *options, "--time-limit", 600, "--workers", 2
        )
        front = pd.read_csv(folder / model / "front.csv")
        print(
            f"{model} large: {seconds:.0f} s, exit {status}, {len(front)} points, {(front.status == 'optimal').sum()} "
            f"proven, largest gap {front.gap.max():.2%}, largest worker {worker:.0f} MB",
            flush=True,
        )
        met &= enough(front, status) and front.gap.notna().all() and worker < 1000 and seconds <= 660
    return met


def limits(folder):
    met = True
    for model in ("return_quality", "responsive"):
        for limit in (1, 5, 30):
            seconds, status, _, _ = measure(folder / f"{model}-{limit}", "run", model, "large", "--time-limit", limit)
            print(f"{model} large, limit {limit} s: ended after {seconds:.1f} s with exit {status}", flush=True)
            met &= seconds <= limit + max(3, limit / 10)
    return met


def sweep(folder):
    def timed(count, workers):
        values = ",".join(f"{0.8 + 0.4 * i / count:.4f}" for i in range(count))
        arguments = ["sweep", "responsive", "small", "--vary", f"demand*={values}", "--points", 5, "--workers", workers]
        seconds, status, coordinator, _ = measure(folder / f"sweep-{count}-{workers}", *arguments)
        print(f"{count} scenarios, {workers} workers: {seconds:.1f} s, exit {status}, coordinator {coordinator:.0f} MB")
        return seconds, coordinator

    (one, _), (two, many), (_, few) = timed(200, 1), timed(200, 2), timed(20, 2)
    print(f"Two workers are {one / two:.2f} times as fast as one.", flush=True)
    return one / two >= 1.6 and many <= 1.25 * few


def main():
    parts = {part.__name__: part for part in (fronts, limits, sweep)}
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--out", type=Path, help="keep the runs in this folder")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="clsc-benchmark-") as scratch:
        met = [parts[name](options.out or Path(scratch)) for name in options.parts or parts]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
