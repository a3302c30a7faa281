"""The hedge as one instance to solve. It is a run's `Solving`, with another matrix and more to say of each point."""

import time
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from clsc.engines.embedded.prepare.prepared import prepare
from clsc.engines.interface import Layout, Status
from clsc.engines.layout import layout_of
from clsc.engines.two_stage.benders.engine import obstacle
from clsc.engines.two_stage.benders.uses import OutOfTimeError
from clsc.engines.two_stage.extensive import extensive_form
from clsc.engines.two_stage.problem import TwoStage
from clsc.engines.two_stage.risk import Risk
from clsc.errors import StoppedError
from clsc.methods.front import Front, Missing
from clsc.methods.records import Point
from clsc.methods.search import Clock, Search
from clsc.model.matrix import Floats
from clsc.model.words import some
from clsc.study import notes
from clsc.study.design.restrict import objective_limits
from clsc.study.hedge import route
from clsc.study.hedge.alone import Singles, Solved, Task
from clsc.study.hedge.conflict import Conflict
from clsc.study.hedge.futures import Future, Translator, probabilities_of
from clsc.study.hedge.settings import Settings, goals_of, upper_limits
from clsc.study.hedge.tables import ScenarioTables, with_scenario_keys
from clsc.study.hedge.usage import at_their_best
from clsc.study.problem import Problem, bounded_matrix
from clsc.study.result import Progress
from clsc.study.solving import Findings, Solving
from clsc.study.sweep.scenarios import Scenarios
from clsc.study.tables import Tables, tabulate
from clsc.study.workers.dispatcher import Dispatcher
from clsc.study.workers.interface import Note
from clsc.study.workers.spread import spread

READING_BATCH = 10
SEARCH_SHARE = 0.85  # of a time limit, where the scenarios' best uses are still to be found


class Hedging(Solving):
    """Making one finds every mistake in the input, before any folder is made or anything is solved."""

    singles: Singles  # given once there is a folder

    def __init__(self, scenarios: Scenarios, settings: Settings, clock: Clock, progress: Progress | None) -> None:
        model, options, cases = scenarios.model, scenarios.options, scenarios.cases
        self.model, self.options, self.cases = model, options, cases
        self.translator = translator = Translator.of(scenarios)
        self.design, self._limits = translator.design, objective_limits(model, options)
        self.chosen, held, self._others = goals_of(translator.pattern.objectives, settings.risks, options, self._limits)
        goals = [*self.chosen, *held]
        self._upper = upper_limits(goals, self._limits)
        first = TwoStage([cases[0].name], np.ones(1), [translator.pattern], self.design, goals)
        if decomposed := route.decomposes(settings.route, first, len(cases), options, self._upper):
            names = [translator.pattern.objectives[k].name for k in first.objectives]
            translator = replace(translator, decomposed=names)

        def heard(position: int, future: Future) -> None:
            if progress:
                progress("Reading scenarios", position + 1, len(cases))

        futures: list[Future] = spread(translator, cases, READING_BATCH, options, clock, heard)
        if None in futures:
            raise StoppedError("It was stopped while the scenarios were being read; nothing was solved.")
        self.notes = list(dict.fromkeys(note for future in futures for note in future.notes))
        self.free = [future.free for future in futures]
        matrices = [future.matrix for future in futures]
        problem = TwoStage([case.name for case in cases], probabilities_of(cases), matrices, self.design, goals)
        self._recourses = [future.recourse for future in futures if future.recourse]
        huge = "" if all(each.usable for each in self._recourses) else "a big M is too large for its cuts"
        self.decomposed = decomposed and route.refuse(settings.route, obstacle(problem) or huge)
        self._load(problem)
        if self.problem.prepared:
            self.notes += notes.forbidden_choices(self.problem.prepared)
        self._choose_method(payoff_only=False)
        self.front = Front([None] * len(self.chosen))

    def _load(self, problem: TwoStage) -> None:
        # Objectives that are not chosen go along, since an infinite cost in one forbids its choice.
        others = [replace(goal, risk=Risk()) for goal in self._others]
        self.two_stage, whole = problem, extensive_form(replace(problem, goals=[*problem.goals, *others]))
        self.matrix, names = whole, [goal.objective.name for goal in self.chosen]
        self.layout = self._layout(names)

        def prepared() -> Problem:
            found = prepare(bounded_matrix(whole, self._limits), names, str(self.model.path))
            return Problem(self.options, replace(found, layout=self.layout))

        self.loaded: Any
        self._open = True
        if self.decomposed:
            assert self._upper is not None
            if self.options.solver_options:  # a mistake in one must show before there is a folder
                Problem(self.options, self._recourses[0].prepared).open().close()
            self.problem = Problem(self.options, None)
            self.loaded = route.Decomposition(
                problem, self._recourses, self.layout, self._upper, self.options, lambda: prepared().open()
            )
            self._traits = self.loaded.traits
        else:
            self.problem = prepared()
            self.loaded = self.problem.open()
            self._traits = self._find_traits(len(names))

    def close(self) -> None:
        if self._open:
            self._open = False
            super().close()

    def _layout(self, names: list[str]) -> Layout:
        """An integer does not become a binary by being held at 0 or 1."""
        assert self.matrix is not None
        layout, plain = layout_of(self.matrix, names), layout_of(self.translator.pattern, ())
        binary = layout.binary & (self.options.method != "nsga2")  # it breeds the binaries, and is to breed designs
        binary[self.two_stage.shared] = plain.binary[self.translator.columns(self.translator.pattern)]
        return replace(layout, binary=binary)

    def each_alone(self, objective: int, design: Floats | None = None) -> list[Solved]:
        """Each scenario's optimum with this design, or with one of its own."""
        tasks = [Task(*own, [objective], design) for own in zip(self.free, self.two_stage.design_columns, strict=True)]
        if design is None:
            return self.singles.values("Each scenario's own optimum", objective, tasks)
        return self.singles.values("Trying a design", (objective, design.tolist()), tasks)

    def solve(
        self, clock: Clock, earlier: Iterable[str], record: Note, progress: Progress | None = None, alone: bool = False
    ) -> Findings:
        if trouble := self.measure_regret(clock):
            return trouble
        if not self.two_stage.only_means:
            whole, deadline = clock, time.monotonic() + SEARCH_SHARE * (clock.deadline - time.monotonic())
            clock = Clock(deadline, stop=lambda: not whole.left)
        findings = super().solve(clock, earlier, record, progress)
        if self.decomposed and (troubles := self.loaded.engine.troubles):
            findings.notes.append(f"{len(troubles)} of the solves went to the extensive form, as {troubles[0]}.")
        return findings

    def measure_regret(self, clock: Clock) -> Findings | None:
        """Give each goal under regret the scenarios' own optima, or say why there are none."""
        problem, goals = self.two_stage, list(self.two_stage.goals)
        for k, goal in enumerate(goals):
            if goal.risk.measure != "regret":
                continue
            try:
                optima = self.each_alone(goal.of)
            except OutOfTimeError:
                return Findings("partial", self.nothing_yet(), 0, missing=["the scenarios' own optima, for the regret"])
            for status in (Status.INFEASIBLE, Status.UNBOUNDED, *Status):
                names = [name for name, own in zip(problem.names, optima, strict=True) if own.status == status]
                if names and status == Status.INFEASIBLE:
                    return Findings("infeasible", self.nothing_yet(), 0, self._explain(min(clock.left, 20.0)))
                if names and status != Status.OPTIMAL:
                    message = f"Regret needs each scenario's own optimum, and that of {some(names)} is {status}."
                    return Findings(
                        "unbounded" if status == Status.UNBOUNDED else "failed", self.nothing_yet(), 0, message
                    )
            goals[k] = replace(goal, optima=np.array([own.value for own in optima]))
        if goals != list(problem.goals):
            self.close()
            self._load(replace(problem, goals=goals))
        return None

    def _dispatcher(self, clock: Clock, alone: bool) -> Dispatcher:
        if not self.decomposed:
            return super()._dispatcher(clock, alone)
        self.loaded.begin(clock)
        return Dispatcher(self.problem, replace(self.options, scheduler=None), clock, self.loaded, stay=True)

    def _findings(self, search: Search, front: Front) -> Findings:
        self.close()  # with its workers
        may_improve = self._upper is not None
        self.front, lacking = at_their_best(self.two_stage, front, self.layout.integer, may_improve, self.singles)
        if lacking:
            self.front.missing.append(Missing(lacking, what="each scenario's best use of the design"))
        return super()._findings(search, self.front)

    def _tabulate(self, front: Front, gaps: list[float]) -> Tables:
        model = with_scenario_keys(self.model, self.design)
        tables = tabulate(model, self.layout, front, self._traits.discrete, gaps, self.weights, self.design)
        more = ScenarioTables(
            self.model, self.two_stage, [found.point for found in front.points], len(self.layout.integer)
        )
        more.add_to(tables, self.objectives, [*self.two_stage.goals[len(self.chosen) :], *self._others])
        if front.points:
            tables.network = more.network(self.translator.scenarios.instance(self.cases[0])[0], front.notes)
        return tables

    @property
    def objectives(self) -> list[int]:
        """Those of the model that are chosen."""
        return list(dict.fromkeys(goal.of for goal in self.chosen))

    def design_of(self, point: Point) -> Floats:
        return point.dense(len(self.layout.integer))[self.two_stage.shared]

    def outcomes(self, point: Point) -> Floats:
        return self.two_stage.outcomes(point.dense(len(self.layout.integer)))

    def _explain(self, seconds: float) -> str:
        from clsc.engines.diagnosis.explain import explain_infeasible

        self.close()
        deadline, clock = time.monotonic() + 3 * seconds, self.singles.clock
        conflict = Conflict(self.two_stage, self.options, lambda: time.monotonic() > deadline or not clock.left)
        if not conflict.numbers:
            return conflict.in_words()
        matrices = [self.translator.to_diagnose(self.cases[number]) for number in conflict.numbers]
        part = replace(self.two_stage.only(conflict.numbers), matrices=matrices)
        held = any(block.name.startswith(("--", "fix ")) for matrix in matrices for block in matrix.constraints)
        matrix = extensive_form(part) if conflict.numbers[1:] else part.matrices[0]
        diagnosis = explain_infeasible(
            self.model, matrix, (), max(min(seconds, clock.left), 0.1), prepare(matrix).forbidden
        )
        return conflict.in_words(held) + "\n" + diagnosis.removeprefix("The model is infeasible.").lstrip("\n")
