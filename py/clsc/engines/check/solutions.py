"""Turns a solver's solution into a true one: whole integers, and the best flows that fit them."""

import time
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from math import inf
from typing import Protocol

import numpy as np

from clsc.engines.embedded.prepare.constraints import ROUNDING, Constraints
from clsc.engines.embedded.prepare.prepared import Prepared
from clsc.engines.embedded.safe_lp import SafeLP
from clsc.engines.interface import Answer, Engine, Request, Status, Stop, Vector
from clsc.model.matrix import Flags, Floats, entry_name, locate

REFIT_SECONDS = 1.0  # even past a time limit: a solution is worth nothing until it is checked
LARGE_NONZEROS = 5_000
REMEMBERED = 4  # a design is fitted as a start, as the solver's answer, and as a leaf of our own search
PRECISION = 1e-9  # to which a solver's optimum is held, as a share of the objective's terms


class Solutions(Protocol):
    hopeless: list[int]  # as in Prepared
    only_integers: bool  # and their numbers are mild

    def refit(self, request: Request, found: Answer, deadline: float) -> Answer:
        """The best solution with these integers, rounded."""

    def leaks(self, solution: Floats) -> Floats:
        """For each integer column, above 0 where the solution leans on its not being whole."""

    def tolerance(self, weights: Vector, best: Answer) -> float:
        """How near to that of `best` a weighted objective must be to count as equal."""

    def margin(self, weights: Vector, best: Answer) -> float:
        """How far above `best` a cutoff must be for a solver to find it."""

    def true_ones(self, solutions: Iterable[Floats]) -> Iterator[tuple[Vector, Floats]]:
        """Those that hold as they are, once rounded, each with its objectives."""

    def close(self) -> None: ...


class ByMatrix:
    def __init__(self, prepared: Prepared) -> None:
        self._prepared, self._integer = prepared, prepared.layout.integer
        self.only_integers = not prepared.risky and bool(np.all(self._integer | (prepared.lower == prepared.upper)))
        self.hopeless = prepared.hopeless
        self._flows = SafeLP(prepared, prepared.rows, flows_only=True)
        terms = np.abs(prepared.costs) * prepared.sizes * prepared.units[:, None]
        self._smallest = np.array([row[row > 0].min() if row.any() else 0.0 for row in terms])
        self._recent: deque[tuple[object, Answer]] = deque(maxlen=REMEMBERED)

    def flows(self, request: Request, integers: Floats, deadline: float, stop: Stop = None) -> Answer:
        """The best solution with these values of the integer columns."""
        asked = request.weights, request.upper, request.excluded, integers.tobytes()
        if answer := next((answer for key, answer in self._recent if key == asked), None):
            return answer
        answer = self._fit(request, integers, deadline, stop)
        if answer.status == Status.UNCONFIRMED:  # the basis that an earlier LP left may be to blame
            self._flows.forget()
            again = self._fit(request, integers, deadline, stop)
            answer = again if again.status in (Status.OPTIMAL, Status.INFEASIBLE) else answer
        if answer.status in (Status.OPTIMAL, Status.INFEASIBLE):
            self._recent.append((asked, answer))
        return answer

    def _fit(self, request: Request, integers: Floats, deadline: float, stop: Stop) -> Answer:
        prepared = self._prepared
        lower, upper = prepared.lower.copy(), prepared.upper.copy()
        if np.any((integers < lower[self._integer]) | (integers > upper[self._integer])):
            return Answer(Status.INFEASIBLE)
        lower[self._integer] = upper[self._integer] = integers
        if tuple(np.flatnonzero(prepared.layout.binary & (lower == 1)).tolist()) in request.excluded:
            return Answer(Status.INFEASIBLE)
        if len(prepared.rows.value) > LARGE_NONZEROS:  # the simplex method would take a pivot to close each flow
            for switch, flows in prepared.closed.items():
                if not upper[list(switch)].any():
                    upper[flows] = np.minimum(upper[flows], np.maximum(lower[flows], 0.0))
        cost, constant = prepared.cost(request.weights)
        found = self._flows.solve(cost, (lower, upper), prepared.limits(request.upper), deadline, stop)
        if found.status == Status.UNBOUNDED:
            endless = (
                np.where(cost < 0, prepared.ceiling == inf, prepared.floor == -inf) & (cost != 0) & (lower < upper)
            )
            names = [entry_name(*locate(prepared.layout.variables, int(c))) for c in np.flatnonzero(endless)[:2]]
            # The objective's only endless term must be the one that runs away.
            return Answer(found.status, message=names[0] * (len(names) == 1)) if names else Answer(Status.UNCONFIRMED)
        if found.solution is None:
            return Answer(found.status)
        solution = prepared.restored(found.solution)
        if self._broken(prepared.written, solution, 1e-6, 1e-9).any():
            return Answer(Status.UNCONFIRMED)
        return Answer(found.status, prepared.objectives(solution), solution, found.bound + constant)

    def refit(self, request: Request, found: Answer, deadline: float) -> Answer:
        assert found.solution is not None
        integers = np.round(found.solution[self._integer]) + 0.0
        return self.flows(request, integers, max(deadline, time.monotonic() + REFIT_SECONDS))

    @staticmethod
    def _broken(rows: Constraints, solution: Floats, absolute: Floats | float, relative: float) -> Flags:
        terms = rows.value * solution[rows.column]
        activity = rows.total(terms)
        excess = np.maximum(rows.lower - activity, activity - rows.upper)
        return excess > absolute + relative * rows.total(np.abs(terms))

    def leaks(self, solution: Floats) -> Floats:
        rows, whole = self._prepared.rows, np.where(self._integer, np.round(solution), solution)
        with_flows = rows.total(~self._integer[rows.column]) > 0
        broken = rows.only((self._broken(rows, whole, self._prepared.leeway, 1e-9) & with_flows)[rows.row])
        moved = np.abs(broken.value) * (np.abs(solution - whole)[broken.column] + 1e-12)
        return np.where(self._integer, np.bincount(broken.column, moved, len(solution)), 0.0)

    def tolerance(self, weights: Vector, best: Answer, precision: float = PRECISION) -> float:
        assert best.solution is not None
        prepared, weight = self._prepared, np.array(weights)
        terms = weight * (prepared.terms(best.solution) + self._smallest)
        noise = ROUNDING * float(terms.sum() + weight @ np.abs(prepared.constants))
        if np.count_nonzero(terms) == 1 and (step := float((weight * prepared.steps) @ (terms > 0))):
            return step / 2 if terms.sum() * precision <= 100 * step else max(step / 2, precision * terms.sum())
        # An objective with a slight weight must count too.
        slightest = 100 * terms[terms > 0].min(initial=inf)
        return noise + precision * float(max(min(terms.sum(), slightest), 1e-4 * terms.sum()))

    def margin(self, weights: Vector, best: Answer) -> float:
        assert best.solution is not None
        terms = float(
            np.dot(weights, self._prepared.terms(best.solution) + 1e3 * self._smallest * (self._prepared.steps == 0))
        )
        return max(1.5 * self.tolerance(weights, best), 1e-6 * terms) or 1.0

    def true_ones(self, solutions: Iterable[Floats]) -> Iterator[tuple[Vector, Floats]]:
        prepared = self._prepared
        for solution in solutions:
            solution = np.clip(np.where(self._integer, np.round(solution), solution), prepared.lower, prepared.upper)
            if not self._broken(prepared.rows, solution, 0.0, ROUNDING).any():
                yield prepared.objectives(solution), prepared.restored(solution)

    def close(self) -> None:
        self._flows.close()


class ByEngine:
    """For a model that only AMPL reads there is no matrix, so AMPL itself solves again with the integers fixed."""

    only_integers = False

    def __init__(self, engine: Engine) -> None:
        self._engine, self._integer = engine, engine.layout.integer
        self.hopeless: list[int] = []

    def refit(self, request: Request, found: Answer, deadline: float) -> Answer:
        assert found.solution is not None
        whole = np.round(found.solution[self._integer])
        if found.objectives and np.array_equal(whole, found.solution[self._integer]):
            return replace(found, status=Status.OPTIMAL)
        fixed = dict(zip(np.flatnonzero(self._integer).tolist(), whole.tolist(), strict=True))
        seconds = max(deadline - time.monotonic(), REFIT_SECONDS)
        return self._engine.solve(replace(request, fixed=fixed, start=found.solution, time_limit=seconds))

    def leaks(self, solution: Floats) -> Floats:
        return np.abs(solution - np.round(solution)) * self._integer

    def tolerance(self, weights: Vector, best: Answer) -> float:
        return 1e-7 * float(np.dot(weights, np.abs(best.objectives) + 1.0))

    def margin(self, weights: Vector, best: Answer) -> float:
        return 10 * self.tolerance(weights, best)

    def true_ones(self, solutions: Iterable[Floats]) -> Iterator[tuple[Vector, Floats]]:
        return iter(())

    def close(self) -> None:
        """The engine is not ours to close."""
