"""The whole front of a model whose objectives take discrete values, for any number of objectives.

The points known so far leave a union of boxes in which a new non-dominated point could lie (Klamroth, Lacour and
Vanderpooten 2015). Minimising one objective under a box's bounds on the others finds such a point or proves the box,
and often its neighbours, empty (Tamby and Vanderpooten 2021). No nadir is needed. One objective may be continuous.
"""

from math import inf

import numpy as np

from clsc.engines.interface import Vector
from clsc.methods.front import Found, Front, Missing
from clsc.methods.payoff import Table
from clsc.methods.records import Point, Reply, Subproblem, unit_vector
from clsc.methods.search import Job, Search
from clsc.model.matrix import Floats

# For an objective without a step: its stand-in for one, as a share of the range, and how many of those a search keeps
# away from the known points, for the solver to tell them apart.
FINEST, MARGIN = 1e-9, 8


def solve(search: Search, front: Front, table: Table) -> Front:
    boxes = _Boxes(search, table)
    search.run(boxes.next_job)
    boxes.catch_up()
    front.points, front.missing = boxes.points(), boxes.missing()
    for objective, step, used in zip(search.layout.objectives, search.traits.steps, boxes.step, strict=True):
        if not step and not front.segments:  # those are promised less than this
            front.notes.append(
                f"The values of {objective.name} have no common step, so those closer than {used * (MARGIN + 2):.2g} "
                "count as equal."
            )
    return front


class _Boxes:
    """Works in whole steps from an origin. A box is its upper corner, and holds all that is strictly below it."""

    def __init__(self, search: Search, table: Table) -> None:
        self._search, self._table, count = search, table, search.count
        steps = np.array(search.traits.steps)
        finest = FINEST * table.units + 1e-10 * np.abs(table.best) + 1e-14 * np.array(table.scale.sizes)
        self.step, self._origin = np.where(steps > 0, steps, finest), np.array(table.best)
        self._margin = np.where(steps > 0, 0.5, MARGIN + 0.5)
        self._main = search.traits.discrete.index(False) if False in search.traits.discrete else 0
        self._rest = np.arange(count) != self._main
        self._known: dict[Vector, Point] = {}
        self._corners = np.full((1, count), inf)
        self._open = np.ones(1, dtype=bool)
        self._empty = np.empty((0, count))  # corners of boxes proven empty
        self._tried: dict[Vector, str] = {}  # by the bounds asked
        self._running: set[Vector] = set()
        self._points_read = self._bounds_read = 0

    def _steps(self, objectives: Vector) -> Floats:
        return np.round((np.array(objectives) - self._origin) / self.step)

    def catch_up(self) -> None:
        archive = self._search.archive
        for problem, bound in archive.bounds[self._bounds_read :]:
            weighted = np.flatnonzero(np.array(problem.weights))
            if len(weighted) == 1:
                k = weighted[0]
                corner = np.floor((np.array(problem.upper) - self._origin) / self.step + self._margin + 0.25)
                corner[k] = min(corner[k], np.round((bound / problem.weights[k] - self._origin[k]) / self.step[k]))
                self._empty = np.vstack([self._empty, corner])
                self._open &= ~np.all(self._corners <= corner, axis=1)
        current = set(archive.points)
        for point in archive.history[self._points_read :]:
            if point in current:
                self._split(point)
        self._points_read, self._bounds_read = len(archive.history), len(archive.bounds)

    def _split(self, point: Point) -> None:
        """Cut what the point dominates out of the boxes."""
        z = self._steps(point.objectives)
        hit = np.all(z < self._corners, axis=1)
        if not hit.any():
            return
        self._known[tuple(z.tolist())] = point
        kept, parts = self._corners[~hit], []
        for k in range(len(z)):
            part = self._corners[hit].copy()
            part[:, k] = z[k]
            part = np.unique(part, axis=0)
            rivals = np.vstack([part, kept[kept[:, k] == z[k]]])
            parts.append(part[np.all(part[:, None] <= rivals, axis=2).sum(axis=1) == 1])
        new = np.vstack(parts)
        self._corners = np.vstack([kept, new])
        self._open = np.concatenate([self._open[~hit], ~np.all(new[:, None] <= self._empty, axis=2).any(axis=1)])

    def _bounds(self, corner: Floats) -> Vector:
        return tuple(np.where(self._rest, self._origin + (corner - self._margin) * self.step, inf).tolist())

    def next_job(self) -> Job[None] | None:
        self.catch_up()
        corners = self._corners[self._open]
        self._search.on_progress("Exact front", int((~self._open).sum()), len(self._open))
        self._search.expected = 4
        # The widest box first, as its answer settles the most others.
        widths = np.log(np.clip(corners[:, self._rest], 0.5, 1e18)).sum(axis=1)
        corners = corners[np.argsort(-widths, kind="stable")]
        for corner in corners:
            if self._bounds(corner) not in self._tried:
                return self._solve(self._bounds(corner))
        return self._halve(corners)

    def _halve(self, corners: Floats) -> Job[None] | None:
        """Work for an idle worker: the tighter half of a box that another is busy with."""
        for corner in corners:
            if self._bounds(corner) in self._running and self._search.count == 2:
                k = int(np.argmax(self._rest))
                floor = max((z[k] for z in self._known if z[k] < corner[k]), default=0.0)
                half = self._bounds(np.where(self._rest, (floor + corner[k]) // 2, inf))
                if 16 * self._margin[k] < corner[k] - floor < inf and half not in self._tried:
                    return self._solve(half)
        return None

    def _solve(self, upper: Vector) -> Job[None]:
        self._tried[upper] = ""
        self._running.add(upper)
        reply: Reply = yield Subproblem(unit_vector(self._search.count, self._main), upper)
        self._running.remove(upper)
        self._tried[upper] = reply.trouble or "the solver's tolerances are too coarse here"

    def points(self) -> list[Found]:
        steps = np.array(sorted(self._known))
        unsettled = self._corners[self._open]
        found = []
        for z in steps:
            if np.all(steps <= z, axis=1).sum() == 1:
                # Only a box that reaches up to the point can hold one that dominates it.
                doubtful = np.all(z <= unsettled, axis=1).any()
                found.append(Found(self._known[tuple(z.tolist())], "not proven" if doubtful else ""))
        return found

    def missing(self) -> list[Missing]:
        missing = []
        steps = np.array(list(self._known))
        for corner in sorted(self._corners[self._open].tolist()):
            upper = (self._origin + np.array(corner) * self.step).tolist()
            ranges = {k: (-inf, u) for k, u in enumerate(upper)}
            if self._search.count == 2:
                floor = steps[steps[:, 1] < corner[1], 1].max(initial=-inf)
                ranges = {1: (float(self._origin[1] + floor * self.step[1]), upper[1])}
            missing.append(Missing(self._tried.get(self._bounds(np.array(corner)), "not reached"), ranges))
        return missing
