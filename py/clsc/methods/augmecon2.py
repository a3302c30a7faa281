"""AUGMECON2 (Mavrotas and Florios 2013), for any model with two or more objectives.

It optimises the first objective with the others bounded at a grid of levels. It passes over the cells that an earlier
point already answers (bypass) and those tighter than an infeasible one (early exit). Every point is non-dominated;
points between the levels are not looked for.
"""

from clsc.methods import grid
from clsc.methods.front import Front, Settings
from clsc.methods.search import Search


def solve(search: Search, settings: Settings) -> Front:
    return grid.sample(search, settings, shortcuts=True)
