"""Which objectives a run has chosen, and which columns are binary."""

from collections.abc import Sequence

import numpy as np

from clsc.engines.interface import Layout
from clsc.errors import InputError
from clsc.model.matrix import Block, Flags, Floats, Matrix, Objective, own
from clsc.model.words import did_you_mean


def select(objectives: Sequence[Objective], names: Sequence[str]) -> list[int]:
    """The positions of the named objectives, or of all. An indexed objective's bare name stands for its entries."""
    known = [objective.name for objective in objectives]
    if not known:
        raise InputError("With this data the model has no objective. Give members to the set that indexes it.")
    chosen: list[int] = []
    for name in names:
        bare = name.replace("'", "").replace('"', "")
        found = [k for k, other in enumerate(known) if other in (name, bare) or other.startswith(name + "[")]
        if not found:
            hint = did_you_mean(name, known)
            raise InputError(f"The model has no objective {name}.{hint} Its objectives are: {', '.join(known)}.")
        if set(found) & set(chosen):
            raise InputError(f"The objective {name} is chosen twice. Give each --objective once.")
        chosen += found
    return chosen or list(range(len(known)))


def binary_columns(variables: Sequence[Block], integer: Flags, lower: Floats, upper: Floats) -> Flags:
    """The columns of each of the model's own integer variables whose entries all lie within 0..1."""
    binary = np.zeros(len(integer), dtype=bool)
    for block in own(variables):
        span = block.span
        binary[span] = np.all(integer[span] & (lower[span] >= 0) & (upper[span] <= 1))
    return binary


def layout_of(matrix: Matrix, names: Sequence[str]) -> Layout:
    objectives = tuple(matrix.objectives[k] for k in select(matrix.objectives, names))
    binary = binary_columns(matrix.variables, matrix.integer, matrix.col_lower, matrix.col_upper)
    return Layout(objectives, matrix.variables, matrix.integer, binary, matrix.settle)
