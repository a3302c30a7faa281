"""A branch-and-bound search of our own, on safe LPs. It is slow beside a solver's, but no tolerance can mislead it."""

from collections import deque
from dataclasses import replace
from functools import cached_property
from heapq import heappop, heappush
from math import floor, inf
from typing import NamedTuple

import numpy as np

from clsc.engines.check.solutions import ByMatrix
from clsc.engines.embedded.prepare.prepared import Prepared
from clsc.engines.embedded.safe_lp import SafeLP
from clsc.engines.interface import Answer, Request, Status, Stop
from clsc.model.matrix import Floats

PRECISION = 1e-12  # as a share of the objective's terms
MAX_TREES, MAX_LEAVES = 4, 100  # that are kept for later searches; past that, a fresh tree is likely to be smaller


class _Node(NamedTuple):
    """Ranges of the integers. The least bound is taken first and, of equals, the latest."""

    bound: float
    rank: int
    low: Floats
    high: Floats
    slopes: Floats  # of the bound, as in SafeLP


class Prover:
    def __init__(self, prepared: Prepared, solutions: ByMatrix) -> None:
        self._prepared, self._solutions = prepared, solutions
        self._integers = np.flatnonzero(prepared.layout.integer)
        self._binary = prepared.layout.binary[self._integers]
        # Of two integers that are equally far from whole, the one with the larger share of an objective matters more.
        costs = np.abs(prepared.costs[:, self._integers])
        self._weight = 0.1 + (costs / np.maximum(costs.max(axis=1, initial=0.0), 1e-300)[:, None]).max(axis=0)
        self._trees: deque[tuple[object, Floats, list[_Node]]] = deque(maxlen=MAX_TREES)

    @cached_property
    def _relaxation(self) -> SafeLP:
        return SafeLP(self._prepared, self._prepared.linked)

    def search(self, request: Request, best: Answer | None, nodes: int, deadline: float, stop: Stop) -> Answer:
        """OPTIMAL or INFEASIBLE if so many nodes are enough; otherwise the best solution, and a bound that holds."""
        prepared, integers = self._prepared, self._integers
        if (bounds := prepared.bounds(request)) is None:
            return Answer(Status.INFEASIBLE)
        (cost, constant), limits = prepared.cost(request.weights), prepared.limits(request.upper)
        lower, upper = bounds
        root = _Node(-inf, 0, lower[integers], upper[integers], np.zeros(len(limits)))
        kind = request.weights, root.low.tobytes(), root.high.tobytes()
        waiting = self._carried(kind, limits) or [root]
        cutoff, proven, unsettled = cutoff_for(request, best, self._solutions), inf, inf
        leaves: list[_Node] = []
        tried: dict[bytes, Answer] = {}
        for number in range(nodes):
            if not waiting or waiting[0].bound >= cutoff:
                break
            node = heappop(waiting)
            lower[integers], upper[integers] = low, high = node.low, node.high
            values, relaxed = np.clip(0.0, low, high), None
            if not (is_design := np.array_equal(low, high)):
                relaxed = self._relaxation.solve(cost, bounds, limits, deadline, stop, cutoff - constant)
                if relaxed.status == Status.INFEASIBLE:
                    continue
                if relaxed.status in (Status.LIMIT, Status.UNBOUNDED):
                    heappush(waiting, node)
                    break
                if relaxed.bound + constant > node.bound:
                    node = node._replace(bound=relaxed.bound + constant, slopes=self._relaxation.slopes)
                values = values if relaxed.solution is None else np.clip(relaxed.solution[integers], low, high)
            whole = np.round(values) + 0.0
            if node.bound < cutoff and np.all(np.abs(values - whole) <= 1e-6):
                if (found := tried.get(whole.tobytes())) is None:
                    found = tried[whole.tobytes()] = self._solutions.flows(request, whole, deadline, stop)
                    if found.solution is not None and (best is None or value(request, found) < value(request, best)):
                        best, cutoff = found, cutoff_for(request, found, self._solutions)
                if is_design:
                    if found.status not in (Status.OPTIMAL, Status.INFEASIBLE):
                        unsettled = min(unsettled, node.bound)
                    leaves.append(node)
                    continue
            if node.bound >= cutoff:
                proven = min(proven, node.bound)
                leaves.append(node)
                continue
            at = self._column(values, low, high, None if relaxed is None else relaxed.solution)
            cut = min(floor(values[at]), high[at] - 1)
            below, above = high.copy(), low.copy()
            below[at], above[at] = cut, cut + 1
            nearer_below = values[at] - cut < 0.5
            heappush(waiting, node._replace(rank=-2 * number - 1 - nearer_below, high=below))
            heappush(waiting, node._replace(rank=-2 * number - 2 + nearer_below, low=above))
        if len(leaves) + len(waiting) <= MAX_LEAVES:
            self._trees.append((kind, limits, leaves + waiting))
        bound = min(proven, unsettled, waiting[0].bound if waiting else inf)
        if best is None:
            return Answer(Status.INFEASIBLE) if bound >= cutoff else Answer(Status.LIMIT, bound=bound)
        if bound >= cutoff and value(request, best) >= request.cutoff:
            return Answer(Status.INFEASIBLE)
        status = Status.OPTIMAL if bound >= cutoff else Status.FEASIBLE
        return replace(best, status=status, bound=min(bound, value(request, best)))

    def _carried(self, kind: object, limits: Floats) -> list[_Node]:
        """The leaves of a search with the same weights and looser limits, as the level before on a front has.

        They still hold every solution, and their duals raise their bounds, often so far that no LP is needed.
        """
        for tree in reversed(self._trees):
            if tree[0] == kind and np.all(limits <= tree[1]):
                self._trees = deque((other for other in self._trees if other is not tree), MAX_TREES)
                _, looser, leaves = tree
                fall = np.subtract(
                    looser, limits, out=np.zeros(len(limits)), where=np.isfinite([looser, limits]).all(0)
                )
                return sorted(
                    leaf._replace(bound=leaf.bound + float(leaf.slopes @ fall), rank=rank)
                    for rank, leaf in enumerate(leaves)
                )
        return []

    def _column(self, values: Floats, low: Floats, high: Floats, solution: Floats | None) -> int:
        """The integer to split: one that is not whole; failing that, one that lets a flow through, or any."""
        free, away = low < high, np.abs(values - np.round(values))
        if away.max() <= 1e-6 and solution is not None:
            leaks = self._solutions.leaks(solution)[self._integers] * free
            if leaks.any():
                return int(np.argmax(leaks))
        return int(np.argmax(free * self._weight * (away + 1e-15 * (1 + 100 * self._binary))))

    def close(self) -> None:
        if "_relaxation" in vars(self):
            self._relaxation.close()


def value(request: Request, answer: Answer) -> float:
    return float(np.dot(request.weights, answer.objectives))


def cutoff_for(request: Request, best: Answer | None, solutions: ByMatrix) -> float:
    """Only a solution below this is worth finding."""
    if best is None:
        return request.cutoff
    found = value(request, best)
    slack = max(solutions.tolerance(request.weights, best, PRECISION), request.gap * abs(found))
    return min(found - slack, request.cutoff)
