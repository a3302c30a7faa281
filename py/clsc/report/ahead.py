"""A second process that loads what the reports need while a command solves: loading is most of a small report."""

import gc
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from importlib import import_module
from typing import Any, Self

from clsc.report.writing import write_files
from clsc.study.workers.pool import LocalPool

WORTH_SECONDS = 2.0  # a longer run would gain too little for the memory that the process holds
_waiting: list[LocalPool] = []  # whoever takes it from here closes it


class _Writer:
    def open(self) -> Self:
        gc.disable()  # it writes one small result and ends
        import_module("clsc.report.workbook.book")
        page = import_module("clsc.report.page.document")
        page.template()
        page.plotly_js()
        return self

    def handle(self, task: Any, stop: object, note: object) -> list[str]:
        write_files(task, task.folder, task.summary.notes)
        return task.summary.notes

    def close(self) -> None:
        """It holds nothing."""


@contextmanager
def report_process() -> Iterator[None]:
    """Within this block, `written_ahead` may have a process to do the work."""
    with suppress(OSError):  # it is only for speed
        _waiting.append(LocalPool(_Writer(), 1))
    timer = threading.Timer(WORTH_SECONDS, _dismiss)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
        _dismiss()


def _dismiss() -> None:
    with suppress(IndexError):
        _waiting.pop().close()


def written_ahead(result: Any) -> bool:
    """Have that process write the reports. False if there is none or it failed, and the work is still to do."""
    heard: dict[str, Any] = {}
    with suppress(Exception), closing(_waiting.pop()) as pool:
        while not pool.has_room():
            pool.poll(1.0)
        pool.submit(result, heard.__setitem__)
        while not heard:
            pool.poll(1.0)
    if "done" in heard:
        result.summary.notes[:] = heard["done"]
    return "done" in heard
