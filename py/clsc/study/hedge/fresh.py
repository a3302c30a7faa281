"""The test of a sampled hedge on fresh draws. A design looks better on the sample that it was fitted to than it is."""

from dataclasses import replace
from functools import partial
from math import sqrt

import numpy as np

from clsc.engines.interface import Status, Stop
from clsc.errors import InputError
from clsc.instance.draws import unit
from clsc.instance.scenarios.sample import redrawn
from clsc.model.matrix import Floats
from clsc.study.hedge.alone import Solved, Task, solve_alone
from clsc.study.hedge.futures import Translator
from clsc.study.hedge.hedging import Hedging
from clsc.study.options import Options
from clsc.study.plain import Table
from clsc.study.rounding import tidy
from clsc.study.sweep.scenarios import Case

CONFIDENCE = 0.95
INVALID = "invalid"


def fresh_table(hedging: Hedging, front: Table, count: int) -> Table:
    """The recommended design, used at its best for each objective by itself."""
    problem, seed, point = hedging.two_stage, hedging.options.seed, front.column("recommended").index(1) + 1
    design = hedging.design_of(hedging.front.points[point - 1].point)
    cases, reached = [], np.cumsum(problem.probabilities)
    for label in (f"{seed}.fresh.{number}" for number in range(1, count + 1)):
        # What is not drawn, such as a row of --scenarios, is picked by its probability.
        case = hedging.cases[min(int(np.searchsorted(reached, unit(label))), len(reached) - 1)]
        cases.append(replace(case, name=label, overrides=redrawn(case.overrides, label), values={}))
    table = Table(
        ["point", "objective", "draws", "infeasible", "infeasible_share", "expected", "low", "high", "note"], []
    )
    for k in hedging.objectives:
        try_design = partial(_try, hedging.translator, design, k)
        solved = hedging.singles.values("Fresh draws", (k, design.tolist()), cases, try_design)
        values = problem.signs[k] * np.array([each.value for each in solved if each.status == Status.OPTIMAL])
        infeasible = sum(each.status == Status.INFEASIBLE for each in solved)
        draws = len(values) + infeasible
        others = sorted({str(each.status) for each in solved} - {Status.OPTIMAL, Status.INFEASIBLE})
        note = f"{count - draws:,} more draws were {' or '.join(others)}, and are left out." if others else None
        share = tidy(infeasible / draws) if draws else None
        table.rows.append(
            [point, problem.matrices[0].objectives[k].name, draws, infeasible, share, *_interval(values), note]
        )
    return table


def _try(translator: Translator, design: Floats, k: int, options: Options, case: Case, stop: Stop) -> Solved | None:
    try:
        matrix = translator(case).free
    except InputError:  # such as a negative demand, far out in a normal distribution
        return Solved(INVALID)
    solved = solve_alone(options, Task(matrix, translator.columns(matrix), [k], design), stop)
    return solved and Solved(solved.status, solved.value)


def _interval(values: Floats) -> list[float | None]:
    """The mean, and the ends of Student's interval for it."""
    if len(values) < 2:
        return [tidy(float(values[0])) if len(values) else None, None, None]
    from scipy.special import stdtrit

    reach = stdtrit(len(values) - 1, (1 + CONFIDENCE) / 2) * values.std(ddof=1) / sqrt(len(values))
    return [tidy(float(values.mean() + side * reach)) for side in (0, -1, 1)]
