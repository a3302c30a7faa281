"""The step between the values of an objective that integers alone settle."""

from fractions import Fraction
from math import lcm

import numpy as np

from clsc.algebra.arrays.index import ascending
from clsc.model.matrix import Floats

MAX_STEPS = 1e14  # beyond so many steps from 0, floating point cannot count them
MAX_DENOMINATOR = 10**5  # with larger ones, some fraction matches any number


def step_of(cost: Floats, reach: Floats, constant: float) -> float:
    """The largest number of which any two values differ by a multiple, or 0. `reach` is how far each integer goes."""
    # A coefficient such as price less cost carries the rounding error of those larger numbers.
    most = np.abs(cost) * np.maximum(reach, 1.0)
    sizes = ascending(np.abs(cost[most > min(1e-13 * most.max(initial=0.0), 1e-9)]))
    if not len(sizes):
        return 1.0 if abs(constant) < MAX_STEPS else 0.0
    error = np.clip(1e-10, 1e-15 * sizes, 1e-9 * sizes)
    for digits in range(10):
        decimal = sizes * 10**digits
        if decimal[-1] < MAX_STEPS and np.all(np.abs(decimal - np.round(decimal)) <= error * 10**digits):
            step = float(np.gcd.reduce(np.round(decimal).astype(np.int64))) / 10**digits
            break
        if digits == 4 and (step := _common_fraction(sizes)):
            break  # with more digits, a third would pass for a decimal
    else:
        step = 0.0
    return step if np.abs(cost) @ reach + abs(constant) <= step * MAX_STEPS else 0.0


def _common_fraction(sizes: Floats) -> float:
    """The step of coefficients such as thirds and sevenths, or multiples of any one number."""
    parts = 1
    for ratio in (sizes / sizes[0]).tolist():
        fraction = Fraction(ratio).limit_denominator(MAX_DENOMINATOR)
        parts = lcm(parts, fraction.denominator)
        if abs(fraction - ratio) > 1e-14 * ratio or parts > MAX_DENOMINATOR:
            return 0.0
    return float(sizes[0] / parts)
