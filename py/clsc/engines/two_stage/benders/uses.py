"""What a design is worth: every scenario is asked, and the answers are added up into a solution and cuts."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from clsc.engines.interface import Answer, Status
from clsc.engines.two_stage.benders.master import Master
from clsc.engines.two_stage.benders.mixture import best_mixture
from clsc.engines.two_stage.benders.recourse import Fit, Question
from clsc.engines.two_stage.problem import TwoStage
from clsc.model.matrix import Floats, Ints

PRECISION = 1e-12  # of a mixture, as a share of the terms
MOST_PRICES = 200  # for one design
MOST_REFUSALS = 6  # cuts from the scenarios that one design fails
KEPT_DESIGNS = 12

Ask = Callable[[Question], list[Fit]]  # a fit per scenario; fewer once time is up


class OutOfTimeError(Exception):
    pass


class StuckError(Exception):
    """Decomposition cannot settle the request."""


class Use(NamedTuple):
    """A design with each scenario's flows at one set of prices."""

    goals: Floats
    terms: Floats
    columns: Ints
    values: Floats


class Uses:
    def __init__(self, problem: TwoStage, master: Master, ask: Ask, width: int) -> None:
        self._problem, self._master, self._ask, self._width = problem, master, ask, width
        self._of = [problem.objectives.index(goal.of) for goal in problem.goals]
        self._one_objective = len(problem.objectives) == 1  # then the best flows are the same at any prices
        self._known: dict[bytes, dict[bytes, Use] | None] = {}  # by design and prices; None if it fails a scenario
        self.tolls = np.zeros(len(self._of))  # the prices of the limits at the last design, a good guess for the next

    def cut_at(self, design: Floats, weights: Floats) -> float:
        """Add cuts at a design that need not be whole, and give their weighted goal there; infinite if it fails."""
        prices = weights + self.tolls
        if (fits := self._fits(design, prices, exact=False)) is None:
            return np.inf
        cuts = self._cuts(design, prices, fits)
        self._add(cuts)
        values = np.array([cut[0] + cut[1:] @ design for cut, _ in cuts])
        return float(weights @ values if self._one_objective else values[0] * prices.max())

    def best(self, design: Floats, weights: Floats, upper: Floats, target: float) -> tuple[Answer, float] | None:
        """The design's best solution and its weighted terms, unless it has none within the limits or below `target`."""
        uses = self._known.pop(key := design.tobytes(), {})
        self._known = dict(list(self._known.items())[-KEPT_DESIGNS:]) | {key: uses}
        if uses is None:
            return None
        prices, tolls, mixed, cuts = weights + self.tolls, self.tolls, None, []
        queue = [] if self._master.has_floor or self._one_objective else list(np.eye(len(weights)))
        limits = np.where(np.isfinite(upper), upper, 0.0)
        for _ in range(MOST_PRICES):
            asked = queue.pop() if queue else prices
            label = b"" if self._one_objective else (asked / asked.max()).tobytes()
            if (use := uses.get(label)) is None:
                if (fits := self._fits(design, asked, exact=True)) is None:
                    self._known[key] = None
                    return None
                use, cuts = uses.setdefault(label, self._use(fits)), self._cuts(design, asked, fits)
                self._master.meet(design, use.terms)
                if not self._master.has_floor:
                    self._add(cuts)
                    self._master.has_floor = not queue and (asked is not prices or self._one_objective)
            if asked is not prices:
                continue
            noise = PRECISION * prices @ use.terms
            within = mixed is None or mixed.within
            if not self._one_objective and prices @ use.goals - tolls @ limits - noise > (target if within else 0.0):
                self._add(cuts)
                return None
            points = np.array([each.goals for each in uses.values()])
            if mixed and prices @ use.goals >= prices @ (mixed.shares @ points[: len(mixed.shares)]) - noise:
                break
            mixed = best_mixture(points, np.max([each.terms for each in uses.values()], axis=0), weights, upper)
            tolls = mixed.prices if mixed.within else mixed.prices / mixed.prices.max()
            prices = weights * mixed.within + tolls
        else:
            raise StuckError("the prices of the limits did not settle")
        self._add(cuts)
        if not mixed.within:
            return None
        self.tolls = tolls * (not self._one_objective)
        solution, parts = np.zeros(self._width), list(zip(mixed.shares, uses.values(), strict=False))
        for share, part in parts:
            solution[part.columns] += share * part.values
        solution[self._problem.shared] = design
        goals, terms = (sum(share * part[field] for share, part in parts) for field in (0, 1))
        return Answer(Status.OPTIMAL, tuple(np.minimum(goals, upper).tolist()), solution), float(weights @ terms)

    def _add(self, cuts: list[tuple[Floats, Floats]]) -> None:
        for cut in cuts:
            self._master.add(*cut)

    def _fits(self, design: Floats, prices: Floats, exact: bool) -> list[Fit] | None:
        weights = [1.0] if self._one_objective else np.bincount(self._of, prices / prices.max()).tolist()
        fits = self._ask(Question(design, tuple(weights), exact))
        if len(fits) < len(self._problem.names):
            raise OutOfTimeError
        if refusals := [fit for fit in fits if fit.status == Status.INFEASIBLE]:
            cuts = [fit.cut for fit in refusals if fit.cut is not None]
            for cut in sorted(cuts, key=lambda cut: -cut[0] - cut[1:] @ design)[:MOST_REFUSALS]:
                self._master.add(cut)
            return None
        for name, fit in zip(self._problem.names, fits, strict=True):
            if fit.status != Status.OPTIMAL:
                raise StuckError(f"the flows of scenario {name} were {fit.status}")
        return fits

    def _cuts(self, design: Floats, prices: Floats, fits: list[Fit]) -> list[tuple[Floats, Floats]]:
        """A measure is the largest of some weighted sums of the outcomes, so such a sum of their cuts is under it."""
        problem, cuts = self._problem, np.array([fit.cut for fit in fits])
        if not self._one_objective:
            return [(_summed(problem.probabilities, cuts), prices / prices.max())]
        found = []
        for goal, own in zip(problem.goals, np.eye(len(prices)), strict=True):
            weights = goal.weights(cuts[:, 0] + cuts[:, 1:] @ design, problem.probabilities)
            cut = _summed(weights, cuts)
            cut[0] -= np.sum(weights * goal.optima)
            found.append((cut, own))
        return found

    def _use(self, fits: list[Fit]) -> Use:
        problem = self._problem
        outcomes, sizes = np.array([fit.outcomes for fit in fits]), np.array([fit.terms for fit in fits])
        goals, terms = [], []
        for goal, k in zip(problem.goals, self._of, strict=True):
            goals.append(goal.value(outcomes[:, k], problem.probabilities))
            terms.append(
                goal.weights(outcomes[:, k], problem.probabilities) @ (sizes[:, k] + np.abs(outcomes[:, k])) / 2
            )
        columns = np.concatenate([places[fit.columns] for places, fit in zip(problem.places, fits, strict=True)])
        return Use(np.array(goals), np.array(terms), columns, np.concatenate([fit.values for fit in fits]))


def _summed(weights: Floats, cuts: Floats) -> Floats:
    total = weights @ cuts
    return np.where(np.abs(total) <= 1e-14 * (weights @ np.abs(cuts)), 0.0, total)
