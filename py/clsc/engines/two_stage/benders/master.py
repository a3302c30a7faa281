"""The master problem: the design, a column for each goal, and the cuts so far. It is solved like any other matrix."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from math import inf

import numpy as np

from clsc.engines.check.engine import CheckedEngine
from clsc.engines.embedded.engine import EmbeddedEngine
from clsc.engines.embedded.prepare.constraints import Constraints
from clsc.engines.embedded.prepare.prepared import prepare
from clsc.engines.interface import Answer, Engine, Request, Status, Stop
from clsc.engines.two_stage.benders.mixture import AT_LIMIT
from clsc.engines.two_stage.benders.recourse import Recourse
from clsc.model.matrix import Block, Flags, Floats, Matrix, Objective

GROWTH, MOST_REACH = 8.0, 1e12  # of the box that keeps an unbounded master's design within reach
SLIGHT = 1e-13  # as a share of a cut's largest term
KEPT_CUTS = 200  # from one request to the next


class Master:
    """A cut is a row `cut @ (1, design) <= prices @ goals`. One that rules designs out has no prices."""

    def __init__(
        self, recourses: Sequence[Recourse], integer: Flags, goals: int, solver: str, options: Mapping[str, str]
    ) -> None:
        self.integer, self._goals, self._solver, self._options = integer, goals, solver, options
        self.lower = np.max([each.prepared.lower[each.design] for each in recourses], axis=0)
        self.upper = np.min([each.prepared.upper[each.design] for each in recourses], axis=0)
        self._sizes = np.max([each.prepared.sizes[each.design] for each in recourses], axis=0)
        self._reach, self._met = 1.0, np.append(self._sizes, np.ones(goals))
        self.feasible = self.lower  # the last design that served every scenario, once there is a floor
        self.has_floor = False  # whether cuts limit every goal from below
        self._lasting: dict[bytes, Floats] = {}
        self._recent: dict[bytes, Floats] = {}
        for rows in {rows.tobytes(): rows for rows in map(Recourse.design_rows, recourses)}.values():
            for cut in rows:
                self.add(cut)

    def add(self, cut: Floats, prices: Floats | None = None) -> None:
        # A slope that is mere noise would only make the master's numbers risky.
        reach = np.abs(cut[1:]) * np.where(cut[1:], np.maximum(-self.lower, self.upper), 0.0)
        slight = reach <= SLIGHT * max(abs(cut[0]), reach[np.isfinite(reach)].max(initial=0.0))
        least = cut[1:] * np.where(slight & (cut[1:] != 0), np.where(cut[1:] > 0, self.lower, self.upper), 0.0)
        cut = np.append(cut[0] + least.sum(), np.where(slight, 0.0, cut[1:]))
        row = np.append(cut, np.zeros(self._goals) if prices is None else -prices)
        (self._recent if self.has_floor and prices is not None else self._lasting)[row.tobytes()] = row

    def meet(self, design: Floats, terms: Floats) -> None:
        """Learn the sizes of the columns from a solution. Guessed from the cuts, they can be far out."""
        self.feasible = design
        sizes = np.append(np.abs(design) * ~self.integer, terms)
        self._met = np.where(sizes > 1e-6 * self._met, sizes, self._met)

    def forget_old_cuts(self) -> None:
        self._recent = dict(list(self._recent.items())[-KEPT_CUTS:])

    def propose(self, request: Request, stop: Stop, relaxed: bool = False) -> Answer:
        """A design worth trying. Its bound is only the solver's word, and is left out where that is risky."""
        answer = self.solve(request, stop, relaxed, checked=False)
        while answer.status == Status.UNBOUNDED and self._reach < MOST_REACH:
            self._reach *= GROWTH
            boxed = self.solve(request, stop, relaxed, checked=False, reach=self._reach)
            answer = answer if boxed.status == Status.INFEASIBLE else replace(boxed, bound=-inf, message="boxed")
        return answer

    def solve(self, request: Request, stop: Stop, relaxed: bool, checked: bool = True, reach: float = inf) -> Answer:
        matrix = self._matrix(reach)
        if relaxed:
            lower, upper = matrix.col_lower.copy(), matrix.col_upper.copy()
            lower[list(request.fixed)] = upper[list(request.fixed)] = list(request.fixed.values())
            matrix = replace(matrix, col_lower=lower, col_upper=upper, integer=np.zeros_like(matrix.integer))
            request = replace(request, fixed={}, excluded=())
        # A mixture may pass a limit by rounding error. A continuous design would use up all of that.
        give = AT_LIMIT * self._met[len(self.integer) :] * (4 if self.integer.all() else 1 / 4)
        request = replace(request, upper=tuple((request.upper + give).tolist()))
        if not self.has_floor:
            request = replace(request, weights=(1.0,) * self._goals, upper=(inf,) * self._goals)
        prepared = replace(prepare(matrix), sizes=self._met)
        checked = checked or (prepared.risky and not matrix.integer.any())  # an LP's bound is cheap to prove
        engine: Engine = EmbeddedEngine(prepared, self._solver, self._options)
        with closing(CheckedEngine(engine, prepared) if checked else engine) as engine:
            answer = engine.solve(request, stop)
        return answer if self.has_floor and (checked or not prepared.risky) else replace(answer, bound=-inf)

    def _matrix(self, reach: float) -> Matrix:
        count, free = len(self.integer), np.full(self._goals, inf)
        cuts = np.reshape([*self._lasting.values(), *self._recent.values()], (-1, 1 + count + self._goals))
        rows = Constraints.at_most(cuts[:, 1:], -cuts[:, 0])
        middle = np.clip(0.0, self.lower, self.upper)
        lower = np.where(np.isfinite(self.lower), self.lower, middle - reach * self._sizes)
        upper = np.where(np.isfinite(self.upper), self.upper, middle + reach * self._sizes)
        costs = np.eye(self._goals, count + self._goals, count)
        if not self.has_floor:  # the more there is of everything, the likelier it serves every scenario
            costs[:, count:], costs[:, :count] = 0.0, -1 / np.maximum(self.upper - self.lower, 1.0)
        blocks = (
            Block("design", 0, [(n,) for n in range(count)]),
            Block("goal", count, [(k,) for k in range(len(free))]),
        )
        return Matrix(
            col_lower=np.append(lower, -free),
            col_upper=np.append(upper, free),
            integer=np.append(self.integer, np.zeros(len(free), bool)),
            row_lower=rows.lower,
            row_upper=rows.upper,
            start=rows.start,
            index=rows.column,
            value=rows.value,
            objectives=tuple(Objective(f"goal{k}", False) for k in range(len(free))),
            costs=costs,
            constants=np.zeros(len(free)),
            variables=blocks,
            constraints=(Block("cut", 0, [(n,) for n in range(rows.count)]),),
        )
