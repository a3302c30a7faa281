"""Loads the libraries that results need while the solver works: they take as long as a short run does."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module

LIBRARIES = ("pandas", "openpyxl", "jinja2")


def _load() -> None:
    for name in LIBRARIES:
        with suppress(Exception):  # whoever needs it will meet the error, and report it
            import_module(name)


@contextmanager
def preloading() -> Iterator[None]:
    interval = sys.getswitchinterval()
    sys.setswitchinterval(2e-5)  # or each of the solver's callbacks would wait 5 ms for its turn
    thread = threading.Thread(target=_load, daemon=True)
    thread.start()
    try:
        yield
    finally:
        thread.join()
        sys.setswitchinterval(interval)
