"""What a hedge adds to a run's tables: a scenario on each variable outside the design, and the outcomes.

What a run says once of each point, such as its components and shortages, is given by its expected value.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

import numpy as np

from clsc.engines.two_stage.problem import TwoStage
from clsc.engines.two_stage.risk import Goal
from clsc.instance import Instance
from clsc.methods.records import Point
from clsc.model import Model
from clsc.model.matrix import Floats, Matrix
from clsc.study.breakdown import breakdown
from clsc.study.hedge.network import SCENARIO, hedged_network
from clsc.study.network.read import read_network
from clsc.study.network.types import Network
from clsc.study.plain import Table
from clsc.study.result import Quantity
from clsc.study.rounding import tidy
from clsc.study.shortages import shortages
from clsc.study.tables import OWN_COLUMNS, Tables, distinct


def with_scenario_keys(model: Model, design: Collection[str]) -> Model:
    later = {
        name: replace(v, keys=(SCENARIO, *distinct(v.keys, [SCENARIO])), key_sets=(None, *v.key_sets))
        for name, v in model.variables.items()
        if name not in design
    }
    return replace(model, variables=model.variables | later)


def shown(values: Floats) -> list[float]:
    """Without the noise that a small difference of large numbers carries."""
    noise = 1e-13 * np.abs(values[np.isfinite(values)]).max(initial=0.0)
    return [tidy(value) for value in np.where(np.abs(values) <= noise, 0.0, values).tolist()]


class ScenarioTables:
    def __init__(self, model: Model, problem: TwoStage, points: Sequence[Point], width: int) -> None:
        self._model, self._problem = model, problem
        self._outcomes: list[Floats] = []
        self._parts: list[list[Point]] = [[] for _ in problem.names]  # each point in each scenario's own columns
        for point in points:
            self._outcomes.append(problem.outcomes(solution := point.dense(width)))
            for parts, places in zip(self._parts, problem.places, strict=True):
                parts.append(Point.of((), solution[places]))

    def add_to(self, tables: Tables, objectives: list[int], others: Sequence[Goal]) -> None:
        """`objectives` are those of the model that are chosen."""
        model, problem = self._model, self._problem
        probability = dict(zip(problem.names, problem.probabilities.tolist(), strict=True))
        for scalar in (v for v in model.variables.values() if not v.keys and v.name not in problem.design):
            means = Counter[int]()
            for point, scenario, value in tables.solutions[scalar.name].rows:
                means[point] += probability[scenario] * value
            quantity = Quantity(scalar.name, "", f"expected value of {scalar.description or scalar.name}")
            tables.components.append(_added(tables.front, quantity, [means[n] for n in tables.front.column("point")]))
        for goal in others:
            own, sign = goal.objective, -1 if goal.objective.maximize else 1
            values = [goal.value(each[:, goal.of], problem.probabilities) * sign for each in self._outcomes]
            tables.others.append(_added(tables.front, Quantity(own.name, "", own.description, own.maximize), values))

        names, start = [problem.matrices[0].objectives[k].name for k in objectives], ["point", SCENARIO, "probability"]
        tables.extras["scenarios"] = table = Table([*start, *distinct(names, start)], [])
        for point, outcomes in enumerate(self._outcomes, 1):
            columns = [shown(outcomes[:, k] * problem.signs[k]) for k in objectives]
            table.rows.extend(
                [point, *row] for row in zip(problem.names, shown(problem.probabilities), *columns, strict=True)
            )

        pairs = list(zip(problem.matrices, self._parts, strict=True))
        if all(goal.risk.is_mean and goal.objective.name in names for goal in problem.goals[: len(tables.objectives)]):
            tables.extras["breakdown"] = self._expected((breakdown(m, model.variables, p) for m, p in pairs), 1)
        if (short := self._expected((shortages(model, *pair) for pair in pairs), 2)).rows:
            tables.extras["shortages"] = short

    def _expected(self, tables: Iterable[Table], amounts: int) -> Table:
        """From a table per scenario, whose last so many columns are amounts."""
        sums: dict[tuple, Floats] = {}
        for probability, table in zip(self._problem.probabilities, tables, strict=True):
            for row in table.rows:
                key = tuple(row[:-amounts])
                sums[key] = sums.get(key, 0.0) + probability * np.array(row[-amounts:], dtype=float)
        rows = [[*key, *(None if np.isnan(x) else tidy(x) for x in total.tolist())] for key, total in sums.items()]
        return Table(table.header, sorted(rows, key=lambda row: row[0]))

    def network(self, instance: Instance, notes: list[str]) -> Network:
        """`instance` is the first scenario's, which gives the coordinates."""

        def read(matrix: Matrix, points: list[Point]) -> Network:
            return read_network(self._model, instance, matrix, self._problem.design, points, notes)

        return hedged_network(self._problem, self._parts, read)


def _added(front: Table, quantity: Quantity, values: Sequence[float]) -> Quantity:
    """Give the front one more column."""
    (heading,) = distinct([quantity.name], [*OWN_COLUMNS, *front.header])
    front.header.append(heading)
    for row, value in zip(front.rows, shown(np.array(values, dtype=float)), strict=True):
        row.append(value)
    return replace(quantity, column=heading)
