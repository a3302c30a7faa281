"""Putting questions to the workers, and sharing out the time."""

from collections.abc import Sequence
from dataclasses import replace

from clsc.errors import EngineError
from clsc.methods.search import Clock
from clsc.study.explain.questions import Outcome, Question
from clsc.study.result import Progress
from clsc.study.workers.dispatcher import Dispatcher, Job
from clsc.study.workers.rounds import results_of

LEAST_SECONDS = 1.0  # under a time limit, a few answers are worth more than many solves barely begun
PRICES_SHARE = 5  # the prices are one question, but two LPs for each row that binds


class Asking:
    def __init__(self, dispatcher: Dispatcher, clock: Clock, progress: Progress | None) -> None:
        self._dispatcher, self._clock = dispatcher, clock
        self.progress = progress or (lambda stage, done, total: None)
        self.solves = 0
        self.failure = ""  # why the workers are gone, if they are

    @property
    def width(self) -> int:
        return self._dispatcher.width

    @property
    def stopped(self) -> bool:
        return bool(self.failure) or not self._clock.left

    def ask(self, questions: Sequence[Question], later: int, stage: str = "") -> list[Outcome]:
        """Time is kept back for so many `later` questions. What the easy ones leave goes to the hard ones."""
        outcomes = [question.unanswered() for question in questions]
        given = [0.0] * len(questions)

        def job(number: int, waiting: int) -> Job:
            given[number] = self._share(waiting + later)
            return _job(questions[number], given[number])

        def tell(left: int) -> None:
            if stage:
                self.progress(stage, len(questions) - left, len(questions))

        while not self.stopped:
            todo = [number for number, outcome in enumerate(outcomes) if not outcome.finished]
            todo = [number for number in todo if self._share(len(todo) + later) > 1.5 * given[number]]
            if not todo:
                break
            try:
                for number, outcome in results_of(todo, job, self._dispatcher, self._clock, tell):
                    self.solves += outcome.solves
                    outcomes[number] = max(outcome, outcomes[number], key=_worth)
            except EngineError as error:
                self.failure = str(error)
        return outcomes

    def _share(self, expected: int) -> float:
        left = self._clock.left
        return min(max(left * self.width / max(expected, 1), LEAST_SECONDS), left)


def _job(question: Question, share: float) -> Job:
    share *= PRICES_SHARE if question.kind == "prices" else 1
    return Job(
        make=lambda seconds: replace(question, seconds=min(share, seconds)),
        give_up=question.unanswered,
        finished=lambda outcome: outcome.finished,
    )


def _worth(outcome: Outcome) -> tuple[bool, int]:
    """An attempt that is cut short must not displace what an earlier one found."""
    return outcome.finished, sum(reply.point is not None for reply in outcome.replies) + bool(outcome.prices)
