"""What the next step along the front costs."""

from dataclasses import replace
from itertools import pairwise

from clsc.report.designs import Sites
from clsc.report.numbers import Numbers
from clsc.report.tables import Column, Table, cells, measured
from clsc.study.result import Result

MOST_SITES = 8  # named in one cell


def tradeoffs_table(result: Result, front: Table, sites: Sites) -> Table:
    """A row per pair of neighbouring points: the changes, the marginal cost, and the sites that open and close."""
    first, *others = result.summary.objectives
    if not others or len(front) < 2:
        return Table("Trade-offs", [])
    points = front["point"].values
    columns = [Column("from point", points[:-1]), Column("to point", points[1:])]
    gains = {}
    for objective in result.summary.objectives:
        column = front[objective.column]
        changes = [_change(before, after) for before, after in pairwise(column.values)]
        gains[objective] = [change if objective.maximize else -change for change in changes]
        columns.append(
            Column(f"change in {objective.name}", changes, replace(column.numbers or Numbers(), signed=True))
        )
    for other in others:
        rates = [abs(loss) / gain if gain > 0 else None for loss, gain in zip(gains[first], gains[other], strict=True)]
        meaning = f"The marginal cost: how much worse {first.name} gets for each unit by which {other.name} improves."
        columns.append(measured(f"{first.name} per unit of {other.name}", rates, meaning))
    if "joins_next" in result.front:
        joins, attained = cells(result.front, "joins_next"), cells(result.front, "attained")
        kinds = ["along a segment" if joined == 1 else "across a gap" for joined in joins[:-1]]
        ends = [", to an open end" if flag == 0 else "" for flag in attained[1:]]
        columns.append(Column("step", [kind + end for kind, end in zip(kinds, ends, strict=True)]))
    if sites.every:
        order = {site: place for place, site in enumerate(sites.every)}
        steps = list(pairwise(sites.designs[point] for point in points))
        labels = pairwise(front["design"].values)
        columns.append(
            Column("design", [before if before == after else f"{before} to {after}" for before, after in labels])
        )
        for heading, changed in (("opens", [b - a for a, b in steps]), ("closes", [a - b for a, b in steps])):
            columns.append(
                Column(heading, [_listed([*map(str, sorted(own, key=order.__getitem__))]) for own in changed])
            )

    note = f"The marginal cost between neighbouring points: {first.name} given up for each unit gained."
    if len(others) > 1:
        note += f" Neighbours are in the order of {first.name}; a rate ignores what the other objectives do meanwhile."
    return Table("Trade-offs", columns, note)


def _change(before: float, after: float) -> float:
    # A rate over a difference that is only rounding would be huge and meaningless.
    return 0.0 if abs(after - before) <= 1e-12 * max(abs(before), abs(after)) else after - before


def _listed(names: list[str]) -> str:
    more = len(names) - MOST_SITES
    return ", ".join(names[:MOST_SITES]) + (f" and {more:,} more" if more > 0 else "")
