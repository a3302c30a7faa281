"""Each scenario's best use of a design.

The worst case, regret and CVaR count only the hard scenarios, so a solver leaves any flows in the easy ones. Each is
solved again with the design fixed: for the objectives in their order, within limits that keep every measure as good as
it was.
"""

from collections.abc import Collection
from dataclasses import replace
from math import inf

import numpy as np

from clsc.engines.interface import Status, Vector
from clsc.engines.two_stage.problem import TwoStage
from clsc.methods.front import Found, Front
from clsc.methods.records import Point
from clsc.model.matrix import Flags, Floats
from clsc.study.hedge.alone import Singles, Task
from clsc.study.open_ends import settled_end

SAME = 1e-9  # a measure that changes by less than this share of the outcomes is left as it was proven
SLIGHT = 1e-6  # a scenario with less probability can be lost in a solver's tolerances


def at_their_best(
    problem: TwoStage, front: Front, integer: Flags, may_improve: bool, singles: Singles
) -> tuple[Front, str]:
    """The front with these flows, and why any are lacking. Not `may_improve` if --bound forbids a good outcome."""
    points = list(dict.fromkeys(found.point for found in (*front.points, *front.payoff) if found))
    width, order = len(integer), problem.objectives
    tasks: dict[tuple, Task] = {}
    wanted: dict[Point, dict[int, tuple]] = {point: {} for point in points}
    for point in points if may_improve else ():
        solution = point.dense(width)
        design, limits = solution[problem.shared], _limits(problem, problem.outcomes(solution), order)
        for number in np.flatnonzero((problem.probabilities < SLIGHT) | (not problem.only_means)).tolist():
            key = wanted[point][number] = number, design.tobytes(), (upper := tuple(limits[number].tolist()))
            tasks[key] = Task(problem.matrices[number], problem.design_columns[number], order, design, upper)
    solved = dict(zip(tasks, singles.solutions("Each scenario's best use", list(tasks.values())), strict=True))

    better, lacking = {}, ""
    for point in points:
        solution = point.dense(width)
        for number, key in wanted[point].items():
            if (use := solved[key]) and use.solution is not None:
                solution[problem.places[number]] = use.solution
            elif use is None or use.status != Status.INFEASIBLE or len(order) == 1:  # else they are at their limits
                lacking = f"that of {problem.names[number]} is {use.status}" if use else "stopped at a limit"
        better[point] = _measured(problem, point, problem.settled(solution))

    def renewed(found: Found) -> Found:
        point = better[found.point]
        return replace(found, point=point if found.attained else _open_end(problem, found.point, point, integer))

    payoff = [found and renewed(found) for found in front.payoff]
    kept: list[Found] = []
    for found in map(renewed, front.points):
        if kept and kept[-1].point.objectives == found.point.objectives:  # they differed only by noise in a regret
            found = replace(found, attained=kept.pop().attained or found.attained)
        kept.append(found)
    return replace(front, payoff=payoff, points=kept), lacking


def _open_end(problem: TwoStage, end: Point, better: Point, integer: Flags) -> Point:
    """It must stay where it is. Other flows may reach the point that dominates it, but the segment does not."""

    def settled(held: Collection[int]) -> tuple[Vector, Floats]:
        solution = problem.settled(end.dense(len(integer)), held)
        return _measured(problem, end, solution).objectives, solution

    end = _measured(problem, end, end.dense(len(integer)))
    return better if better.objectives == end.objectives else settled_end(end, integer, settled)


def _limits(problem: TwoStage, outcomes: Floats, order: list[int]) -> Floats:
    limits = np.full((len(outcomes), len(order)), inf)
    for goal in problem.goals:
        if (k := order.index(goal.of)) > 0:  # the first objective can only gain
            own = outcomes[:, goal.of]
            limits[:, k] = np.minimum(limits[:, k], goal.room(own, problem.probabilities) + 1e-14 * np.abs(own))
    return limits


def _measured(problem: TwoStage, point: Point, solution: Floats) -> Point:
    """A point that was not proven may have got better."""
    outcomes, objectives = problem.outcomes(solution), []
    for goal, before in zip(problem.goals, point.objectives, strict=False):
        now = goal.value(outcomes[:, goal.of], problem.probabilities)
        size = float(np.abs(outcomes[:, goal.of]).max())
        now = before if abs(now - before) <= SAME * size else now
        # Regret is a difference of outcomes, and has no more digits than they have.
        objectives.append(round(now, 12 - int(np.log10(size or 1.0))) if goal.risk.measure == "regret" else now)
    return Point.of(tuple(objectives), solution)
