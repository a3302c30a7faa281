"""The one question that every engine answers. Every objective here is minimised."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from math import inf
from typing import Protocol

from clsc.model.matrix import Block, Flags, Floats, Objective, Settle

Vector = tuple[float, ...]
Stop = Callable[[], bool] | None


class Status(StrEnum):
    OPTIMAL = "optimal"  # within the gap asked for
    FEASIBLE = "feasible"  # stopped at a limit, with a solution
    LIMIT = "limit"  # stopped at a limit, with none
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    UNCONFIRMED = "unconfirmed"  # the check could not bear out the solver's verdict; there may be a solution
    FAILED = "failed"


@dataclass(frozen=True, eq=False)
class Request:
    """Minimise `weights @ objectives` subject to `objectives <= upper`. No weight is negative."""

    weights: Vector
    upper: Vector
    fixed: Mapping[int, float] = field(default_factory=dict)  # column to value, for integer columns
    excluded: tuple[tuple[int, ...], ...] = ()  # designs ruled out, each as its binary columns that are 1
    start: Floats | None = None  # a solution that satisfies all of the above
    cutoff: float = inf  # a hint: the engine may answer INFEASIBLE if no weighted objective is below this
    nodes: int | None = None  # a hint: a limit on the search that, unlike time, is the same on every run
    ranges: Mapping[int, tuple[float, float]] = field(default_factory=dict)  # a hint: narrower bounds on integers
    gap: float = 0.0  # relative to the weighted objective, constants included
    time_limit: float = inf
    presolve: bool = True  # this and `tight` give a second opinion another route
    tight: bool = False  # the tightest tolerance that the solver is built for


@dataclass(frozen=True, eq=False)
class Answer:
    status: Status
    objectives: Vector = ()  # with `solution`: always there if OPTIMAL or FEASIBLE, and perhaps if UNCONFIRMED
    solution: Floats | None = None  # a value per column of the layout
    bound: float = -inf  # proven: no solution has a lower weighted objective
    message: str = ""  # why it failed or is unconfirmed; if unbounded, a variable that runs away where one is known
    others: tuple[tuple[Vector, Floats], ...] = ()  # more solutions of the model met on the way, with their objectives
    branched: bool = False  # the solver is known to have searched beyond its first node
    note: str = ""  # for the user, about the engine itself


@dataclass(frozen=True)
class Layout:
    """What the numbers in requests and answers stand for."""

    objectives: tuple[Objective, ...]  # those chosen, in order; a maximised one is negated in requests and answers
    variables: tuple[Block, ...]
    integer: Flags
    binary: Flags  # never a helper, though that may be `integer`
    settle: Settle | None = None  # as in Matrix


class Engine(Protocol):
    """A loaded model and instance. No request leaves a trace on the answer to the next."""

    layout: Layout

    def solve(self, request: Request, stop: Stop = None) -> Answer:
        """Answer; where the solver allows it, end as at a time limit once `stop()` is true."""

    def close(self) -> None: ...
