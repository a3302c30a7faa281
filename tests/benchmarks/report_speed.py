"""How long the reports take on a large front, as a ratio to writing the same solutions as CSV.

Run `python tests/benchmarks/report_speed.py [FOLDER]`. With a folder, the reports stay there to be looked at.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from clsc.files import write_csv
from clsc.report import write_reports
from clsc.study.result import Quantity, Result, Summary, Variable

POINTS, SITES, ZONES, GOODS = 1_000, 40, 100, 5


def large_result(folder: Path) -> Result:
    random = np.random.default_rng(1)
    points = np.arange(1, POINTS + 1)
    designs = [random.choice(SITES, 12, replace=False) for _ in range(POINTS // 10)]
    front = pd.DataFrame({"point": points, "cost": 1e6 + points**2 / 3, "service": points / POINTS})
    front = front.assign(status="optimal", gap=0.0, design=[f"D{1 + row // 10}" for row in range(POINTS)])
    utility = (front["service"] + 1 - (points / POINTS) ** 2) / 2
    front = front.assign(utility=utility, recommended=(utility == utility.max()).astype(int))
    opened = [(point, f"S{site}", 1.0) for point in points for site in designs[(point - 1) // 10]]
    shipped = [
        (point, good, f"S{designs[(point - 1) // 10][zone % 12]}", zone, random.uniform(1, 100))
        for point in points
        for good in range(GOODS)
        for zone in range(ZONES)
    ]
    keys = ("GOODS", "SITES", "ZONES")
    variables = [Variable("Open", ("SITES",), ("SITES",), binary=True), Variable("Ship", keys, keys)]
    solutions = {
        variable.name: pd.DataFrame(rows, columns=["point", *variable.keys, "value"])
        for variable, rows in zip(variables, (opened, shipped), strict=True)
    }
    objectives = [Quantity("cost", "cost"), Quantity("service", "service", maximize=True)]
    about = ("large", "drawn", "augmecon2", "embedded", "highs", "complete", "", 0, 0)
    summary = Summary(*about, objectives, [], variables, [0.5, 0.5], {}, {})
    return Result(summary, pd.DataFrame(columns=["optimised", "cost", "service"]), front, solutions, folder)


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    result = large_result(folder)
    start = time.process_time()
    for name, frame in result.solutions.items():
        write_csv(folder / f"{name}.csv", frame.columns, frame.itertuples(index=False))
    middle = time.process_time()
    write_reports(result)
    reports, tables = time.process_time() - middle, middle - start
    print(f"{POINTS:,} points, {sum(map(len, result.solutions.values())):,} solution rows", *result.summary.notes)
    print(f"reports {reports:.1f} s, CSV {tables:.1f} s of processor time: ratio {reports / tables:.2f}")
    for name in ("results.xlsx", "report.html"):
        print(f"{name}: {(folder / name).stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if len(sys.argv) > 1 else scratch))
