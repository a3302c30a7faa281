"""Why no one design serves all the scenarios: a few of them that conflict, and the conditions by which they do."""

from contextlib import suppress
from itertools import chain

from clsc.engines.interface import Status, Stop
from clsc.engines.two_stage.benders.uses import OutOfTimeError
from clsc.engines.two_stage.extensive import extensive_form
from clsc.engines.two_stage.problem import TwoStage
from clsc.model.matrix import Floats
from clsc.model.words import some
from clsc.study.hedge.alone import Solved, Task, solve_alone
from clsc.study.options import Options


class Conflict:
    """`numbers` are scenarios that no design serves together: none if all can be served, or it is not known."""

    def __init__(self, problem: TwoStage, options: Options, stop: Stop) -> None:
        self._problem, self._options, self._stop = problem, options, stop
        self.numbers: list[int] = []
        self.all_served = False
        self._hopeless: list[int] = []  # those that are infeasible by themselves
        self._least = False
        with suppress(OutOfTimeError):
            self._find()

    def _serve(self, numbers: list[int], design: Floats | None = None) -> Solved | None:
        part = self._problem.only(numbers)
        if self._stop and self._stop():
            raise OutOfTimeError
        solved = solve_alone(self._options, Task(extensive_form(part), part.shared, [0], design), self._stop)
        if solved is None or solved.status not in (Status.OPTIMAL, Status.INFEASIBLE):
            raise OutOfTimeError
        return solved if solved.status == Status.OPTIMAL else None

    def _find(self) -> None:
        """Add a scenario that the last design fails until there is no design, and then drop those not needed."""
        count, numbers = len(self._problem.names), [0]
        while solved := self._serve(sorted(numbers)):
            assert solved.solution is not None
            others = (n for n in chain(range(numbers[-1], count), range(numbers[-1])) if n not in numbers)
            design = solved.solution[self._problem.only(sorted(numbers)).shared]
            if (failed := next((n for n in others if not self._serve([n], design)), None)) is None:
                self.all_served = True
                return
            numbers.append(failed)
        self.numbers = sorted(numbers)
        for number in numbers[:-1]:
            if not self._serve(fewer := [n for n in self.numbers if n != number]):
                self.numbers = fewer
        self._least = True
        for number in range(count):
            self._hopeless += [] if self._serve([number]) else [number]
            self.numbers = self._hopeless[:1] or self.numbers

    def in_words(self, held: bool = False) -> str:
        """If variables are `held`, not every design has been tried."""
        names, given = self._problem.names, ", given what is fixed or bounded" * held
        if self.all_served:
            return "A design can serve all the scenarios, but not within --bound, which makes the hedge infeasible."
        if not self.numbers:
            return (
                "The hedge is infeasible: no one design serves all the scenarios. Time ran out before it was known why."
            )
        if len(self.numbers) == 1:
            first, *others = (names[number] for number in self._hopeless or self.numbers)
            also = f" So {'are' if others[1:] else 'is'} {some(others, 12)}." if others else ""
            return f"The scenario {first} is infeasible by itself{given or ', whatever the design'}.{also} In {first}:"
        fewer = " Without any one of them, the rest of these can be served." if self._least and self.numbers[2:] else ""
        listed = some([names[number] for number in self.numbers], 20)
        return f"The hedge is infeasible: no one design serves the scenarios {listed} together{given}.{fewer} In those:"
