"""The report of a run."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from operator import attrgetter
from typing import Any

from clsc.model.words import counted
from clsc.report.content import advice, choice, plan
from clsc.report.content.breakdown import (
    Terms,
    breakdown_charts,
    breakdown_table,
    comments,
    shortage_lines,
    terms_by_point,
)
from clsc.report.content.charts import front_charts, parallel_chart
from clsc.report.content.designs import DECIDES, MOST_DESIGNS
from clsc.report.content.front import Front
from clsc.report.content.labels import meaning
from clsc.report.content.numbers import fit
from clsc.report.content.report import Gallery, SolvedReport, proof
from clsc.report.content.tables import MOST_CELLS, Column, Table, columns_of, results_table, sense, spread, telling
from clsc.report.content.tradeoffs import ranges_table, tradeoffs_table
from clsc.report.content.wording import yardstick
from clsc.study.folder import solution_files
from clsc.study.result import Result

MOST_SOLUTION_ROWS = 20_000  # in the workbook, over all variables; the CSV files have the rest
MOST_BUILT = 12  # sites of one variable that the lead names


class RunReport(SolvedReport):
    def __init__(self, result: Result, relabel: bool | None = None) -> None:
        self.front = front = Front(result, relabel)
        super().__init__(result.summary, result.folder, _found(front))
        self.several = len(front.objectives) > 1
        self.payoff = results_table("Payoff table", result.plain("payoff"), self.summary)
        self.payoff.note = "Each row optimises one objective first, and then the others as far as that allows."
        for column in front.columns:  # so that a row of the payoff table is not taken for another point of the front
            own = self.payoff[column.heading]
            own.numbers = max(fit(own.values), fit(column.values, 0), key=attrgetter("decimals")).apart(own.values)
        self.brief = telling(front.table, self.summary)
        self.ranges, self.stretches = ranges_table(front), choice.stretches(front)
        self.solutions = front.solutions
        self.variables = [one for one in self.summary.variables if one.keys and one.name in self.solutions]
        if (row := front.recommended) is not None:
            self.chosen, self.lists = _values(front, row), {}
            self.lead.append(("Recommended" if self.several else "Result", advice.recommendation(front, row)))
            self.lead += front.sites.in_brief(front.open[row], MOST_BUILT)
            if front.sites.variables and not front.open[row]:
                self.lead.append(("Open", "nothing."))
            self.lead += shortage_lines(result, [front.points[row]], where=True)[0]
            self.lead += advice.firmness(front, row, self.stretches)

    @cached_property
    def steps(self) -> Table:
        return tradeoffs_table(self.front)

    def parts(self, full: bool) -> Iterator[Table | Gallery]:
        front, charts = self.front, front_charts(self.front)
        firmness = [choice.rivals_table(front), choice.weights_table(front, self.stretches)]
        if not full:
            yield Gallery("Front", [parallel_chart(front), *charts] if len(charts) > 1 else charts)
            note = "The recommended point is green." + " Orange rows are not proven optimal." * bool(self.brief.flagged)
            if self.several:
                yield from (*firmness, replace(self.brief, note=note + self._labels_note()), self.designs(full))
                yield from (self.ranges, self.steps, self.payoff)
            return
        if self.payoff:
            yield replace(self.payoff, title="Payoff", source="payoff.csv")
        if self.summary.method != "payoff":
            note = "A row per point, with its objectives and components." + self._labels_note()
            yield replace(front.as_stored, title="Front", note=note, source="front.csv")
            yield Gallery("The front", charts)
            yield from self._of_the_recommended()
            yield from (*firmness, self.steps, self.designs(full), self.ranges)
            yield from [plan.all_plans_table(front.result.network)] * (len(front) > 1)
            yield from self._solutions()

    def printed(self) -> list[Table]:
        front, row = self.front, self.front.recommended
        ranges = [self.ranges.without(["point from", "point to"])] if front.has_segments else []
        tables = [self.payoff, replace(self.brief, mark="recommended", note=self._labels_note().strip()), *ranges]
        if self.chosen and not self.several:
            tables = [replace(self.chosen.only(["name", "value"]), whole=True)]
            named = {"total", *(component.name for component in self.summary.components)}
            for part in self._of_the_recommended():
                if isinstance(part, Table) and part.title == "Breakdown" and set(part["variable"].values) - named:
                    tables.append(replace(part.without(["objective", "description"]), whole=True))
        if row is not None:
            sites = plan.plan_table(front.result.network, front.points[row], in_words=True)
            telling_more = any(set(column.values) - {"open"} for column in sites.columns[2:])
            if telling_more and len(sites.columns) <= 2 + plan.MOST_PERIODS:
                tables.append(replace(sites, title=f"Plan of point {front.points[row]}" if self.several else "Plan"))
        return [table if table.mark else replace(table, note="") for table in tables]

    def hover(self) -> list[Column]:
        return [Column("", [f"Point {point}" for point in self.front.points]), *self.brief.columns[1:]]

    def explored(self) -> dict[str, Any]:
        return {"": self} if self.front else {}

    @cached_property
    def terms(self) -> dict[int, Terms]:
        return terms_by_point(self.front.result.plain("extras"))

    def _labels_note(self) -> str:
        relabelled = self.front.relabelled and any(self.front.designs)
        return " Design #1 is D1 in front.csv, and so on: this model has places with such names." * relabelled

    def _of_the_recommended(self) -> Iterator[Table | Gallery]:
        """Its plan, and its objectives by variable, beside those of the cheapest plan."""
        front, row = self.front, self.front.recommended
        if row is None:
            return
        yield plan.plan_table(front.result.network, front.points[row])
        rows = {f"point {front.points[one]}": one for one in (front.best(yardstick(front.objectives)), row)}
        rows = rows if self.several else {"value": row}
        terms = {name: self.terms.get(front.points[one], {}) for name, one in rows.items()}
        named = front.objectives, comments(front.result)
        if charts := breakdown_charts(*named, terms):
            yield breakdown_table(*named, terms, {name: front.values(one) for name, one in rows.items()})
            yield Gallery("The objectives by variable", charts)

    def designs(self, full: bool) -> Table:
        """Sites against designs or, where the workbook has room, against points."""
        front, most = self.front, MOST_DESIGNS[full]
        by_point = full and len(front) <= most and len(front) * len(set().union(*front.open)) <= MOST_CELLS
        rows = zip(front.points, front.designs, front.open, strict=True)
        columns = {f"point {point} ({design})" if by_point else design: sites for point, design, sites in rows}
        return front.sites.table(columns, DECIDES, most)

    def points_within(self, most_rows: int) -> list[int]:
        """All points if their solutions fit in `most_rows`. Otherwise the recommended one, and a spread of others."""
        points, chosen = self.front.points, sorted(self.front.table.marked)
        sizes = Counter(point for frame in self.solutions.values() for point in frame.column("point"))
        if sizes.total() <= most_rows:
            return points
        room = most_rows // 4 // max(sizes.values())  # an excerpt is not worth the time that the whole would take
        return [points[row] for row in (spread(len(points), room, keep=chosen) if room > 1 else chosen)]

    def _solutions(self) -> Iterator[Table]:
        points, files = self.points_within(MOST_SOLUTION_ROWS), solution_files(self.solutions)
        excerpt = f"only {len(points):,} of {len(self.front):,} points are here, the recommended one among them"
        for variable in self.variables:
            name, about, whole = variable.name, meaning(variable.description), self.solutions[variable.name]
            frame = whole.where("point", set(points))
            columns = columns_of(frame, dict.fromkeys(frame.header[:-1]), {"value": about})
            note = f"Non-zero values of {name}: {about}".rstrip(": .") + "."
            cut = excerpt * (len(frame.rows) < len(whole.rows))
            yield Table(name, columns, note, source=f"solutions/{files[name]}", cut=cut)


def _found(front: Front) -> str:
    result, method = front.result, front.result.summary.method
    if not front:
        rows, wanted = len(result.plain("payoff").rows), len(front.objectives)
        if method == "payoff" and rows:
            return "the payoff table" if result.complete else f"{rows} of the payoff table's {wanted} rows"
        return "no front, only the payoff table's rows" if rows else "no solution was found"
    proven = proof(front.as_stored["status"].values, front.as_stored["gap"].values)
    if len(front.objectives) == 1:
        return f"one solution, {proven}"
    size = counted(len(front.reached()), "point")
    if not result.complete:
        return f"{size} so far, {'each ' * (len(front) > 1 and proven.startswith('proven'))}{proven}"
    if method == "exact":
        segments, ends = front.joins.count(1), front.attained.count(0)
        size += f" and {counted(segments, 'segment')}" * bool(segments)
        return f"the whole front, {size}{' with ' + counted(ends, 'open end') if ends else ''}, {proven}"
    return f"{size}, {proven}" if method == "nsga2" else f"{size} sampled from the front, {proven}"


def _values(front: Front, row: int) -> Table:
    components, others = front.result.summary.components, front.result.summary.others
    quantities = [*front.objectives, *others, *components]
    kinds = [*map(sense, front.objectives), *["not optimised"] * len(others), *["component"] * len(components)]
    columns = [front.table[quantity.column] for quantity in quantities]
    return Table(
        "Recommended point" if len(front.objectives) > 1 else "Solution",
        [
            Column("name", [quantity.name for quantity in quantities]),
            Column("value", [column.values[row] for column in columns], by_row=[c.numbers for c in columns]),
            Column("kind", kinds),
            Column("description", [meaning(quantity.description) for quantity in quantities]),
        ],
    )
