"""Shadow prices of the user's own rows, with every integer and the design fixed.

A solver's duals will not do. They belong to the prepared rows, which are scaled, tightened and joined by others, and at
a degenerate optimum, as at every closed site, they are one choice of many. So each price is found as what it means: the
objective's slope as that one limit moves. That is the optimum of a small LP over the directions in which the solution
can move, which only the rows and bounds that bind restrict. It is solved for the limit moving up, and moving down.
"""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from clsc.engines.check.solutions import ByMatrix
from clsc.engines.embedded.engine import EmbeddedEngine
from clsc.engines.embedded.prepare import infinite
from clsc.engines.embedded.prepare.constraints import Constraints
from clsc.engines.embedded.prepare.prepared import Prepared, prepare
from clsc.engines.embedded.prepare.scale import power_of_two
from clsc.engines.interface import Answer, Request, Status, Vector
from clsc.engines.layout import select
from clsc.model.matrix import Block, Flags, Floats, Matrix, Objective, entry_name, own
from clsc.study.design.restrict import held, held_by_rows, objective_limits, with_rows
from clsc.study.design.stage import design_columns
from clsc.study.problem import bounded_matrix
from clsc.study.solving import Solving

BINDS = 1e-9  # a slack below this share of a row's terms is none


@dataclass(frozen=True)
class Price:
    name: str
    of_model: bool  # rather than of an option or an objective
    activity: float
    limit: float  # infinite if it has none
    up: float  # the minimised objective's change per unit added to the limit; inf if that is infeasible, NaN if unknown
    down: float  # the same slope, on the side of a lower limit


@dataclass(frozen=True)
class Prices:
    rows: list[Price]
    cut_short: bool


def shadow_prices(
    solving: Solving, caps: Vector, optimum: Floats, shown: Floats, deadline: float, stop: Callable[[], bool]
) -> Prices | None:
    """At an optimum of the LP, with the activities of `shown`, which may be another. None without a matrix."""
    if solving.matrix is None or solving.problem.prepared is None:
        return None
    matrix = _with_limits(solving, solving.matrix, caps)
    design = design_columns(solving.model, solving.matrix, solving.options)
    fixed = matrix.integer | design | (matrix.col_lower == matrix.col_upper) | solving.problem.prepared.forbidden
    rows = _as_read(matrix, fixed, design, optimum)
    optimum, shown = (_on_bounds(matrix, rows, x, solving.problem.prepared.sizes) for x in (optimum, shown))
    at_lower, at_upper = _binding(rows, optimum)
    stuck_below, stuck_above = fixed | (optimum == matrix.col_lower), fixed | (optimum == matrix.col_upper)
    room = np.where(stuck_below, 0.0, -inf), np.where(stuck_above, 0.0, inf)
    # Every row takes part, but a definition or a helper's row gets no price.
    listed = {
        block.start + at: (entry_name(block.name, key), block.name in solving.model.constraints)
        for block in own(matrix.constraints)
        if block.name not in solving.model.variables
        for at, key in enumerate(block.keys)
    }
    first = select(matrix.objectives, solving.options.objectives)[0]
    cost = matrix.costs[first] * (-1 if matrix.objectives[first].maximize else 1)
    free = rows.only(~fixed[rows.column])
    has_free = free.total(free.value != 0) > 0
    # A row of fixed variables alone can be eased at no price, and cannot be tightened at all.
    up, down = np.where(at_lower, inf, 0.0), np.where(at_upper, -inf, 0.0)
    moving = np.array([row for row in listed if has_free[row] and (at_lower[row] or at_upper[row])], dtype=np.int32)
    cone = replace(free, lower=np.where(at_lower, 0.0, -inf), upper=np.where(at_upper, 0.0, inf))
    sizes = power_of_two(np.maximum(free.largest(np.abs(free.value)), 1e-300))[moving]
    directions = _directions(matrix, cone, np.where(fixed, 0.0, cost), room, moving, sizes)
    slopes, cut_short = _slopes(directions, len(moving), deadline, stop)
    up[moving], down[moving] = slopes / sizes

    activity, (low, high) = rows.total(rows.value * shown[rows.column]), _binding(rows, shown)
    limit = np.where(rows.upper - activity <= activity - rows.lower, rows.upper, rows.lower)
    activity = np.where(low | high, limit, activity)
    columns = [array.tolist() for array in (activity, limit, up, down)]
    return Prices([Price(*named, *(values[row] for values in columns)) for row, named in listed.items()], cut_short)


def _with_limits(solving: Solving, matrix: Matrix, caps: Vector) -> Matrix:
    """The model with its options, and with a row for each --bound and each objective that must be no worse."""
    bounds = [hold for hold in solving.holds if hold.option == "--bound"]
    matrix = held_by_rows(held(matrix, [hold for hold in solving.holds if hold.option != "--bound"]), bounds)
    matrix = bounded_matrix(matrix, objective_limits(solving.model, solving.options))
    for k, cap in list(zip(select(matrix.objectives, solving.options.objectives), caps, strict=True))[1:]:
        objective, row = matrix.objectives[k], Constraints.at_most(matrix.costs[[k]], cap - matrix.constants[[k]])
        if objective.maximize:
            row = replace(row, lower=-cap - matrix.constants[[k]], upper=np.array([inf]))
        matrix = with_rows(matrix, f"{objective.name} no worse", [()], row)
    return matrix


def _as_read(matrix: Matrix, fixed: Flags, design: Flags, solution: Floats) -> Constraints:
    """Rows as a planner reads them: `Ship <= 60 * Open` has the limit 60, and so has `60 >= Ship`."""
    rows = Constraints.of(matrix)
    rows = rows.only(rows.value != 0)
    # Where the flows are integers too, they stay on the left all the same.
    firmness = (fixed.astype(float) + design)[rows.column]
    moved = firmness > rows.smallest(firmness)[rows.row]
    falling = (rows.total(~moved & (rows.value > 0)) == 0) & (rows.total(~moved) > 0)
    used = ~(fixed & (solution == 0))[rows.column]
    rows, moved = rows.only(used), moved[used]
    shift = rows.total(np.where(moved, rows.value, 0.0) * solution[rows.column])
    lower, upper = infinite.limits(rows.lower, rows.upper)
    with np.errstate(invalid="ignore"):
        lower, upper = infinite.limits(np.fmax(lower - shift, -inf), np.fmin(upper - shift, inf))
    rows = rows.only(~moved)
    limit = np.where(np.isfinite(lower), lower, upper)
    turned = falling & (limit <= 0)
    lower, upper = np.where(turned, -upper, lower), np.where(turned, -lower, upper)
    return replace(rows, value=np.where(turned[rows.row], -rows.value, rows.value), lower=lower, upper=upper)


def _binding(rows: Constraints, solution: Floats) -> tuple[Flags, Flags]:
    terms = rows.value * solution[rows.column]
    activity, near = rows.total(terms), BINDS * rows.total(np.abs(terms))
    equality = rows.lower == rows.upper
    return (activity - rows.lower <= near) | equality, (rows.upper - activity <= near) | equality


def _on_bounds(matrix: Matrix, rows: Constraints, solution: Floats, sizes: Floats) -> Floats:
    """Without the distances from a bound that are only noise, both for the column's usual size and in some row."""
    scale = np.zeros(len(solution))
    terms = rows.total(np.abs(rows.value * solution[rows.column]))
    np.maximum.at(scale, rows.column, terms[rows.row] / np.abs(rows.value))
    near = BINDS * np.minimum(scale, np.maximum(sizes, np.abs(solution)))
    for bound in (matrix.col_upper, matrix.col_lower):
        solution = np.where(np.abs(solution - bound) <= near, bound, solution)
    return solution


def _directions(
    matrix: Matrix, cone: Constraints, cost: Floats, room: tuple[Floats, Floats], moving: np.ndarray, sizes: Floats
) -> Matrix:
    """The LP over directions. An integer column per row in `moving`, fixed at 1 or -1, shifts that row's limit."""
    width, count = len(cost), len(moving)
    cone = cone.only((np.isfinite(cone.lower) | np.isfinite(cone.upper))[cone.row])
    row = np.concatenate([cone.row, moving])
    order = np.argsort(row, kind="stable")
    column = np.concatenate([cone.column, width + np.arange(count, dtype=np.int32)])
    rows = replace(cone, row=row[order], column=column[order], value=np.concatenate([cone.value, -sizes])[order])
    return Matrix(
        col_lower=np.append(room[0], np.full(count, -1.0)),
        col_upper=np.append(room[1], np.ones(count)),
        integer=np.arange(width + count) >= width,
        row_lower=rows.lower,
        row_upper=rows.upper,
        start=rows.start,
        index=rows.column,
        value=rows.value,
        objectives=(Objective("slope", False),),
        costs=np.append(cost, np.zeros(count))[None, :],
        constants=np.zeros(1),
        variables=(*matrix.variables, Block("shift", width, [(at,) for at in range(count)])),
        constraints=matrix.constraints,
    )


def _slopes(directions: Matrix, count: int, deadline: float, stop: Callable[[], bool]) -> tuple[Floats, bool]:
    """For each shift, the slope upwards and downwards; and whether time ran out first."""
    slopes, request = np.full((2, count), np.nan), Request((1.0,), (inf,))
    if not count:
        return slopes, False
    prepared = prepare(directions)
    with closing(ByMatrix(prepared)) as lp:
        for side, sign in enumerate((1.0, -1.0)):
            for at in range(count):
                shifts = sign * (np.arange(count) == at)
                answer = lp.flows(request, shifts, deadline, stop)
                if answer.status == Status.UNCONFIRMED:
                    answer = _by_two_routes(prepared, request, shifts, stop)
                if answer.status == Status.LIMIT or stop():
                    return slopes, True
                if answer.status in (Status.OPTIMAL, Status.INFEASIBLE):
                    slopes[side, at] = sign * (answer.objectives[0] if answer.objectives else inf)
    return slopes, False


def _by_two_routes(prepared: Prepared, request: Request, shifts: Floats, stop: Callable[[], bool]) -> Answer:
    """Directions have no bounds, and without those a proof from the solver's duals or ray can fail on rounding."""
    fixed = dict(zip(np.flatnonzero(prepared.layout.integer).tolist(), shifts.tolist(), strict=True))
    with closing(EmbeddedEngine(prepared)) as engine:
        one, other = (engine.solve(replace(request, fixed=fixed, presolve=on), stop) for on in (True, False))
    agree = one.status == other.status and np.allclose(one.objectives, other.objectives, rtol=1e-9, atol=0)
    return one if agree else Answer(Status.UNCONFIRMED)
