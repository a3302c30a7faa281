"""Along a front: what the next step costs, and over which stretch each design is best."""

from dataclasses import replace
from decimal import Decimal
from itertools import pairwise

from clsc.model.words import counted
from clsc.report.content.front import Front
from clsc.report.content.numbers import Numbers
from clsc.report.content.tables import Column, Table, measured, rows_by


def tradeoffs_table(front: Front) -> Table:
    """A row per pair of neighbouring points: the changes, the marginal cost, and the sites that open and close."""
    first, *others = front.objectives
    if not others or len(front) < 2:
        return Table("Trade-offs", [])
    columns = [Column("from point", front.points[:-1]), Column("to point", front.points[1:])]
    gains = {}
    for objective, column in zip(front.objectives, front.columns, strict=True):
        changes = [_change(before, after) for before, after in pairwise(column.values)]
        gains[objective] = [change if objective.maximize else -change for change in changes]
        signed = replace(column.numbers or Numbers(), signed=True)
        columns.append(Column(f"change in {objective.name}", changes, signed, unit=column.unit))
    for other in others:
        rates = [abs(loss) / gain if gain > 0 else None for loss, gain in zip(gains[first], gains[other], strict=True)]
        meaning = f"The marginal cost: how much worse {first.name} gets for each unit by which {other.name} improves."
        columns.append(measured(f"{first.name} per unit of {other.name}", rates, meaning))
    if front.has_segments:
        kinds = ["along a segment" if joined == 1 else "across a gap" for joined in front.joins[:-1]]
        ends = [", to an open end" if flag == 0 else "" for flag in front.attained[1:]]
        columns.append(Column("step", [kind + end for kind, end in zip(kinds, ends, strict=True)]))
    if front.sites.variables:
        columns.append(Column("design", [a if a == b else f"{a} to {b}" for a, b in pairwise(front.designs)]))
        columns += front.sites.change_columns(pairwise(front.open))

    note = f"The marginal cost between neighbouring points: {first.name} given up for each unit gained."
    if len(others) > 1:
        note += f" Neighbours are in the order of {first.name}; a rate ignores what the other objectives do meanwhile."
    return Table("Trade-offs", columns, note, keys=2)


def _change(before: float, after: float) -> float:
    """In decimals, so that the change from 10000000000.01 to 10000000000.03 is 0.02."""
    return float(Decimal(str(after)) - Decimal(str(before)))


def ranges_table(front: Front) -> Table:
    """Each design with the values of the objectives over which it is best."""
    designs, joins = front.designs, front.joins
    if not any(designs) or len(front) < 2:
        return Table("Design ranges", [])
    exact = front.result.summary.method == "exact" and front.result.complete
    reach = (
        "" if exact else " Only the points found are counted: a design may reach further, and others may lie between."
    )
    if len(front.objectives) > 2:
        return _extents(front, "The lowest and highest value of each objective, by design." + reach)

    stretches: list[list[int]] = []  # first row and last row
    for row, design in enumerate(designs):
        joined = row > 0 and joins[row - 1] == 1
        continues = row > 0 and design == designs[row - 1] and joins[row - 1] != 0
        if joined or continues:  # a segment has the design of its first end, even if another takes over at its last
            stretches[-1][1] = row
        if not continues:
            stretches.append([row, row])
    firsts, lasts = ([stretch[end] for stretch in stretches] for end in (0, 1))
    columns = [front.table["design"].take(firsts)]
    for column in (front.table["point"], *front.columns):
        columns += [column.take(firsts, f"{column.heading} from"), column.take(lasts, f"{column.heading} to")]
    if front.has_segments:
        columns.append(Column("shape", [_shape(first, last, front.attained) for first, last in stretches]))
    marked = {place for place, (first, last) in enumerate(stretches) if front.recommended in range(first, last + 1)}
    note = "The stretch of the front over which each design is best. A design can appear more than once." + reach
    return Table("Design ranges", columns, note, {max(marked)} if marked else set())


def _shape(first: int, last: int, attained: list[int]) -> str:
    if first == last:
        return "single point"
    open_ends = [end for end, row in (("start", first), ("end", last)) if attained[row] == 0]
    return counted(last - first, "segment") + (f", open {' and '.join(open_ends)}" if open_ends else "")


def _extents(front: Front, note: str) -> Table:
    rows = rows_by(front.designs)
    columns = [Column("design", list(rows)), Column("points", [len(own) for own in rows.values()])]
    for column in front.columns:
        for end, pick in (("from", min), ("to", max)):
            extremes = [pick(own, key=column.values.__getitem__) for own in rows.values()]
            columns.append(column.take(extremes, f"{column.heading} {end}"))
    return Table("Design ranges", columns, note, {n for n, own in enumerate(rows.values()) if front.recommended in own})
