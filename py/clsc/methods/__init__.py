"""Methods that find a front. Each is a module with `solve(search, settings) -> Front`."""

from importlib import import_module

from clsc.methods.front import Front, Settings
from clsc.methods.search import Search


def solve(method: str, search: Search, settings: Settings) -> Front:
    """Run a method, and again while time is left for solves that were cut short or a later solution proved wrong."""
    attempt = import_module(f"clsc.methods.{'payoff' if method == 'single' else method}").solve
    front: Front = attempt(search, settings)
    for _ in range(100):
        corrections = search.archive.forget_contradicted()
        if not corrections and (search.stopped or not front.missing):
            break
        solves = search.solves
        again = attempt(search, settings)
        # A better payoff table moves the grid, and time may run out before the new one is filled.
        front = again if corrections or again.unreached <= front.unreached else front
        if search.solves == solves:
            break
    return front
