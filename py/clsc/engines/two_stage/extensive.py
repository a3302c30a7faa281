"""The extensive form: all the scenarios in one matrix, whose objectives are the goals.

The worst case and regret are the least limit on every scenario's loss. CVaR is a threshold plus the expected excess
over it, divided by the share that counts (Rockafellar and Uryasev 2000).
"""

from math import inf

import numpy as np

from clsc.engines.embedded.prepare.constraints import Constraints
from clsc.engines.embedded.prepare.infinite import INFINITE
from clsc.engines.two_stage.problem import TwoStage, families
from clsc.engines.two_stage.risk import Goal
from clsc.model.matrix import Block, Floats, Ints, Matrix, Objective

Part = tuple[Ints, Ints, Floats, Floats, Floats]  # some rows: their lengths, columns, values and two limits


def extensive_form(problem: TwoStage) -> Matrix:
    variables, count = list(problem.variables), len(problem.names)
    starts = []  # of each goal's own columns
    for goal in problem.goals:
        starts.append(variables[-1].span.stop)
        if not goal.risk.is_mean:
            excesses = [(name,) for name in problem.names] if goal.risk.level else []
            variables.append(Block(_name(goal), starts[-1], [(), *excesses], helper=True))
    width = variables[-1].span.stop
    lower, upper, integer = np.full(width, -inf), np.full(width, inf), np.zeros(width, bool)
    for matrix, places in zip(problem.matrices, problem.places, strict=True):
        lower[places] = np.maximum(lower[places], matrix.col_lower)
        upper[places] = np.minimum(upper[places], matrix.col_upper)
        integer[places] = matrix.integer

    constraints, parts = _model_rows(problem)
    objectives = tuple(goal.objective for goal in problem.goals) or (Objective("nothing", False),)
    costs, constants = np.zeros((len(objectives), width)), np.zeros(len(objectives))
    for k, (goal, start) in enumerate(zip(problem.goals, starts, strict=True)):
        if goal.risk.is_mean:
            for matrix, places, probability in zip(
                problem.matrices, problem.places, problem.probabilities, strict=True
            ):
                own = np.clip(matrix.costs[goal.of], -INFINITE * count, INFINITE * count)
                costs[k, places] += own * np.where(np.abs(own) < INFINITE, probability, 1.0)
                constants[k] += probability * matrix.constants[goal.of]
            continue
        sign = -1.0 if goal.objective.maximize else 1.0
        costs[k, start] = sign
        if goal.risk.level:
            excess = slice(start + 1, start + 1 + count)
            lower[excess], costs[k, excess] = 0.0, sign * problem.probabilities / (1 - goal.risk.level)
        first = constraints[-1].span.stop if constraints else 0
        constraints.append(Block(_name(goal), first, [(name,) for name in problem.names], helper=True))
        parts += _limits_on_losses(problem, goal, start)

    none = (np.zeros(1, np.int32), np.zeros(0, np.int32), *np.zeros((3, 0)))
    lengths, index, value, row_lower, row_upper = map(np.concatenate, zip(none, *parts, strict=True))
    rows = row_lower, row_upper, lengths.cumsum().astype(np.int32), index.astype(np.int32), value
    return Matrix(lower, upper, integer, *rows, objectives, costs, constants, tuple(variables), tuple(constraints))


def _name(goal: Goal) -> str:
    return f"--risk of {goal.objective.name}"


def _model_rows(problem: TwoStage) -> tuple[list[Block], list[Part]]:
    """A block per constraint. One that holds only the design, and is the same in every scenario, is there once."""
    lengths = [np.diff(matrix.start) for matrix in problem.matrices]

    def part(number: int, block: Block) -> Part:
        matrix, rows = problem.matrices[number], block.span
        entries = slice(matrix.start[rows.start], matrix.start[rows.stop])
        columns, values = problem.places[number][matrix.index[entries]], matrix.value[entries]
        return lengths[number][rows], columns, values, matrix.row_lower[rows], matrix.row_upper[rows]

    blocks: list[Block] = []
    parts: list[Part] = []
    for family in families([matrix.constraints for matrix in problem.matrices]):
        own = [part(*member) for member in family]
        once = len(own) == len(problem.names) and all(
            np.array_equal(each[n], own[0][n]) for each in own for n in range(len(each))
        )
        blocks.append(problem.joined(family, blocks[-1].span.stop if blocks else 0, once))
        parts += own[:1] if once else own
    return blocks, parts


def _limits_on_losses(problem: TwoStage, goal: Goal, start: int) -> list[Part]:
    """For each scenario, `loss <= the column at start`, plus its own excess under CVaR."""
    sign, optima = problem.signs[goal.of], np.broadcast_to(goal.optima, len(problem.names))
    parts: list[Part] = []
    for number, (matrix, places) in enumerate(zip(problem.matrices, problem.places, strict=True)):
        loss = Constraints.at_most(sign * matrix.costs[[goal.of]], optima[number] - sign * matrix.constants[[goal.of]])
        own = [start, start + 1 + number] if goal.risk.level else [start]
        columns, values = np.append(places[loss.column], own), np.append(loss.value, [-1.0] * len(own))
        parts.append((np.array([len(columns)], np.int32), columns, values, loss.lower, loss.upper))
    return parts
