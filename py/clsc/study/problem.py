"""A model with its data and options, in the form that is sent to workers."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from math import isfinite

import numpy as np

from clsc.engines.check.engine import CheckedEngine
from clsc.engines.embedded.engine import EmbeddedEngine
from clsc.engines.embedded.prepare.constraints import Constraints
from clsc.engines.embedded.prepare.prepared import Prepared
from clsc.engines.installed import EMBEDDED_SOLVERS, missing
from clsc.engines.interface import Answer, Engine, Request, Stop, Vector
from clsc.engines.layout import select
from clsc.engines.two_stage.benders.single import Decomposition
from clsc.errors import InputError
from clsc.model import Model
from clsc.model.data import Instance
from clsc.model.matrix import Floats, Matrix, Objective
from clsc.study.design.restrict import with_rows
from clsc.study.options import Limit, Options


@dataclass
class Problem:
    options: Options
    prepared: Prepared | None  # with the user's bounds as rows; None if only AMPL reads the model
    for_ampl: tuple[Model, Instance] | None = None
    may_leave_ampl: bool = False  # `auto` chose it

    def open(self) -> "LoadedProblem":
        options = self.options
        if not self.for_ampl:
            assert self.prepared is not None
            return LoadedProblem(EmbeddedEngine(self.prepared, options.solver, options.solver_options), self.prepared)
        from clsc.engines.ampl.columns import InMatrixOrder
        from clsc.engines.ampl.engine import AmplEngine
        from clsc.engines.ampl.fallback import WithFallback
        from clsc.engines.ampl.linearised import Linearised
        from clsc.engines.ampl.text import reserved_names

        prepared, model, reserved = self.prepared, self.for_ampl[0], reserved_names(self.for_ampl[0])
        engine: Engine
        if prepared and (prepared.layout.settle or reserved):
            engine = Linearised(prepared, options.solver, options.solver_options)
        elif reserved:
            raise InputError(
                f"{model.path}: AMPL reserves the name {reserved[0]}, and this model needs AMPL. Rename it."
            )
        else:
            engine = AmplEngine(*self.for_ampl, options.objectives, options.solver, options.solver_options)
            engine = InMatrixOrder(engine, prepared.layout) if prepared else engine
        return LoadedProblem(WithFallback(engine, self._instead_of_ampl), prepared)

    def _instead_of_ampl(self) -> Engine | None:
        solver = self.options.solver
        if self.may_leave_ampl and self.prepared and solver in EMBEDDED_SOLVERS and not missing("embedded", solver):
            with suppress(InputError):  # the options were for AMPL's driver
                return EmbeddedEngine(self.prepared, solver, self.options.solver_options)
        return None


class LoadedProblem(CheckedEngine):
    shortcuts = (*CheckedEngine.shortcuts, Decomposition)

    @property
    def decomposes(self) -> bool:
        return isinstance(self._shortcut, Decomposition)

    def solve(self, request: Request, stop: Stop = None) -> Answer:
        answer = super().solve(request, stop)
        if note := getattr(self._engine, "note", ""):
            answer = replace(answer, note=note)
        if not self.layout.settle:
            return answer
        answer = replace(answer, others=tuple(self.settled(*other, request.fixed) for other in answer.others))
        if answer.solution is None:
            return answer
        objectives, solution = self.settled(answer.objectives, answer.solution, request.fixed)
        return replace(answer, objectives=objectives, solution=solution)

    def settled(self, objectives: Vector, solution: Floats, fixed: Collection[int] = ()) -> tuple[Vector, Floats]:
        """With each term at its true value, also where nothing that was asked pushed its helper there."""
        if not (self._prepared and self.layout.settle):
            return objectives, solution
        true = self.layout.settle(solution, fixed)
        # Mere rounding must not move a point off the bound at which it was found.
        moved = self._prepared.terms(true - solution) > 1e-13 * self._prepared.terms(solution)
        return tuple(np.where(moved, self._prepared.objectives(true), objectives).tolist()), true

    def handle(self, task: Request, stop: Callable[[], bool], note: Callable[[str], None]) -> Answer:
        return self.solve(task, stop)


def bounded_matrix(matrix: Matrix, limits: list[Limit]) -> Matrix:
    """A bound is a constraint of the model, so it also holds for an objective that is not among those chosen."""
    for name, lower, upper in limits:
        for k in select(matrix.objectives, [name]):
            row = Constraints.at_most(matrix.costs[[k]], upper - matrix.constants[[k]])
            row = replace(row, lower=lower - matrix.constants[[k]])
            matrix = with_rows(matrix, f"--bound on {matrix.objectives[k].name}", [()], row)
    return matrix


def bounded_model(model: Model, limits: list[Limit]) -> Model:
    """The same for AMPL, in whose text each objective is a variable."""
    from clsc.engines.ampl.text import entry

    declared = [Objective(name, declaration.maximize) for name, declaration in model.objectives.items()]
    lines: list[str] = []
    for name, lower, upper in limits:
        base, _, subscript = name.removesuffix("]").partition("[")
        select(declared, [base])
        if model.objectives[base].keys and not subscript:
            raise InputError(f"--bound on {name}: with AMPL, bound each entry by itself, as in {name}[member].")
        term = entry(base, tuple(map(_member, subscript.split(","))) if subscript else ())
        for relation, value in ((">=", lower), ("<=", upper)):
            if isfinite(value):
                lines.append(f"subject to {model.prefix}given{len(lines)}: {term} {relation} {value!r};")
    return replace(model, text="\n".join([model.text, *lines, ""])) if lines else model


def _member(text: str) -> str | int | float:
    text = text.strip()
    try:
        return int(text) if str(int(text)) == text else text
    except ValueError:
        return text.strip("'\"")
