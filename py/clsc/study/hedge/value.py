"""What hedging is worth (Birge and Louveaux 2011, chapter 4), for each objective by itself.

Foresight gives each scenario its own design. The average design is the best for the mean data. EVPI is what foresight
would gain over the hedge, and VSS what the hedge gains over the average design.
"""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from clsc.engines.interface import Status
from clsc.errors import InputError
from clsc.methods.records import Point
from clsc.model.matrix import Floats, entry_name, locate
from clsc.model.words import counted, some
from clsc.study.hedge.alone import Solved, Task
from clsc.study.hedge.futures import Future
from clsc.study.hedge.hedging import Hedging
from clsc.study.hedge.mean import mean_instance
from clsc.study.hedge.tables import shown
from clsc.study.plain import Table
from clsc.study.rounding import tidy

PLANS = ["hedged", "foresight", "average_design"]
NOISE = 2e-9  # of an optimum


def value_tables(hedging: Hedging) -> dict[str, Table]:
    problem = hedging.two_stage
    value = Table(["objective", *PLANS, "evpi", "vss", "note"], [])
    outcomes = Table(["objective", "scenario", "probability", *PLANS], [])
    sites = Table(["objective", "site", "open_in", "share", "hedged", "average_design"], [])
    mean = _mean_future(hedging)
    for k in hedging.objectives:
        name, sign = problem.matrices[0].objectives[k].name, problem.signs[k]
        design, hedged = _hedged(hedging, k)
        foresight, (average_design, why) = hedging.each_alone(k), _average_design(hedging, mean, k)
        average = [] if average_design is None else hedging.each_alone(k, average_design)
        notes = [
            why,
            _failures(problem.names, average, "The average design"),
            _failures(problem.names, foresight, "Foresight"),
        ]
        if hedging.front.heuristic or any(found and found.trouble for found in hedging.front.payoff):
            notes.append("The hedge is not proven optimal, so EVPI may be smaller and VSS larger.")
        plans = [hedged, _values(foresight), _values(average) if average else np.full(len(hedged), np.nan)]
        means = np.array([problem.probabilities @ plan for plan in plans])
        gains = np.array([means[0] - means[1], means[2] - means[0]])
        gains[np.abs(gains) <= NOISE * np.abs(hedged).max()] = 0.0
        numbers = _cells(sign * means) + [_difference(gain, means[0]) for gain in gains.tolist()]
        value.rows.append([name, *numbers, " ".join(filter(None, notes)) or None])
        columns = problem.names, shown(problem.probabilities), *(_cells(sign * plan) for plan in plans)
        outcomes.rows.extend([name, *row] for row in zip(*columns, strict=True))
        sites.rows.extend([name, *row] for row in _sites(hedging, foresight, design, average_design))
    return {"value": value, "outcomes": outcomes, "sites": sites}


def _hedged(hedging: Hedging, k: int) -> tuple[Floats, Floats]:
    """The design and outcomes of the objective's row in the payoff table; of several, that with the best mean."""
    problem, rows = hedging.two_stage, zip(hedging.chosen, hedging.front.payoff, strict=True)
    points: list[Point] = [found.point for goal, found in rows if found and goal.of == k]
    point = min(points, key=lambda point: problem.probabilities @ hedging.outcomes(point)[:, k])
    design = hedging.design_of(point)
    # The flows of the easy scenarios have gone to the first objective.
    if k != hedging.objectives[0] and not problem.only_means:
        return design, _values(hedging.each_alone(k, design))
    return design, hedging.outcomes(point)[:, k]


def _mean_future(hedging: Hedging) -> Future | str:
    try:
        instance = mean_instance(hedging.translator.scenarios, hedging.two_stage.probabilities)
    except InputError as error:
        return str(error)
    with suppress(InputError):
        # The mean of a whole number need not be whole.
        return hedging.translator.future(instance, checked=False)
    return "the model cannot be built on the mean data"


def _average_design(hedging: Hedging, mean: Future | str, k: int) -> tuple[Floats | None, str]:
    """It, or why there is none."""
    if not isinstance(mean, str):
        task = Task(mean.free, hedging.translator.columns(mean.free), [k])
        (solved,) = hedging.singles.values("The average design", k, [task])
        if solved.status == Status.OPTIMAL:
            return np.array(solved.design), ""
        mean = f"with the mean data the model is {solved.status}"
    return None, f"There is no average design: {mean}."


def _values(solved: Sequence[Solved]) -> Floats:
    return np.array([each.value if each.status == Status.OPTIMAL else np.nan for each in solved])


def _cells(values: Floats) -> list[float | None]:
    return [None if np.isnan(value) else value + 0.0 for value in shown(values)]


def _difference(gain: float, size: float) -> float | None:
    """No more digits than the numbers that it is the difference of."""
    return None if np.isnan(gain) else tidy(round(gain, 11 - int(np.log10(max(abs(size), abs(gain)) or 1.0))))


def _failures(names: Sequence[str], solved: Sequence[Solved], plan: str) -> str:
    parts = []
    for status in dict.fromkeys(each.status for each in solved if each.status != Status.OPTIMAL):
        failed = [name for name, each in zip(names, solved, strict=True) if each.status == status]
        verb = "fails: it is infeasible" if status == Status.INFEASIBLE else f"has no value: it is {status}"
        parts.append(f"{plan} {verb} in {len(failed):,} of {counted(len(names), 'scenario')} ({some(failed)}).")
    return " ".join(parts)


def _sites(hedging: Hedging, foresight: list[Solved], hedged: Floats, average: Floats | None) -> list[list]:
    problem, layout = hedging.two_stage, hedging.layout
    designs = np.array([each.design or np.zeros(len(hedged)) for each in foresight])
    rows = []
    for slot in np.flatnonzero(layout.binary[problem.shared]).tolist():
        opened, site = designs[:, slot] > 0.5, entry_name(*locate(layout.variables, problem.shared[slot]))
        share = tidy(float(problem.probabilities @ opened))
        on_average = None if average is None else round(average[slot])
        rows.append([site, int(opened.sum()), share, round(hedged[slot]), on_average])
    return rows
