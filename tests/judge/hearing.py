"""What every check works from: the case, its truth, and clsc's answer in rational numbers, all minimised."""

from dataclasses import dataclass
from math import isfinite

from judge.drawn import ZERO, exact
from judge.tolerance import Tolerance
from judge.truth import Cases, Outcome, first


class WrongError(Exception):
    """Its text is the reason."""


@dataclass
class Point:
    number: int
    row: dict  # of the front's table
    values: dict  # of every variable
    z: tuple
    sizes: tuple
    design: Cases | None
    cases: list  # the rows that hold in the cases of its terms


def plus(z, tolerance, times=1):
    return tuple(value + times * slack for value, slack in zip(z, tolerance, strict=True))


def near(a, b, tolerance):
    return all(abs(x - y) <= slack for x, y, slack in zip(a, b, tolerance, strict=True))


def figure(value):
    return f"{float(value):.15g}"


class Hearing:
    def __init__(self, case, truth, answer):
        self.case, self.truth, self.count = case, truth, truth.count
        self.complete, self.gap = answer.status == "complete", exact(case.gap)
        # A payoff row has no status. A partial run vouches for the table unless it names that among what is missing.
        self.payoff_proven = self.complete or not any(word in answer.message for word in ("payoff", "optimum"))
        self.tolerance = Tolerance(truth)
        self.signs = [case.model.objectives[name][0] for name in case.objectives]
        self.on_segments = any("joins_next" in row for row in answer.front)
        self.equal = self.tolerance.segment if self.on_segments else self.tolerance.equal
        self.points = [self._point(row, answer.solutions.get(row["point"], {})) for row in answer.front]
        self.payoff = {case.objectives.index(row["optimised"]): self._payoff_row(row) for row in answer.payoff}

    def show(self, z):
        return f"({', '.join(figure(sign * value) for sign, value in zip(self.signs, z, strict=True))})"

    def _z(self, row):
        values = [row[name] for name in self.case.objectives]
        if not all(value is not None and isfinite(value) for value in values):
            raise WrongError(f"a row has the values {values}")
        return tuple(sign * exact(value) for sign, value in zip(self.signs, values, strict=True))

    def _point(self, row, listed):
        model = self.case.model
        if strangers := listed.keys() - model.variables.keys() - model.totals.keys():
            raise WrongError(f"a solution lists {min(strangers)}, which the model does not have")
        values = dict.fromkeys([*model.variables, *model.totals], ZERO) | {n: exact(v) for n, v in listed.items()}
        cases = model.complete(values)
        sizes = tuple(objective.size_at(model.sizes(values)) for objective in self.truth.objectives)
        return Point(row["point"], row, values, self._z(row), sizes, self.truth.designs_at(values), cases)

    def _payoff_row(self, row):
        """It comes with no solution, so the sizes of its terms are those of a true solution that is as good."""
        z, k = self._z(row), self.case.objectives.index(row["optimised"])
        like = self.truth.payoff[k]
        like = self.truth.best(first(self.count, k), plus(z, self.tolerance.equal(like))) or like
        return Outcome(z, tuple(max(abs(value), size) for value, size in zip(z, like.sizes, strict=True)))
