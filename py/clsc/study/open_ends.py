"""The values of terms such as `max` at an open end of a segment."""

from collections.abc import Callable, Collection

import numpy as np

from clsc.engines.interface import Vector
from clsc.methods.records import Point
from clsc.model.matrix import Flags, Floats


def settled_end(end: Point, integer: Flags, settled: Callable[[Collection[int]], tuple[Vector, Floats]]) -> Point:
    """Each term at its true value, unless it jumps here: that would move the end, and the segment with it.

    `settled` gives the end's objectives and solution with all terms at their true values, but for the columns held.
    """
    held = set(np.flatnonzero(integer & (settled(())[1] != end.dense(len(integer)))).tolist())
    for column in sorted(held):
        if np.allclose(settled(held - {column})[0], end.objectives, rtol=1e-9, atol=0):
            held.remove(column)
    return Point.of(end.objectives, settled(held)[1])
