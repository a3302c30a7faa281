"""Finished runs, side by side."""

from pathlib import Path

import numpy as np
import pandas as pd

from clsc.errors import InputError
from clsc.methods import indicators
from clsc.study.folder import read_record
from clsc.study.frames import load
from clsc.study.result import Comparison, Quantity, Result

ANOVA_COLUMNS = ["measure", "ss_between", "df_between", "ss_within", "df_within", "F", "p"]


def compare_runs(folders: list[Path]) -> Comparison:
    if not folders:
        raise InputError("Name the run folders to compare.")
    names = [folder.resolve().name for folder in folders]
    labels = [name if names.count(name) == 1 else str(folder) for name, folder in zip(names, folders, strict=True)]
    if len({folder.resolve() for folder in folders}) < len(folders):
        raise InputError("A run is named twice. Name each once.")
    results = [_load(folder) for folder in folders]
    objectives = _shared_objectives(folders, results)
    signs = np.array([-1.0 if quantity.maximize else 1.0 for quantity in objectives])
    points = [result.front[[q.column for q in objectives]].to_numpy(float) * signs for result in results]
    joins = [result.front.reindex(columns=["joins_next"], fill_value=0).to_numpy(float)[:, 0] for result in results]
    scaled = indicators.scaled(points)
    filled = [indicators.filled(*pair) for pair in zip(scaled, joins, strict=True)]
    volumes = np.array([indicators.hypervolume(front) for front in filled])
    optimum = np.vstack(points).min(axis=0)
    errors = np.array([indicators.relative_errors(front, optimum) for front in points])

    runs = pd.DataFrame(
        {
            "run": labels,
            "method": [result.summary.method for result in results],
            "status": [result.summary.status for result in results],
            "points": [len(front) for front in points],
            "hypervolume": volumes,
            "hypervolume_share": volumes / indicators.hypervolume(np.vstack(filled)),
            "seconds": [result.summary.seconds for result in results],
            **{f"pre_{quantity.column}": errors[:, k] for k, quantity in enumerate(objectives)},
        }
    )
    ordered = [_in_order(*pair) for pair in zip(scaled, joins, strict=True)]
    shares = [[indicators.coverage(*front, other) for other in scaled] for front in ordered]
    fronts = {label: result.front for label, result in zip(labels, results, strict=True)}
    comparison = Comparison(objectives, runs, pd.DataFrame(shares, index=labels, columns=labels), _anova(runs), fronts)
    if len({tuple(read_record(folder)[1]["inputs"].values()) for folder in folders}) > 1:
        comparison.notes.append(
            "These runs differ in their model or data, so the measures do not compare methods alone."
        )
    return comparison


def _in_order(points: np.ndarray, joins: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A run that had its objectives the other way round lists its segments backwards."""
    return (points[::-1], np.roll(joins[::-1], -1)) if points[0, 0] > points[-1, 0] else (points, joins)


def _load(folder: Path) -> Result:
    result = load(folder)
    if not isinstance(result, Result):
        raise InputError(f"{folder} is a sweep; its results.xlsx compares its scenarios. Name runs here.")
    if result.front.empty:
        raise InputError(f"{folder} has no front to compare (it is {result.summary.status}). Leave it out.")
    return result


def _shared_objectives(folders: list[Path], results: list[Result]) -> list[Quantity]:
    described = [{(q.name, q.maximize) for q in result.summary.objectives} for result in results]
    for folder, objectives in zip(folders, described, strict=True):
        if objectives != described[0]:
            first, other = (
                ", ".join(f"{'max' if m else 'min'} {n}" for n, m in sorted(d)) for d in (described[0], objectives)
            )
            raise InputError(
                f"{folders[0]} has the objectives {first}, but {folder} has {other}. Compare runs with the same "
                "objectives; --objective chooses them."
            )
    return results[0].summary.objectives


def _anova(runs: pd.DataFrame) -> pd.DataFrame:
    sizes = runs["method"].value_counts()
    if len(sizes) < 2 or sizes.min() < 2:
        return pd.DataFrame(columns=ANOVA_COLUMNS)
    measures = ["hypervolume", *(name for name in runs.columns if name.startswith("pre_")), "seconds"]
    rows = [
        {
            "measure": measure,
            **indicators.anova([group[measure].to_numpy(float) for _, group in runs.groupby("method")]),
        }
        for measure in measures
        if runs[measure].notna().all()
    ]
    return pd.DataFrame(rows, columns=ANOVA_COLUMNS)
