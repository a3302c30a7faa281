"""What each variable adds to each objective, whether or not the model defines components."""

from collections.abc import Collection

import numpy as np

from clsc.algebra.arrays.index import ascending
from clsc.methods.records import Point
from clsc.model.matrix import Floats, Matrix, own
from clsc.study.plain import Table
from clsc.study.rounding import tidy

CONSTANT, OTHER = "(constant)", "(other terms)"  # the other terms are those that clsc made linear, of several variables


def breakdown(matrix: Matrix, variables: Collection[str], points: list[Point]) -> Table:
    """Per point and objective, terms that add up to it. `variables` are the user's own."""
    names = [block.variable or block.name for block in matrix.variables]
    names = [name if name in variables else OTHER for name in names]
    terms = list(dict.fromkeys(names))
    term_of = np.repeat(
        np.array([terms.index(name) for name in names], int), [len(block.keys) for block in matrix.variables]
    )
    table = Table(["point", "objective", "variable", "value"], [])
    for k, objective in enumerate(matrix.objectives):
        costs, constant = _unfolded(matrix, matrix.costs[k], float(matrix.constants[k]))
        used = ascending(term_of[costs != 0]).tolist()
        for number, point in enumerate(points, 1):
            # A forbidden column has an infinite cost, and at most a solver's noise for a value.
            amounts = np.nan_to_num(costs[point.columns], posinf=0, neginf=0) * point.values
            sums = np.bincount(term_of[point.columns], amounts, len(terms))
            table.rows.extend([number, objective.name, terms[term], tidy(float(sums[term]))] for term in used)
            table.rows.extend([[number, objective.name, CONSTANT, tidy(constant)]] if constant else [])
    table.rows.sort(key=lambda row: row[0])
    return table


def _unfolded(matrix: Matrix, costs: Floats, constant: float) -> tuple[Floats, float]:
    """An objective that is just one total says nothing, so the total gives way to the equation that defines it."""
    scalars = {block.start: block.name for block in matrix.variables if len(block.keys) == 1 and not block.keys[0]}
    own_rows = {block.name: block.start for block in own(matrix.constraints)}
    free = matrix.row_lower == matrix.row_upper
    while len(columns := np.flatnonzero(costs)) == 1 and (column := int(columns[0])) in scalars:
        rows = matrix.entry_rows[matrix.index == column]
        rows = rows[free[rows]].tolist()
        if own_rows.get(scalars[column]) in rows:
            rows = [own_rows[scalars[column]]]
        if len(rows) != 1:
            break
        span = slice(*matrix.start[rows[0] : rows[0] + 2])
        equation = np.bincount(matrix.index[span], matrix.value[span], len(costs))
        factor = costs[column] / equation[column]
        costs, constant = -factor * equation, constant + factor * matrix.row_lower[rows[0]]
        costs[column], free[rows[0]] = 0, False
    return costs, float(constant)
