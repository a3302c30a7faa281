"""Which scenario runs next, and for how long. Each one's solutions go straight to the disk."""

import json
from contextlib import closing, suppress
from math import inf
from pathlib import Path

from clsc.files import write_text
from clsc.methods.search import Clock
from clsc.study.folder import OUTCOME, scenario_folder, write_tables
from clsc.study.journal import CHECKED, Journal
from clsc.study.result import Progress
from clsc.study.sweep.scenarios import Outcome, Scenarios, Task, unproven, without_result
from clsc.study.tables import Tables
from clsc.study.workers.dispatcher import Dispatcher, Job
from clsc.study.workers.rounds import results_of

FINAL = ("complete", "infeasible", "unbounded", "invalid")  # more time would change nothing
LEAST_SECONDS = 2.0  # under a time limit, a few finished scenarios are worth more than many barely begun


class Schedule:
    def __init__(self, scenarios: Scenarios, folder: Path, clock: Clock) -> None:
        self._scenarios, self._cases, self._folder, self._clock = scenarios, scenarios.cases, folder, clock
        self.outcomes = [self._stored(number) for number in range(len(self._cases))]
        self.unsaved: dict[int, Tables] = {}  # held only while the disk refuses them
        self.solves = 0

    def _path(self, folder: Path, number: int) -> Path:
        case = self._cases[number]
        return scenario_folder(folder, number if case.listed else None, case.name)

    def _stored(self, number: int) -> Outcome:
        with suppress(OSError, ValueError):
            outcome = json.loads((self._path(self._folder, number) / OUTCOME).read_text(encoding="utf-8"))
            return outcome if CHECKED in outcome else unproven(outcome)
        return without_result("unfinished", "not reached")

    def run(self, progress: Progress | None) -> None:
        scenarios = self._scenarios
        if scenarios.options.scheduler:
            scenarios.close()  # nothing is solved here
        with closing(Dispatcher(scenarios, scenarios.options, self._clock, here=scenarios, stay=False)) as dispatcher:
            todo = [n for n, outcome in enumerate(self.outcomes) if outcome["status"] not in FINAL]
            self._round(dispatcher, todo, progress)
            while self._clock.deadline < inf and self._clock.left:
                # Time that the easy scenarios left over goes to those that were cut short.
                solves = self.solves
                todo = [n for n in todo if self.outcomes[n]["status"] in ("partial", "unfinished")]
                self._round(dispatcher, todo, progress)
                if self.solves == solves or self._clock.left < LEAST_SECONDS:
                    break

    def _round(self, dispatcher: Dispatcher, todo: list[int], progress: Progress | None) -> None:
        def job(number: int, waiting: int) -> Job:
            return self._job(number, max(self._clock.left * min(dispatcher.width / waiting, 1), LEAST_SECONDS))

        def tell(left: int) -> None:
            if progress:
                progress("Scenarios", len(self._cases) - left, len(self._cases))

        for number, result in results_of(todo, job, dispatcher, self._clock, tell):
            self._keep(number, *result)

    def _job(self, number: int, share: float) -> Job:
        journal = Journal(self._path(self._folder, number))

        def record(line: str) -> None:
            self.solves += 1
            journal.append(line)

        return Job(
            make=lambda seconds: Task(number, min(share, self._clock.left), journal.lines()),
            give_up=lambda why: (without_result("failed", why) if why else self.outcomes[number], None),
            finished=lambda result: result[0]["status"] != "partial",
            note=record,
        )

    def _keep(self, number: int, outcome: Outcome, tables: Tables | None) -> None:
        self.outcomes[number] = outcome
        if tables and tables.front.rows:
            self.unsaved[number] = tables
        with suppress(OSError):
            self.save_case(self._folder, number)

    def save_case(self, folder: Path, number: int) -> None:
        path = self._path(folder, number)
        path.mkdir(parents=True, exist_ok=True)
        if number in self.unsaved:
            write_tables(path, self.unsaved[number], front=False)  # its front is in sweep.csv, with the sweep's labels
        write_text(path / OUTCOME, json.dumps(self.outcomes[number]))  # last: it says that the rest is there
        self.unsaved.pop(number, None)
