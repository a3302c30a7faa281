"""Linear programs whose answers owe nothing to a solver's tolerances.

HiGHS's simplex method only proposes. A bound is recomputed from its duals, and an infeasibility from its ray, so both
hold whatever errors those have (Neumaier and Shcherbina 2004). What is left wrong is magnified and solved for again,
until it is as small as floating point allows (Gleixner, Steffy and Wolter 2016).
"""

import time
from dataclasses import dataclass
from math import inf

import numpy as np

from clsc.engines.embedded.highs import HighsBackend
from clsc.engines.embedded.prepare.constraints import ROUNDING, Constraints
from clsc.engines.embedded.prepare.prepared import Prepared
from clsc.engines.embedded.prepare.scale import power_of_two
from clsc.engines.embedded.program import Program, Rows, Verdict
from clsc.engines.interface import Status, Stop
from clsc.model.matrix import Floats

ROUNDS = 10
MAX_COST = 2.0**30  # in one round; the next sees to what this cuts off
MAX_ZOOM = 2.0**30
AT_BOUND = 1e-11


@dataclass
class _Iterate:
    """Minimise `cost @ v` with `rows @ v = 0`, where v is the scaled columns and then each row's own value."""

    cost: Floats
    lower: Floats
    upper: Floats
    floor: Floats
    ceiling: Floats
    rounding: Floats  # of each row's limits
    v: Floats
    reduced: Floats  # the cost less multiples of the rows, which comes to the same for every solution
    magnitude: Floats  # of the terms that each reduced cost is the sum of
    hair: float = 1 / 16  # the share of their rounding by which rows are next widened, beyond what a ray asks

    def least(self, cost: Floats, magnitude: Floats) -> Floats:
        """Where each term is least. A cost that is only rounding error is not followed to infinity."""
        at = np.where(cost > 0, self.floor, self.ceiling)
        return np.where((np.abs(cost) <= ROUNDING / 2 * magnitude) & (np.abs(at) > 1e6 + np.abs(self.v)), self.v, at)


class SafeLP:
    """The model with its integers relaxed or, if `flows_only`, fixed. It stays warm from one solve to the next."""

    def __init__(self, prepared: Prepared, rows: Constraints, flows_only: bool = False) -> None:
        self._prepared = prepared
        self._scaled = scaled = prepared.scaled(rows, flows_only)
        count, self._width = scaled.rows.count, len(prepared.lower)
        own = np.arange(count, dtype=np.int32)
        row = np.concatenate([scaled.rows.row, own])
        order = np.argsort(row, kind="stable")
        column = np.concatenate([scaled.rows.column, own + np.int32(self._width)])[order]
        value = np.concatenate([scaled.rows.value, -np.ones(count)])[order]
        self._rows = Constraints(row[order], column, value, np.zeros(count), np.zeros(count))
        self._empty = scaled.rows.total(scaled.rows.value != 0) == 0
        leeway = np.concatenate([prepared.leeway, np.zeros(count - len(prepared.leeway))])
        self._leeway = leeway * scaled.row_scale
        self._reach = np.concatenate([10 * prepared.sizes / scaled.column_scale, np.zeros(count)])
        self._is_limit = np.arange(count) >= rows.count  # on an objective
        self._failures = 0  # of the simplex method, in this solve
        self.multipliers = np.zeros(count)  # of the unscaled rows in the last solve: its duals, or its ray
        # With a cutoff: the bound rises by at least this for each unit by which an objective's limit is lowered.
        self.slopes = np.zeros(len(prepared.costs))
        self._highs = HighsBackend(Rows(self._rows.start, column, value, np.zeros(self._width + count, bool)), {})

    def solve(
        self,
        cost: Floats,
        bounds: tuple[Floats, Floats],
        limits: Floats,
        deadline: float = inf,
        stop: Stop = None,
        cutoff: float | None = None,
    ) -> Verdict:
        """With a `cutoff`, it ends once the bound reaches that or clearly cannot, and the solution is only near."""
        at = self._begin(cost, *bounds, limits)
        if at is None:
            return Verdict(Status.INFEASIBLE)
        fixed = float(cost @ np.where(bounds[0] == bounds[1], bounds[0], 0.0))
        if self._empty.all() and np.array_equal(*bounds):
            return Verdict(Status.OPTIMAL, bounds[0], fixed)
        if self._failures:
            self.forget()
        sizes = np.sort(np.abs(at.cost[at.cost != 0]))
        zoom, cost_zoom = 1.0, float(power_of_two(64 / sizes[len(sizes) // 2])) if len(sizes) else 1.0
        residual, feasible = np.zeros(self._rows.count), None
        for _ in range(ROUNDS):
            verdict = self._step(at, residual, zoom, cost_zoom, deadline, stop)
            if verdict.status == Status.INFEASIBLE:
                self.multipliers = (ray := self._highs.ray()) * self._scaled.row_scale
                if self._contradicts(at, ray, widen=cutoff is None):
                    return verdict
                if cutoff is not None:
                    break
                zoom = 1.0 if self._failures else zoom
            elif verdict.status in (Status.LIMIT, Status.FEASIBLE):
                return Verdict(Status.LIMIT)
            elif verdict.status != Status.OPTIMAL:
                largest = float(np.abs(at.reduced).max())
                if verdict.status == Status.UNBOUNDED and self._failures and cost_zoom * largest <= MAX_COST:
                    return verdict
                zoom, cost_zoom = 1.0, min(cost_zoom, float(power_of_two(2.0**16 / max(largest, 1e-300))))
                self._try_another_way()
            else:
                self.multipliers = at.reduced[self._width :] * self._scaled.row_scale
                least, value = at.least(at.reduced, at.magnitude), fixed + float(at.cost @ at.v)
                if cutoff is not None:
                    noise = ROUNDING * at.magnitude @ np.abs(np.where(np.isfinite(least), least, 0.0))
                    bound = fixed + float(at.reduced @ least - noise - at.magnitude[self._width :] @ at.rounding)
                    self.slopes = self._slopes(at)
                    if bound >= cutoff or value < cutoff or feasible is not None:
                        return Verdict(Status.OPTIMAL, self._solution(at), bound)
                    feasible = self._solution(at)
                gaps, residual = at.reduced * (at.v - least), self._residual(at)
                gap = float(np.maximum(gaps, 0.0).sum())
                if gap > ROUNDING * (np.abs(at.cost) @ np.abs(at.v) + sizes[:1].sum()):
                    zoom, cost_zoom = 1.0, float(power_of_two(1 / np.abs(at.reduced[gaps > 0]).max()))
                elif residual.any():
                    zoom = min(float(power_of_two(1 / np.abs(residual).max())), MAX_ZOOM)
                else:
                    return Verdict(Status.OPTIMAL, self._solution(at), value - gap if cutoff is None else bound)
                feasible = feasible if residual.any() else self._solution(at)
        return Verdict(Status.UNCONFIRMED, feasible)

    def forget(self) -> None:
        """Start the next solve cold."""
        self._highs.start_afresh(0)
        self._failures = 0

    def _slopes(self, at: _Iterate) -> Floats:
        """The duals of the objectives' rows, less all that rounding may have added. They give a bound at any limits."""
        last = slice(-len(self.slopes), None)
        sure = -at.reduced[last] * (1 - 1e-9) - 4 * ROUNDING * at.magnitude[last]
        return np.maximum(sure, 0.0) * (at.upper[last] < inf) * self._scaled.row_scale[last]

    def _begin(self, cost: Floats, lower: Floats, upper: Floats, limits: Floats) -> _Iterate | None:
        scale, prepared = self._scaled.column_scale, self._prepared
        low, high, rounding = self._scaled.row_limits(lower, upper, limits)
        # A limit of 0 is a closed site's, and one of whole steps is exact.
        rounding[~self._is_limit & (np.minimum(np.abs(low), np.abs(high)) == 0)] = 0.0
        own = rounding[self._is_limit] + ROUNDING * np.abs(prepared.constants) * self._scaled.row_scale[self._is_limit]
        rounding[self._is_limit] = own * (prepared.steps == 0)
        give = rounding + self._leeway
        if np.any((low > high + give) | (high == -inf) | (self._empty & ((low > give) | (high < -give)))):
            return None
        low, high = np.where(self._empty, -inf, np.minimum(low, high)), np.where(self._empty, inf, high)
        # A fixed column's cost is no part of the search, and its size must not pass for that of the rest.
        cost = np.concatenate([cost * scale * (lower < upper), np.zeros(len(low))])
        lowest, highest, floor, ceiling = (
            np.concatenate([columns / scale, rows])
            for columns, rows in (
                (lower, low),
                (upper, high),
                (np.maximum(lower, prepared.floor), low),
                (np.minimum(upper, prepared.ceiling), high),
            )
        )
        return _Iterate(cost, lowest, highest, floor, ceiling, rounding, np.zeros(len(cost)), cost, np.abs(cost))

    def _step(
        self, at: _Iterate, residual: Floats, zoom: float, cost_zoom: float, deadline: float, stop: Stop
    ) -> Verdict:
        """Solve for the correction to the solution and its duals, and apply it."""
        lower, upper = zoom * (at.lower - at.v), zoom * (at.upper - at.v)
        if zoom > 1:
            lower[lower < -MAX_ZOOM], upper[upper > MAX_ZOOM] = -inf, inf
        cost = np.clip(cost_zoom * at.reduced, -MAX_COST, MAX_COST)
        # A row without limits, such as a free objective's, could only offer the simplex method bad pivots.
        free = np.where((at.lower == -inf) & (at.upper == inf), inf, 0.0)[self._width :]
        sides = -zoom * residual - free, -zoom * residual + free
        program = Program(cost, 0.0, lower, upper, *sides, time_limit=deadline - time.monotonic(), presolve=False)
        verdict = self._highs.solve(program, stop)
        if verdict.status == Status.OPTIMAL and (move := verdict.solution) is not None:
            moved, near = at.v + move / zoom, AT_BOUND / zoom
            moved[np.abs(moved) <= near] = 0.0
            at.v = np.where(move <= lower + AT_BOUND, at.lower, np.where(move >= upper - AT_BOUND, at.upper, moved))
            duals, own = self._highs.duals() / cost_zoom, slice(self._width, None)
            inside = (at.lower[own] < at.v[own]) & (at.v[own] < at.upper[own])
            activity = self._scaled.rows.total(self._scaled.rows.value * at.v[self._scaled.rows.column])
            at.v[own] = np.where(inside, np.clip(activity, at.lower[own], at.upper[own]), at.v[own])
            # Any duals give a true bound, so one that would leave a row's own value to run away is cut back.
            duals = np.where(at.upper[own] == inf, np.maximum(duals, -at.reduced[own]), duals)
            duals = np.where(at.lower[own] == -inf, np.minimum(duals, -at.reduced[own]), duals)
            combined, magnitude = self._combined(duals)
            at.reduced, at.magnitude = at.reduced - combined, at.magnitude + magnitude
        return verdict

    def _combined(self, multipliers: Floats) -> tuple[Floats, Floats]:
        rows = self._rows
        terms = rows.value * multipliers[rows.row]
        return np.bincount(rows.column, terms), np.bincount(rows.column, np.abs(terms))  # type: ignore[return-value]

    def _residual(self, at: _Iterate) -> Floats:
        terms = self._rows.value * at.v[self._rows.column]
        residual = self._rows.total(terms)
        # Where the simplex method cannot clear a residual, a larger one passes for rounding.
        rounding = ROUNDING * 16.0 ** min(self._failures, 2) * self._rows.total(np.abs(terms)) + 1e-18
        # A limit on an objective is no more exact than the fixed costs that were taken from it.
        return np.where(np.abs(residual) > rounding + at.rounding * self._is_limit, residual, 0.0)

    def _contradicts(self, at: _Iterate, ray: Floats, widen: bool) -> bool:
        """Whether the ray proves that there is no solution. If it misses by a hair, `widen` its rows by that much."""
        own = slice(self._width, None)
        ray = np.where(((ray > 0) & (at.lower[own] == -inf)) | ((ray < 0) & (at.upper[own] == inf)), 0.0, ray)
        ray[np.abs(ray) < 1e-14 * np.abs(ray).max()] = 0.0
        combined, magnitude = self._combined(-ray)
        slight, least = np.abs(combined) <= 1e-13 * magnitude, np.where(combined > 0, at.floor, at.ceiling)
        terms = combined * np.where(slight, 0.0, least)
        # What the ray fails to cancel is not followed to infinity, but it may be all that the contradiction rests on.
        doubt = np.abs(combined * slight) @ np.minimum(np.abs(least), self._reach + np.abs(at.v))
        shortfall, weight = terms.sum(), np.abs(ray)
        # Leeway is for data that is rounded. It lets nothing pass a closed site, and buys no better objective.
        leeway = self._leeway * (at.rounding > 0) * (not ray[self._is_limit].any())
        if shortfall > weight @ (at.rounding + leeway) + ROUNDING * np.abs(terms).sum() + doubt:
            return True
        if widen and shortfall > -inf:
            rounding = at.rounding + ROUNDING * np.abs(at.v[own])
            give = leeway if shortfall > weight @ rounding and weight @ leeway else rounding
            give = give * (ray != 0) * max(1.001 * shortfall / (weight @ give or 1.0), 0.0)
            give += rounding * at.hair * (ray != 0)
            at.hair *= 2
            for low, high in ((at.lower, at.upper), (at.floor, at.ceiling)):
                low[own] -= give * (ray > 0)
                high[own] += give * (ray < 0)
        elif widen:
            self._try_another_way()
        return False

    def _try_another_way(self) -> None:
        self._failures += 1
        self._highs.start_afresh(self._failures)

    def _solution(self, at: _Iterate) -> Floats:
        return at.v[: self._width] * self._scaled.column_scale

    def close(self) -> None:
        self._highs.close()
