"""Finished runs, side by side."""

from pathlib import Path

import numpy as np
import pandas as pd

from clsc.errors import InputError
from clsc.methods import indicators
from clsc.model.matrix import Floats
from clsc.study.design.source import point_of, split_point
from clsc.study.differences import differences
from clsc.study.frames import load
from clsc.study.result import Comparison, Quantity, Result, SweepResult

ANOVA_COLUMNS = ["measure", "ss_between", "df_between", "ss_within", "df_within", "F", "p"]
GAIN_COLUMNS = ["plan", "front", "objective", "value", "best", "gain", "point"]
SLACK = 1e-9  # a share of an objective's size, within which a point is no worse


def compare_runs(named: list[Path]) -> Comparison:
    if not named:
        raise InputError("Name the run folders to compare.")
    folders, numbers = zip(*map(split_point, named), strict=True)
    names = [folder.resolve().name + ("" if n is None else f":{n}") for folder, n in zip(folders, numbers, strict=True)]
    labels = [name if names.count(name) == 1 else str(path) for name, path in zip(names, named, strict=True)]
    if len({(folder.resolve(), number) for folder, number in zip(folders, numbers, strict=True)}) < len(named):
        raise InputError("A run is named twice. Name each once.")
    results = dict(zip(labels, map(_load, folders), strict=True))
    chosen = {label: point_of(results[label], number)["point"] for label, number in zip(labels, numbers, strict=True)}
    pinned = {label for label, number in zip(labels, numbers, strict=True) if number}
    unlike = [(label, differences(folders[0], folder)) for label, folder in zip(labels[1:], folders[1:], strict=True)]
    rows = [(label, *difference) for label, found in unlike for difference in found]
    aims = {frozenset(one.name for one in result.summary.objectives) for result in results.values()}
    one_problem = not rows and not pinned and len(aims) == 1
    objectives = _shared_objectives(results, with_others=not one_problem)
    fronts = {
        label: _front(run, objectives, chosen[label] if label in pinned else None) for label, run in results.items()
    }
    runs, coverage = _measures(objectives, results, fronts)
    comparison = Comparison(objectives, runs, coverage, _anova(runs), fronts, results=results, points=chosen)
    single = (label for label in labels if len(fronts[label]) == 1 or results[label].summary.options.get("design"))
    comparison.plans = [] if one_problem else list(single)
    comparison.differences = pd.DataFrame(rows, columns=["run", "what", "change"])
    comparison.gains = _gains(comparison)
    return comparison


def _front(result: Result, objectives: list[Quantity], only: int | None) -> pd.DataFrame:
    columns = {one.name: one.column for one in (*result.summary.objectives, *result.summary.others)}
    front = result.front.rename(columns={columns[one.name]: one.column for one in objectives})
    if only is None:
        return front
    point = front[front["point"] == only]
    if "attained" in point and not point["attained"].all():
        raise InputError(f"Point {only} of {result.folder} is an open end, which is no plan. Name another.")
    return point.drop(columns=["joins_next", "attained"], errors="ignore")


def _minimised(objectives: list[Quantity], front: pd.DataFrame) -> tuple[Floats, Floats, Floats]:
    """A front's points, and its columns `joins_next` and `attained`."""
    signs = np.array([-1.0 if quantity.maximize else 1.0 for quantity in objectives])
    joins, attained = (
        front.reindex(columns=[name], fill_value=usual).to_numpy(float)[:, 0]
        for name, usual in (("joins_next", 0), ("attained", 1))
    )
    return front[[quantity.column for quantity in objectives]].to_numpy(float) * signs, joins, attained


def _measures(
    objectives: list[Quantity], results: dict[str, Result], fronts: dict[str, pd.DataFrame]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    points, joins, attained = zip(*(_minimised(objectives, front) for front in fronts.values()), strict=True)
    scaled = indicators.scaled(list(points))
    filled = [indicators.filled(*pair) for pair in zip(scaled, joins, strict=True)]
    volumes = np.array([indicators.hypervolume(front) for front in filled])
    optimum = np.vstack(points).min(axis=0)
    errors = np.array([indicators.relative_errors(front, optimum) for front in points])
    summaries, labels = [result.summary for result in results.values()], list(results)
    runs = pd.DataFrame(
        {
            "run": labels,
            "method": [summary.method for summary in summaries],
            "status": [summary.status for summary in summaries],
            "points": [int(flags.sum()) for flags in attained],
            "hypervolume": volumes,
            "hypervolume_share": volumes / indicators.hypervolume(np.vstack(filled)),
            "seconds": [summary.seconds for summary in summaries],
            **{f"pre_{quantity.column}": errors[:, k] for k, quantity in enumerate(objectives)},
        }
    )
    ordered = [_in_order(*pair) for pair in zip(scaled, joins, strict=True)]
    shares = [[indicators.coverage(*front, other) for other in scaled] for front in ordered]
    return runs, pd.DataFrame(shares, index=labels, columns=labels)


def _gains(comparison: Comparison) -> pd.DataFrame:
    """For each plan, front and objective, the front's best value at no loss in the others; blank if it has none."""
    objectives, fronts, rows = comparison.objectives, comparison.fronts, []
    for plan in comparison.plans:
        own = _minimised(objectives, fronts[plan][fronts[plan]["point"] == comparison.points[plan]])[0][0]
        for label in (label for label in fronts if label not in comparison.plans):
            points, joins, attained = _minimised(objectives, fronts[label])
            numbers = fronts[label]["point"].tolist()
            for k, objective in enumerate(objectives):
                sign = -1 if objective.maximize else 1
                reach = [(points[row], str(numbers[row])) for row in np.flatnonzero(attained)]
                for row in np.flatnonzero(joins[:-1]):  # two objectives: the segment's point at the plan's other value
                    start, step = points[row], points[row + 1] - points[row]
                    if step[1 - k] and 0 < (share := (own[1 - k] - start[1 - k]) / step[1 - k]) < 1:
                        reach.append((start + share * step, f"{numbers[row]} to {numbers[row + 1]}"))
                within = [(float(z[k]), at) for z, at in reach if (z <= own + SLACK * abs(own)).all()]
                best, at = min(within, default=(np.nan, ""))
                gain = 0.0 if own[k] - best <= SLACK * abs(own[k]) else own[k] - best
                rows.append((plan, label, objective.name, sign * own[k], sign * best, gain, at))
    return pd.DataFrame(rows, columns=GAIN_COLUMNS)


def _in_order(points: np.ndarray, joins: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A run that had its objectives the other way round lists its segments backwards."""
    return (points[::-1], np.roll(joins[::-1], -1)) if points[0, 0] > points[-1, 0] else (points, joins)


def _load(folder: Path) -> Result:
    result = load(folder)
    if not isinstance(result, Result):
        kind = "a sweep; its results.xlsx compares its scenarios" if isinstance(result, SweepResult) else "not a run"
        raise InputError(f"{folder} is {kind}. Name runs here.")
    if result.front.empty:
        raise InputError(f"{folder} has no front to compare (it is {result.summary.status}). Leave it out.")
    return result


def _aims(quantities: list[Quantity]) -> set[tuple[str, bool]]:
    return {(quantity.name, quantity.maximize) for quantity in quantities}


def _shared_objectives(results: dict[str, Result], with_others: bool) -> list[Quantity]:
    """Those of the run with the most. A run with one objective is a plan, which need only report the others."""
    widest, *rest = sorted(results.values(), key=lambda result: -len(result.summary.objectives))
    objectives = list(widest.summary.objectives)
    if len(objectives) == 1 and with_others:
        known = [_aims(run.summary.objectives + run.summary.others) for run in rest]
        objectives += [q for q in widest.summary.others if all((q.name, q.maximize) in own for own in known)]
    wanted = _aims(objectives)
    for result in rest:
        own, others = _aims(result.summary.objectives), _aims(result.summary.others)
        if own != wanted and not (len(own) == 1 and wanted <= own | others):
            first, other = (", ".join(f"{'max' if m else 'min'} {n}" for n, m in sorted(d)) for d in (wanted, own))
            raise InputError(
                f"{widest.folder} has the objectives {first}, but {result.folder} has {other}. Compare runs with the "
                "same objectives; --objective chooses them."
            )
    return objectives


def _anova(runs: pd.DataFrame) -> pd.DataFrame:
    sizes = runs["method"].value_counts()
    if len(sizes) < 2 or sizes.min() < 2:
        return pd.DataFrame(columns=ANOVA_COLUMNS)
    measures = ["hypervolume", *(name for name in runs.columns if name.startswith("pre_")), "seconds"]
    groups = [group for _, group in runs.groupby("method")]
    rows = [
        {"measure": measure, **indicators.anova([group[measure].to_numpy(float) for group in groups])}
        for measure in measures
        if runs[measure].notna().all()
    ]
    return pd.DataFrame(rows, columns=ANOVA_COLUMNS)
