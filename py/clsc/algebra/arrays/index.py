"""Finding many keys at once among the rows of some columns."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clsc.algebra.arrays.values import Positions, bits, where

Column = NDArray[Any]  # values, or positions


def ascending(values: Column) -> Column:
    """Each of them once. np.unique is many times slower, and loads numpy.ma."""
    if len(values) < 2:
        return values
    ordered = np.sort(values)
    return ordered[np.append(True, ordered[1:] != ordered[:-1])]


class _Numbering:
    """Numbers the distinct integers of an array from 1. Any other integer gets 0."""

    def __init__(self, integers: Column) -> None:
        self.below = int(integers.min()) - 1
        span = int(integers.max()) - self.below
        self.table: Positions | None = None
        if span <= 8 * len(integers) + 4096:  # close together, as texts and the keys of dense tables are
            present = np.zeros(span + 2, bool)
            present[integers - self.below] = True
            self.table = present.cumsum() * present
            self.count = int(np.count_nonzero(present))
        else:
            self.distinct = ascending(integers)
            self.count = len(self.distinct)

    def __call__(self, integers: Column) -> Positions:
        if self.table is not None:
            return self.table.take(integers - self.below, mode="clip")
        places = self.distinct.searchsorted(integers, "right")
        return places * (self.distinct[places - 1] == integers)


class Index:
    """Each part of a key is numbered, and those numbers are the digits of one integer, which is numbered in turn."""

    def __init__(self, columns: Sequence[Column], size: int) -> None:
        self.size = size
        self._steps: list[tuple[_Numbering | None, _Numbering]] = []
        self._last: _Numbering | None = None
        code, reach = np.zeros(size, np.intp), 1
        for column in columns if size else ():
            digit, shorter = _Numbering(bits(column)), None
            if reach * (digit.count + 1) >= 2**62:
                shorter = _Numbering(code)
                code, reach = shorter(code), shorter.count + 1
            code, reach = code * (digit.count + 1) + digit(bits(column)), reach * (digit.count + 1)
            self._steps.append((shorter, digit))
        if len(self._steps) > 1:
            self._last = _Numbering(code)
            code = self._last(code)
        self.numbers = code if self._steps else code + 1  # of each row's key, from 1
        if size < 2:
            self._first = np.array([-1, 0])
            return
        self._first = np.full(int(self.numbers.max(initial=0)) + 1, size)
        np.minimum.at(self._first, self.numbers, np.arange(size))
        self._first[0] = -1

    def _number(self, columns: Sequence[Column], size: int) -> Positions:
        if not self._steps:
            return np.ones(size, np.intp) if self.size else np.zeros(size, np.intp)
        code = self._steps[0][1](bits(columns[0]))
        for (shorter, digit), column in zip(self._steps[1:], columns[1:], strict=True):
            code = shorter(code) if shorter else code
            code *= digit.count + 1
            code += digit(bits(column))
        return self._last(code) if self._last else code

    def find(self, columns: Sequence[Column], size: int) -> Positions:
        """The first row that holds each key, or -1."""
        return self._first[self._number(columns, size)]

    @property
    def firsts(self) -> Positions:
        """For each row, the first that holds its key."""
        return self._first[self.numbers]

    @property
    def distinct(self) -> Positions:
        """The rows in which a key first appears."""
        return where(self.firsts == np.arange(self.size))

    @cached_property
    def _grouped(self) -> tuple[Positions, Positions, Positions]:
        counts = np.bincount(self.numbers, minlength=1)
        return self.numbers.argsort(kind="stable"), counts.cumsum() - counts, counts

    def matches(self, columns: Sequence[Column], size: int) -> tuple[Positions, Positions, Positions]:
        """`order`, `start` and `count`: the rows that hold key k are `order[start[k]:][:count[k]]`, in their order."""
        (order, start, count), numbers = self._grouped, self._number(columns, size)
        return order, start[numbers], count[numbers]


def spread(counts: Column) -> tuple[Positions, Positions]:
    """Repeat each row as often as its count says. Gives each copy's row, and its place among that row's copies."""
    counts = counts.astype(np.intp, copy=False)
    rows = np.arange(len(counts)).repeat(counts)
    return rows, np.arange(len(rows)) - (counts.cumsum() - counts).repeat(counts)


def spread_in_steps(counts: Column, step: int) -> Iterator[tuple[Positions, Positions]]:
    """The same, some copies at a time."""
    ends = counts.astype(np.intp, copy=False).cumsum()
    if 0 < ends[-1] <= step:
        yield spread(counts)
        return
    starts = ends - counts.astype(np.intp, copy=False)
    for low in range(0, ends[-1], step):
        first, last = ends.searchsorted(low, "right"), starts.searchsorted(low + step)
        rows, places = spread(np.minimum(ends[first:last], low + step) - np.maximum(starts[first:last], low))
        places[: ends[first] - low] += low - starts[first]
        yield rows + first, places
