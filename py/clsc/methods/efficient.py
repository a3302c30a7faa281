"""Jobs that find one non-dominated point.

A small reward on the other objectives (Mavrotas 2009) is not enough: it can fall under the solver's tolerances, or buy
a worse first objective. So each job here either proves that the reward did no harm, or solves in stages.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf, isinf, sqrt

import numpy as np

from clsc.engines.interface import Status, Vector
from clsc.methods.front import Found
from clsc.methods.records import Point, Reply, Subproblem, unit_vector, with_entry
from clsc.methods.search import Job, Search

REWARD = 1e-4  # what a whole range of another objective is worth, as a share of the first one's range
WARM_DESIGNS = 2
STALL_SECONDS, EXACT_SECONDS = 15.0, 60.0


@dataclass(frozen=True)
class Scale:
    """The sizes by which objectives are weighed and compared."""

    spans: Vector  # the range of each, or a stand-in where it has none
    sizes: Vector  # the largest absolute value of each
    steps: Vector

    @classmethod
    def of(cls, points: Sequence[Point], steps: Vector) -> "Scale":
        values = np.array([point.objectives for point in points])
        sizes, ranges = np.abs(values).max(axis=0), np.ptp(values, axis=0)
        spans = np.where(ranges > 1e-10 * sizes, ranges, np.where(sizes > 1e-300, sizes, 1.0))
        # Six digits, so that rounding noise in the points does not show in the weights.
        return cls(tuple(float(f"{span:.6g}") for span in spans), tuple(sizes.tolist()), steps)

    def tolerance(self, at: Vector) -> Vector:
        """Values closer than this to a point's are equal. A penalty can make a range vast, so the value counts too."""
        parts = zip(map(abs, at), self.spans, self.sizes, self.steps, strict=True)
        return tuple(
            step / 2 or 1e-9 * min(span, z) + 1e-12 * z + min(1e-14 * size, 1e-7 * z + 1e-20 * size)
            for z, span, size, step in parts
        )

    def eased(self, upper: Vector, at: Vector) -> Vector:
        """The bounds with a hair more room, since one at the very optimum can be a hair too tight."""
        return tuple((upper + np.where(self.steps, 0.0, self.tolerance(at)) / 10).tolist())

    def tie_break(self) -> Vector:
        """Weights on all objectives but the first. They are irrational so that no two points tie under them."""
        return (0.0, *(sqrt(0.0101) ** k / span for k, span in enumerate(self.spans[1:])))

    def reward(self, k: int) -> float:
        """`REWARD`, or more where so little would drown in the rounding of objective k."""
        return max(REWARD, 1e-7 * self.sizes[k] / self.spans[k])

    def heavy(self, k: int) -> float:
        """The weight of a held objective. It cannot move, but this gives the relaxation its strong bound."""
        return 1 / (self.spans[k] * self.reward(k))


def in_stages(
    search: Search, scale: Scale, first: int, later: Sequence[Vector], upper: Vector, reply: Reply
) -> Job[Found | Reply]:
    """From the reply that minimised one objective, minimise each later weighting without giving anything back.

    Every later weighting but the last is of a single objective. Gives the reply itself if it holds no point.
    """
    if not reply.point:
        return reply
    stages = [unit_vector(search.count, first), *later]
    found = yield from polish(search, scale, Found(reply.point, reply.trouble), stages, upper)
    capped, held = upper, np.zeros(search.count)
    # With no integers to choose, polishing was the whole job.
    for done in range(1, len(stages) if search.layout.integer.any() else 0):
        k, weights = int(np.argmax(stages[done - 1])), np.array(stages[done])
        z = found.point.objectives
        capped = with_entry(capped, k, min(upper[k], z[k] + scale.steps[k] / 2))
        loose = bool(search.gap or found.trouble)
        evenly = loose or search.traits.risky or search.traits.priced
        held[k] = 0.0 if evenly else scale.heavy(k)
        # Beside an objective held short of its optimum, proving the others' is slow and says little. Only the first
        # objective's proof is kept, since gaps are reported on it.
        rough = loose and not weights[0]
        problem = Subproblem(tuple((weights / (weights @ scale.spans) + held).tolist()), capped, rough=rough)
        if search.gap and weights[0] and not (found.trouble or search.traits.risky or search.traits.priced):
            reply, capped = yield from _beside_near_optimum(search, scale, k, problem)
        else:
            reply = yield problem
        if reply.status == Status.INFEASIBLE:
            reply = yield replace(problem, upper=scale.eased(capped, z))
        trouble = reply.trouble or ("" if reply.point else "the solver lost a solution that it had found")
        trouble = "" if rough else trouble
        found = Found(reply.point or found.point, found.trouble or trouble)
        # An objective held short of its optimum must not gain at this stage's expense, which would void the gap proven.
        order, bounds = ([*stages[done:], *stages[:done]], capped) if loose else (stages, upper)
        found = yield from polish(search, scale, found, order, bounds)
    return found


def _beside_near_optimum(search: Search, scale: Scale, k: int, problem: Subproblem) -> Job[tuple[Reply, Vector]]:
    """Solve with objective k held within the gap of its optimum. Gives the bounds that the reply holds for, too.

    A relaxation can do much with that sliver of room, so this may be far harder than holding k at its very optimum.
    Where it stalls, that is tried for a while.
    """
    if problem not in search.archive.replies:
        reply = yield replace(problem, patience=STALL_SECONDS)
        if not reply.given_up:
            return reply, problem.upper
        value = problem.value(reply.point) if reply.point else 0.0
        if value - reply.bound > 2 * search.gap * abs(value):
            exactly = replace(problem, exact=True, patience=EXACT_SECONDS)
            best = yield replace(exactly, weights=unit_vector(search.count, k))
            if best.settled and best.point:
                upper = with_entry(problem.upper, k, best.point.objectives[k] + scale.steps[k] / 2)
                reply = yield replace(exactly, weights=with_entry(problem.weights, k, scale.heavy(k)), upper=upper)
                if reply.settled and reply.point:
                    return reply, upper
    return (yield problem), problem.upper


def polish(search: Search, scale: Scale, found: Found, stages: Sequence[Vector], upper: Vector) -> Job[Found]:
    """The best flows for the point's design, by LPs, stage by stage. This also clears the solver's noise."""
    if all(search.traits.discrete):
        return found
    point = found.point
    design = point.design(search.layout.integer)
    for weights in stages:
        reply = yield Subproblem(weights, upper, design)
        if reply.status == Status.INFEASIBLE or reply.hopeless:
            reply = yield Subproblem(weights, scale.eased(upper, point.objectives), design)
        if not reply.settled:
            return Found(point, found.trouble or reply.trouble)
        point = reply.point or point
        k = int(np.argmax(weights))
        upper = with_entry(upper, k, min(upper[k], point.objectives[k] + scale.steps[k] / 2))
    return Found(point, found.trouble)


def within(search: Search, scale: Scale, upper: Vector, augmented: bool = True) -> Job[Found | Reply]:
    """The point with the best first objective within the bounds, ties broken by the other objectives."""
    first, ties = unit_vector(search.count, 0), scale.tie_break()
    weights = with_entry(tuple(REWARD * w for w in ties), 0, 1 / scale.spans[0])
    one_solve = augmented and not (search.gap or search.traits.risky)
    one_solve = one_solve and scale.reward(0) == REWARD and not any(map(isinf, upper[1:]))
    problem = Subproblem(weights if one_solve else first, upper)
    yield from _warm_up(search, problem)
    reply = yield problem
    if not reply.point:
        return reply
    found = yield from polish(search, scale, Found(reply.point, reply.trouble), [first, ties], upper)
    if search.gap or found.trouble:
        return found  # a second stage would prove nothing that the gap does not leave open
    z = found.point.objectives
    tolerance = scale.tolerance(z)[0]
    if one_solve and np.dot(weights, z) <= reply.bound + tolerance * weights[0] / 10:
        # Nothing dominates the point. Nor can the reward have cost more than the room left under the bounds is worth.
        if np.dot(weights[1:], np.subtract(upper[1:], z[1:])) / weights[0] <= tolerance / 2:
            return found
        plain = yield Subproblem(first, upper)
        if not plain.settled or plain.bound >= z[0] - tolerance:
            return Found(found.point, plain.trouble)
    return (yield from in_stages(search, scale, 0, [ties], upper, (yield Subproblem(first, upper))))


def steady_designs(search: Search, scale: Scale, found: list[Found]) -> Job[list[Found]]:
    """Where the design of the point before does just as well, keep it, so that twin sites do not seem to matter.

    Failing that, keep its sites of any one kind of which as many are open.
    """
    binary, integer = search.layout.binary, search.layout.integer
    kinds = [range(block.start, block.span.stop) for block in search.layout.variables if binary[block.span].any()]
    steady = found[:1]
    for item in found[1:]:
        before, z = steady[-1].point, item.point.objectives
        for kind in [None, *kinds]:
            if all(search.traits.discrete) or before.design(binary) == item.point.design(binary):
                break
            design = before.design(integer)
            if kind:
                own = item.point.design(integer)
                was, now = ({pair for pair in pairs if pair[0] in kind} for pairs in (design, own))
                if was == now or len(was) != len(now):
                    continue
                design = tuple(sorted(set(own) - now | was))
            reply = yield Subproblem(unit_vector(search.count, 0), (inf, *z[1:]), design)
            slack = np.array(scale.tolerance(z)) / 100
            if reply.point and np.all(np.abs(np.subtract(reply.point.objectives, z)) <= slack):
                item = Found(reply.point, item.trouble)
        steady.append(item)
    return steady


def _warm_up(search: Search, problem: Subproblem) -> Job[None]:
    """Fit the flows of the nearest known designs to the new bounds: an LP each, for a start that is often optimal."""
    if all(search.traits.discrete) or not search.layout.integer.any() or problem in search.archive.replies:
        return
    inside = search.archive.best(problem.weights, problem.upper)
    limit = inside.objectives[0] if inside else inf
    cheaper = sorted((p for p in search.archive.points if p.objectives[0] <= limit), key=lambda p: -p.objectives[0])
    for design in list(dict.fromkeys(p.design(search.layout.integer) for p in cheaper[:20]))[:WARM_DESIGNS]:
        yield Subproblem(problem.weights, problem.upper, design)
