"""The report of a sweep. It leads with each objective's optimum, since a recommended point may hop along its front."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from clsc.model.words import counted
from clsc.report.content import changes
from clsc.report.content.breakdown import term_names
from clsc.report.content.charts import ALARM, Chart, Series, axis_title, overlay_charts
from clsc.report.content.designs import DEPENDS, MOST_DESIGNS, VARIES, natural
from clsc.report.content.labels import caption, meaning
from clsc.report.content.report import Gallery, SolvedReport, proof
from clsc.report.content.run import MOST_SOLUTION_ROWS, RunReport
from clsc.report.content.scenarios import SOLVED, Scenarios, best_heading
from clsc.report.content.sensitivity import MOST_LINES, chart_along, find_axes
from clsc.report.content.tables import Column, Table, columns_of, measured, results_table, spread, telling
from clsc.report.content.wording import best_plan
from clsc.study import plain
from clsc.study.result import SweepResult

MOST_VARIED = 4  # columns in the terminal; the scenario's name stands for more
MOST_EXPLORED = 40  # scenarios whose sites and flows are in the reports; all are in scenarios/
MOST_RANKED = 20  # rows in the terminal


class SweepReport(SolvedReport):
    def __init__(self, sweep: SweepResult) -> None:
        super().__init__(sweep.summary, sweep.folder, _found(sweep))
        self.title, self.sweep, self.varied = f"Sweep of {self.title}", sweep, sweep.varied
        self.rows = rows = Scenarios(sweep)
        self.axes = [] if rows.each else find_axes(rows.recommended, self.varied, rows.added)
        self.hops = changes.find_hops(rows, self.axes) if rows.several else {}
        self.lead = changes.lead(rows, self.hops)
        self.optima, self.scenarios = self._optima(), self._recommended()
        self.lists["Components"] = [(one.name, meaning(one.description)) for one in self.summary.components]
        self.facts += [("Varied", ", ".join(self.varied))] if self.varied else []
        reasons = self.scenarios.only(["scenario", "message"]).texts()
        self.details = [f"{name}: {_gist(text)}" for name, text in reasons if text]

    def _optima(self) -> Table:
        rows, table = self.rows, telling(self.rows.at_optimum, self.summary)
        named = table.only(["scenario", *self.varied, "status", "gap"]).columns
        plan = [
            *table.only(["design", *(one.column for one in self.summary.others)]).columns,
            *rows.shortages(),
            *rows.changes_from_base(),
        ]
        note = "Changes are against the base case, in grey." * bool(table.muted)
        if rows.several and plan:
            note += f" The further columns are those of {best_plan(rows.objectives[0])}."
        columns = [*named, *rows.best_columns, *plan]
        table = replace(table, title="Optima", columns=columns, note=note.strip())
        return changes.ranking_table(rows, table) if rows.each and rows.objectives else table

    def _recommended(self) -> Table:
        """A row per scenario with its recommended point and, among several objectives, the best of each."""
        rows, table = self.rows, replace(self.rows.recommended, columns=list(self.rows.recommended.columns))
        if rows.several:
            bests = {best_heading(objective) for objective in rows.objectives}
            added = [Column("front points", [len(plans) for plans in rows.plans])]
            added += [column for column in rows.best_columns if column.heading in bests]
            if self.hops:
                hops = [f"from {rows.names[self.hops[n]]}" if n in self.hops else "" for n in range(len(rows))]
                added.append(Column("hop", hops, description="The point lies elsewhere on its front than that one's."))
            place = len(table.columns) - len(self.summary.components) - len(self.summary.others) - 1
            table.columns[place:place] = added
            table.note = "Design, objectives and components are those of each scenario's recommended point."
        return table

    def _compromises(self) -> Table:
        shown = ["scenario", "design", *(objective.column for objective in self.summary.objectives), "hop"]
        note = "Where a point hops, its change says little about the data." * bool(self.hops)
        table = telling(self.scenarios, self.summary).only(shown)
        return replace(table, title="Recommended points", note=note, flagged=table.flagged | set(self.hops))

    def parts(self, full: bool) -> Iterator[Table | Gallery]:
        rows = self.rows
        yield self.optima if full else self._narrow(self.optima)
        if full:
            yield replace(self.scenarios, note=f"A row per scenario. {self.scenarios.note}", source="sweep.csv")
        yield from (Gallery(*section) for section in self.charts.items())
        yield from [self._compromises()] * (rows.several and not full)
        if not full:
            reasons = self.scenarios.only(["scenario", "status", "message"])
            lacking = [place for place, message in enumerate(reasons["message"].values) if message]
            yield replace(reasons.take(lacking), title="What is missing, and why", note="", flagged=set())
        yield from self.designs(MOST_DESIGNS[full])
        if full and rows.several:
            fronts = results_table("Fronts", self.sweep.plain("table"), self.summary)
            yield replace(fronts, note="Every point of every scenario's front.", source="sweep.csv")
        if full:
            yield from self._solutions()
        elif components := [component.column for component in self.summary.components]:
            yield replace(rows.at_optimum.only(["scenario", *components]), title="Components", note=self._whose())

    def _whose(self) -> str:
        return f"Of {best_plan(self.rows.objectives[0])} in each scenario. " if self.rows.several else ""

    def _narrow(self, table: Table) -> Table:
        """Without what the scenario's name says already, and with each change once where there are many."""
        names = table["scenario"].texts()
        said = [h for h in self.varied if all(h in n or not t for n, t in zip(names, table[h].texts(), strict=True))]
        headings = {column.heading for column in table.columns}
        twice = [f"change in {one.name}" for one in self.summary.objectives if f"% in {one.name}" in headings]
        return table.without([*said, *twice * self.rows.several])

    def printed(self) -> list[Table]:
        hidden = ["opens", "closes", "changes", *self.varied * (len(self.varied) > MOST_VARIED)]
        table = replace(self._narrow(self.optima).without(hidden), note="")
        if self.rows.each and len(table) > MOST_RANKED:
            title = f"Ranking (the first {MOST_RANKED} of {len(table):,} rows)"
            table = replace(table.take(range(MOST_RANKED)), title=title)
        return [table, *[self._compromises()] * (self.rows.several and bool(self.rows.solved) and not self.rows.each)]

    def hover(self) -> list[Column]:
        return telling(self.scenarios, self.summary).only(["scenario", *self.varied, "status", "gap"]).columns

    def explored(self) -> dict[str, RunReport]:
        return self._explored

    @cached_property
    def _explored(self) -> dict[str, RunReport]:
        rows, solved = self.rows, self.rows.solved
        first = [place for place in solved if place == rows.base] + list(rows.harms) * rows.each
        places = dict.fromkeys([*first, *(solved[at] for at in spread(len(solved), MOST_EXPLORED - 1))])
        results = {place: rows.result(place) for place in sorted(list(places)[:MOST_EXPLORED])}
        return {rows.names[p]: RunReport(result, rows.relabelled) for p, result in results.items() if result}

    @cached_property
    def charts(self) -> dict[str, list[Chart]]:
        """By section: the optima along each axis, the fronts, the parts that change, and the recommended points."""
        rows, objectives = self.rows, self.summary.objectives
        best = (self.scenarios[best_heading(one) if rows.several else one.column] for one in objectives)
        optima = self._along([(column, axis_title(one)) for column, one in zip(best, objectives, strict=True)])
        parts = [(rows.at_optimum[one.column], caption(one.name, one.description)) for one in self.summary.components]
        terms, known = rows.terms(), {one.name for one in self.summary.components}
        for one in objectives[:1]:
            for name in (name for name in term_names(one.name, terms) if name not in known):
                values = [own.get((one.name, name), 0) if own else None for own in terms]
                parts.append((measured(f"{one.name} of {name}", values), caption(one.name, one.description)))
        changing = self._along([part for part in parts if len(set(part[0].texts()) - {""}) > 1])
        chosen = self._along([(self.scenarios[one.column], axis_title(one)) for one in objectives if rows.several])
        for chart in chosen:
            self._mark_hops(chart)
        sections = {
            "Best value of each objective" if rows.several else "Objectives": optima or changes.ranking_charts(rows),
            "Fronts": self._overlaid(),
            "Components that change" + (f", in {best_plan(objectives[0])}" if rows.several else ""): changing,
            "Objectives at the recommended point": chosen,
        }
        return {section: own for section, own in sections.items() if own}

    def _along(self, quantities: list[tuple[Column, str]]) -> list[Chart]:
        every = (chart_along(self.scenarios, axis, *each, self.rows.base) for axis in self.axes for each in quantities)
        return [chart for chart in every if chart]

    def _mark_hops(self, chart: Chart) -> None:
        drawn = [each for one in chart.series for each in zip(one.x, one.y, one.rows, strict=False)]
        if any(row in self.hops for *_, row in drawn):
            # A chart by name needs a value for each name.
            marks = [(x, y if row in self.hops else None) for x, y, row in drawn]
            chart.series.append(Series("hop", [x for x, _ in marks], [y for _, y in marks], ALARM, "cross"))
            chart.note += " At a hop, the recommended point moves to another part of the front."

    def _overlaid(self) -> list[Chart]:
        rows, solved = self.rows, self.rows.solved
        shown = spread(len(solved), MOST_LINES, keep=[solved.index(rows.base)] if rows.base in solved else [])
        fronts = {rows.names[solved[at]]: rows.stored.take(rows.groups[solved[at]]) for at in shown}
        charts = overlay_charts(self.summary.objectives, fronts)
        for chart in charts if len(shown) < len(solved) else ():
            chart.note = f"{len(shown)} of {counted(len(solved), 'front')} are drawn, evenly spaced through the sweep."
        return charts

    def designs(self, most: int) -> list[Table]:
        """Sites against scenarios and, if their fronts hold other designs too, against every design."""
        rows = self.rows
        labels = zip(rows.names, rows.at_optimum["design"].values, rows.designs, strict=True)
        solved = [(name, label, design) for name, label, design in labels if design is not None]
        columns = {f"{name} ({label})" if len(solved) <= most else label: design for name, label, design in solved}
        table = rows.sites.table(columns, DEPENDS, most)
        table.note = self._whose() + table.note
        found = zip(rows.stored.column("design"), rows.design_by_row, strict=True)
        every = {label.replace("D", "#") if rows.relabelled else label: d for label, d in found if d is not None}
        if len(every) == len({label for _, label, _ in solved}):
            return [table]
        whole = rows.sites.table({label: every[label] for label in sorted(every, key=natural)}, VARIES, most)
        return [table, replace(whole, title="All designs", note=f"Of every point on every front. {whole.note}")]

    def _solutions(self) -> Iterator[Table]:
        """Each variable at each scenario's optimum and recommended point, for as many scenarios as fit."""
        listed: dict[str, list[list[object]]] = {}
        room, shown = MOST_SOLUTION_ROWS, 0
        for name, run in self.explored().items():
            points = {run.front.points[row] for row in (run.front.best(0), run.front.recommended or 0)}
            own = {one.name: run.solutions[one.name].where("point", points).rows for one in run.variables}
            if (room := room - sum(map(len, own.values()))) < 0:
                break
            shown += 1
            for key, rows in own.items():
                listed.setdefault(key, []).extend([name, *row] for row in rows)
        solved = len(self.rows.solved)
        cut = f"only {shown:,} of {solved:,} scenarios are here" * (shown < solved)
        for variable in (one for one in self.summary.variables if listed.get(one.name)):
            frame = plain.Table(["scenario", "point", *variable.keys, "value"], listed[variable.name])
            columns = columns_of(frame, dict.fromkeys(frame.header[:-1]), {"value": meaning(variable.description)})
            note = f"Non-zero values of {variable.name}, by scenario"
            note += f", for {best_plan(self.rows.objectives[0])} and the recommended one." if self.rows.several else "."
            yield Table(variable.name, columns, note, source="scenarios/", cut=cut)


def _found(sweep: SweepResult) -> str:
    names, statuses, gaps = map(sweep.plain("table").column, ("scenario", "status", "gap"))
    lacking = Counter(status for status in statuses if status not in SOLVED)
    solved = [row for row, status in enumerate(statuses) if status in SOLVED]
    total = counted(len(set(names)), "scenario")
    proven = [proof([statuses[row] for row in solved], [gaps[row] for row in solved])] if solved else []
    if not lacking:
        return ", ".join([total, *proven])
    with_result = ", ".join([f"a result for {len({names[row] for row in solved}):,} of {total}", *proven])
    return f"{with_result}; " + ", ".join(f"{number:,} {status}" for status, number in lacking.items())


def _gist(message: str) -> str:
    """The shortfall, if the diagnosis has one, or else the first sentence."""
    sentences = " ".join(message.split()).split(". ")
    return next((each for each in sentences[:2] if "exceeds what is allowed" in each), sentences[0])
