"""The variables' values, cut down to whole points where there are too many."""

from collections import Counter

from clsc.report.flows import plain
from clsc.report.tables import Column, Table, cells, measured, spread
from clsc.study.result import Result, Variable


def points_within(result: Result, most_rows: int) -> list[int]:
    """All points if their solutions fit in `most_rows`. Otherwise the recommended one, and a spread of others."""
    points = cells(result.front, "point")
    sizes: Counter[object] = Counter()
    for frame in result.solutions.values():
        sizes.update(frame["point"].tolist())
    if sizes.total() <= most_rows:
        return points
    chosen = [row for row, flag in enumerate(cells(result.front, "recommended")) if flag == 1]
    room = most_rows // 4 // max(sizes.values())  # an excerpt is not worth the time that the whole would take
    return [points[row] for row in (spread(len(points), room, keep=chosen) if room > 1 else chosen)]


def solution_table(result: Result, variable: Variable, points: list[int]) -> Table:
    frame = result.solutions[variable.name]
    frame = frame[frame["point"].isin(points)]
    keys = [Column(heading, cells(frame, heading)) for heading in ("point", *variable.keys)]
    return Table(variable.name, [*keys, measured("value", cells(frame, "value"), plain(variable.description))])
