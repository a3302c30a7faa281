"""The scenarios of a hedge, from their data to their matrices."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

import numpy as np

from clsc.algebra import translate
from clsc.engines.two_stage.benders.recourse import Recourse
from clsc.engines.two_stage.problem import columns_like
from clsc.errors import InputError
from clsc.instance import Instance, Scenario
from clsc.instance.overrides import parse_override
from clsc.model.matrix import Floats, Ints, Matrix
from clsc.model.words import entry, some
from clsc.study.design.restrict import held, held_by_rows, holds_of, limits_on_terms, off_zero
from clsc.study.design.stage import design_variables
from clsc.study.sweep.scenarios import Case, Scenarios

ROUNDED = 1.01e-4  # by so much may probabilities miss 1, as three of 0.3333 do

T = TypeVar("T")


def check_probabilities(listed: Sequence[Scenario], file: str) -> None:
    given = [scenario.probability for scenario in listed if scenario.probability is not None]
    for scenario in listed if given else ():
        has, cure = f"{file}: the scenario {scenario.name} has", "Give each a number from 0 to 1."
        if scenario.probability is None:
            raise InputError(f"{has} no probability. {cure}")
        if scenario.probability < 0:
            raise InputError(f"{has} a negative probability, {scenario.probability:g}. {cure}")
    if given and not abs(sum(given) - 1) <= ROUNDED:
        raise InputError(
            f"{file}: the probabilities sum to {sum(given):.6g}, not to 1. Correct them, or remove the column to make "
            "all scenarios equally likely."
        )


def probabilities_of(cases: Sequence[Case]) -> Floats:
    weights = np.array([1.0 if case.probability is None else case.probability for case in cases])
    return weights / weights.sum()


class Future(NamedTuple):
    matrix: Matrix
    free: Matrix  # without --design
    notes: list[str]
    recourse: Recourse | None = None


@dataclass(frozen=True)
class Translator:
    """What a worker needs to turn any case into a matrix that fits those of the others."""

    scenarios: Scenarios
    design: list[str]
    pattern: Matrix  # the first scenario's
    decomposed: Sequence[str] = ()  # the objectives for which to prepare Benders' subproblems

    @classmethod
    def of(cls, scenarios: Scenarios) -> "Translator":
        model, first = scenarios.model, scenarios.cases[0]
        matrix = _naming(first, lambda: translate(model, scenarios.instance(first)[0])[1])
        if not (design := design_variables(model, matrix, scenarios.options)):
            raise InputError(
                f"{model.path} has no design to hedge: no variable is binary, or marked as decided first. Write "
                "`stage: 1` in the comment of each variable that is chosen before the scenario is known, or name it "
                "with --first-stage."
            )
        for name in (parse_override(text).name for case in scenarios.cases for text in case.overrides):
            if name in design:
                raise InputError(
                    f"A scenario sets {name}, but that is part of the design, which all scenarios share. Change a "
                    "parameter instead, such as its capacity, or hold it in all of them with --fix."
                )
        return cls(scenarios, design, translate(model, scenarios.instance(first)[0], keep=design)[1])

    def __call__(self, case: Case, stop: object = None) -> Future:
        return _naming(case, lambda: self.future(*self.scenarios.instance(case)))

    def to_diagnose(self, case: Case) -> Matrix:
        return self.future(*self.scenarios.instance(case), hold=held_by_rows).matrix

    def future(
        self, instance: Instance, fixes: Sequence[str] = (), checked: bool = True, hold: Callable[..., Matrix] = held
    ) -> Future:
        model, options = self.scenarios.model, self.scenarios.options
        options = replace(options, fix=(*options.fix, *fixes))
        # A defined variable of the design is held from both sides, by the other scenarios.
        limited = [*limits_on_terms(model, instance, options), *((name, 0.0, 0.0) for name in self.design)]
        validation, plain = translate(model, instance, keep=self.design, checked=checked, limited=limited)
        holds = holds_of(model, instance, options)
        if needed := off_zero([each for each in holds if each.name not in self.design]):
            plain = translate(model, instance, keep=self.design, checked=checked, limited=limited, needed=needed)[1]
        self._check_fits(plain)
        matrix = free = hold(plain, holds)
        if options.design:
            free = held(plain, holds_of(model, instance, replace(options, design=None, design_values=None)))
        if not self.decomposed:
            return Future(matrix, free, validation.notes)
        recourse = Recourse.of(matrix, self.columns(matrix), self.decomposed, str(model.path))
        return Future(matrix, free, validation.notes, recourse)

    def columns(self, matrix: Matrix) -> Ints:
        return columns_like(matrix, self.pattern, self.design)

    def _check_fits(self, matrix: Matrix) -> None:
        def entries(one: Matrix) -> set[str]:
            own = {entry(b.name, key) for b in one.variables if b.name in self.design for key in b.keys}
            return own | {objective.name for objective in one.objectives}

        if matrix.objectives != self.pattern.objectives or entries(matrix) != entries(self.pattern):
            odd = some(sorted(entries(matrix) ^ entries(self.pattern))) or "the order of the objectives"
            raise InputError(
                f"it differs from the scenario {self.scenarios.cases[0].name} in {odd}. The sets that index the design "
                "and the objectives must be the same in all; to take a site out, give it a capacity of 0."
            )


def _naming(case: Case, work: Callable[[], T]) -> T:
    try:
        return work()
    except InputError as error:
        raise InputError(f"In the scenario {case.name}: {error}") from None
