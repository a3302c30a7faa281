"""The whole front of a mixed-integer model with two objectives: segments, isolated points and open ends.

With its integers fixed, a design is an LP, whose curve a dichotomic search traces (Aneja and Nair 1979). The front is
the lower envelope of all designs' curves. For each segment and each gap of the envelope so far, a MIP looks for a
design below it, as in the boxed line method (Perini, Boland, Pecin and Savelsbergh 2020). Where the integers are all
binary, one MIP clears many segments at once, by ruling out the designs already traced (Soylu and Yıldız 2016).

No solution beats the front reported by more than `MARGINS[-1]` in both objectives, on the envelope's scale.
"""

from dataclasses import dataclass, replace
from itertools import groupby
from math import inf

import numpy as np

from clsc.engines.interface import Vector
from clsc.methods.envelope import End, Envelope, Vertex, grain
from clsc.methods.front import Found, Front, Missing
from clsc.methods.payoff import Table
from clsc.methods.records import Design, Point, Reply, Subproblem
from clsc.methods.search import Job, Search
from clsc.model.matrix import Floats

# A search below the front keeps this far from the known points. The wider one is for where the solver cannot tell.
MARGINS = (1e-6, 8e-6)
DEPTH = 1e-7  # a design counts as below a segment from this distance on


def solve(search: Search, front: Front, table: Table) -> Front:
    explorer = _Explorer(search, table)
    replies = search.archive.replies.items()
    found = [point for problem, reply in replies if problem.design is None and (point := _below_cutoff(problem, reply))]
    known = [*(row.point for row in table.rows), *found, *search.archive.unasked]
    designs = {point.design(search.layout.integer): point for point in known}
    search.gather(explorer.trace(point) for point in designs.values())
    search.run(explorer.next_job)
    points, missing = explorer.result()
    front.points = _reaching(points, table) if not front.missing else points
    front.missing += missing
    return front


@dataclass(frozen=True)
class _Stretch:
    """The rows `first` to `last` of the front: joined segments of one design, or the two sides of a gap."""

    first: End
    last: End

    @property
    def corner(self) -> Floats:
        return np.array([self.last.x, self.first.y])

    @property
    def normal(self) -> Floats:
        across = np.array([self.first.y - self.last.y, self.last.x - self.first.x] if self.first.joins_next else [1, 0])
        return across / across.sum()


class _Explorer:
    def __init__(self, search: Search, table: Table) -> None:
        self._search = search
        self._origin, self._span = np.array(table.best), table.units
        self._noise = 1e-11 + 1e-13 * float(np.max(np.abs(self._origin) / self._span))
        self._envelope = Envelope(10 * self._noise)
        self._ends: list[End] = []
        self._curves: dict[Design, Floats] = {}  # of the designs traced in full
        self._troubles: dict[Design, str] = {}
        self._binary = bool(np.array_equal(search.layout.binary, search.layout.integer))
        self._claimed: list[_Stretch] = []
        self._asked: dict[tuple[Vector, Vector], str] = {}
        self._proofs = np.empty((0, 5))  # normal, corner and level: no untraced design is under that line in that box
        for problem, reply in search.archive.replies.items():
            self._learn(problem, reply)
            if problem.design is None and reply.settled:
                self._asked[problem.weights, problem.upper] = ""

    def _vertex(self, point: Point) -> Vertex:
        x, y = (point.objectives - self._origin) / self._span
        return Vertex(float(x), float(y), point)

    def trace(self, known: Point) -> Job[None]:
        """Add the curve of this point's design to the envelope, but for the parts that a known point dominates."""
        design = known.design(self._search.layout.integer)
        if design in self._curves or design in self._troubles:  # a second try would only add one more of its points
            return
        vertices: list[Vertex] = []
        troubles = []

        def lowest(normal: Floats) -> Job[Vertex | None]:
            reply = yield Subproblem(tuple((normal / self._span).tolist()), self._search.free, design)
            if not reply.settled or not reply.point:
                troubles.append(reply.trouble or "the solver lost a solution that it had found")
                return None
            vertices.append(self._vertex(reply.point))
            return vertices[-1]

        # These two may be weakly dominated; the search between them then finds the true ends.
        left, right = (yield from lowest(np.array([1.0, 0.0]))), (yield from lowest(np.array([0.0, 1.0])))
        chords = [(left, right)] if left and right else []
        for a, b in chords:
            width, height = b.x - a.x, a.y - b.y
            ideal = np.array([a.x, b.y])
            beaten = self._origin + self._span * (ideal - DEPTH * _grain(ideal))
            if np.any((width, height) <= self._noise * _grain(ideal)) or self._search.archive.reaches(tuple(beaten)):
                continue
            normal = np.array([height, width]) / (width + height)
            middle = yield from lowest(normal)
            if middle and normal @ (a.x - middle.x, a.y - middle.y) > self._noise * (
                normal @ _grain((middle.x, middle.y))
            ):
                chords += [(a, middle), (middle, b)]
        # A MIP's point leans on tolerances, so it stands in only for LPs that were not solved.
        curve = _hull([*vertices, self._vertex(known)] if troubles else vertices, self._noise)
        self._envelope.add(design, curve)
        self._ends = self._envelope.ends()
        if troubles:
            self._troubles[design] = troubles[0]
        else:
            self._curves[design] = np.array([(v.x, v.y) for v in curve])

    def _learn(self, problem: Subproblem, reply: Reply) -> None:
        if problem.design is None and reply.bound > -inf:
            normal = self._span * problem.weights
            level = (reply.bound - problem.weights @ self._origin) / normal.sum()
            corner = (problem.upper - self._origin) / self._span
            self._proofs = np.vstack([self._proofs, [*normal / normal.sum(), *corner, level]])

    def _unproven(self) -> list[int]:
        """Each i for which a design could still lie below the front between rows i and i + 1."""
        if not self._search.layout.integer.any() or len(self._ends) < 2:
            return []
        rows = np.array([(end.x, end.y) for end in self._ends])
        joined = np.array([end.joins_next for end in self._ends[:-1]])[:, None]
        outer = np.column_stack([rows[1:, 0], rows[:-1, 1]])
        corners = outer - MARGINS[-1] * 1.001 * _grain(outer)
        # Beside an open end there is no room: the searches under the two neighbours meet there.
        proven = ~joined[:, 0] & np.any(np.abs(np.diff(rows, axis=0)) <= MARGINS[0] * _grain(outer), axis=1)
        tops = [np.where(joined, side, corners) for side in (rows[:-1], rows[1:])]
        tops = [top - (2 * DEPTH + self._noise) * _grain(top) for top in tops]
        for proof in self._proofs:
            under = np.maximum(tops[0] @ proof[:2], tops[1] @ proof[:2]) <= proof[4]
            proven |= under & np.all(corners <= proof[2:4], axis=1)
        return np.flatnonzero(~proven).tolist()

    def next_job(self) -> Job[None] | None:
        ends, unproven = self._ends, self._unproven()
        self._search.on_progress("Exact front", len(ends) - 1 - len(unproven), len(ends) - 1)
        self._search.expected = 4
        free = [
            i for i in unproven if not any(s.first.x < ends[i + 1].x and ends[i].x < s.last.x for s in self._claimed)
        ]

        def together(at: tuple[int, int]) -> object:
            number, i = at
            return (i - number, ends[i].piece.design) if ends[i].joins_next and self._binary else i

        runs = [[i for _, i in group] for _, group in groupby(enumerate(free), together)]
        # Gaps first, the largest first: they hide the most designs, and a new design can make other searches needless.
        runs.sort(key=lambda run: (ends[run[0]].joins_next, -np.prod(_extent(ends[run[0]], ends[run[-1] + 1]))))
        for run in runs:
            stretch = _Stretch(ends[run[0]], ends[run[-1] + 1])
            for margin in MARGINS if len(run) == 1 else MARGINS[:1]:
                problem = self._subproblem(stretch, margin)
                if (problem.weights, problem.upper) not in self._asked:
                    return self._look_below(stretch, margin)
            if len(run) > 1:  # its chord let in a design that is no better than the curve: look closer
                runs += [run[: len(run) // 2], run[len(run) // 2 :]]
        return None

    def _subproblem(self, stretch: _Stretch, margin: float, excluded: tuple[tuple[int, ...], ...] = ()) -> Subproblem:
        weights = stretch.normal / self._span
        upper = self._origin + self._span * (stretch.corner - margin * _grain(stretch.corner))
        if stretch.first.joins_next:
            ends = np.array([(end.x, end.y) for end in (stretch.first, stretch.last)])
            cutoff = np.max((ends - DEPTH * _grain(ends)) @ stretch.normal) + weights @ self._origin
        else:
            cutoff, upper[0] = weights @ upper, inf
        return Subproblem(tuple(weights.tolist()), tuple(upper.tolist()), excluded=excluded, cutoff=float(cutoff))

    def _look_below(self, stretch: _Stretch, margin: float) -> Job[None]:
        near = [design for design, curve in self._curves.items() if self._binary and _enters(curve, stretch)]
        problem = self._subproblem(
            stretch, margin, tuple(sorted(tuple(column for column, _ in design) for design in near))
        )
        self._claimed.append(stretch)
        reply = yield problem
        self._asked[problem.weights, problem.upper] = reply.trouble
        if point := _below_cutoff(problem, reply):
            yield from self.trace(point)
        self._learn(problem, reply)
        self._claimed.remove(stretch)

    def result(self) -> tuple[list[Found], list[Missing]]:
        ends, unproven = self._ends, set(self._unproven())
        found = []
        for i, end in enumerate(ends):
            trouble = "not proven" if {i - 1, i} & unproven else self._troubles.get(end.piece.design, "")
            found.append(Found(end.piece.point(end.x), trouble, end.joins_next, end.attained))
        missing = [Missing(reason, what="the curve of a design") for reason in set(self._troubles.values())]
        reason = next((trouble for trouble in self._asked.values() if trouble), "not reached")
        if reason == "not reached" and not self._search.stopped:
            reason = "the solver's tolerances are too coarse here"
        for _, group in groupby(enumerate(sorted(unproven)), lambda at: at[1] - at[0]):
            run = [i for _, i in group]
            missing.append(
                Missing(reason, {1: (found[run[-1] + 1].point.objectives[1], found[run[0]].point.objectives[1])})
            )
        return found, missing


def _reaching(points: list[Found], table: Table) -> list[Found]:
    """The front with the payoff table's rows as its ends, where they were lost as near ties of other designs."""
    first, last = table.rows
    start, end = np.array(points[0].point.objectives), np.array(points[-1].point.objectives)
    if first.point.objectives[0] < start[0] - 1e-13 * abs(start[0]):
        level = first.point.objectives[1]
        if start[1] >= level - 1e-13 * abs(level):  # the first row is as good in the second objective, too
            points = [replace(points[0], attained=False)] * points[0].joins_next + points[1:]
        points = [first, *points]
    if last.point.objectives[1] < end[1] - 1e-13 * abs(end[1]):
        x = last.point.objectives[0]
        kept = [found for found in points if found.point.objectives[0] < x]
        if kept and kept[-1].joins_next:  # its segment now ends where the last row beats it
            near, far = kept[-1].point, points[len(kept)]
            share = (x - near.objectives[0]) / (far.point.objectives[0] - near.objectives[0])
            kept.append(Found(near.towards(far.point, share), far.trouble, attained=False))
        points = [*kept, last]
    return points


def _grain(values: Floats | tuple[float, float]) -> Floats:
    return np.maximum(values, 1.0)


def _below_cutoff(problem: Subproblem, reply: Reply) -> Point | None:
    return reply.point if reply.point and problem.value(reply.point) < problem.cutoff else None


def _extent(a: End, b: End) -> tuple[float, float]:
    return b.x - a.x, a.y - b.y


def _enters(curve: Floats, stretch: _Stretch) -> bool:
    """Whether a design's curve comes near the region searched, so that the search could end on it."""
    corner = stretch.corner + 1e-3 * _grain(stretch.corner)
    xs = np.append(curve[curve[:, 0] <= corner[0], 0], corner[0])
    if len(xs) == 1:
        return False
    ys = np.interp(xs, curve[:, 0], curve[:, 1])
    level = stretch.normal @ ((stretch.first.x, stretch.first.y) if stretch.first.joins_next else stretch.corner)
    return bool(
        ys[-1] <= corner[1]
        and np.min(stretch.normal[0] * xs + stretch.normal[1] * ys) <= level + 1e-3 * grain(float(level))
    )


def _hull(vertices: list[Vertex], noise: float) -> list[Vertex]:
    """The corners of the convex, falling curve under these points."""
    hull: list[Vertex] = []
    for v in sorted(vertices, key=lambda v: (v.x, v.y)):
        if hull and v.y >= hull[-1].y - noise * grain(v.y):
            continue
        while hull and v.x - hull[-1].x <= noise * grain(v.x):
            hull.pop()
        while len(hull) > 1:
            a, middle = hull[-2:]
            depth = (a.y - v.y) * (a.x - middle.x) + (v.x - a.x) * (a.y - middle.y)
            if depth > noise / 2 * ((a.y - v.y) * grain(middle.x) + (v.x - a.x) * grain(middle.y)):
                break
            hull.pop()
        hull.append(v)
    return hull
