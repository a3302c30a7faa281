"""Tables as plain data, which the terminal, the workbook and the page each draw in their own way."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import inf
from typing import Any

from clsc.report.content.labels import meaning, unit
from clsc.report.content.numbers import NOISE, PERCENT, Numbers, fit
from clsc.study import plain as stored
from clsc.study.result import Quantity, Summary

MOST_CELLS = 150_000  # in one sheet: about a second's writing
FINISHED = (None, "optimal", "heuristic")  # any other status flags its row
USUAL = {"status": "optimal", "gap": 0, "design": "", "message": ""}
MEANINGS = {
    "optimised": "The objective optimised first; the others are then made as good as that allows.",
    "status": "optimal: proven. feasible: stopped at a limit, within the gap. heuristic: found by search, not proven.",
    "gap": "How far the point may be from optimal, relative to its value. Blank: no bound is known.",
    "design": "Points with the same label have the same values of the design's binary variables.",
    "utility": "Weighted score, from 0 (worst on the front in every objective) to 1 (best in every objective).",
    "recommended": "1 for the point with the highest utility.",
    "joins_next": "1 where the straight line to the next row is on the front.",
    "attained": "0 for an open end, which the front approaches but another point dominates.",
}


@dataclass
class Column:
    heading: str
    values: list[Any]  # None where missing
    numbers: Numbers | None = None  # None for labels and members, which are shown as they are
    description: str = ""
    by_row: list[Numbers | None] | None = None  # in place of `numbers`, where each row is another quantity
    unit: str = ""  # shown with the heading, where that need not match a CSV file

    @property
    def numeric(self) -> bool:
        return bool(self.by_row) or not any(isinstance(value, str) and value for value in self.values)

    def format(self, row: int) -> Numbers | None:
        return self.by_row[row] if self.by_row else self.numbers

    def text(self, row: int) -> str:
        value, numbers = self.values[row], self.format(row)
        if value is None:
            return ""
        return numbers.text(value) if numbers and not isinstance(value, str) else label(value)

    def texts(self) -> list[str]:
        return [self.text(row) for row in range(len(self.values))]

    def take(self, rows: Sequence[int], heading: str = "") -> Column:
        by_row = self.by_row and [self.by_row[row] for row in rows]
        return replace(self, heading=heading or self.heading, values=[self.values[row] for row in rows], by_row=by_row)


@dataclass
class Table:
    title: str
    columns: list[Column]
    note: str = ""
    marked: set[int] = field(default_factory=set)  # rows that stand out, as the recommendation does
    flagged: set[int] = field(default_factory=set)  # rows to be wary of: unproven, or without a result
    muted: set[int] = field(default_factory=set)  # rows that matter less
    grid: int = 0  # how many of the last columns hold only marks
    keys: int = 1  # how many of the first columns name a row, and stay in view
    source: str = ""  # the CSV file that has the same rows, if any
    cut: str = ""  # what was left out, if anything
    mark: str = ""  # what the terminal writes beside a marked row
    whole: bool = False  # never abridged in the terminal

    def __len__(self) -> int:
        return len(self.columns[0].values) if self.columns else 0

    def __getitem__(self, heading: str) -> Column:
        return next(column for column in self.columns if column.heading == heading)

    def texts(self) -> list[tuple[str, ...]]:
        return list(zip(*(column.texts() for column in self.columns), strict=True))

    def kinds(self) -> list[str]:
        """Per column: number, text or mark."""
        fixed = self.columns[: len(self.columns) - self.grid]
        return ["number" if column.numeric else "text" for column in fixed] + ["mark"] * self.grid

    def stress(self, row: int) -> str:
        """How a row stands out, if it does: marked, flagged or muted."""
        return "marked" if row in self.marked else "flagged" if row in self.flagged else "muted" * (row in self.muted)

    def only(self, headings: Iterable[str]) -> Table:
        wanted = set(headings)
        return replace(self, columns=[column for column in self.columns if column.heading in wanted])

    def without(self, headings: Iterable[str]) -> Table:
        return self.only({column.heading for column in self.columns}.difference(headings))

    def take(self, rows: Sequence[int]) -> Table:
        return replace(
            self,
            columns=[column.take(rows) for column in self.columns],
            marked={new for new, old in enumerate(rows) if old in self.marked},
            flagged={new for new, old in enumerate(rows) if old in self.flagged},
            muted={new for new, old in enumerate(rows) if old in self.muted},
        )

    def abridged(self, most: int) -> Table:
        """An even spread of about so many rows, with the marked ones and the first flagged ones."""
        return self.take(spread(len(self), most, keep=[*self.marked, *sorted(self.flagged)[: most // 3]]))


def label(value: object) -> str:
    """A member or a varied value as it was typed: 2 rather than 2.0, and 2030 without a comma."""
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def rows_by(values: Iterable[Any]) -> dict[Any, list[int]]:
    """Each distinct value, with the rows that have it."""
    rows: dict[Any, list[int]] = {}
    for row, value in enumerate(values):
        rows.setdefault(value, []).append(row)
    return rows


def rows_with(values: Iterable[object], wanted: object) -> list[int]:
    return [row for row, value in enumerate(values) if value == wanted]


def measured(heading: str, values: list[Any], description: str = "", noise: float = inf) -> Column:
    return Column(heading, values, fit(values, noise), description)


def columns_of(frame: stored.Table, formats: Mapping[str, Numbers | None], meanings: Mapping[str, str]) -> list[Column]:
    """A column that is not among the `formats` gets the one that fits its values."""
    columns = []
    for at, heading in enumerate(frame.header):
        values = [row[at] for row in frame.rows]
        numbers = formats[heading] if heading in formats else fit(values)
        columns.append(Column(heading, values, numbers, meanings.get(heading, "")))
    return columns


def sense(objective: Quantity) -> str:
    return "maximise" if objective.maximize else "minimise"


def results_table(title: str, frame: stored.Table, summary: Summary) -> Table:
    """A table with the front's columns, or some of them, each in its format and with its meaning."""
    objectives = {objective.column: objective for objective in (*summary.objectives, *summary.others)}
    components = {component.column: component for component in summary.components}
    columns = []
    for heading in frame.header:
        values = frame.column(heading)
        if objective := objectives.get(heading):
            description = f"{objective.description} ({sense(objective)})".strip()
            columns.append(replace(measured(heading, values, description, noise=0), unit=unit(objective.description)))
        elif component := components.get(heading):
            about = meaning(component.description)
            columns.append(replace(measured(heading, values, about, NOISE), unit=unit(about)))
        else:
            numbers = Numbers(6).apart(values) if heading == "utility" else PERCENT if heading == "gap" else None
            columns.append(Column(heading, values, numbers, MEANINGS.get(heading, "")))
    return Table(
        title,
        columns,
        marked=set(rows_with(frame.column("recommended"), 1)),
        flagged={row for row, status in enumerate(frame.column("status")) if status not in FINISHED},
    )


def telling(table: Table, summary: Summary) -> Table:
    """The table without the components, and without those of our own columns that say nothing in it."""
    silent = {component.column for component in summary.components} | {"recommended"}
    if len(summary.objectives) < 2:
        silent |= {"utility"}
    for column in table.columns:
        if column.heading in USUAL and all(value in (None, "", USUAL[column.heading]) for value in column.values):
            silent.add(column.heading)
    if not {"feasible", "partial"}.isdisjoint(table["status"].values):
        silent.discard("gap")
    return table.without(silent)


def spread(length: int, most: int, keep: Iterable[int] = ()) -> list[int]:
    """About `most` of `length` rows, evenly spaced from the first to the last, and those in `keep`."""
    if length <= most:
        return list(range(length))
    return sorted({round(step * (length - 1) / (most - 1)) for step in range(most)}.union(keep))
