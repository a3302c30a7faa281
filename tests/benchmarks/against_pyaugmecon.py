"""Time `clsc run` beside pyaugmecon 2.0.1: same matrix, Python and HiGHS, gap 0, two workers, whole-process time.

The peer needs Python 3.12 and an environment of its own. Give clsc the same Python, as short runs depend on its build:

    python3.12 -m venv ours && ours/bin/pip install . psutil highspy==VERSION
    python3.12 -m venv peer && peer/bin/pip install pyaugmecon==2.0.1 highspy==VERSION
    ours/bin/python tests/benchmarks/against_pyaugmecon.py --peer peer/bin/python [--folder FOLDER] [CASE ...]

Without a folder it draws its own instances. A folder holds one per subfolder: model.mod, data.dat and, where the front
is known, front.csv. Pure-integer cases are solved exactly, the others at 11 levels. green_sourcing is always a case.

clsc's time includes reading the model and data and writing its reports. The peer is handed the finished matrix, writes
no reports, and for an exact front is told the true nadir, which is the smallest grid that is complete. Its own sampled
grid overshoots the range, so that it finds fewer points; on green_sourcing, or with --same-levels, it gets our levels.
The exit status is 1 if one of clsc's fronts is wrong.
"""

import argparse
import csv
import json
import os
import platform
import subprocess
import sys
import sysconfig
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from statistics import geometric_mean, median

import numpy as np
import psutil

from clsc.engines.embedded.prepare.prepared import prepare
from clsc.instance import dat_text, find_model, load_instance
from clsc.model import read_model, translate

CLSC = Path(sysconfig.get_path("scripts"), "clsc")
LEVELS, WORKERS = 11, 2
TOLERANCE = 1e-5  # of each objective's range, for sampled fronts
ARRAYS = [
    "col_lower",
    "col_upper",
    "integer",
    "row_lower",
    "row_upper",
    "start",
    "index",
    "value",
    "costs",
    "constants",
]


@dataclass(frozen=True)
class Case:
    model: Path
    data: tuple[Path, ...] = ()
    front: Path | None = None
    same_levels: bool = False


@dataclass(frozen=True)
class Usage:
    seconds: float
    memory: float  # the peak of the largest process, in MB
    error: str


def own_cases(scratch):
    cases = {}
    for objectives, items in ((2, 50), (2, 75), (3, 25), (4, 14)):
        random, name = np.random.default_rng(items), f"knapsack_{objectives}x{items}"
        lines = [f"var Take {{1..{items}}} binary;"]
        for k in range(objectives):
            profits, weights = random.integers(10, 101, (2, items))
            lines.append(f"maximize f{k + 1}: {linear(profits)};")
            lines.append(f"subject to Fits{k + 1}: {linear(weights)} <= {weights.sum() // 2};")
        cases[name] = Case(scratch / f"{name}.mod")
        cases[name].model.write_text("\n".join(lines))
    cases["network"] = Case(find_model("responsive"), (scratch / "network.dat",))
    command = [CLSC, "generate", "responsive", "--seed", "1", "--size", "small", "--to", scratch / "network.dat"]
    subprocess.run(command, check=True, capture_output=True)
    return cases


def linear(coefficients):
    return " + ".join(f"{value} * Take[{item}]" for item, value in enumerate(coefficients, 1))


def folder_cases(folder):
    return {
        path.parent.name: Case(path, tuple(path.parent.glob("data.dat")), next(path.parent.glob("front.csv"), None))
        for path in sorted(folder.resolve().glob("*/model.mod"))
    }


def measure(command, folder):
    peaks, done = {}, threading.Event()

    def watch(main):
        while not done.wait(0.05):
            with suppress(psutil.Error):
                for process in (main, *main.children(True)):
                    peaks[process.pid] = max(peaks.get(process.pid, 0), peak_memory(process))

    began = time.perf_counter()
    with psutil.Popen(list(map(str, command)), cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as run:
        threading.Thread(target=watch, args=(run,), daemon=True).start()
        said = run.communicate()[1].decode(errors="replace")
    seconds = time.perf_counter() - began
    done.set()
    error = f"exit status {run.returncode}: {said[-500:]}" if run.returncode else ""
    return Usage(seconds, max(peaks.values(), default=0), error)


def peak_memory(process):
    with suppress(OSError, IndexError):  # Linux keeps the peak; elsewhere we have only our samples
        return int(Path(f"/proc/{process.pid}/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
    return process.memory_info().rss / 2**20


def read_points(path, names):
    """The points of a front.csv, or None if it lists segments."""
    with path.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    if not set(names) <= rows[0].keys() or "joins_next" in rows[0]:
        return None
    return np.array([[float(row[name]) for name in names] for row in rows])


def same_points(a, b, slack):
    close = (np.abs(a[:, None] - b[None]) <= slack).all(axis=2)
    return len(a) == len(b) and close.any(axis=0).all() and close.any(axis=1).all()


def any_dominated(points, by, slack):
    """Both are minimised."""
    lead = points[:, None] - by[None]
    return ((lead >= -1e-3 * slack).all(axis=2) & (lead > slack).any(axis=2)).any()


def verdict(points, other, known, slack, same_levels):
    """Against the known front where there is one, and against what the other tool found."""
    if any_dominated(points, np.vstack([points, other, *([] if known is None else [known])]), slack):
        return "DOMINATED"
    if known is not None and same_levels:
        return "right" if same_points(points, known, slack) else "WRONG"
    if same_levels:
        return "agrees" if same_points(points, other, slack) else "DIFFERS"
    return "undominated"


def peer_settings(exact, nadir):
    settings = {
        "workers": WORKERS,
        "solver_name": "highs",
        "solver_options": {"mip_rel_gap": 0.0, "threads": 1},
        **dict.fromkeys(["write_csv", "progress_bar", "log_to_console"], False),
        **({"nadir_strategy": "payoff"} if nadir is None else {"nadir_points": nadir[1:].tolist()}),
    }
    return settings | ({"mode": "exact"} if exact else {"mode": "sampled", "sample_points": LEVELS})


def compare(name, case, options, scratch):
    """Print a case's row. Returns the ratio of times, if there is one, and whether our front stood up."""
    model = read_model(case.model)
    matrix = translate(model, dat_text(model, load_instance(model, case.data)))
    names, maximize = [o.name for o in matrix.objectives], np.array([o.maximize for o in matrix.objectives])
    known = read_points(case.front, names) if case.front else None
    if len(names) < 2 or (case.front and known is None and not options.cases):
        return None, True  # one objective, or a front of segments, which the peer cannot find
    exact = all(step and step % 1 == 0 for step in prepare(matrix).steps)
    same_levels = exact or case.same_levels or options.same_levels
    signs, folder = np.where(maximize, -1.0, 1.0), scratch / name
    folder.mkdir()
    np.savez(folder / "matrix.npz", maximize=maximize, **{array: getattr(matrix, array) for array in ARRAYS})

    runs = []
    for repeat in range(options.repeat):  # in turn, so that a busy spell slows both
        out, how = folder / f"run{repeat}", ["--exact"] if exact else ["--points", LEVELS]
        command = [CLSC, "run", case.model, *case.data, *how, "--workers", WORKERS, "--out", out, "--quiet"]
        ours = measure([*command, "--engine", "embedded"], folder)
        if ours.error:
            print(f"{name}: clsc ended with {ours.error}")
            return None, False
        points = read_points(out / "front.csv", names) * signs
        nadir = (points if known is None else known * signs).max(axis=0) * signs
        settings = json.dumps(peer_settings(exact, nadir if same_levels else None))
        side = Path(__file__).resolve().with_name("pyaugmecon_side.py")
        peer = measure([options.peer, side, "matrix.npz", settings, "points.json"], folder)
        if peer.error:
            print(f"{name}: pyaugmecon ended with {peer.error}")
            return None, True
        runs.append((ours, peer))

    theirs = np.array(json.loads((folder / "points.json").read_text())) * signs
    known = None if known is None else known * signs
    slack = 1e-3 if exact else TOLERANCE * np.maximum(np.ptp(points, axis=0), 1e-9)
    verdicts = [
        verdict(points, theirs, known, slack, same_levels or known is not None),
        verdict(theirs, points, known, slack, same_levels),
    ]
    sides = list(zip(*runs, strict=True))
    seconds = [median(usage.seconds for usage in side) for side in sides]
    memory = [f"{max(usage.memory for usage in side):.0f}" for side in sides]
    cells = [name, "exact" if exact else f"{LEVELS} levels", *(f"{s:.2f}" for s in seconds)]
    print(row([*cells, f"{seconds[1] / seconds[0]:.1f}", len(points), len(theirs), *verdicts, *memory]), flush=True)
    return seconds[1] / seconds[0], verdicts[0].islower()


def row(cells):
    widths = (16, 9, 7, 7, 5, 11, 11, 11, 11, 9, 9)
    return "| " + " | ".join(str(cell).ljust(width) for cell, width in zip(cells, widths, strict=True)) + " |"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", metavar="CASE", help="run only these")
    parser.add_argument("--peer", required=True, type=os.path.abspath, help="the Python that has pyaugmecon")
    parser.add_argument("--folder", type=Path, help="instances to use instead of generated ones")
    parser.add_argument("--repeat", type=int, default=1, help="runs per case, of which the median time is given")
    parser.add_argument("--same-levels", action="store_true", help="give the peer our levels on every sampled case")
    options = parser.parse_args()

    script = "from importlib.metadata import version; print(version('pyaugmecon'), version('highspy'))"
    found = subprocess.run([options.peer, "-c", script], capture_output=True, text=True).stdout.split()
    if found != ["2.0.1", version("highspy")]:
        parser.error(f"run: {options.peer} -m pip install pyaugmecon==2.0.1 highspy=={version('highspy')}")
    theirs = subprocess.check_output([options.peer, "-c", "import sys; print(sys.version)"], text=True).strip()

    with tempfile.TemporaryDirectory(prefix="clsc-benchmark-") as name:
        scratch = Path(name)
        cases = folder_cases(options.folder) if options.folder else own_cases(scratch)
        cases["green_sourcing"] = Case(find_model("green_sourcing").resolve(), same_levels=True)
        if unknown := set(options.cases) - cases.keys():
            parser.error(f"no case {', '.join(sorted(unknown))}; there are {', '.join(cases)}")
        print(f"highspy {found[1]}; {os.cpu_count()} cores; {platform.platform()}")
        print(f"Python {sys.version}" + f", but the peer has {theirs}" * (theirs != sys.version))
        print("MB is the peak memory of the largest process.\n")
        measures = ["clsc s", "peer s", "ratio", "clsc points", "peer points", "clsc front", "peer front"]
        print(row(["case", "front", *measures, "clsc MB", "peer MB"]), row(["---"] * 11), sep="\n")
        results = [compare(name, cases[name], options, scratch) for name in options.cases or cases]
    if ratios := [ratio for ratio, _ in results if ratio]:
        print(f"\nThe peer takes {geometric_mean(ratios):.1f} times as long as a geometric mean", end="")
        print(f" of {len(ratios)} cases, and {min(ratios):.1f} times at the least.")
    return 0 if all(right for _, right in results) else 1


if __name__ == "__main__":
    sys.exit(main())
