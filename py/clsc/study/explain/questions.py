"""The questions put to a point, and answering one of them: a task for this process or for a worker."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf
from typing import Any

import numpy as np

from clsc.engines.interface import Answer, Layout, Request, Status, Vector
from clsc.errors import InputError
from clsc.instance import Instance, apply_overrides
from clsc.methods.records import Point, Reply, unit_vector, with_entry
from clsc.model import Model
from clsc.model.matrix import Flags, Matrix
from clsc.study.design.restrict import columns_of, holds_of
from clsc.study.design.stage import design_columns
from clsc.study.explain.prices import Prices, shadow_prices
from clsc.study.explain.screening import Screen
from clsc.study.options import Options
from clsc.study.solving import Solving
from clsc.study.workers.interface import Note

Stop = Callable[[], bool]


@dataclass(frozen=True)
class Outcome:
    replies: tuple[Reply, ...] = ()  # one, or for a change of data those with the design kept and redesigned
    prices: Prices | None = None
    invalid: str = ""  # why the model refuses the changed data
    solves: int = 0

    @property
    def finished(self) -> bool:
        """Whether more time would change nothing."""
        priced = self.prices is None or not self.prices.cut_short
        return bool(self.invalid) or (priced and all(reply.settled or reply.hopeless for reply in self.replies))


@dataclass(frozen=True)
class Question:
    kind: str  # prices, design or data
    fixed: Mapping[int, float] = field(default_factory=dict)  # for `design`: some of its binaries
    change: tuple[str, float] = ("", 1.0)  # for `data`: a parameter and its factor
    floors: Mapping[int, float] = field(default_factory=dict)  # and per site, the least that moving it costs as it is
    start: Point | None = None
    seconds: float = inf

    def unanswered(self, failure: str | None = None) -> Outcome:
        reply = Reply(Status.FAILED, message=failure) if failure else Reply(Status.LIMIT)
        return Outcome((reply, reply) if self.kind == "data" else (reply,))


@dataclass
class Subject:
    """The point and its problem. Each worker is sent this once."""

    model: Model
    instance: Instance
    options: Options  # the run's, without --design
    design: dict[str, list[list[Any]]]  # the point's, as in `Options.design_values`
    integers: dict[int, float]  # the point's value of each integer column of the user's
    values: Vector  # its objectives, minimised
    caps: Vector  # what "no worse" means for them; infinite for the first
    solution: Point | None  # to the last digit, if the run's journal has it
    proven: bool  # that no solution is better within the caps

    def open(self) -> "Answerer":
        return Answerer(self)


class Answerer:
    def __init__(self, subject: Subject, solving: Solving | None = None) -> None:
        self._subject = subject
        self._request = Request(unit_vector(len(subject.caps), 0), subject.caps, gap=subject.options.gap)
        if solving:
            self._solving = solving

    @cached_property
    def _solving(self) -> Solving:
        return self._opened(self._subject.instance, self._subject.options)

    @cached_property
    def _screen(self) -> Screen:
        assert self._solving.problem.prepared
        return Screen(self._solving.problem.prepared, self._request)

    def _opened(self, instance: Instance, options: Options) -> Solving:
        return Solving(self._subject.model, instance, options, payoff_only=True)

    def close(self) -> None:
        for part in vars(self).keys() & {"_solving", "_screen"}:
            vars(self).pop(part).close()

    def handle(self, task: Question, stop: Stop, note: Note) -> Outcome:
        self._deadline, self._stop, self._solves = time.monotonic() + task.seconds, stop, 0
        outcome = {"prices": self._prices, "design": self._design, "data": self._data}[task.kind](task)
        return replace(outcome, solves=self._solves)

    def _solve(self, solving: Solving, **terms: Any) -> Answer:
        self._solves += 1
        seconds = max(self._deadline - time.monotonic(), 0.0)
        return solving.loaded.solve(replace(self._request, time_limit=seconds, **terms), self._stop)

    def _in_turn(self, solving: Solving, first: Answer, held: Flags) -> Answer:
        """The answer with each other objective in turn made as good as the `held` integers allow."""
        best, upper = first, self._request.upper
        for k in range(1, len(upper) if first.solution is not None else 0):
            assert best.solution is not None
            upper = with_entry(upper, k - 1, best.objectives[k - 1])
            fixed = {column: float(round(best.solution[column])) for column in np.flatnonzero(held).tolist()}
            found = self._solve(solving, weights=unit_vector(len(upper), k), upper=upper, fixed=fixed)
            best = found if found.solution is not None and found.objectives[k] < best.objectives[k] else best
        return replace(first, objectives=first.objectives[:1] + best.objectives[1:], solution=best.solution)

    def _design(self, task: Question) -> Outcome:
        solving, layout = self._solving, self._solving.layout
        start = task.start.dense(len(layout.integer)) if task.start else None
        first = self._solve(solving, fixed=task.fixed, start=start)
        # Within a gap, a second search over counts or assignments would cost as much as the first, and prove nothing.
        sites = layout.binary & design_columns(solving.model, layout, solving.options)
        return Outcome((_reply(self._in_turn(solving, first, layout.integer if self._request.gap else sites)),))

    def _data(self, task: Question) -> Outcome:
        subject = self._subject
        try:
            instance = apply_overrides(subject.model, subject.instance, ["{}*={}".format(*task.change)])
            solving = self._opened(instance, subject.options)
        except InputError as error:
            return Outcome(invalid=str(error))
        with closing(solving):
            if len(solving.layout.objectives) != len(subject.caps):
                return Outcome(invalid="the model then has other objectives")
            if subject.proven and _same(solving.matrix, self._solving.matrix):
                return Outcome((_reply(Answer(Status.OPTIMAL, subject.values, np.zeros(0), subject.values[0])),) * 2)
            try:
                with self._keeping(solving, instance) as (keeping, fixed):
                    kept = self._solve(keeping, fixed=fixed)
                    start = kept.solution if keeping is solving else None
            except InputError as error:  # the design is outside the new bounds or sets
                kept, start = Answer(Status.INFEASIBLE, message=str(error)), None
            new, unmoved = solving.problem.prepared, {}
            if new and start is not None and task.floors and _same_columns(solving.layout, self._solving.layout):
                unmoved = self._screen.unmoved(new, task.change[1], task.floors, start, self._deadline, self._stop)
            free = self._solve(solving, fixed=unmoved, start=start) if solving.design else kept
        # Only the values matter here, so the solutions stay behind.
        return Outcome(tuple(_reply(answer, with_solution=False) for answer in (kept, free)))

    @contextmanager
    def _keeping(self, solving: Solving, instance: Instance) -> Iterator[tuple[Solving, dict[int, float]]]:
        """The problem with the point's design. A request can fix only integers; others take a new problem."""
        options = replace(solving.options, design="of the point", design_values=self._subject.design)
        holds = [hold for hold in holds_of(solving.model, instance, options) if hold.option == "--design"]
        placed = list(columns_of(solving.layout, holds))
        fixed = {column: hold.lower for hold, column in placed}
        if solving.layout.integer[list(fixed)].all():
            yield solving, fixed
        else:
            # An entry without a column is left out, so that the new problem has the same columns.
            used = {(hold.name, hold.key) for hold, _ in placed}
            design = {
                name: [row for row in rows if (name, tuple(row[:-1])) in used]
                for name, rows in self._subject.design.items()
            }
            with closing(self._opened(instance, replace(options, design_values=design))) as own:
                yield own, {}

    def _prices(self, task: Question) -> Outcome:
        subject = self._subject
        with self._keeping(self._solving, subject.instance) as (solving, _):
            answer = self._solve(solving, fixed=subject.integers, gap=0.0)
            if answer.status != Status.OPTIMAL or answer.solution is None:
                return Outcome((_reply(answer),))
            # Otherwise the rounding error in a cap could be spent on a tiny flow, which would pass for room to move.
            shown = optimum = self._in_turn(solving, answer, solving.layout.integer).solution
            assert shown is not None and optimum is not None
            # Of several optimal plans, the activities should be those of the plan that the run reported.
            if subject.solution and np.isclose(subject.values[0], answer.objectives[0], rtol=1e-9, atol=0):
                shown = subject.solution.dense(len(optimum))
            prices = shadow_prices(solving, subject.caps, optimum, shown, self._deadline, self._stop)
        return Outcome((_reply(answer),), prices)


def _reply(answer: Answer, with_solution: bool = True) -> Reply:
    solution = answer.solution if with_solution or answer.solution is None else np.zeros(0)
    point = None if solution is None else Point.of(answer.objectives, solution)
    return Reply(answer.status, point, inf if answer.status == Status.INFEASIBLE else answer.bound, answer.message)


def _same(one: Matrix | None, other: Matrix | None) -> bool:
    if one is None or other is None:
        return False
    arrays = [name for name, value in vars(one).items() if isinstance(value, np.ndarray)]
    equal = all(np.array_equal(getattr(one, name), getattr(other, name)) for name in arrays)
    return equal and _same_columns(one, other)


def _same_columns(one: Matrix | Layout, other: Matrix | Layout) -> bool:
    return [list(block.keys) for block in one.variables] == [list(block.keys) for block in other.variables]
