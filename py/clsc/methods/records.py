"""Subproblems as methods pose them, and answers as a search keeps them: small, hashable and fit for a journal."""

from dataclasses import dataclass
from math import inf

import numpy as np

from clsc.engines.interface import Status, Vector
from clsc.model.matrix import Flags, Floats, Ints

Design = tuple[tuple[int, float], ...]  # the integer columns that are not 0, with their values
ENOUGH = "the short search ran its course"


@dataclass(frozen=True, eq=False)
class Point:
    """A solution, by its non-zeros, and its minimised objectives."""

    objectives: Vector
    columns: Ints
    values: Floats

    @classmethod
    def of(cls, objectives: Vector, solution: Floats) -> "Point":
        columns = np.flatnonzero(solution).astype(np.int32)
        return cls(tuple(objectives), columns, solution[columns])

    def dense(self, size: int) -> Floats:
        solution = np.zeros(size)
        solution[self.columns] = self.values
        return solution

    def design(self, among: Flags) -> Design:
        kept = among[self.columns]
        return tuple(zip(self.columns[kept].tolist(), self.values[kept].tolist(), strict=True))

    def towards(self, other: "Point", share: float) -> "Point":
        """The solution that share of the way to another of the same design; the model is linear, so it is feasible."""
        if share > 0.5:  # from the nearer end, so that a huge value at the other leaves no noise in a small one
            return other.towards(self, 1 - share)
        objectives = tuple(a + share * (b - a) for a, b in zip(self.objectives, other.objectives, strict=True))
        # A step that is mere rounding error would show as a trace of cost on a lane that carries nothing.
        if share <= 0 or np.allclose(objectives, self.objectives, rtol=1e-14, atol=0):
            return self
        size = int(max(self.columns.max(initial=0), other.columns.max(initial=0))) + 1
        here = self.dense(size)
        return Point.of(objectives, here + share * (other.dense(size) - here))


@dataclass(frozen=True)
class Subproblem:
    """What decides a solve's answer. Starts and shares of the run's time do not, so the search adds them."""

    weights: Vector
    upper: Vector
    design: Design | None = None  # fixes every integer
    rough: bool = False  # a short search will do; a design then fixes only the binaries
    excluded: tuple[tuple[int, ...], ...] = ()
    cutoff: float = inf
    exact: bool = False  # whatever gap the run allows
    patience: float = inf  # seconds, after which it is given up for good

    @property
    def unrestricted(self) -> bool:
        """Whether it ranges over every design."""
        return self.design is None and not self.excluded

    def value(self, point: Point) -> float:
        return float(np.dot(self.weights, point.objectives))


@dataclass(frozen=True, eq=False)
class Reply:
    status: Status
    point: Point | None = None
    bound: float = -inf  # infinite, or the cutoff, when infeasible
    message: str = ""
    others: tuple[Point, ...] = ()

    @property
    def settled(self) -> bool:
        """Whether more time would change nothing."""
        return self.status in (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)

    @property
    def given_up(self) -> bool:
        """Whether a rough or impatient search has had all that it was to get."""
        return not self.settled and self.message == ENOUGH

    @property
    def hopeless(self) -> bool:
        """Whether it is unsettled for another reason than time."""
        return self.status in (Status.FAILED, Status.UNCONFIRMED)

    @property
    def trouble(self) -> str:
        """Why it is not settled, in words."""
        if self.settled:
            return ""
        if self.status == Status.UNCONFIRMED:
            return f"not confirmed ({self.message})"
        return f"a solve failed ({self.message})" if self.status == Status.FAILED else "stopped at a limit"


def unit_vector(count: int, k: int) -> Vector:
    return tuple(float(j == k) for j in range(count))


def with_entry(vector: Vector, k: int, value: float) -> Vector:
    return (*vector[:k], value, *vector[k + 1 :])
