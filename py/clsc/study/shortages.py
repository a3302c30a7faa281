"""Demand that a plan leaves unmet.

A variable is a shortage if its name or comment says so. One that only makes up the difference in a row with a fixed
demand, and that no site or balance has a hold on, may as well be a purchase from outside, and is reported as either.
"""

import re
from typing import NamedTuple

import numpy as np

from clsc.algebra.arrays.index import ascending
from clsc.methods.records import Point
from clsc.model import Model
from clsc.model.matrix import Block, Floats, Matrix
from clsc.study.plain import Table
from clsc.study.rounding import tidy

NAMED, LIKELY = "shortage", "shortage or outside supply"
_WORDS = re.compile(
    r"\b(shortages?|shortfalls?|short$|stock ?outs?|back ?(log|order)\w*|lost (sales?|demand)|lost$|"
    r"un(met|served|satisfied|collected|filled|fulfilled|covered)|not (met|served|collected|delivered))\b"
)
_PRICE = re.compile(r"\b(costs?|penalty|penalties)\b")
_SOMETHING_ELSE = re.compile(r"\b(flow *:|idle|spare|unused|slack|left ?over|stock|inventory)")


class Demand(NamedTuple):
    constraint: str
    weights: Floats  # what a unit of each of the variable's entries makes up
    required: float


def shortages(model: Model, matrix: Matrix, points: list[Point]) -> Table:
    """Per point, what each such variable makes up, and of how much, in the units of its constraint."""
    table = Table(["point", "variable", "kind", "constraint", "amount", "required"], [])
    found, rows = [], matrix.entry_rows
    owner = np.repeat(np.arange(len(matrix.variables)), [len(block.keys) for block in matrix.variables])[matrix.index]
    indexed = np.array([bool(len(block.keys) and block.keys[0]) for block in matrix.variables], bool)
    for place, block in enumerate(matrix.variables):
        declared = model.variables.get(block.name)
        if not declared or not len(block.keys) or (matrix.col_lower[block.span] < 0).any():
            continue
        name, comment = _spaced(block.name), declared.description.lower()
        named = not _PRICE.search(name) and bool(_WORDS.search(name) or _WORDS.search(_subject(comment)))
        if not named and (not declared.keys or _SOMETHING_ELSE.search(f"{name} {comment}")):
            continue
        own, others = owner == place, (owner != place) & indexed[owner]
        demand = _demand(matrix, block, rows, own, others if declared.keys else ~own, alone=not named)
        # One that is in no other row and costs nothing only turns an inequality into an equation.
        priced = matrix.costs[:, block.span].any() or own.sum() > len(block.keys)
        if (demand and (named or priced)) or (named and declared.keys):
            found.append((block, NAMED if named else LIKELY, demand))
    for number, point in enumerate(points if found else [], 1):
        solution = point.dense(len(matrix.integer))
        for block, kind, demand in found:
            amount = solution[block.span] @ demand.weights if demand else solution[block.span].sum()
            constraint, required = (demand.constraint, tidy(demand.required)) if demand else (None, None)
            table.rows.append([number, block.name, kind, constraint, tidy(round(float(amount), 9)), required])
    return table


def _spaced(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", name).lower()


def _subject(comment: str) -> str:
    """What a comment says that the variable is. `stock, kept against shortage` and `cost of shortage` are none."""
    subject = re.split(r"[,;:]|\b(?:against|avoids?|covers?|prevents?|without|no|if)\b", comment)[0].strip()
    return "" if _PRICE.search(subject) else subject


def _demand(
    matrix: Matrix, block: Block, rows: np.ndarray, own: np.ndarray, others: np.ndarray, alone: bool
) -> Demand | None:
    """The constraint in which each entry tops up a row of its own. If `alone`, it meets other variables only there."""
    shared = np.bincount(rows[others], minlength=len(matrix.row_lower)) > 0
    at = np.flatnonzero(own & shared[rows])
    met = [one for one in matrix.constraints if ((one.start <= rows[at]) & (rows[at] < one.span.stop)).any()]
    for constraint in [] if alone and len(met) > 1 else met:
        here = np.flatnonzero(own & (constraint.start <= rows) & (rows < constraint.span.stop))
        row, column, value = rows[here], matrix.index[here] - block.start, matrix.value[here]
        required = np.where(value > 0, matrix.row_lower[row], -matrix.row_upper[row])
        one_each = len(ascending(row)) == len(ascending(column)) == len(here)
        # Where every variable of a row could be the one that tops it up, it is a choice among equals.
        crowded = np.bincount(rows[others], minlength=len(shared))[row].max() > 1 or not alone
        if one_each and crowded and (required >= 0).all() and 0 < required.sum() < np.inf:
            weights = np.bincount(column, abs(value), len(block.keys)).astype(float)
            return Demand(constraint.name, weights, float(required.sum()))
    return None
