"""Benders' method as an engine for a hedge whose second stage has no integers.

Every solution and cut is confirmed in `recourse.py`. What decomposition cannot settle goes to the extensive form.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf

from clsc.engines.interface import Answer, Engine, Layout, Request, Stop
from clsc.engines.two_stage.benders.master import Master
from clsc.engines.two_stage.benders.search import Pace, Search
from clsc.engines.two_stage.benders.uses import Ask, OutOfTimeError, StuckError, Uses
from clsc.engines.two_stage.problem import TwoStage


def obstacle(problem: TwoStage) -> str:
    """Why the problem cannot be decomposed, if it cannot."""
    for matrix, design in zip(problem.matrices, problem.design_columns, strict=True):
        if matrix.integer.sum() > matrix.integer[design].sum():
            return "there are integer variables outside the design"
    if len(problem.objectives) > 1 and not problem.only_means:
        return "several of the model's objectives can be decomposed only under --risk expected"
    return ""


class BendersEngine:
    """The layout's objectives are the first of the problem's goals. `limits` are the user's, on all of them."""

    def __init__(
        self,
        problem: TwoStage,
        layout: Layout,
        limits: Sequence[float],
        master: Master,
        ask: Ask,
        whole: Callable[[], Engine],
    ) -> None:
        self.layout, self._problem, self._limits, self._master = layout, problem, limits, master
        self._uses, self._open_whole = Uses(problem, master, ask, len(layout.integer)), whole
        self._whole: Engine | None = None
        self.troubles: list[str] = []  # why each request that went to the extensive form did

    def solve(self, request: Request, stop: Stop = None) -> Answer:
        more = len(self._limits) - len(request.weights)
        weights, upper = request.weights + (0.0,) * more, tuple(map(min, request.upper + (inf,) * more, self._limits))
        on_all_goals = replace(request, weights=weights, upper=upper, nodes=None)  # a master is solved to its end
        search = Search(self._master, self._uses, on_all_goals, self._problem.shared, stop)
        try:
            with suppress(OutOfTimeError):
                search.run(None if request.start is None else request.start[self._problem.shared], Pace())
        except StuckError as error:
            if not search.out_of_time:
                self.troubles.append(str(error))
                self._whole = self._whole or self._open_whole()
                start = search.best.solution if search.best and self.layout.integer.any() else request.start
                return self._whole.solve(replace(request, start=start, time_limit=search.seconds_left), stop)
        answer = search.answer()
        return replace(answer, objectives=answer.objectives[: len(request.weights)])

    def close(self) -> None:
        if self._whole:
            self._whole.close()
