"""Each design that a request rules out is one more row, so a demo licence can refuse a model in the middle of a run."""

from collections.abc import Callable

from clsc.engines.interface import Answer, Engine, Request, Stop
from clsc.errors import DemoLimitError

NOTE = "AMPL's demo licence refused the model once designs were ruled out, so the embedded engine took over."


class WithFallback:
    """`other` opens an engine of the same layout to take over, if that is allowed."""

    def __init__(self, engine: Engine, other: Callable[[], Engine | None]) -> None:
        self.layout, self._engine, self._other = engine.layout, engine, other
        self.note = ""

    def solve(self, request: Request, stop: Stop = None) -> Answer:
        try:
            return self._engine.solve(request, stop)
        except DemoLimitError:
            if (other := self._other()) is None:
                raise
        self._engine.close()
        self._engine, self.note = other, NOTE
        return other.solve(request, stop)

    def close(self) -> None:
        self._engine.close()
