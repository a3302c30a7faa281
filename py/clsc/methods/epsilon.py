"""The classic ε-constraint method (Haimes, Lasdon and Wismer 1971), for any model with two or more objectives.

It solves every cell of the grid for the first objective alone. That can give a weakly dominated point, so a second
stage follows. The front is that of AUGMECON2, at more solves; it serves as a cross-check.
"""

from clsc.methods import grid
from clsc.methods.front import Front, Settings
from clsc.methods.search import Search


def solve(search: Search, settings: Settings) -> Front:
    return grid.sample(search, settings, shortcuts=False)
