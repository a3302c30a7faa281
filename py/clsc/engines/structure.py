"""What a matrix says about its objectives and variables, without solving."""

from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches
from fractions import Fraction
from math import lcm

import numpy as np

from clsc.engines.interface import Layout
from clsc.errors import InputError
from clsc.model.matrix import Block, Flags, Floats, Ints, Matrix, Objective

# A coefficient of more steps than this hides a single step below the solvers' tolerances.
MAX_STEPS_PER_COEFFICIENT = 1e9
MAX_DENOMINATOR = 10**5  # with larger ones, some fraction matches any number


def select(objectives: Sequence[Objective], names: Sequence[str]) -> list[int]:
    """The positions of the named objectives, or of all. An indexed objective's bare name stands for its entries."""
    known = [objective.name for objective in objectives]
    if not known:
        raise InputError("With this data the model has no objective. Give members to the set that indexes it.")
    chosen: list[int] = []
    for name in names:
        bare = name.replace("'", "").replace('"', "")
        found = [k for k, other in enumerate(known) if other in (name, bare) or other.startswith(name + "[")]
        if not found:
            hint = "".join(f" Did you mean {close}?" for close in get_close_matches(name, known, 1))
            raise InputError(f"The model has no objective {name}.{hint} Its objectives are: {', '.join(known)}.")
        if set(found) & set(chosen):
            raise InputError(f"The objective {name} is chosen twice. Give each --objective once.")
        chosen += found
    return chosen or list(range(len(known)))


def binary_columns(variables: Sequence[Block], integer: Flags, lower: Floats, upper: Floats) -> Flags:
    """The columns of each integer variable whose entries all lie within 0..1."""
    binary = np.zeros(len(integer), dtype=bool)
    for block in variables:
        span = block.span
        binary[span] = np.all(integer[span] & (lower[span] >= 0) & (upper[span] <= 1))
    return binary


def layout_of(matrix: Matrix, names: Sequence[str]) -> Layout:
    objectives = tuple(matrix.objectives[k] for k in select(matrix.objectives, names))
    binary = binary_columns(matrix.variables, matrix.integer, matrix.col_lower, matrix.col_upper)
    return Layout(objectives, matrix.variables, matrix.integer, binary)


def with_rows(matrix: Matrix, rows: Sequence[tuple[Ints, Floats, float, float]]) -> Matrix:
    """The matrix with more rows, each as columns, coefficients, lower and upper bound."""
    if not rows:
        return matrix
    columns, values, lower, upper = zip(*rows, strict=True)
    ends = matrix.start[-1] + np.cumsum([len(c) for c in columns])
    return replace(
        matrix,
        start=np.concatenate([matrix.start, ends]).astype(np.int32),
        index=np.concatenate([matrix.index, *columns]).astype(np.int32),
        value=np.concatenate([matrix.value, *values]),
        row_lower=np.concatenate([matrix.row_lower, lower]),
        row_upper=np.concatenate([matrix.row_upper, upper]),
    )


def without_entries(matrix: Matrix, dropped: Flags) -> Matrix:
    start = np.concatenate([[0], np.cumsum(~dropped)])[matrix.start].astype(np.int32)
    return replace(matrix, start=start, index=matrix.index[~dropped], value=matrix.value[~dropped])


def sparse_row(coefficients: Floats, lower: float, upper: float) -> tuple[Ints, Floats, float, float]:
    columns = np.flatnonzero(coefficients).astype(np.int32)
    return columns, coefficients[columns], lower, upper


def minimised_costs(matrix: Matrix, names: Sequence[str]) -> tuple[Floats, Floats]:
    """The chosen objectives' coefficients and constants, minimised, with defined variables written out.

    Models state an objective as a sum of components. Its scale and its step show only in the components' own terms.
    """
    chosen = select(matrix.objectives, names)
    signs = np.array([-1.0 if matrix.objectives[k].maximize else 1.0 for k in chosen])
    costs, constants = matrix.costs[chosen] * signs[:, None], matrix.constants[chosen] * signs
    for column, row in [*_components(matrix), *reversed(_set_by_integers(matrix))]:
        if costs[:, column].any():
            entries = slice(matrix.start[row], matrix.start[row + 1])
            columns, values = matrix.index[entries], matrix.value[entries]
            multiples = costs[:, column] / values[columns == column][0]
            before = costs[:, columns]
            after = before - np.outer(multiples, values)
            costs[:, columns] = np.where(np.abs(after) <= 1e-14 * np.abs(before), 0.0, after)
            constants += multiples * matrix.row_lower[row]
    fixed = matrix.col_lower == matrix.col_upper
    constants += costs[:, fixed] @ matrix.col_lower[fixed]
    costs[:, fixed] = 0.0
    return costs, constants


def _components(matrix: Matrix) -> list[tuple[int, int]]:
    """Continuous scalar variables, each with the equality that defines it; a total comes before its parts."""
    rows, equality = matrix.entry_rows, matrix.row_lower == matrix.row_upper
    scalars = [b.start for b in matrix.variables if len(b.keys) == 1 and not matrix.integer[b.start]]
    holders: dict[int, set[int]] = {column: set() for column in scalars}
    for entry in np.flatnonzero(np.isin(matrix.index, scalars) & equality[rows] & (matrix.value != 0)):
        holders[int(matrix.index[entry])].add(int(rows[entry]))
    found = []
    while (column := next((c for c, held in holders.items() if len(held) == 1), None)) is not None:
        (row,) = holders.pop(column)
        # A bounded variable that makes up a balance is a slack. Writing out its penalty would swamp the other costs.
        if not matrix.row_lower[row] or matrix.col_lower[column] == -matrix.col_upper[column] == -np.inf:
            found.append((column, row))
        for held in holders.values():
            held.discard(row)
    return found


def _set_by_integers(matrix: Matrix) -> list[tuple[int, int]]:
    """Continuous columns that an equality ties to integers alone, or to columns earlier in this list."""
    rows, equality = matrix.entry_rows, matrix.row_lower == matrix.row_upper
    settled = matrix.integer | (matrix.col_lower == matrix.col_upper)
    found: list[tuple[int, int]] = []
    for _ in range(50):
        loose = ~settled[matrix.index] & (matrix.value != 0)
        alone = loose & (equality & (np.bincount(rows[loose], minlength=len(equality)) == 1))[rows]
        columns, first = np.unique(matrix.index[alone], return_index=True)
        if not len(columns):
            break
        found += zip(columns.tolist(), rows[alone][first].tolist(), strict=True)
        settled[columns] = True
    return found


def is_discrete(cost: Floats, integer: Flags) -> bool:
    return not cost[~integer].any()


def step_of(cost: Floats, integer: Flags) -> float:
    """The largest number of which any two values of the objective differ by a multiple; 0 if there is none."""
    if not is_discrete(cost, integer):
        return 0.0
    sizes = np.unique(np.abs(cost[cost != 0]))
    if not len(sizes):
        return 1.0
    # A coefficient such as price less cost carries the rounding error of those larger numbers.
    sizes = sizes[sizes > 1e-13 * sizes[-1]]
    error = np.clip(1e-10, 2e-15 * sizes, 1e-9 * sizes)
    for digits in range(8):
        decimal = sizes * 10**digits
        if decimal[-1] < 1e15 and np.all(np.abs(decimal - np.round(decimal)) <= error * 10**digits):
            step = float(np.gcd.reduce(np.round(decimal).astype(np.int64))) / 10**digits
            break
    else:
        step = _common_fraction(sizes)
    return step if sizes[-1] <= step * MAX_STEPS_PER_COEFFICIENT else 0.0


def _common_fraction(sizes: Floats) -> float:
    """The step of coefficients such as thirds and sevenths, or multiples of any one number."""
    parts = 1
    for ratio in (sizes / sizes[0]).tolist():
        fraction = Fraction(ratio).limit_denominator(MAX_DENOMINATOR)
        parts = lcm(parts, fraction.denominator)
        if abs(fraction - ratio) > 1e-12 * ratio or parts > MAX_DENOMINATOR:
            return 0.0
    return float(sizes[0] / parts)
