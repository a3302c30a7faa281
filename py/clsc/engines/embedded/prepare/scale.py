"""Scaling by powers of two, which changes no digit. Solvers' tolerances are absolute, and made for numbers near 1."""

from dataclasses import dataclass

import numpy as np

from clsc.engines.embedded.prepare.bounds import LARGEST
from clsc.engines.embedded.prepare.constraints import ROUNDING, Constraints
from clsc.model.matrix import Flags, Floats

USUAL = (1.0, 2.0**12)  # a variable or a term of this size is left as it is
MAX_ROW = 2.0**20  # the sum of a row's terms, so that its rounding stays below the tightest tolerance used
SLIGHT = (1e-8, 1e-12)  # beside a row's largest: such a coefficient tells a size if no other does, or is mere rounding
HOPELESS = 1e9  # a big M of so many times its flows is kept from the solver, and enforced by branching


def power_of_two(values: Floats | float) -> Floats:
    return np.exp2(np.round(np.log2(values)))


def column_sizes(rows: Constraints, floor: Floats, ceiling: Floats, integer: Flags) -> Floats:
    """A guess at each continuous column's value when it is in use: between its smallest limit and its bound."""
    flows, bound = rows.only(~integer[rows.column]), np.maximum(np.abs(floor), np.abs(ceiling))
    # A limit says nothing of size if it is out of reach, or is a big M.
    limit = flows.limit_size
    within_reach = limit < np.minimum(10 * flows.total(np.abs(flows.value) * bound[flows.column]), 1e12)
    limit *= within_reach & (rows.total(np.abs(rows.value) * integer[rows.column]) < limit / 2)
    level = np.full(len(floor), np.inf)
    for slight in SLIGHT:
        telling, here = flows.only(np.abs(flows.value) > slight * flows.largest(np.abs(flows.value))[flows.row]), limit
        for _ in range(6):  # a column that is only in balances takes its level from the others there
            news = (here > 0)[telling.row] & np.isinf(level)[telling.column]
            if not news.any():
                break
            np.minimum.at(level, telling.column[news], (here[telling.row] / np.abs(telling.value))[news])
            here = telling.geometric_mean(np.abs(telling.value) * np.nan_to_num(level, posinf=0.0)[telling.column])
    known = ~integer & (bound > 0) & (bound < 1e12)
    # Where nothing can flow, the bound is a mere margin.
    ordered = np.sort(np.minimum(level, bound)[known])  # np.median would load numpy.ma
    known &= bound > 1e-9 * (ordered[(len(ordered) - 1) // 2 : len(ordered) // 2 + 1].mean() if known.any() else 0.0)
    sizes = np.where(known, np.sqrt(np.minimum(level, bound) * np.where(known, bound, 1.0)), level)
    return np.where(integer | np.isinf(sizes), 1.0, sizes)


def hopeless_entries(rows: Constraints, integer: Flags, sizes: Floats) -> Flags:
    whole, size = integer[rows.column], np.abs(rows.value)
    flows = rows.largest(size * sizes[rows.column] * ~whole)[rows.row]
    limited = (np.isfinite(rows.lower) | np.isfinite(rows.upper))[rows.row]
    return whole & limited & ((size >= LARGEST) | ((flows > 0) & (size > HOPELESS * flows)))


@dataclass(frozen=True)
class Scaled:
    """Rows as a solver gets them: `x` is `column_scale` times its solution, and each row is multiplied by `row_scale`.

    The entries `aside` are not among them. Their columns' bounds loosen the rows instead, which is exact once those
    columns are fixed.
    """

    rows: Constraints
    aside: Constraints
    column_scale: Floats
    row_scale: Floats

    @classmethod
    def of(cls, rows: Constraints, sizes: Floats, aside: Flags) -> "Scaled":
        kept, column_scale = rows.only(~aside), power_of_two(sizes / np.clip(sizes, *USUAL))
        terms = np.abs(kept.value) * sizes[kept.column]
        typical, total = (np.where(size > 0, size, 1.0) for size in (kept.geometric_mean(terms), kept.total(terms)))
        row_scale = power_of_two(np.minimum(np.clip(typical, *USUAL) / typical, MAX_ROW / total))
        value = kept.value * column_scale[kept.column] * row_scale[kept.row]
        scaled = Constraints(kept.row, kept.column, value, rows.lower, rows.upper)
        return cls(scaled, rows.only(aside), column_scale, row_scale)

    def row_limits(self, lower: Floats, upper: Floats, limits: Floats) -> tuple[Floats, Floats, Floats]:
        """For these bounds of the columns and `limits` of the last rows: each row's two limits, and their rounding."""
        aside, row_upper = self.aside, np.concatenate([self.rows.upper[: self.rows.count - len(limits)], limits])
        least, most = aside.least_terms(lower, upper), aside.most_terms(lower, upper)
        low, high = self.rows.lower - aside.total(most), row_upper - aside.total(least)
        low[low <= -(LARGEST**2)], high[high >= LARGEST**2] = -np.inf, np.inf
        size = aside.total(np.minimum(np.abs(least), np.abs(most)))
        size += np.maximum(*(np.where(np.isfinite(side), np.abs(side), 0.0) for side in (low, high)))
        return low * self.row_scale, high * self.row_scale, ROUNDING * size * self.row_scale
