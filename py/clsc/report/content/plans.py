"""Plans side by side: what differed in their problems, and what that did to objectives, sites and flows."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from clsc.model.matrix import entry_name
from clsc.report.content import breakdown
from clsc.report.content.charts import DOTTED, INK, Chart, Series, pairs
from clsc.report.content.choice import Spot, hops
from clsc.report.content.designs import MOST_DESIGNS, Design, Sites
from clsc.report.content.labels import meaning
from clsc.report.content.numbers import PERCENT, Numbers, fit
from clsc.report.content.report import Gallery, caution
from clsc.report.content.tables import Column, Table, label, rows_by
from clsc.report.content.wording import amount, difference, more_or_less, relative, trade
from clsc.study.plain import plain
from clsc.study.result import Comparison

MOST_PLANS = 6  # side by side; each further run is still drawn, and has its optima listed
MOST_FLOWS = 5  # entries of one variable


class Plan:
    """The point of a run that was named, or the recommended one."""

    def __init__(self, comparison: Comparison, name: str, differences: list[list[str]]) -> None:
        self.name, self.result, self.point = name, comparison.results[name], comparison.points[name]
        front, objectives = plain(comparison.fronts[name]), comparison.objectives
        self.heading = name if len(front.rows) == 1 else f"{name}:{self.point}"
        self.is_front = name not in comparison.plans
        self.row = front.where("point", [self.point]).records()[0]
        self.values = [self.row[one.column] for one in objectives]
        self.bests = [(max if one.maximize else min)(front.column(one.column)) for one in objectives]
        self.spots = [Spot.of(one, self.row[one.column], front.column(one.column)) for one in objectives]
        self.solutions = self.result.plain("solutions")
        self._beside = comparison.results.values()
        listed = [(what, how) for run, what, how in differences if run == name]
        self.changed = [f"{what} {how}" for what, how in listed]
        self.changed_data = [f"{what} {how}" for what, how in listed if not what.startswith("--")]

    @cached_property
    def sites(self) -> Sites:
        """It reads every run's network, and only the plans that are shown need it."""
        return Sites(self.result.summary, [self.result, *self._beside])

    @cached_property
    def design(self) -> Design:
        return self.sites.of_points([self.point], self.solutions)[0]


class Plans:
    """All are measured against the first."""

    def __init__(self, comparison: Comparison) -> None:
        self.objectives = comparison.objectives
        listed = None if comparison.differences is None else plain(comparison.differences)
        self.every = {name: Plan(comparison, name, listed.rows if listed else []) for name in comparison.results}
        self.shown = list(self.every.values())[:MOST_PLANS]
        self.gains = [] if comparison.gains is None else plain(comparison.gains).records()
        headings = ["run", "what", "change"][len(comparison.fronts) == 2 :]
        columns = [Column(heading, listed.column(heading)) for heading in headings] if listed else []
        self.differences = Table("What differed", columns, f"Against {next(iter(comparison.fronts))}.")

    def lead(self) -> list[tuple[str, str]]:
        first, *others = self.shown
        lines: list[tuple[str, str]] = []
        options: list[tuple[str, str]] = []
        for plan in others:
            # That a plan is held where its front is free goes without saying.
            if changed := plan.changed if first.is_front == plan.is_front else plan.changed_data:
                text = "; ".join(changed[:3]) + f"; and {len(changed) - 3} more" * (len(changed) > 3)
                # Other data colour all that follows; options only say how a plan was asked for.
                (lines if plan.changed_data else options).append((f"What differs in {plan.name}", text))
            if first.is_front and plan.is_front:
                bought = trade(self.objectives, plan.bests, first.bests).replace(" for ", " and ")
                lines.append(("Optima", f"each objective at its best, {plan.name} has {bought or 'the same values'}."))
        lines += self._gains_in_words()
        for plan in others:
            lines.append((plan.heading, self._against(first, plan)))
            if first.is_front and plan.is_front and hops(first.spots, plan.spots, first.design == plan.design):
                text = "the two recommended points lie on different parts of their fronts, so their difference is "
                text += "partly another compromise. For like with like, compare point 1 of each, as RUN:1."
                lines.append(("Hop", text))
        lines += options
        for plan in self.shown:
            for kind, text in breakdown.shortage_lines(plan.result, [plan.point])[0]:
                lines += [(f"{kind} in {plan.heading}", text)] * (not text.startswith("none"))
            doubt = caution(plan.row["status"], Column("gap", [plan.row["gap"]], PERCENT).text(0), None)
            if doubt or not plan.result.complete:
                lines.append(("Not proven", f"{plan.heading}. {doubt or 'Its run is partial.'}"))
        return lines

    def _against(self, first: Plan, plan: Plan) -> str:
        bought = trade(self.objectives, plan.values, first.values) or "the same objectives"
        text = f"against {first.heading}, it has {bought}."
        if not plan.sites.variables or plan.sites.variables.keys() != first.sites.variables.keys():
            return text
        return f"{text} It {str(plan.sites.changes(first.design, plan.design, brief=True)) or 'has the same design'}."

    def optima(self) -> Table:
        """A row per front, where there are several."""
        fronts = {name: plan.bests for name, plan in self.every.items() if plan.is_front}
        columns = [Column("run", list(fronts))]
        for objective, values in zip(self.objectives, zip(*fronts.values(), strict=True), strict=False):
            columns.append(Column(f"best {objective.name}", list(values), fit(values, noise=0)))
            shares = [None, *(relative(value, values[0]) for value in values[1:])]
            columns.append(Column(f"% in {objective.name}", shares, breakdown.CHANGE))
        return Table("Optima", columns * (len(fronts) > 1), "The best value of each objective on each front.")

    def _gains_in_words(self) -> Iterator[tuple[str, str]]:
        groups = rows_by((self.every[row["plan"]], self.every[row["front"]]) for row in self.gains)
        for (plan, front), rows in groups.items():
            found = [
                f"{more_or_less(one, row['best'], row['value'])} "
                f"({amount(row['gain'], one.description)}, point {row['point']})"
                for one, row in zip(self.objectives, (self.gains[at] for at in rows), strict=True)
                if row["gain"]
            ]
            text = f"at no loss in anything else, {front.name} offers {', or '.join(found)}."
            if not found:
                text = f"no point of {front.name} betters it in one objective at no loss in the others."
            if front.result.summary.method != "exact" or not front.result.complete:
                text += " That front is a sample or partial: the whole one may offer more."
            if plan.changed_data != front.changed_data:
                text += " The two differ in their model or data, "
                text += "so this is no gain that a new design alone would bring."
            yield f"Room to improve {plan.heading}", text

    def gains_table(self) -> Table:
        rows = [row for row in self.gains if row["gain"] is not None]
        columns = [Column(heading, [row[heading] for row in rows]) for heading in ("plan", "front", "objective")]
        formats: list[Numbers | None] = [fit([row["value"], row["best"]], 1e-9) for row in rows]
        columns += [Column(h, [row[h] for row in rows], by_row=formats) for h in ("value", "best", "gain")]
        columns.append(Column("%", [relative(row["best"], row["value"]) for row in rows], breakdown.CHANGE))
        columns.append(Column("at point", [row["point"] for row in rows]))
        return Table("Gains", columns, "The best that a front offers in each objective, at no loss in the others.")

    def mark(self, charts: list[Chart]) -> None:
        """On the overlaid fronts, draw a plan as a star, with lines to what it could gain."""
        for chart, axes in zip(charts, pairs(self.objectives), strict=False):
            for series in (one for one in chart.series if not self.every[one.name].is_front and len(one.x) == 1):
                series.marker, series.symbol = "star", 0
            gains = (row for row in self.gains if row["gain"] and row["objective"] in (one.name for one in axes))
            for number, row in enumerate(gains):
                at = self.every[row["plan"]].row
                x, y = ([at[q.column], row["best"] if row["objective"] == q.name else at[q.column]] for q in axes)
                chart.series.append(Series("gain at no loss", x, y, INK, "", DOTTED, legend=not number))

    def side_by_side(self) -> Iterator[Table | Gallery]:
        if len(self.shown) < 2:
            return
        first, plans = self.shown[0], {plan.heading: plan for plan in self.shown}
        named = self.objectives, breakdown.comments(first.result)
        terms = {h: breakdown.terms_by_point(one.result.plain("extras")).get(one.point, {}) for h, one in plans.items()}
        if not all(terms.values()):  # a folder of version 0.1.0 has none
            terms = {name: {} for name in terms}
        table = breakdown.breakdown_table(*named, terms, {name: plan.values for name, plan in plans.items()})
        yield replace(table, title="Objectives")
        yield Gallery("The objectives by variable", breakdown.breakdown_charts(*named, terms))
        yield self._components(list(terms.values()))
        sites = first.sites.table({name: plan.design for name, plan in plans.items()}, "differs", MOST_DESIGNS[False])
        yield replace(sites.without(["open in"]), title="Sites", keys=3)
        yield self._flows()

    def _columns(self, values: list[list[float | None]], groups: list[str]) -> list[Column]:
        return breakdown.side_by_side([plan.heading for plan in self.shown], values, groups)

    def _components(self, terms: list[breakdown.Terms]) -> Table:
        """The scalar variables that all plans have, unless the breakdown shows them as they are."""
        owns = [{one.name: plan.row[one.column] for one in plan.result.summary.components} for plan in self.shown]
        rows = {name: [own[name] for own in owns] for name in owns[0] if all(name in own for own in owns)}
        names = [name for name, values in rows.items() if not breakdown.shows(name, values, terms)]
        about = [meaning(one.description) for one in self.shown[0].result.summary.components if one.name in names]
        columns = self._columns([rows[name] for name in names], names)
        return Table("Components", [Column("name", names), *columns, Column("description", about)])

    def _flows(self) -> Table:
        """Of each variable, the entries that change the most. Variables differ in unit, so they are ranked apart."""
        first = self.shown[0]
        names, groups, values = [], [], []
        for name in (v.name for v in first.result.summary.variables if v.keys and v.name not in first.sites.variables):
            tables = [plan.solutions.get(name) for plan in self.shown]
            if any(table is None or len(table.header) != len(tables[0].header) for table in tables):
                continue
            plans = [
                {tuple(map(label, key)): value for point, *key, value in table.rows if point == plan.point}
                for plan, table in zip(self.shown, tables, strict=True)
            ]
            rows = {key: [plan.get(key, 0) for plan in plans] for plan in plans for key in plan}
            moves = {key: max(abs(difference(value, row[0]) or 0) for value in row) for key, row in rows.items()}
            if largest := sorted((key for key in rows if moves[key]), key=lambda key: -moves[key])[:MOST_FLOWS]:
                names += [f"all of {name}", *(entry_name(name, key) for key in largest)]
                values += [[sum(plan.values()) for plan in plans], *(rows[key] for key in largest)]
                groups += [name] * (len(largest) + 1)
        totals = {row for row, name in enumerate(names) if name.startswith("all of ")}
        note = f"Each variable's total, and its {MOST_FLOWS} entries that change the most."
        columns = [Column("flow", names), *self._columns(values, groups)]
        return Table("Largest changes in flow", columns, note, muted=totals)
