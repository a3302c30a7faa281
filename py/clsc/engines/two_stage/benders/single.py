"""Benders' method for a plain model with a few sites and many flows, where each node of a solver's tree is a long LP.

A cut prices the limits on the objectives, so it holds at every level of a front, and later levels need few new ones.
"""

import time
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from math import inf

import numpy as np

from clsc.engines.check.solutions import PRECISION, ByMatrix
from clsc.engines.embedded.covers import cover_rows
from clsc.engines.embedded.prepare.prepared import Prepared
from clsc.engines.embedded.safe_lp import SafeLP
from clsc.engines.interface import Answer, Request, Status, Stop
from clsc.engines.two_stage.benders.master import Master
from clsc.engines.two_stage.benders.recourse import Recourse
from clsc.engines.two_stage.benders.search import Pace, Search
from clsc.engines.two_stage.benders.uses import OutOfTimeError, StuckError
from clsc.model.matrix import Floats

MOST_SITES, LEAST_FLOWS, FLOWS_PER_SITE = 150, 2000, 40
ROUNDS, RELAXED_GAP = 40, 2e-3
QUICK_ROUNDS = 3  # from a start, before the relaxation is cut
INWARD = 1e-3  # a closed site's duals are arbitrary, so a design is priced with each site this far open


class Decomposition:
    def __init__(self, prepared: Prepared, solutions: ByMatrix) -> None:
        self._prepared, self._solutions = prepared, solutions
        self._design = design = np.flatnonzero(prepared.layout.integer).astype(np.int32)
        rows = prepared.linked
        self._recourse = Recourse(prepared, design, rows, rows.only(prepared.layout.integer[rows.column]), b"", True)
        self._master = Master([self._recourse], np.ones(len(design), bool), len(prepared.costs), "highs", {})
        for goal in np.eye(len(prepared.costs)):
            self._master.add(self._recourse.cut(*prepared.cost(tuple(goal)), np.zeros(rows.count)), goal)
        self._master.has_floor = True
        self._inside, self._requests = self._master.upper, 0
        self.tolls = np.zeros(len(prepared.costs))

    @staticmethod
    def suits(prepared: Prepared) -> bool:
        layout = prepared.layout
        sites, flows = layout.integer.sum(), np.count_nonzero((prepared.lower < prepared.upper) & ~layout.integer)
        plain = np.array_equal(layout.integer, layout.binary) and not prepared.risky and not prepared.hopeless
        plain &= bool(np.isfinite([prepared.floor, prepared.ceiling])[:, prepared.costs.any(axis=0)].all())
        return bool(plain and 0 < sites <= MOST_SITES and flows >= max(LEAST_FLOWS, FLOWS_PER_SITE * sites))

    @cached_property
    def _flows(self) -> SafeLP:
        return SafeLP(self._prepared, self._prepared.linked, flows_only=True)

    def search(self, request: Request, best: Answer | None, deadline: float, stop: Stop) -> Answer:
        self._request, self._deadline, self._stop = request, deadline, stop
        if not self._requests:
            for columns, values, least in cover_rows(self._prepared, deadline, stop):
                cut = np.append(least, np.zeros(len(self._design)))
                cut[1 + np.searchsorted(self._design, columns)] = -values
                self._master.add(cut)
        timed = replace(request, time_limit=deadline - time.monotonic())
        search = Search(self._master, self, timed, self._design, stop)
        self._requests += 1
        with suppress(OutOfTimeError, StuckError):
            self._start = start = None if best is None or best.solution is None else best.solution[self._design]
            if start is None or self._requests == 1:
                self.cut_at(self._inside, np.array(request.weights))
            search.run(start, Pace(ROUNDS, 1 if start is None else QUICK_ROUNDS, RELAXED_GAP))
        return search.answer()

    def cut_at(self, design: Floats, weights: Floats, extra: Floats | float = 0.0) -> float:
        prepared, recourse = self._prepared, self._recourse
        cost, limits = prepared.cost(tuple(weights))[0], prepared.limits(self._request.upper) + extra
        found = self._flows.solve(cost, recourse.bounds(design), limits, self._deadline, self._stop, cutoff=-inf)
        if found.status == Status.LIMIT:
            raise OutOfTimeError
        if found.status not in (Status.OPTIMAL, Status.INFEASIBLE):
            raise StuckError(f"the flows were {found.status}")
        multipliers, tolls = np.split(self._flows.multipliers, [recourse.rows.count])
        tolls, feasible = np.maximum(-tolls, 0.0) * (limits < inf) / prepared.units, found.status == Status.OPTIMAL
        prices = weights * feasible + tolls
        if not prices.any():
            if (refusal := recourse.refusal(design, multipliers)) and refusal.cut is not None:
                self._master.add(refusal.cut)
            return inf
        cut = recourse.cut(*prepared.cost(tuple(prices)), multipliers)
        if np.isfinite(cut[0]):
            self._master.add(cut / prices.max(), prices / prices.max())
        if not feasible:
            return inf
        self.tolls[:] = tolls
        return float(cut[0] + cut[1:] @ design)

    def best(self, design: Floats, weights: Floats, upper: Floats, target: float) -> tuple[Answer, float] | None:
        found = self._solutions.flows(self._request, design, self._deadline, self._stop)
        if found.status not in (Status.OPTIMAL, Status.INFEASIBLE):
            raise OutOfTimeError if found.status == Status.LIMIT else StuckError(f"the flows were {found.status}")
        if found.solution is not None:
            self._master.meet(design, self._prepared.terms(found.solution))
        inward = INWARD * (self._inside - design)
        if self._start is None or np.any(design != self._start):  # the cuts so far are often enough to prove a start
            with suppress(OutOfTimeError):  # the solution counts all the same
                self.cut_at(design + inward, weights, self._prepared.costs[:, self._design] @ inward)
        if found.solution is None:
            return None
        return found, self._solutions.tolerance(self._request.weights, found) / PRECISION

    def close(self) -> None:
        if "_flows" in vars(self):
            self._flows.close()
