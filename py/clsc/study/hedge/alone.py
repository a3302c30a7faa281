"""Solving scenarios one by one: for their own optima, or for their best use of a given design."""

import hashlib
import json
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from math import inf
from typing import Any, NamedTuple

import numpy as np

from clsc.engines.embedded.prepare.prepared import prepare
from clsc.engines.interface import Request, Status, Stop, Vector
from clsc.engines.two_stage.benders.uses import OutOfTimeError
from clsc.errors import EngineError
from clsc.methods.records import unit_vector, with_entry
from clsc.methods.search import Clock
from clsc.model.matrix import Floats, Ints, Matrix
from clsc.study.journal import Journal
from clsc.study.options import Options
from clsc.study.problem import Problem
from clsc.study.result import Progress
from clsc.study.workers.spread import spread

BATCH = 5
SLACK = 1e-11


class Task(NamedTuple):
    matrix: Matrix
    columns: Ints  # the design's
    order: Sequence[int]  # the objectives, each optimised in turn
    design: Floats | None = None
    upper: Vector = ()  # limits on them


class Solved(NamedTuple):
    status: str
    value: float = inf  # of the first objective, minimised
    design: Sequence[float] = ()
    solution: Floats | None = None


def solve_alone(options: Options, task: Task, stop: Stop) -> Solved | None:
    """None if it was stopped."""
    matrix, columns, design = task.matrix, task.columns, task.design
    if design is None:
        return _in_turn(options, task, stop)
    # A capacity that is just enough in one solve may be a rounding error short in another.
    slack = SLACK * np.abs(design) * ~matrix.integer[columns]
    solved: Solved | None = Solved(Status.INFEASIBLE)
    for give in (0 * slack, slack)[: 1 + int(slack.any())]:
        lower, upper = matrix.col_lower.copy(), matrix.col_upper.copy()
        lower[columns] = np.maximum(lower[columns], design - give)
        upper[columns] = np.minimum(upper[columns], design + give)
        if solved and solved.status != Status.OPTIMAL and np.all(lower <= upper):
            solved = _in_turn(options, task._replace(matrix=replace(matrix, col_lower=lower, col_upper=upper)), stop)
    if solved and solved.solution is not None:
        solved.solution[columns] = design
    return solved


def _in_turn(options: Options, task: Task, stop: Stop) -> Solved | None:
    matrix, count = task.matrix, len(task.order)
    prepared = prepare(matrix, [matrix.objectives[k].name for k in task.order])
    integers = np.flatnonzero(matrix.integer)
    settled = np.array_equal(prepared.lower[integers], prepared.upper[integers])  # then it is an LP
    fixed = dict(zip(integers.tolist(), prepared.lower[integers].tolist(), strict=True)) if settled else {}
    limits, best = task.upper or (inf,) * count, None
    with closing(Problem(options, prepared).open()) as engine:
        for k in range(count):
            start = best.solution if best and not settled else None
            answer = engine.solve(Request(unit_vector(count, k), limits, fixed, start=start, gap=options.gap), stop)
            if answer.status != Status.OPTIMAL:
                if stop and stop():
                    return None
                break
            best, limits = answer, with_entry(limits, k, min(limits[k], answer.objectives[k] + prepared.steps[k] / 2))
    if best is None or best.solution is None:
        return Solved(answer.status)
    return Solved(Status.OPTIMAL, best.objectives[0], best.solution[task.columns].tolist(), best.solution)


@dataclass
class Singles:
    """Does such solves on the workers, and keeps their results in a journal of their own, for a hedge that resumes."""

    options: Options
    clock: Clock
    journal: Journal
    progress: Progress | None
    solves: int = 0
    _known: dict[str, Solved] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for line in self.journal.lines():
            with suppress(ValueError, TypeError):  # a torn line costs a solve again
                label, *solved = json.loads(line)
                self._known[label] = Solved(*solved)

    def solutions(self, stage: str, tasks: Sequence[Task]) -> list[Solved | None]:
        """These are too large to keep. Where time ran out, there is None."""
        found: list[Solved | None] = [None] * len(tasks)
        with suppress(EngineError):  # the workers are gone, but the front still counts
            self._spread(stage, partial(solve_alone, self.options), tasks, found.__setitem__)
        return found

    def values(
        self,
        stage: str,
        about: object,
        items: Sequence[Any],
        function: Callable[[Options, Any, Stop], Any] = solve_alone,
    ) -> list[Solved]:
        """`about` tells these items from any others of the same stage."""
        digest = hashlib.sha256(repr((stage, about)).encode()).hexdigest()[:12]
        labels = [f"{digest}.{number}" for number in range(len(items))]
        todo = [number for number, label in enumerate(labels) if label not in self._known]

        def keep(position: int, solved: Solved) -> None:
            self._known[label := labels[todo[position]]] = solved._replace(solution=None)
            if solved.status not in (Status.FAILED, Status.FEASIBLE, Status.LIMIT):
                self.journal.append(json.dumps([label, *solved[:3]]))

        if None in self._spread(stage, partial(function, self.options), [items[number] for number in todo], keep):
            raise OutOfTimeError
        return [self._known[label] for label in labels]

    def _spread(self, stage: str, function: Any, items: Sequence[Any], keep: Callable[[int, Solved], None]) -> list:
        before = self.solves

        def heard(position: int, solved: Solved) -> None:
            keep(position, solved)
            self.solves += 1
            if self.progress:
                self.progress(stage, self.solves - before, len(items))

        return spread(function, items, BATCH, self.options, self.clock, heard)
