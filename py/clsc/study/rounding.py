"""Rounding away a solver's noise, so that 509999.99999999977 is 510000, without losing cents or merging points."""

from collections.abc import Sequence
from itertools import count
from math import floor, isfinite, log10

import numpy as np

from clsc.model.matrix import Floats

DIGITS = 12  # significant; what lies beyond is usually noise
MOST_DIGITS = 15  # that a float always holds
Rows = Sequence[Sequence[float]]


def tidy(value: float, more: int = 0) -> float:
    """One value by itself, with so many digits more than usual."""
    return round(value, _decimals(abs(value)) + more) if isfinite(value) and value % 1 else value


def rounded_off(value: float) -> float:
    """How far the true value may lie from one that was read from a result. A short number is taken at its word."""
    return 0.0 if float(f"{value:.7g}") == value else 0.51 * 10.0 ** -_decimals(abs(value))


def difference(value: float, other: float, exact: bool) -> float:
    """Without the noise of the two. Unless they are `exact`, they are optima, which hold to nine digits."""
    size = max(abs(value), abs(other))
    return 0.0 if abs(value - other) <= (0.0 if exact else 1e-9) * size else round(value - other, _decimals(size))


def range_ends(low: float, high: float) -> tuple[float, float]:
    """The ends of a range, which stay apart however narrow it is."""
    more = next(more for more in count() if low == high or tidy(low, more) != tidy(high, more))
    return tidy(low, more), tidy(high, more)


def range_in_words(low: str, high: str) -> str:
    return f"at most {high}" if low == "-inf" else f"at least {low}" if high == "inf" else f"from {low} to {high}"


def objective_values(front: Rows, attained: Sequence[bool], payoff: Rows, discrete: Sequence[bool]) -> Floats:
    """The minimised values of the front's rows and then the payoff table's, rounded alike.

    An objective gets more digits for as long as rounding would make one row look equal to another or dominated by it.
    """
    raw = np.array([*front, *payoff], dtype=float).reshape(-1, len(discrete))
    rounded = np.column_stack([_column(column, exact, 0) for column, exact in zip(raw.T, discrete, strict=True)])
    efficient, optima = np.flatnonzero(attained), np.arange(len(front), len(raw))
    for k, exact in enumerate(discrete):
        # A front has no duplicates, but the payoff table's rows may be one point, found twice with different noise.
        noise = (1e-15 if exact else 1e-12) * np.abs(raw[:, k]).max(initial=0.0)
        more = 0
        while _hides(raw[efficient], rounded[efficient], k, 0.0) or _hides(raw[optima], rounded[optima], k, noise):
            more += 1
            rounded[:, k] = _column(raw[:, k], exact, more)
    return rounded


def _hides(raw: Floats, rounded: Floats, k: int, noise: float) -> bool:
    """Whether some row has lost its lead in objective `k` over a row that is no worse in the others."""
    _, group, sizes = np.unique(rounded[:, k], return_inverse=True, return_counts=True)
    for row in np.flatnonzero(sizes[group] > 1):
        rivals = (group == group[row]) & (raw[:, k] - raw[row, k] > noise)
        if np.all(rounded[rivals] <= rounded[row], axis=1).any():
            return True
    return False


def _column(values: Floats, exact: bool, more: int) -> list[float]:
    """`exact` values are sums over integer variables, with no noise but that of adding them up."""
    size = float(np.abs(values).max(initial=0.0))
    if not size:
        return values.tolist()
    # A small value may be the difference of large ones, and carry their noise. Ten digits of its own are kept
    # all the same, and nine of the column's spread.
    spread = float(np.ptp(values))
    decimals = max(_decimals(size), _places(spread, 9)) if spread > 1e-10 * size else _decimals(size)
    decimals = min(decimals, max(_places(size, MOST_DIGITS), 0))
    zero = min((1e-15 if exact else 1e-13) * size, 1e-9) * 0.1**more  # beside a penalty, 100 is no noise

    def rounded(value: float) -> float:
        if abs(value) <= zero:
            return 0.0
        short = round(value, max(decimals, _places(abs(value), 10)) + more)
        if not exact and abs(short - value) > 1e-15 * size:  # more than noise, so the value keeps the usual digits
            return round(value, max(decimals, _places(abs(value), DIGITS)) + more)
        # Further from the short form than adding up can explain, an exact value really has more digits.
        return round(value, _places(size, MOST_DIGITS)) if exact and abs(short - value) > 1e-13 * size else short

    return [rounded(value) for value in values.tolist()]


def _decimals(size: float) -> int:
    """The usual digits, and cents and units as far as a float holds them."""
    return max(_places(size, DIGITS), min(2, _places(size, MOST_DIGITS)), 0)


def _places(size: float, digits: int) -> int:
    """The decimal places that leave so many significant digits."""
    return digits - 1 - floor(log10(size))
