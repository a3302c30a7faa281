"""The rounds of Benders' method (Benders 1962; Van Slyke and Wets 1969).

A small master problem proposes a design, the flows say what it is worth, and their duals cut the master's hopes down.
The relaxation is cut first, at points drawn towards the middle (Fischetti, Ljubić and Sinnl 2017). The master's last
solve passes the usual check, so an answer promises what any other does.
"""

import time
from dataclasses import replace
from math import inf
from typing import NamedTuple, Protocol

import numpy as np

from clsc.engines.interface import Answer, Request, Status, Stop
from clsc.engines.two_stage.benders.master import Master
from clsc.engines.two_stage.benders.uses import OutOfTimeError, StuckError
from clsc.model.matrix import Floats, Ints

PRECISION = 1e-10  # as a share of the objective's terms
MOST_RELAXED_ROUNDS = 150


class Pace(NamedTuple):
    rounds: int = 400
    rounds_before_relaxing: int = 0
    relaxed_gap: float = 0.02  # the last of the relaxation is not worth its rounds


class Valuer(Protocol):
    """Says what designs are worth, and adds the cuts that follow to the master. See `Uses`."""

    tolls: Floats

    def cut_at(self, design: Floats, weights: Floats) -> float: ...

    def best(self, design: Floats, weights: Floats, upper: Floats, target: float) -> tuple[Answer, float] | None: ...


class Search:
    """One request. `columns` are those that the design has there."""

    def __init__(self, master: Master, uses: Valuer, request: Request, columns: Ints, stop: Stop) -> None:
        slots = {column: slot for slot, column in enumerate(columns.tolist())}
        request = replace(
            request,
            fixed={slots[column]: value for column, value in request.fixed.items()},
            excluded=tuple(tuple(slots[column] for column in design) for design in request.excluded),
            start=None,
        )
        self._master, self._uses, self._request, self._stop = master, uses, request, stop
        self._deadline = time.monotonic() + request.time_limit
        self._weights, self._upper = np.array(request.weights), np.array(request.upper)
        self._excluded, self._tried = list(request.excluded), set[bytes]()
        self._binary = bool(np.all(master.integer & (master.lower >= 0) & (master.upper <= 1)))
        self.best: Answer | None = None
        self._value, self._target, self._bound, self._proven = inf, request.cutoff, -inf, False
        uses.tolls = 0 * uses.tolls
        master.forget_old_cuts()

    @property
    def seconds_left(self) -> float:
        return max(self._deadline - time.monotonic(), 0.0)

    @property
    def out_of_time(self) -> bool:
        return not self.seconds_left or (self._stop is not None and self._stop())

    def answer(self) -> Answer:
        # A design that was tried and ruled out may lie within the gap.
        bound = min(self._bound, self._target if self._request.gap and self._excluded else self._value)
        if self._proven and (self.best is None or self._value >= self._request.cutoff):
            return Answer(Status.INFEASIBLE)
        if self.best is None:
            return Answer(Status.LIMIT, bound=bound)
        return replace(self.best, status=Status.OPTIMAL if self._proven else Status.FEASIBLE, bound=bound)

    def run(self, start: Floats | None, pace: Pace) -> None:
        master, fixed = self._master, self._request.fixed
        if len(fixed) == len(master.integer):
            design = np.array([fixed[slot] for slot in range(len(fixed))], dtype=float)
            if np.all((master.lower <= design) & (design <= master.upper)):
                self._try(design)
            self._bound, self._proven = inf, True
            return
        if start is not None:
            self._try(start)
        relaxed = len(fixed) == master.integer.sum()  # nothing is left to relax
        for number in range(pace.rounds):
            if master.has_floor and not relaxed and number >= pace.rounds_before_relaxing:
                relaxed = True
                self._cut_relaxation(pace.relaxed_gap)
            found = master.propose(self._asked(), self._stop)
            self._bound = max(self._bound, found.bound if found.status != Status.INFEASIBLE else -inf)
            hope = self._hope(found) if master.has_floor and not found.message else -inf
            if found.solution is not None and hope < self._target and self._try(found.solution):
                continue
            if self._confirm():
                return
        raise StuckError(f"{pace.rounds} rounds did not close the gap")

    def _asked(self) -> Request:
        if self.out_of_time:
            raise OutOfTimeError
        gap, excluded = self._request.gap / 4, tuple(self._excluded)
        return replace(self._request, excluded=excluded, cutoff=inf, gap=gap, time_limit=self.seconds_left)

    def _hope(self, found: Answer) -> float:
        return inf if found.solution is None else float(self._weights @ found.objectives)

    def _confirm(self) -> bool:
        """The solver sees nothing better. Have that checked, and say whether it stands."""
        asked = self._asked()
        if self._binary and self._master.has_floor and self._target < inf:
            asked = replace(asked, cutoff=self._target, gap=0.0)  # the target allows for the gap
        found = self._master.solve(asked, self._stop, relaxed=False)
        if found.status not in (Status.OPTIMAL, Status.INFEASIBLE):
            raise StuckError(f"the master problem was {found.status}")
        bound = found.bound if found.solution is not None and self._request.gap else self._hope(found)
        if self._master.has_floor or found.solution is None:
            self._bound, self._proven = bound, bound >= self._target
        if self._proven or found.solution is None or self._try(found.solution):
            return self._proven
        raise StuckError("the cuts are too coarse for the model's numbers")

    def _try(self, solution: Floats) -> bool:
        """Find what this design is worth, unless that is known."""
        design = np.clip(solution[: len(self._master.integer)], self._master.lower, self._master.upper)
        design = np.where(self._master.integer, np.round(design), design) + 0.0
        if design.tobytes() in self._tried:
            return False
        self._tried.add(design.tobytes())
        if found := self._uses.best(design, self._weights, self._upper, self._target):
            answer, terms = found
            if (value := self._hope(answer)) < self._value:
                self.best, self._value = answer, value
                slack = max(PRECISION * terms, self._request.gap * abs(value))
                self._target = min(value - slack, self._request.cutoff)
        if self._binary:  # its value is known, however coarse the cuts are
            self._excluded.append(tuple(np.flatnonzero(design).tolist()))
        return True

    def _cut_relaxation(self, gap: float) -> None:
        count, tolls = len(self._master.integer), self._uses.tolls
        inner = np.where(np.isfinite(self._master.upper), self._master.upper, np.nan)
        least, before, stalls = inf, -inf, 0
        for _ in range(MOST_RELAXED_ROUNDS):
            found = self._master.propose(self._asked(), self._stop, relaxed=True)
            if found.solution is None or (hope := self._hope(found)) >= self._target:
                return
            self._bound = max(self._bound, found.bound)
            stalls, before = (stalls + 1) * (abs(hope - before) <= gap / 100 * abs(hope)), hope
            if least - hope <= gap * abs(hope) or stalls > 2:
                return
            outer = found.solution[:count]
            between = np.where(np.isnan(inner) | (stalls > 1), outer, (inner + outer) / 2)
            value = self._uses.cut_at(between, self._weights) - float(tolls @ np.where(tolls, self._upper, 0.0))
            if value < inf:
                inner, least = between, min(least, value)
            elif least == inf:  # the model forbids opening everything
                inner = self._master.feasible
