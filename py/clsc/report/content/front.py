"""A run's front, row by row."""

from dataclasses import replace

from clsc.report.content.designs import Sites, labels_collide, renamed
from clsc.report.content.tables import Column, results_table
from clsc.study.result import Result


class Front:
    """Each list has an item per row; `joins` and `attained` hold None unless the front has segments."""

    def __init__(self, result: Result, relabel: bool | None = None) -> None:
        self.result, self.objectives = result, result.summary.objectives
        self.stored, self.solutions = result.plain("front"), result.plain("solutions")
        self.as_stored = results_table("Front" if len(self.objectives) > 1 else "Solution", self.stored, result.summary)
        self.has_segments = "joins_next" in self.stored.header
        self.joins, self.attained = self.stored.column("joins_next"), self.stored.column("attained")
        self.relabelled = labels_collide(members(result)) if relabel is None else relabel
        raw = ["attained"] if 1 in self.joins else ["attained", "joins_next"]
        readable = (self._readable(column) for column in self.as_stored.without(raw).columns)
        self.table = replace(self.as_stored, columns=list(readable))
        self.columns = [self.table[objective.column] for objective in self.objectives]
        self.points, self.designs = self.table["point"].values, self.table["design"].values
        self.recommended = min(self.table.marked, default=None)
        self.sites = Sites(result.summary, [result])
        self.open = self.sites.of_points(self.points, self.solutions)

    def _readable(self, column: Column) -> Column:
        if column.heading == "design" and self.relabelled:
            return renamed(column)
        if column.heading in ("status", "utility", "gap"):
            instead = "open end" if column.heading == "status" else None
            values = [instead if flag == 0 else value for value, flag in zip(column.values, self.attained, strict=True)]
            return replace(column, values=values)
        if column.heading == "joins_next":
            steps = ["a segment" if joined else "a gap" for joined in self.joins[:-1]]
            return Column("then", [*steps, ""][: len(self.joins)], description="What leads to the next row.")
        return column

    def __len__(self) -> int:
        return len(self.points)

    def reached(self) -> list[int]:
        """The rows that are plans, which an open end is not."""
        return [row for row, flag in enumerate(self.attained) if flag != 0]

    def values(self, row: int) -> list[float]:
        return [column.values[row] for column in self.columns]

    def name(self, row: int) -> str:
        return f"point {self.points[row]}" + (f", design {self.designs[row]}" if self.designs[row] else "")

    def best(self, k: int) -> int:
        """The row that is best in an objective."""
        return (max if self.objectives[k].maximize else min)(self.reached(), key=self.columns[k].values.__getitem__)

    def ends(self) -> list[tuple[int, int]]:
        """Per objective, the rows of its worst and its best value."""
        ends = []
        for objective, column in zip(self.objectives, self.columns, strict=True):
            lowest, highest = column.values.index(min(column.values)), column.values.index(max(column.values))
            ends.append((lowest, highest) if objective.maximize else (highest, lowest))
        return ends

    def scores(self) -> list[list[float]]:
        """Per objective, each row's place from 0 for the worst value to 1 for the best."""
        scores = []
        for column, rows in zip(self.columns, self.ends(), strict=True):
            worst, best = column.take(rows).values
            scores.append([(worst - value) / (worst - best) if worst != best else 1 for value in column.values])
        return scores


def members(result: Result) -> set[object]:
    """Every member that the result names."""
    found = {member for table in result.plain("solutions").values() for row in table.rows for member in row[1:-1]}
    return found.union(*(kind.candidates for kind in result.network.sites))
