"""The steps of the preparation in their order, and what they give."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

from clsc.algebra.arrays.index import ascending
from clsc.engines.embedded.prepare import bounds, infinite, links, substitute
from clsc.engines.embedded.prepare.constraints import ROUNDING, Constraints
from clsc.engines.embedded.prepare.risk import widest_row
from clsc.engines.embedded.prepare.scale import Scaled, column_sizes, hopeless_entries
from clsc.engines.embedded.prepare.steps import step_of
from clsc.engines.interface import Layout, Request, Vector
from clsc.engines.layout import layout_of, select
from clsc.errors import InputError
from clsc.model.matrix import Flags, Floats, Matrix, entry_name, locate

LEEWAY = 1e-7  # data is often rounded, so a row that cannot be met otherwise may be missed by this much


@dataclass(frozen=True)
class Prepared:
    """The same designs as the model, each with the same best flows. Columns and rows keep their numbers."""

    layout: Layout
    written: Constraints  # the model's own rows, against which every solution is checked in the end
    rows: Constraints
    leeway: Floats
    lower: Floats  # a column that is written out is fixed at 0
    upper: Floats
    floor: Floats  # the bounds that are implied. Solvers do better without them, but a safe bound needs them.
    ceiling: Floats
    sizes: Floats
    definitions: list[substitute.Definitions]
    costs: Floats  # per chosen objective, minimised; whole numbers of its step where it has one
    steps: Floats
    constants: Floats
    forbidden: Flags
    risky: bool
    widest: str  # the row whose numbers are furthest apart, in words
    first_rows: list[int]  # of each of the model's constraints

    @cached_property
    def units(self) -> Floats:
        return np.where(self.steps > 0, self.steps, 1.0)

    @cached_property
    def discrete(self) -> Flags:
        """For each objective, whether the integers alone settle its value."""
        return np.count_nonzero(self.costs[:, ~self.layout.integer], axis=1) == 0

    @cached_property
    def hopeless(self) -> list[int]:
        """The integers whose big M the solver does not see until they are fixed."""
        return ascending(self.rows.column[hopeless_entries(self.rows, self.layout.integer, self.sizes)]).tolist()

    @cached_property
    def gates(self) -> links.Gates:
        return links.Gates(self.rows, self.lower)

    @cached_property
    def closed(self) -> dict[links.Switch, list[int]]:
        integer = self.layout.integer
        sites = [(site,) for site in np.flatnonzero(integer & (self.lower == 0) & (self.upper == 1)).tolist()]
        return self.gates.closed_by(list(dict.fromkeys(sites + self.gates.joint_switches(integer.tolist()))))

    @cached_property
    def linked(self) -> Constraints:
        return self.rows.plus(links.linking_rows(self.rows, self.lower, self.ceiling, self.closed))

    def scaled(self, rows: Constraints, flows_only: bool = False) -> Scaled:
        """These rows, and then one for each objective."""
        integer = self.layout.integer
        rows = rows.plus(Constraints.at_most(self.costs, np.full(len(self.costs), inf)))
        aside = integer[rows.column] if flows_only else hopeless_entries(rows, integer, self.sizes)
        return Scaled.of(rows, self.sizes, aside)

    def limits(self, upper: Vector) -> Floats:
        """Bounds on the objectives, as limits on their rows."""
        limits = (np.array(upper) - self.constants) / self.units
        noise = (
            1e-6
            + ROUNDING / 8 * (np.abs(np.nan_to_num(upper, posinf=0, neginf=0)) + np.abs(self.constants)) / self.units
        )
        return np.where(self.steps > 0, np.floor(limits + noise), limits)

    def bounds(self, request: Request) -> tuple[Floats, Floats] | None:
        """The columns' bounds under the request, or None if that leaves no solution."""
        lower, upper = self.lower.copy(), self.upper.copy()
        ranges = {**request.ranges, **{column: (value, value) for column, value in request.fixed.items()}}
        columns, (low, high) = list(ranges), np.reshape(list(ranges.values()), (-1, 2)).T
        lower[columns] = np.maximum(lower[columns], np.ceil(low))
        upper[columns] = np.minimum(upper[columns], np.floor(high))
        impossible = np.any((lower > upper) | (lower == inf) | (upper == -inf))
        return None if impossible or np.any(self.rows.lower > self.rows.upper) else (lower, upper)

    def cost(self, weights: Vector) -> tuple[Floats, float]:
        """The weighted objective's coefficients and constant."""
        return (weights * self.units) @ self.costs, float(weights @ self.constants)

    def objectives(self, solution: Floats) -> Vector:
        # A constant of whole steps is added in steps, so that a small difference of large numbers is exact.
        whole = np.where(self.steps > 0, np.round(self.constants / self.units), 0.0)
        rest = self.constants - whole * self.units
        rest[np.abs(rest) <= ROUNDING / 4 * np.abs(self.constants)] = 0.0
        values = (self.costs @ solution + whole) * self.units + rest
        noise = np.where(self.steps > 0, 0.0, ROUNDING * self.terms(solution))
        return tuple(np.where(np.abs(values) <= noise, 0.0, values).tolist())

    def terms(self, solution: Floats) -> Floats:
        """For each objective, the sum of its terms' sizes: a profit of 0 can be the difference of millions."""
        return np.abs(self.costs) @ np.abs(solution) * self.units

    def restored(self, solution: Floats) -> Floats:
        """The solution with the values of the columns that were written out."""
        return np.clip(substitute.restored(self.definitions, solution), -infinite.INFINITE, infinite.INFINITE)


def prepare(
    matrix: Matrix, objectives: Sequence[str] = (), file: str = "The model", given: Flags | None = None
) -> Prepared:
    """The `given` columns will get their values from outside, so the best flows are kept for all of those."""
    try:
        return _prepare(matrix, objectives, matrix.integer if given is None else matrix.integer | given)
    except infinite.InfinityError as error:
        raise InputError(f"{file}: {error}") from None


def _prepare(matrix: Matrix, objectives: Sequence[str], design: Flags) -> Prepared:
    layout, chosen = layout_of(matrix, objectives), select(matrix.objectives, objectives)
    integer, count = matrix.integer, len(matrix.row_lower)

    def name(row: int) -> str:
        if row >= count:
            return f"the objective {matrix.objectives[row - count].name}"
        return entry_name(*locate(matrix.constraints, row))

    def column_name(column: int) -> str:
        return entry_name(*locate(matrix.variables, column))

    # Each objective, chosen or not, goes through the substitutions as a row `objective <= 0`.
    signs = np.array([-1.0 if objective.maximize else 1.0 for objective in matrix.objectives])
    goals = Constraints.at_most(matrix.costs * signs[:, None], -matrix.constants * signs)
    rows = infinite.with_stand_ins(Constraints.of(matrix).plus(goals))
    written = infinite.without_infinite_rows(rows.split(count)[0])
    limit_size = rows.limit_size[:count]
    lower, upper = infinite.limits(matrix.col_lower, matrix.col_upper)
    lower[integer], upper[integer] = np.ceil(lower[integer] - 1e-9), np.floor(upper[integer] + 1e-9)
    rows = rows.only((np.isfinite(rows.lower) | np.isfinite(rows.upper))[rows.row])
    unfixed, (rows, given) = rows, substitute.without_fixed(rows, lower, upper)
    rows, definitions = substitute.without_defined(rows, lower, upper, design)
    forbidden = infinite.forbidden_columns(rows, lower, integer, name, column_name)
    for level in definitions:
        possible = lower[level.columns] <= upper[level.columns]
        lower[level.columns[possible]] = upper[level.columns[possible]] = 0.0
    upper[forbidden] = np.minimum(upper[forbidden], 0.0)
    rows = rows.only(~forbidden[rows.column])
    for entry in np.flatnonzero((rows.row >= count) & (np.abs(rows.value) >= infinite.INFINITE))[:1]:
        raise infinite.unusable(name(rows.row[entry]), column_name(rows.column[entry]))

    for row in count + np.flatnonzero(np.abs(rows.upper[count:]) > infinite.STAND_IN**0.5)[:1]:
        forced = (np.abs(unfixed.value) >= infinite.INFINITE) & (lower[unfixed.column] != 0)
        raise infinite.unusable(name(row), column_name(unfixed.column[np.argmax(forced)]))

    costs, constants = _costs(rows, lower, upper, integer, count)
    costs, constants, rows = costs[chosen], constants[chosen], rows.split(count)[0]
    largest = rows.largest(np.abs(rows.value))
    leeway = LEEWAY * np.where(largest > 0, np.minimum(largest, 1.0), 1.0)
    leeway += ROUNDING * np.abs(limit_size - rows.limit_size)  # of the constants that were moved across
    row_steps = bounds.row_steps(rows, integer)
    rows = bounds.with_limits_on_steps(rows, leeway, row_steps)
    floor, ceiling = bounds.implied_bounds(rows, leeway, lower, upper, integer, ~design & np.all(costs >= 0, axis=0))
    lower[integer], upper[integer] = floor[integer], ceiling[integer]
    sizes = column_sizes(rows, floor, ceiling, integer)
    rows = bounds.with_small_big_ms(rows, floor, ceiling, integer, sizes)

    fixed = lower == upper
    constants += costs[:, fixed] @ lower[fixed]
    costs[:, fixed] = 0.0
    reach = np.nan_to_num(np.maximum(np.abs(floor), np.abs(ceiling)), posinf=1.0)
    steps = np.array(
        [
            0.0 if c[~integer].any() else step_of(c, reach, constant)
            for c, constant in zip(costs, constants, strict=True)
        ]
    )
    risky, widest = widest_row(
        rows.plus(Constraints.at_most(costs, constants)),
        np.concatenate([bounds.row_steps(rows, integer), steps]),
        sizes,
        integer,
        lambda row: name(row if row < count else count + chosen[row - count]),
        column_name,
    )
    costs[steps > 0] = np.round(costs[steps > 0] / steps[steps > 0, None])
    return Prepared(
        *(layout, written, rows, leeway, lower, upper, floor, ceiling, sizes, [given, *definitions]),
        *(costs, steps, constants, forbidden, risky, widest, [block.start for block in matrix.constraints]),
    )


def _costs(rows: Constraints, lower: Floats, upper: Floats, integer: Flags, count: int) -> tuple[Floats, Floats]:
    """The objectives' coefficients and constants, with slacks written out too where that leaves only integers."""
    goals = rows.split(count)[1]
    costs, constants = goals.dense(len(integer)), -goals.upper
    if costs[:, ~integer].any() and integer.any():
        further = substitute.without_defined(rows, lower, upper, integer, slacks=True)[0].split(count)[1]
        discrete = further.total(~integer[further.column]) == 0
        costs[discrete], constants[discrete] = further.dense(len(integer))[discrete], -further.upper[discrete]
    return costs, constants
