"""A list of jobs, each started once there is room for it, for as long as there is time."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future
from typing import Any

from clsc.methods.search import Clock
from clsc.study.workers.dispatcher import Dispatcher, Job


def results_of(
    todo: list[int], job: Callable[[int, int], Job], dispatcher: Dispatcher, clock: Clock, tell: Callable[[int], None]
) -> Iterator[tuple[int, Any]]:
    """Each number with its result. `job` is given it and how many are not yet begun; `tell`, how many are not done."""
    waiting, running = todo[::-1], dict[Future[Any], int]()
    while running or (waiting and clock.left):
        while waiting and clock.left and dispatcher.has_room():
            number = waiting.pop()
            running[dispatcher.start(job(number, len(waiting) + 1))] = number
        tell(len(waiting) + len(running))
        if running:
            dispatcher.wait(running)
        for future in [future for future in running if future.done()]:
            yield running.pop(future), future.result()
