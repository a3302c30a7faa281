"""NSGA-II's hypervolume against the exact methods'.

    python tests/benchmarks/nsga2_quality.py [small] [large] [--seconds S] [--out FOLDER]

`small` takes the median over five seeds, against the exact front or, for three objectives with continuous variables,
against a fine grid. `large` gives NSGA-II and AUGMECON2 the same time. Exits with 1 if a median is under 98%.
"""

import argparse
import logging
import sys
import tempfile
from pathlib import Path
from statistics import median

import clsc

REFERENCES = {"responsive": {"exact": True}, "return_quality": {"points": 41}}
IN_LIMITED_TIME = {"responsive": {"points": 11, "gap": 0.01}, "return_quality": {"points": 5, "gap": 0.01}}


def small(folder, seconds):
    met = True
    for model, options in REFERENCES.items():
        runs = [clsc.run(model, "small", out=folder / f"{model}-reference", **options)]
        runs += [
            clsc.run(model, "small", out=folder / f"{model}-{seed}", method="nsga2", seed=seed) for seed in range(1, 6)
        ]
        table = clsc.compare(*(run.folder for run in runs), out=folder / f"{model}-small").runs
        shares = (table.hypervolume[1:] / table.hypervolume[0]).tolist()
        print(
            f"{model} small: median {median(shares):.2%} of the reference's hypervolume, least {min(shares):.2%}; "
            f"{table.seconds[1:].median():.0f} s against {table.seconds[0]:.0f} s for {table.points[0]} points",
            flush=True,
        )
        met &= median(shares) >= 0.98
    return met


def large(folder, seconds):
    for model, options in IN_LIMITED_TIME.items():
        ways = {"augmecon2": options, "nsga2": {"method": "nsga2", "generations": 10_000}}
        runs = [
            clsc.run(model, "large", out=folder / f"{model}-{name}", time_limit=seconds, **ways[name]) for name in ways
        ]
        comparison = clsc.compare(*(run.folder for run in runs), out=folder / f"{model}-large")
        print(comparison.runs.round(4).to_string(index=False), comparison.coverage.round(2), sep="\n", flush=True)
    return True


def main():
    parts = {part.__name__: part for part in (small, large)}
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--seconds", type=float, default=60, help="for each run of `large`")
    parser.add_argument("--out", type=Path, help="keep the runs in this folder")
    options = parser.parse_args()
    logging.getLogger("clsc").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory(prefix="clsc-benchmark-") as scratch:
        met = [parts[name](options.out or Path(scratch), options.seconds) for name in options.parts or parts]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
