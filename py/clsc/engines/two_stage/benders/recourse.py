"""The subproblems: one scenario's best flows for a given design, and the cut that follows from their duals.

HiGHS only proposes. A cut is worked out from its multipliers and holds whatever errors they have, as a safe LP's bound
does. Flows are accepted if they meet the rows and that cut to rounding error; otherwise a safe LP finds them.
"""

import hashlib
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from math import inf
from typing import NamedTuple, Self

import highspy
import numpy as np

from clsc.engines.embedded.highs import LONG_NONZEROS
from clsc.engines.embedded.prepare.constraints import ROUNDING, Constraints
from clsc.engines.embedded.prepare.prepared import Prepared, prepare
from clsc.engines.embedded.prepare.scale import Scaled, power_of_two
from clsc.engines.embedded.safe_lp import AT_BOUND, SafeLP
from clsc.engines.interface import Status, Stop, Vector
from clsc.model.matrix import Floats, Ints, Matrix

PRECISION, ROW_PRECISION = 1e-11, 1e-13  # as shares of the terms of an objective and of a row
ENOUGH_REFUSALS = 3  # scenarios that a design cannot serve, after which the rest of a batch is not asked


class Question(NamedTuple):
    design: Floats
    weights: Vector  # on the objectives for which the scenario was prepared
    exact: bool  # the flows are wanted too, and not just a cut


class Fit(NamedTuple):
    """With `x = (1, design)`, `cut @ x` is at most the weighted outcome or, if INFEASIBLE, at most 0 for any design."""

    status: Status
    cut: Floats | None = None
    outcomes: Vector = ()
    terms: Floats | None = None
    columns: Ints | None = None  # of the solution's non-zeros
    values: Floats | None = None


@dataclass(frozen=True)
class Recourse:
    prepared: Prepared
    design: Ints  # its columns
    rows: Constraints  # with linking rows, which make the cuts far stronger
    coupling: Constraints  # the design's part of them
    kind: bytes  # the same for scenarios in which the rest is the same
    usable: bool

    @classmethod
    def of(cls, matrix: Matrix, design: Ints, objectives: Sequence[str], file: str) -> "Recourse":
        given = np.isin(np.arange(len(matrix.integer)), design)
        prepared = prepare(matrix, objectives, file, given)
        rows = prepared.linked
        rest = rows.only(~given[rows.column])
        parts = (rest.row, rest.column, rest.value, np.array([rows.count, len(given)]))
        kind = hashlib.sha256(b"".join(part.tobytes() for part in parts)).digest()
        # Without what `prepared` has worked out on the way, which is large.
        return cls(replace(prepared), design, rows, rows.only(given[rows.column]), kind, not prepared.hopeless)

    def design_rows(self) -> Floats:
        """Those that hold nothing else, as cuts."""
        sides = self.prepared.rows.one_sided()
        slots = np.full(len(self.prepared.lower), -1)
        slots[self.design] = np.arange(len(self.design))
        own = (sides.total(slots[sides.column] < 0) == 0) & (sides.total(sides.value != 0) > 0)
        entries, cuts = sides.only(own[sides.row]), np.zeros((own.sum(), 1 + len(self.design)))
        cuts[:, 0] = -sides.upper[own]
        cuts[(own.cumsum() - 1)[entries.row], 1 + slots[entries.column]] = entries.value
        return cuts

    def bounds(self, design: Floats) -> tuple[Floats, Floats]:
        lower, upper = self.prepared.lower.copy(), self.prepared.upper.copy()
        lower[self.design] = upper[self.design] = design
        return lower, upper

    def cut(self, cost: Floats, constant: float, multipliers: Floats, give: float = ROUNDING) -> Floats:
        """The cost less these multiples of the rows, with every flow where that is least."""
        rows, prepared = self.rows, self.prepared
        limits = np.where(multipliers > 0, rows.lower, rows.upper)
        multipliers = np.where(np.isfinite(limits), multipliers, 0.0)
        terms = rows.value * multipliers[rows.row]
        reduced = cost - np.bincount(rows.column, terms, len(cost))
        reduced[np.abs(reduced) <= 1e-13 * (np.abs(cost) + np.bincount(rows.column, np.abs(terms), len(cost)))] = 0.0
        slopes, reduced[self.design] = reduced[self.design], 0.0
        floor = np.where(np.isfinite(prepared.lower), prepared.lower, prepared.floor)  # an implied one has a margin
        least = np.where(reduced > 0, floor, prepared.ceiling)
        parts = np.concatenate(
            [(multipliers * np.where(multipliers, limits, 0)), reduced * np.where(reduced, least, 0)]
        )
        return np.append(constant + parts.sum() - give * np.abs(parts).sum(), slopes)

    def refusal(self, design: Floats, ray: Floats) -> Fit | None:
        """The cut from a ray, if it rules the design out by more than rounded data may miss a row."""
        ray = np.where(np.abs(ray) < 1e-14 * np.abs(ray).max(initial=0.0), 0.0, ray)
        no_cost, leeway = np.zeros(len(self.prepared.lower)), self.prepared.leeway
        cut, give = self.cut(no_cost, 0.0, ray), np.abs(ray[: len(leeway)]) @ leeway
        if not cut[0] + cut[1:] @ design > give + ROUNDING * np.abs(cut[1:]) @ np.abs(design):
            return None
        # A continuous design would go to the very end of any leeway, so it is kept inside by rounding error instead.
        continuous = cut[1:][~self.prepared.layout.integer[self.design]].any()
        cut[0] = self.cut(no_cost, 0.0, ray, -ROUNDING)[0] if continuous else cut[0] - give
        return Fit(Status.INFEASIBLE, cut / np.abs(cut).max())

    def holds(self, solution: Floats, rows: Constraints, absolute: float, relative: float) -> bool:
        terms = rows.value * solution[rows.column]
        activity = rows.total(terms)
        excess = np.maximum(rows.lower - activity, activity - rows.upper)
        return not np.any(excess > absolute + relative * rows.total(np.abs(terms)))

    def fit(self, solution: Floats, cut: Floats) -> Fit:
        prepared, whole = self.prepared, self.prepared.restored(solution)
        if not self.holds(whole, prepared.written, 1e-6, 1e-9) or not np.isfinite(cut[0]):
            return Fit(Status.UNCONFIRMED)
        columns = np.flatnonzero(whole).astype(np.int32)
        return Fit(
            Status.OPTIMAL, cut, prepared.objectives(solution), prepared.terms(solution), columns, whole[columns]
        )

    def safely(self, question: Question, stop: Stop) -> Fit:
        prepared, free = self.prepared, np.full(len(question.weights), inf)
        cost, constant = prepared.cost(question.weights)
        with closing(SafeLP(prepared, self.rows)) as lp:
            verdict = lp.solve(cost, self.bounds(question.design), free, stop=stop)
            multipliers = lp.multipliers[: self.rows.count]
        if verdict.status == Status.OPTIMAL and verdict.solution is not None:
            return self.fit(verdict.solution, self.cut(cost, constant, multipliers))
        refusal = self.refusal(question.design, multipliers) if verdict.status == Status.INFEASIBLE else None
        return refusal or Fit(verdict.status)


class Subproblems:
    """What each worker holds. One LP serves all scenarios, since each one's basis is a good start for the next."""

    def __init__(self, recourses: Sequence[Recourse]) -> None:
        self._recourses = recourses

    def open(self) -> Self:
        self._highs = highspy.Highs()
        for name, value in {"output_flag": False, "threads": 1, "presolve": "off", "small_matrix_value": 1e-12}.items():
            self._highs.setOptionValue(name, value)
        self._kind, self._cost, self._stop = b"", np.zeros(0), lambda: False
        if len(self._recourses[0].rows.value) > LONG_NONZEROS:
            self._highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(self._stop()))
        return self

    def __reduce__(self) -> tuple:
        return Subproblems, (self._recourses,)

    def handle(self, task: list[tuple[int, Question]], stop: Callable[[], bool], note: object) -> list[Fit]:
        """The fits of these scenarios, or of the first few if it is stopped."""
        fits, refusals, self._stop = [], 0, stop
        for recourse, question in ((self._recourses[number], question) for number, question in task):
            if refusals == ENOUGH_REFUSALS:
                fit = Fit(Status.INFEASIBLE)
            else:
                fit = self._quickly(recourse, question) or recourse.safely(question, stop)
                refusals += fit.status == Status.INFEASIBLE
            if stop():
                break
            fits.append(fit)
        return fits

    def _quickly(self, recourse: Recourse, question: Question) -> Fit | None:
        highs, prepared, design = self._highs, recourse.prepared, question.design
        (cost, constant), (lower, upper) = prepared.cost(question.weights), recourse.bounds(design)
        unit = self._load(recourse, cost * (lower < upper), lower, upper)
        highs.run()
        scaled = self._scaled
        if (status := highs.getModelStatus()) == highspy.HighsModelStatus.kInfeasible:
            _, found, ray = highs.getDualRay()
            return recourse.refusal(design, np.array(ray) * scaled.row_scale) if found else None
        if status != highspy.HighsModelStatus.kOptimal:
            highs.clearSolver()
            return None
        found = highs.getSolution()
        cut = recourse.cut(cost, constant, np.array(found.row_dual) * scaled.row_scale * unit)
        if not question.exact:
            return Fit(Status.OPTIMAL, cut) if np.isfinite(cut[0]) else None
        flows = np.array(found.col_value)
        solution = np.clip(np.where(np.abs(flows) <= AT_BOUND, 0.0, flows) * scaled.column_scale, lower, upper)
        gap = cost @ solution + constant - cut[0] - cut[1:] @ design
        proven = gap <= PRECISION * (np.abs(cost) @ np.abs(solution) + abs(constant))
        if not proven or not recourse.holds(solution, prepared.rows, 0, ROW_PRECISION):
            return None
        return recourse.fit(solution, cut)

    def _load(self, recourse: Recourse, cost: Floats, lower: Floats, upper: Floats) -> float:
        """Put in this scenario with the design moved to the rows' limits, and say what a unit of its cost is worth."""
        highs, rows, coupling = self._highs, recourse.rows, recourse.coupling
        if recourse.kind != self._kind:
            self._load_rows(recourse)
        column_scale, row_scale = self._scaled.column_scale, self._scaled.row_scale
        shift, cost = coupling.total(coupling.value * lower[coupling.column]), cost * column_scale
        sizes = np.abs(cost[cost != 0])
        unit = float(power_of_two(max(np.median(sizes) / 64, sizes.max() / 2.0**30))) if len(sizes) else 1.0
        columns, numbers = np.arange(len(cost), dtype=np.int32), np.arange(rows.count, dtype=np.int32)
        if not np.array_equal(cost / unit, self._cost):
            self._cost = cost / unit
            highs.changeColsCost(len(columns), columns, self._cost)
        highs.changeColsBounds(len(columns), columns, lower / column_scale, upper / column_scale)
        highs.changeRowsBounds(
            len(numbers), numbers, (rows.lower - shift) * row_scale, (rows.upper - shift) * row_scale
        )
        return unit

    def _load_rows(self, recourse: Recourse) -> None:
        highs, sizes, basis = self._highs, recourse.prepared.sizes, self._highs.getBasis()
        self._scaled = Scaled.of(recourse.rows, sizes, np.isin(recourse.rows.column, recourse.design))
        self._kind, self._cost, rows = recourse.kind, np.zeros(len(sizes)), self._scaled.rows
        same_shape = (highs.getNumCol(), highs.getNumRow()) == (len(sizes), rows.count)
        highs.passModel(
            *(len(sizes), rows.count, len(rows.value), int(highspy.MatrixFormat.kRowwise)),
            *(int(highspy.ObjSense.kMinimize), 0.0, *np.zeros((3, len(sizes))), *np.zeros((2, rows.count))),
            *(rows.start, rows.column, rows.value, np.zeros(len(sizes), np.int32)),
        )
        if same_shape and basis.valid:
            highs.setBasis(basis)

    def close(self) -> None:
        self._highs.clearCallbacks()
        self._highs.clear()
