"""How firm the recommendation is: its close rivals, the weights at which each design wins, and its hops."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from clsc.methods.selection import DECIMALS
from clsc.model.matrix import Floats
from clsc.report.content.front import Front
from clsc.report.content.numbers import Numbers
from clsc.report.content.tables import Column, Table
from clsc.study.result import Quantity

CLOSE = 0.02  # of utility, which runs from 0 to 1
HOP = 0.1  # of the front's length in some objective
MOST_RIVALS = 5
TIE = 10.0**-DECIMALS  # utilities are rounded to this


class Stretch(NamedTuple):
    """The weights of one objective over which a design wins."""

    objective: int
    low: float
    high: float
    rows: list[int]


class Spot(NamedTuple):
    """Where a point lies on its front in one objective, as if that were minimised."""

    best: float
    excess: float  # over the best
    length: float  # from the best to the worst

    @classmethod
    def of(cls, objective: Quantity, value: float, front: list[float]) -> "Spot":
        sign = -1 if objective.maximize else 1
        best = min(sign * each for each in front)
        return cls(best, sign * value - best, max(front) - min(front))


def hops(before: list[Spot], after: list[Spot], same_design: bool = False) -> bool:
    """Whether a point trades one objective for another anew, rather than moving with its front or staying behind."""
    pairs = [(old, new) for old, new in zip(before, after, strict=True) if old.length and new.length]
    steps = [(new.excess - old.excess) / max(old.length, new.length) for old, new in pairs]
    if not steps or min(steps) > -HOP / 10 or max(steps) < HOP / 10:
        return False
    moves = [new.best + new.excess - old.best - old.excess for old, new in pairs]
    if same_design and not min(moves) < 0 < max(moves):  # it is the front that has changed around the point
        return False
    for (old, new), move in zip(pairs, moves, strict=True):
        # A small step misleads too, if it takes the objective the opposite way to its optimum.
        against = move * (new.best - old.best) < 0
        if abs(new.excess / new.length - old.excess / old.length) > (HOP / 5 if against else HOP):
            return True
    return False


def rivals(front: Front) -> list[int]:
    """Of each other design that comes close to the recommendation, its best row; the closest first."""
    if front.recommended is None or len(front.objectives) < 2:
        return []
    utility, best = front.table["utility"].values, dict[str, int]()
    for row in sorted(front.reached(), key=lambda row: (row != front.recommended, -utility[row])):
        best.setdefault(front.designs[row], row)
    return [row for row in list(best.values())[1:] if utility[front.recommended] - utility[row] <= CLOSE]


def rivals_table(front: Front) -> Table:
    close, chosen = rivals(front), front.recommended
    if not close or chosen is None:
        return Table("Close rivals", [])
    rows = [chosen, *close[:MOST_RIVALS]]
    table = front.table.only(["point", "design", "utility", *(column.heading for column in front.columns)]).take(rows)
    changes = front.sites.change_columns((front.open[chosen], front.open[row]) for row in rows)
    note = f"The recommended point, and other designs within {CLOSE} of its utility, with what they do differently."
    note += f" These are the closest {MOST_RIVALS} of {len(close):,}." * (len(close) > MOST_RIVALS)
    table.columns += [column for column in changes if any(column.values)]
    return replace(table, title="Close rivals", note=note)


def stretches(front: Front) -> list[Stretch]:
    """Each objective's weight runs from 0 to 1, and the others share the rest as they did in the run."""
    count, rows = len(front.objectives), np.array(front.reached(), int)
    if count < 2 or len(rows) < 2:
        return []
    scores = np.array(front.scores(), float)[:, rows]
    found: list[Stretch] = []
    for k in range(1 if count == 2 else count):
        others = np.delete(np.array(front.result.summary.weights, float), k)
        others = others if others.sum() else np.ones(count - 1)
        for low, high, place in _envelope(others @ np.delete(scores, k, axis=0) / others.sum(), scores[k]):
            row = int(rows[place])
            if low and front.designs[row] and front.designs[row] == front.designs[found[-1].rows[0]]:
                found[-1] = found[-1]._replace(high=high, rows=[*found[-1].rows, row])
            else:
                found.append(Stretch(k, low, high, [row]))
    return found


def _envelope(start: Floats, end: Floats) -> list[tuple[float, float, int]]:
    """Of lines from `start` at 0 to `end` at 1, the highest over each stretch."""
    slope, low, pieces = end - start, 0.0, list[tuple[float, float, int]]()
    top = int(np.argmax(np.where(start >= start.max() - TIE, slope, -np.inf)))
    while True:
        steeper = slope > slope[top] + TIE
        crossing = np.divide(start[top] - start, slope - slope[top], out=np.full(len(start), np.inf), where=steeper)
        high = float(crossing.min())
        if high >= 1 - TIE:
            return [*pieces, (low, 1.0, top)]
        if high > low + TIE:
            pieces.append((low, high, top))
            low = high
        top = int(np.argmax(np.where(crossing <= high + TIE, slope, -np.inf)))


def weights_format(found: list[Stretch], given: list[float]) -> Numbers:
    """With the digits to tell on which side of an end the run's own weight lies."""
    return Numbers(1, percent=True).apart([*given, *(stretch.high for stretch in found)], 1e-9)


def weights_table(front: Front, found: list[Stretch]) -> Table:
    numbers = weights_format(found, front.result.summary.weights)
    points = (sorted(front.points[row] for row in stretch.rows) for stretch in found)
    columns = [
        Column("weight on", [front.objectives[stretch.objective].name for stretch in found]),
        Column("from", [stretch.low for stretch in found], numbers),
        Column("to", [stretch.high for stretch in found], numbers),
        *([front.table["design"].take([stretch.rows[0] for stretch in found])] if any(front.designs) else []),
        Column("point", [str(own[0]) if len(own) == 1 else f"{own[0]} to {own[-1]}" for own in points]),
    ]
    note = "The weights at which each design would be recommended."
    note += " The other objectives share the rest as they did in the run." * (len(front.objectives) > 2)
    note += " One that is not listed may still be the best under a limit, but no such weights choose it."
    marked = {place for place, stretch in enumerate(found) if front.recommended in stretch.rows}
    return Table("Winning weights", columns, note, marked)
