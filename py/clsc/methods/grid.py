"""The grid of ε levels that the two ε-constraint methods share.

With three or more objectives, non-dominated points can be worse in an objective than every row of the payoff table. So
each objective also has an open level, with no bound; where that finds such points, the levels go on out to them.
"""

from collections.abc import Iterator
from functools import reduce
from itertools import groupby
from math import ceil, inf, prod

import numpy as np

from clsc.engines.interface import Vector
from clsc.errors import InputError
from clsc.limits import MAX_GRID_CELLS
from clsc.methods import payoff
from clsc.methods.efficient import steady_designs, within
from clsc.methods.front import Found, Front, Missing, Settings, nondominated
from clsc.methods.records import Reply, unit_vector
from clsc.methods.search import Job, Search

Cell = tuple[int, ...]
MAX_LINES_LISTED, MAX_STAND_INS = 100, 1000
MAX_WITH_OPEN_LEVELS = 20 * MAX_GRID_CELLS


def check_size(objectives: int, settings: Settings) -> None:
    levels = settings.levels(objectives)
    if levels ** (objectives - 1) > MAX_GRID_CELLS or (levels + 1) ** (objectives - 1) > MAX_WITH_OPEN_LEVELS:
        raise InputError(
            f"--points {levels} with {objectives} objectives makes a grid of more than {MAX_GRID_CELLS:,} cells. "
            "Ask for fewer points or fewer objectives, or use --exact."
        )


def sample(search: Search, settings: Settings, shortcuts: bool) -> Front:
    front, table = payoff.start(search)
    if table is None:
        return front
    count, tolerance = settings.levels(search.count), table.scale.tolerance(table.worst)
    others = range(1, search.count)
    # At an objective's very best, the others are far harder to prove than anywhere else. A gap allows stopping short.
    slack = np.minimum(search.gap * np.abs(table.best), np.subtract(table.worst, table.best) / count / 2)
    tightest = table.best + slack * (search.count > 2)
    levels = [
        np.linspace(table.worst[k], tightest[k], count if table.worst[k] - table.best[k] > tolerance[k] else 1).tolist()
        for k in others
    ]
    results: dict[Vector, Found | Reply] = {}
    if search.count == 2:
        results = {(inf, table.worst[1]): table.rows[0], (inf, table.best[1]): table.rows[1]}
    else:
        results[search.free] = table.rows[0]
        levels = [[inf, *level] for level in levels]
    grid = _Grid(search, table, levels, results, shortcuts)
    search.run(grid.next_job)

    reached = np.max([found.point.objectives for found in [*table.rows, *grid.points()]], axis=0)
    beyond = [k for k in others if search.count > 2 and reached[k] > table.worst[k] + tolerance[k]]
    names = " and ".join(search.layout.objectives[k].name for k in beyond)
    if beyond and (search.stopped or 3 ** len(beyond) * prod(map(len, levels)) > MAX_WITH_OPEN_LEVELS):
        reason = "not reached" if search.stopped else "the grid would be too large; use fewer points or objectives"
        front.missing.append(Missing(reason, what=f"{names} beyond the payoff table's worst"))
        beyond = []
    for k in beyond:
        spacing = (table.worst[k] - table.best[k]) / (count - 1)
        stretch = reached[k] - table.worst[k]
        # At the same spacing, unless that would more than triple the levels.
        spacing = max(spacing, stretch / (2 * count if spacing > tolerance[k] else count - 1))
        more = ceil((stretch - tolerance[k]) / spacing)
        levels[k - 1][1:1] = [table.worst[k] + spacing * i for i in range(more - 1, 0, -1)]
    if beyond:
        grid = _Grid(search, table, levels, results, shortcuts)
        search.run(grid.next_job)
        front.notes.append(f"The payoff table understates the range of {names}; the grid was extended to cover it.")
    found = nondominated([*table.rows, *grid.points(), *grid.stand_ins()], table.scale.tolerance)
    (front.points,) = search.gather([steady_designs(search, table.scale, found)])
    front.missing += grid.missing()
    front.unreached = int(grid.open.sum())
    return front


class _Grid:
    """Hands out the cells that are still open. Along each axis, the levels run from loose to tight."""

    def __init__(
        self,
        search: Search,
        table: payoff.Table,
        levels: list[list[float]],
        results: dict[Vector, Found | Reply],
        shortcuts: bool,
    ) -> None:
        self._search, self._table, self._results, self._shortcuts = search, table, results, shortcuts
        self._levels = [np.array(level) for level in levels]
        self.open = np.ones([len(level) for level in levels], dtype=bool)
        self._taken = np.zeros_like(self.open)
        self._troubles: dict[Cell, str] = {}
        self._next: list[int] = [0]  # where a finished job left off
        self._order = self._coarse_to_fine() if search.hurried else None
        for upper, result in results.items():
            cell = tuple(level.index(u) for level, u in zip(levels, upper[1:], strict=True))
            self._close(cell, result)

    def next_job(self) -> Job[None] | None:
        free = (self.open & ~self._taken).ravel()
        left = np.count_nonzero(free)
        if not left:
            return None
        self._search.on_progress("Front", self.open.size - int(np.count_nonzero(self.open)), self.open.size)
        # Some of the cells left will be passed over, or end early.
        self._search.expected = max(left / (2 if self._search.count > 2 and self._shortcuts else 1.25), 1)
        if self._order is not None:
            position = next(i for i in self._order if free[i])
        else:
            # Going on from loose to tight passes over the most cells. A further worker starts far from the others.
            positions = np.flatnonzero(free)
            at = np.searchsorted(positions, self._next.pop()) % left if self._next else left // 2
            position = int(positions[at])
        cell = self._cell(position)
        self._taken[cell] = True
        return self._solve(cell, position)

    def _coarse_to_fine(self) -> Iterator[int]:
        """Under a time limit: the corners, then the middles, then the middles between those."""
        depths = reduce(np.maximum.outer, [np.array(_depths(size), np.int8) for size in self.open.shape]).ravel()
        return (int(position) for depth in range(depths.max() + 1) for position in np.flatnonzero(depths == depth))

    def _solve(self, cell: Cell, position: int) -> Job[None]:
        upper = self._upper(cell)
        self._results[upper] = yield from within(self._search, self._table.scale, upper, self._shortcuts)
        self._close(cell, self._results[upper])
        self._next.append(position)

    def _close(self, cell: Cell, result: Found | Reply) -> None:
        self._taken[cell] = True
        if result.trouble:
            self._troubles[cell] = result.trouble
            self.open[cell] &= not isinstance(result, Found)
        elif not self._shortcuts:
            self.open[cell] = False
        elif isinstance(result, Reply):
            self.open[tuple(slice(i, None) for i in cell)] = False  # early exit: tighter cells are infeasible too
        else:
            # Bypass: the point is also the answer in each tighter cell that it satisfies.
            z = result.point.objectives
            needs = z - 1e-3 * np.array(self._table.scale.tolerance(z))
            ends = [int((level >= need).sum()) for level, need in zip(self._levels, needs[1:], strict=True)]
            self.open[tuple(slice(i, max(end, i + 1)) for i, end in zip(cell, ends, strict=True))] = False

    def points(self) -> list[Found]:
        return [result for result in self._results.values() if isinstance(result, Found)]

    def stand_ins(self) -> list[Found]:
        """For the cells that were not reached, the best solutions that are known all the same."""
        first, cells = unit_vector(self._search.count, 0), np.flatnonzero(self.open)[:MAX_STAND_INS]
        uppers = (self._upper(self._cell(position)) for position in cells)
        known = dict.fromkeys(self._search.archive.best(first, upper) for upper in uppers)
        return [Found(point, "not reached") for point in known if point]

    def _cell(self, position: int) -> Cell:
        return tuple(map(int, np.unravel_index(position, self.open.shape)))

    def _upper(self, cell: Cell) -> Vector:
        return (inf, *(float(level[i]) for level, i in zip(self._levels, cell, strict=True)))

    def missing(self) -> list[Missing]:
        """Each stretch of unsettled cells along the last objective, from the level before it to the level after."""
        unsettled, last = self.open.copy(), self._levels[-1]
        for cell in self._troubles:
            unsettled[cell] = True
        lines = unsettled.reshape(-1, len(last))
        numbers, missing = np.flatnonzero(lines.any(axis=1)), []
        for number in numbers[:MAX_LINES_LISTED]:
            outer = tuple(map(int, np.unravel_index(number, unsettled.shape[:-1])))
            reasons = [
                self._troubles.get((*outer, i), "not reached") * on for i, on in enumerate(lines[number].tolist())
            ]
            for reason, group in groupby(range(len(last)), reasons.__getitem__):
                inner = list(group)
                ranges = {k + 1: (-inf, float(self._levels[k][i])) for k, i in enumerate(outer)}
                after, before = min(inner[-1] + 1, len(last) - 1), max(inner[0] - 1, 0)
                ranges[len(outer) + 1] = float(last[after]), float(last[before])
                missing += [Missing(reason, ranges)] if reason else []
        if more := int(lines[numbers[MAX_LINES_LISTED:]].sum()):
            missing.append(Missing("not settled", what=f"{more:,} more cells of the grid"))
        return missing


def _depths(size: int) -> list[int]:
    """For each position, after how many halvings of the axis it is a middle."""
    depths, stretches = [0] * size, [(0, size - 1, 1)]
    for low, high, depth in stretches:
        if high - low > 1:
            middle = (low + high) // 2
            depths[middle] = depth
            stretches += [(low, middle, depth + 1), (middle, high, depth + 1)]
    return depths
