"""Rows on the integers alone: the sites of a kind, or the vehicles on a leg, must together have room for the flow.

The least room that a group needs is the safe bound of an LP. That adds nothing to the relaxation, but counted in whole
loads of one size and rounded up, it does (mixed-integer rounding, Nemhauser and Wolsey 1990).
"""

import time
from collections.abc import Iterator
from contextlib import closing
from math import ceil, inf

import numpy as np

from clsc.algebra.arrays.index import ascending
from clsc.engines.embedded.prepare.prepared import Prepared
from clsc.engines.embedded.program import Cut
from clsc.engines.embedded.safe_lp import SafeLP
from clsc.engines.interface import Stop
from clsc.model.matrix import Floats, Ints

MARGIN = 1e-4  # of a load
MAX_SIZES, MAX_LOADS, MAX_DEMANDS = 6, 10_000, 300
EFFORT = 1_000_000  # the LPs together may have so many non-zeros, or there may be ten of them


def cover_rows(prepared: Prepared, deadline: float, stop: Stop) -> tuple[Cut, ...]:
    groups = {(columns.tobytes(), room.tobytes()): (columns, room) for columns, room in _capacities(prepared)}
    covered = {columns for columns, _ in groups}
    sites = [(columns, np.ones(len(columns))) for columns in _sites(prepared) if columns.tobytes() not in covered]
    if not sites and not groups:
        return ()
    rows: list[Cut] = []
    with closing(SafeLP(prepared, prepared.rows)) as relaxation:
        for columns, room in [*sites, *groups.values()][: max(10, EFFORT // max(len(prepared.rows.value), 10_000))]:
            cost, free = np.zeros(len(prepared.lower)), np.full(len(prepared.costs), inf)
            cost[columns] = room
            soon = time.monotonic() + (deadline - time.monotonic()) / 4
            need = relaxation.solve(cost, (prepared.lower, prepared.upper), free, soon, stop).bound
            if MARGIN < need < inf:
                rows += ((columns, *row) for row in _rounded(room, need, prepared.upper[columns]))
    return tuple(rows)


def _sites(prepared: Prepared) -> Iterator[Ints]:
    for block in prepared.layout.variables:
        sites = [c for c in range(block.start, block.span.stop) if (c,) in prepared.closed and prepared.upper[c] == 1]
        if len(sites) > 1:
            yield np.array(sites, dtype=np.int32)


def _capacities(prepared: Prepared) -> Iterator[tuple[Ints, Floats]]:
    """Groups of integers, each with the room that one of it gives. A poor guess at a group still yields true rows."""
    integer, lower = prepared.layout.integer, prepared.lower
    sides = prepared.rows.one_sided()
    odd = (integer[sides.column] != (sides.value < 0)) | (lower[sides.column] < 0)
    capacities = sides.only(((sides.upper == 0) & (sides.total(odd) == 0))[sides.row])  # rows `flows <= integers`
    flows, rooms = capacities.only(capacities.value > 0), capacities.only(capacities.value < 0)

    def group(rows: Ints) -> Iterator[tuple[Ints, Floats]]:
        inside = rooms.only(np.isin(rooms.row, rows))
        room = np.bincount(inside.column, -inside.value, len(lower))
        if len(columns := np.flatnonzero(room).astype(np.int32)) > 1 and room.max() < 1e6 * room[columns].min():
            yield columns, room[columns] / room.max()

    rows = ascending(flows.row)
    constraints = np.searchsorted(prepared.first_rows, rows % max(prepared.rows.count, 1), side="right")
    for constraint in ascending(constraints):
        yield from group(rows[constraints == constraint])
    # The vehicles on the lanes that can meet one demand.
    counted = flows.only((rooms.total(prepared.upper[rooms.column] > 1) > 0)[flows.row])
    demands = sides.only(((sides.upper < 0) & (sides.total(sides.value > 0) == 0))[sides.row])
    for row in ascending(demands.row[np.isin(demands.column, counted.column)])[:MAX_DEMANDS]:
        yield from group(counted.row[np.isin(counted.column, demands.column[demands.row == row])])


def _rounded(room: Floats, need: float, most: Floats) -> Iterator[tuple[Floats, float]]:
    """What follows from `room @ x >= need` for whole x from 0 to `most`."""
    sizes = ascending(room)[::-1]
    if len(sizes) > 1:
        yield room, need - MARGIN  # from which the solver derives cuts of its own
        if np.all(most <= 1):
            yield np.ones(len(room)), 1.0 + np.count_nonzero(np.cumsum(np.sort(room)[::-1]) < need - MARGIN)
    for size in sizes if len(sizes) <= MAX_SIZES else ():
        loads, needed = room / size, need / size - MARGIN
        part = needed - ceil(needed) + 1  # of the last load
        if needed < MAX_LOADS:
            rounded = np.floor(loads) + np.minimum(loads % 1 / part, 1.0) if part > 0.01 else np.ceil(loads)
            yield rounded, float(ceil(needed))
