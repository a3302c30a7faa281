"""One instance, from data to tables. A run does this once, and a sweep once per scenario."""

from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from functools import partial

from clsc import methods
from clsc.algebra import translate, validate
from clsc.engines.choose import EngineChoice, resolve
from clsc.engines.embedded.prepare import prepared as preparation
from clsc.engines.layout import layout_of
from clsc.errors import AmplRefusalError, DemoLimitError, EngineError, InputError, NoSolutionError
from clsc.instance import Instance, dat_text
from clsc.methods import grid
from clsc.methods.front import Found, Front, Missing, Settings
from clsc.methods.payoff import InfeasibleError
from clsc.methods.records import Point
from clsc.methods.search import Clock, Search, Traits
from clsc.model import Model
from clsc.study import journal, notes
from clsc.study.breakdown import breakdown
from clsc.study.design.restrict import held, held_by_rows, held_model, holds_of, objective_limits, ready_for
from clsc.study.design.source import with_design
from clsc.study.design.stage import design_variables
from clsc.study.network.coordinates import Coordinates
from clsc.study.network.read import read_network
from clsc.study.open_ends import settled_end
from clsc.study.options import Options
from clsc.study.others import Others
from clsc.study.problem import Problem, bounded_matrix, bounded_model
from clsc.study.result import Progress
from clsc.study.shortages import shortages
from clsc.study.tables import Tables, in_words, tabulate
from clsc.study.workers.dispatcher import Dispatcher
from clsc.study.workers.interface import Note

DEMO_NOTE = "AMPL's demo licence does not allow a model of this size, so the embedded engine solves it."
LIGHT_NONZEROS = 100_000  # above this, HiGHS can be deaf to a stop for seconds, so only workers solve
MAX_MISSING_LISTED = 200


@dataclass
class Findings:
    status: str  # complete, partial, infeasible, unbounded or failed
    tables: Tables
    solves: int
    message: str = ""  # why there is no result
    notes: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)


class Solving:
    """Making one finds every mistake in the input, before any folder is made or anything is solved."""

    def __init__(self, model: Model, instance: Instance, options: Options, payoff_only: bool = False) -> None:
        self.model, self.matrix, prepared = model, None, None
        limits = objective_limits(model, options)
        # AMPL is the judge of what it can read; the matrix then serves only to check its answers.
        left_to_ampl = (InputError,) if options.engine == "ampl" else ()
        try:
            validation, self.matrix = translate(model, instance)
        except left_to_ampl:
            validation = validate(model, instance)
        self.options = options = with_design(options, model, instance)
        self.holds = holds_of(model, instance, options)
        if self.matrix:
            validation, self.matrix = ready_for(self.holds, model, instance, options, (validation, self.matrix))
            matrix = held(self.matrix, self.holds)
            with suppress(*left_to_ampl):
                prepared = preparation.prepare(bounded_matrix(matrix, limits), options.objectives, str(model.path))
                # An integer does not become a binary by being held at 0 or 1.
                prepared = replace(prepared, layout=layout_of(self.matrix, options.objectives))
        Coordinates(model, instance)  # for its mistakes
        self._instance = instance
        self.notes = validation.notes
        self.data = dat_text(model, instance)
        self.notes += notes.forbidden_choices(prepared) if prepared else []
        for_ampl = (
            (held_model(bounded_model(model, limits), self.holds), instance) if options.engine == "ampl" else None
        )
        self.problem = Problem(options, prepared, for_ampl)
        self.loaded = self.problem.open()
        try:
            self.layout = self.loaded.layout
            self.design = design_variables(model, self.matrix or self.layout, options)
            self.others = Others(self.matrix if prepared else None, self.layout)
            self._traits = self._find_traits(len(self.layout.objectives))
            self._choose_method(payoff_only)
        except BaseException:
            self.close()
            raise

    def _choose_method(self, payoff_only: bool) -> None:
        options = self.options
        names = [objective.name for objective in self.layout.objectives]
        self.method = "payoff" if payoff_only else options.method_for(len(names))
        self.weights = options.weights_for(names)
        self._settings = Settings(options.points, options.seed, options.generations, options.population)
        if self.method == "exact":
            from clsc.methods import exact

            exact.check_applies(names, self._traits)
        elif self.method in ("augmecon2", "epsilon", "weighted"):
            grid.check_size(len(names), self._settings)

    def _find_traits(self, count: int) -> Traits:
        if (prepared := self.problem.prepared) is None:
            return Traits((0.0,) * count, (False,) * count, linear=False)
        steps, discrete = tuple(prepared.steps.tolist()), tuple(prepared.discrete.tolist())
        return Traits(steps, discrete, risky=prepared.risky, priced=self.loaded.decomposes)

    def close(self) -> None:
        self.loaded.close()

    def nothing_yet(self) -> Tables:
        return self._tabulate(Front([None] * len(self.weights)), [])

    def _tabulate(self, front: Front, gaps: list[float]) -> Tables:
        tables = tabulate(self.model, self.layout, front, self._traits.discrete, gaps, self.weights, self.design)
        self.others.add_to(tables, [found.point for found in front.points])
        if self.matrix and self.problem.prepared:  # otherwise the points' columns are AMPL's own
            points = [found.point for found in front.points]
            tables.extras["breakdown"] = breakdown(self.matrix, self.model.variables, points)
            if (short := shortages(self.model, self.matrix, points)).rows:
                tables.extras["shortages"] = short
            if points:
                tables.network = read_network(self.model, self._instance, self.matrix, self.design, points, front.notes)
        return tables

    def solve(
        self, clock: Clock, earlier: Iterable[str], record: Note, progress: Progress | None = None, alone: bool = False
    ) -> Findings:
        """`earlier` are the journal's lines and `record` adds one. `alone` starts no workers, being in one already."""
        dispatcher = self._dispatcher(clock, alone)
        search = Search(self.layout, self._traits, dispatcher, clock, self.options.gap)
        signature = journal.signature(self.layout)
        for problem, reply, checked in journal.decode(signature, earlier):
            if checked:
                search.archive.add(problem, reply)
            else:
                search.archive.take_over(list(self._true_points([reply.point, *reply.others])))
        search.on_reply = lambda problem, reply: record(journal.encode(signature, problem, reply))
        search.on_progress = progress or search.on_progress
        try:
            with closing(dispatcher):
                front = methods.solve(self.method, search, self._settings)
        except InfeasibleError as error:
            message = self._explain(min(clock.left, 2.0 if alone else 20.0)) or str(error)
            return Findings("infeasible", self.nothing_yet(), search.solves, message)
        except NoSolutionError as error:
            return Findings("unbounded", self.nothing_yet(), search.solves, str(error))
        except EngineError as error:
            # The workers or the cluster are gone. What was found before still counts.
            search.abandon()
            front = methods.solve(self.method, search, self._settings)
            front.missing.insert(0, Missing(str(error), what="the run ended early"))
            if not front.points:
                return Findings("failed", self.nothing_yet(), search.solves, str(error))
        return self._findings(search, front)

    def _dispatcher(self, clock: Clock, alone: bool) -> Dispatcher:
        light = self.matrix is None or len(self.matrix.value) <= LIGHT_NONZEROS
        stay = alone or (self.options.width == 1 and self.options.engine != "ampl")
        options = replace(self.options, scheduler=None) if alone else self.options
        return Dispatcher(self.problem, options, clock, self.loaded if light or alone else None, stay)

    def _true_points(self, points: list[Point | None]) -> Iterator[Point]:
        for point in filter(None, points):
            if found := self.loaded.made_true(point.objectives, point.dense(len(self.layout.integer))):
                yield Point.of(*found)

    def _settled(self, found: Found) -> Found:
        """A point between two others, or one of a fixed design, may still have a helper that is off its true value."""
        point, integer = found.point, self.layout.integer
        settled = partial(self.loaded.settled, point.objectives, point.dense(len(integer)))
        return replace(found, point=Point.of(*settled()) if found.attained else settled_end(point, integer, settled))

    def _findings(self, search: Search, front: Front) -> Findings:
        if not front.points and (failures := search.archive.failures):
            return Findings("failed", self.nothing_yet(), search.solves, f"The solver failed: {failures[0]}")
        if self.method == "payoff":
            front.points = []
        if self.layout.settle:
            front.points = list(map(self._settled, front.points))
            front.payoff = [found and self._settled(found) for found in front.payoff]
        gaps = search.archive.gaps([found.point for found in front.points])
        if not search.gap and not front.heuristic:
            gaps = [gap if found.trouble else 0.0 for found, gap in zip(front.points, gaps, strict=True)]
        missing = [in_words(part, self.layout) for part in front.missing[:MAX_MISSING_LISTED]]
        if len(front.missing) > len(missing):
            missing.append(f"and {len(front.missing) - len(missing):,} more ranges")
        if prepared := self.problem.prepared:
            front.notes += notes.idle_sites(prepared, front.points)
        front.notes += sorted(search.notes)
        status = "partial" if missing else "complete"
        return Findings(status, self._tabulate(front, gaps), search.solves, notes=front.notes, missing=missing)

    def _explain(self, seconds: float) -> str:
        if self.matrix is None or self.problem.prepared is None or not seconds:
            return ""
        from clsc.engines.diagnosis.explain import explain_infeasible

        matrix, limits = held_by_rows(self.matrix, self.holds), objective_limits(self.model, self.options)
        return explain_infeasible(self.model, matrix, limits, seconds, self.problem.prepared.forbidden)


def with_engine(options: Options, model: Model) -> Options:
    """The options with `auto` settled."""
    choice = resolve(EngineChoice(options.engine, options.solver, tuple(options.solver_options.items())), model)
    return replace(options, engine=choice.engine, solver=choice.solver)


def prepare(model: Model, instance: Instance, options: Options, payoff_only: bool = False) -> Solving:
    """Under `auto`, a model that runs without AMPL also runs where AMPL refuses it."""
    settled = with_engine(options, model)
    if settled.engine != "ampl":
        return Solving(model, instance, settled, payoff_only)
    from clsc.engines.ampl.solvers import Driver

    try:
        solving = Solving(model, instance, settled, payoff_only)
    except (DemoLimitError, AmplRefusalError) as refusal:
        if options.engine != "auto":
            raise
        try:
            solving = prepare(model, instance, replace(options, engine="embedded"), payoff_only)
        except (InputError, EngineError) as error:
            raise type(refusal)(f"{refusal}\nThe embedded engine cannot take over: {error}") from None
        demo = isinstance(refusal, DemoLimitError)
        solving.notes.append(DEMO_NOTE if demo else f"{refusal}\nSo the embedded engine solves it.")
        return solving
    solving.problem.may_leave_ampl = options.engine == "auto"
    branches = options.gap > 0 and bool(solving.layout.integer.any())
    solving.notes += Driver(settled.solver, settled.solver_options).notes(bool(options.time_limit), branches)
    return solving
