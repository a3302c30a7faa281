"""Runs a method's jobs against an engine, several at a time and within the time limit.

A job is a generator that yields a `Subproblem` and is sent the `Reply`, so that a chain of dependent solves reads as
plain code.
"""

import time
from collections.abc import Callable, Collection, Generator, Iterable
from concurrent.futures import Future
from dataclasses import dataclass, replace
from math import inf
from typing import Any, Protocol, TypeVar

import numpy as np

from clsc.engines.interface import Answer, Layout, Request, Status, Vector
from clsc.methods.archive import Archive
from clsc.methods.records import ENOUGH, Point, Reply, Subproblem

T = TypeVar("T")
Job = Generator[Subproblem, Reply, T]

ROUGH_GAP, ROUGH_NODES = 0.002, 1


class Workers(Protocol):
    """Somewhere to solve: this process, local workers or a cluster."""

    @property
    def width(self) -> int:
        """How many solves can run at once in the long run."""

    def has_room(self) -> bool: ...

    def submit(self, request: Request) -> Future[Answer]: ...

    def wait(self, running: Collection[Future[Answer]]) -> None:
        """Return when one is done, or there is room for another."""


@dataclass
class Clock:
    deadline: float = inf  # on time.monotonic()
    interrupted: bool = False
    stop: Callable[[], bool] = lambda: False  # another way to be interrupted

    @property
    def left(self) -> float:
        return 0.0 if self.interrupted or self.stop() else max(self.deadline - time.monotonic(), 0.0)


@dataclass(frozen=True)
class Traits:
    """What is known of the objectives before solving."""

    steps: Vector  # any two values of an objective differ by a multiple of its step; 0 where there is none
    discrete: tuple[bool, ...]  # the integers alone settle its value
    linear: bool = True  # false where that could not be established
    risky: bool = False  # the numbers are too far apart for one solve to weigh two objectives very unequally
    priced: bool = False  # the engine decomposes, and very unequal weights would only blunt its cuts


class Search:
    def __init__(self, layout: Layout, traits: Traits, workers: Workers, clock: Clock, gap: float = 0.0) -> None:
        self.layout, self.traits, self.clock, self.gap = layout, traits, clock, gap
        self.count = len(layout.objectives)
        self.free: Vector = (inf,) * self.count
        self.archive = Archive(self.count)
        self.solves = 0
        self.notes: set[str] = set()  # from the engine
        self.expected = 1.0  # how many long solves the method still expects; each gets its share of the time left
        self.on_reply: Callable[[Subproblem, Reply], None] = lambda problem, reply: None
        self.on_progress: Callable[[str, int, int | None], None] = lambda stage, done, total: None
        self._workers = workers
        self._allowed: dict[Subproblem, float] = {}  # the time that each was last given
        self._running: dict[Future[Answer], tuple[Subproblem, Point | None, float]] = {}
        self._waiting: dict[Subproblem, list[Job[Any]]] = {}

    @property
    def stopped(self) -> bool:
        return self.clock.left <= 0

    @property
    def hurried(self) -> bool:
        return self.clock.deadline < inf

    def run(self, next_job: Callable[[], Job[Any] | None]) -> None:
        """Take jobs while there is room. `next_job` may give none for now; this ends when nothing runs either."""
        while True:
            while not self.stopped and self._workers.has_room() and (job := next_job()):
                self._advance(job, None)
            if not self._running:
                return
            self._workers.wait(self._running)
            for future in [future for future in self._running if future.done()]:
                problem, start, due = self._running.pop(future)
                reply = self._record(problem, future.result(), start, due)
                for job in self._waiting.pop(problem):
                    self._advance(job, reply)

    def abandon(self) -> None:
        """Give up on the solves under way and start no more. Methods then answer from what is known."""
        self.clock = Clock(self.clock.deadline, interrupted=True)
        self._running.clear()
        self._waiting.clear()

    def gather(self, jobs: Iterable[Job[T]]) -> list[T]:
        """Each job's result. Once time is up, the jobs left are answered from what is known."""
        results: dict[int, T] = {}

        def keep(number: int, job: Job[T]) -> Job[None]:
            results[number] = yield from job

        queue = (keep(number, job) for number, job in enumerate(jobs))
        self.run(lambda: next(queue, None))
        for job in queue:
            self._advance(job, None)
        return [results[number] for number in range(len(results))]

    def _advance(self, job: Job[Any], reply: Reply | None) -> None:
        """Run the job until it needs a solve."""
        while True:
            try:
                problem = next(job) if reply is None else job.send(reply)
            except StopIteration:
                return
            if problem in self._waiting:
                self._waiting[problem].append(job)
                return
            reply = self.archive.replies.get(problem)
            if reply and (reply.settled or reply.given_up):
                continue
            # A short search of the whole model gets no start, so that its answer is the same on every run.
            fresh = not problem.unrestricted or (problem.rough and problem.upper == self.free)
            start = None if fresh else self.archive.best(problem.weights, problem.upper)
            if start and self._gap(problem) and not problem.rough:
                value, bound = problem.value(start), self.archive.floor(problem)
                if value - bound <= self.gap * abs(value):  # a bound from a looser subproblem is proof enough
                    reply = Reply(Status.OPTIMAL, start, bound)
                    continue
            if seconds := self._allowance(problem, reply):
                self._allowed[problem] = seconds
                self._waiting[problem] = [job]
                due = time.monotonic() + seconds
                self._running[self._workers.submit(self._request(problem, start, seconds))] = problem, start, due
                return
            reply = _at_least(problem, reply or Reply(Status.LIMIT), start)

    def _allowance(self, problem: Subproblem, earlier: Reply | None) -> float:
        """Seconds for this solve; 0 if there are too few to get further than last time."""
        left, before = self.clock.left, self._allowed.get(problem, 0.0) if earlier else 0.0
        if not left:
            return 0.0
        if before and earlier and (earlier.hopeless or before == inf):
            return 0.0
        if left < 1.2 * before and earlier and earlier.point:
            return 0.0
        share = 1.0 if problem.design is not None else min(self._workers.width / max(self.expected, 1.0), 1.0)
        return min(max(left * share, 2 * before), left, problem.patience)

    def _gap(self, problem: Subproblem) -> float:
        return 0.0 if problem.exact else self.gap

    def _request(self, problem: Subproblem, start: Point | None, seconds: float) -> Request:
        request = Request(
            problem.weights, problem.upper, excluded=problem.excluded, cutoff=problem.cutoff, time_limit=seconds
        )
        if problem.design is not None:
            columns = np.flatnonzero(self.layout.binary if problem.rough else self.layout.integer)
            request = replace(request, fixed=dict.fromkeys(columns.tolist(), 0.0) | dict(problem.design))
        if start and self.layout.integer.any():
            request = replace(request, start=start.dense(len(self.layout.integer)))
        if problem.rough:
            return replace(request, gap=max(self.gap, ROUGH_GAP), nodes=ROUGH_NODES)
        return replace(request, gap=self._gap(problem) if problem.design is None else 0.0)

    def _record(self, problem: Subproblem, answer: Answer, start: Point | None, due: float) -> Reply:
        point = None if answer.solution is None else Point.of(answer.objectives, answer.solution)
        bound = inf if answer.status == Status.INFEASIBLE else answer.bound
        if point and answer.status == Status.OPTIMAL and not problem.rough and not self._gap(problem):
            bound = problem.value(point)  # the check has found the two equal, to its tolerance
        others = tuple(Point.of(*other) for other in answer.others if not self.archive.reaches(other[0]))
        had_all = time.monotonic() < due if problem.rough else self._allowed[problem] == problem.patience < inf
        enough = had_all and not self.stopped and not Reply(answer.status).hopeless
        message = ENOUGH if enough else answer.message
        reply = _at_least(problem, Reply(answer.status, point, min(bound, problem.cutoff), message, others), start)
        self.solves += 1
        self.notes.update(filter(None, [answer.note]))
        self.archive.add(problem, reply)
        self.on_reply(problem, reply)
        return reply


def _at_least(problem: Subproblem, reply: Reply, known: Point | None) -> Reply:
    """An unsettled reply is never worse than a solution that was known already."""
    if reply.settled or known is None or (reply.point and problem.value(reply.point) <= problem.value(known)):
        return reply
    return replace(reply, point=known, status=reply.status if reply.hopeless else Status.FEASIBLE)
