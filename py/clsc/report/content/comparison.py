"""The report of a comparison: of methods on one problem, or else of plans."""

from dataclasses import replace
from math import inf

from clsc.model.words import some
from clsc.report.content.charts import overlay_charts
from clsc.report.content.numbers import NOISE, PERCENT, Numbers
from clsc.report.content.plans import Plans
from clsc.report.content.report import Gallery, Report
from clsc.report.content.tables import Column, Table, columns_of, label, measured
from clsc.study.plain import plain
from clsc.study.result import Comparison

MEANINGS = {
    "hypervolume": "The volume of objective space that the front dominates. Larger is better.",
    "hypervolume_share": "Its hypervolume as a share of that of all the fronts together.",
    "p": "The chance of an F this large if the methods did not differ.",
}


class ComparisonReport(Report):
    files = ("comparison.xlsx", "comparison.html")

    def __init__(self, comparison: Comparison) -> None:
        self.comparison, self.plans = comparison, Plans(comparison)
        names = list(comparison.fronts)
        title = f"{names[1]} against {names[0]}" if len(names) == 2 else f"Comparison of {some(names, 4)}"
        super().__init__(title, comparison.objectives, comparison.notes, comparison.folder)
        # The measures of fronts judge methods. On other data or on a single plan, an "error" would be no such thing.
        self.of_methods = not self.plans.differences and not comparison.plans
        self.lead = [] if self.of_methods else self.plans.lead()
        self.runs = _runs(comparison)
        self.measured = self.of_methods or len(names) - len(comparison.plans) > 1
        if not self.of_methods:
            hidden = [*_errors(comparison).values(), *("hypervolume", "share") * (not self.measured)]
            note = "These runs differ in their problems, so the measures do not compare methods alone." * self.measured
            self.runs = replace(self.runs.without(hidden), note=note)
        self.chosen = self.runs.only(["run", "method", "status", "share"])

    def parts(self, full: bool) -> list[Table | Gallery]:
        comparison, plans = self.comparison, self.plans
        fronts = Gallery("Fronts", overlay_charts(comparison.objectives, plain(comparison.fronts)))
        anova = _anova(comparison)
        if anova and not self.of_methods:
            fair = ("hypervolume", "seconds")
            anova = anova.take([row for row, name in enumerate(anova["measure"].values) if name in fair])
        tables = [self.runs, *(_coverage(comparison), anova) * self.measured]
        if full:
            tables = [replace(table, source="The terminal") for table in tables]
        if self.of_methods:
            return [*tables, fronts] if full else [fronts, *tables]
        plans.mark(fronts.charts)
        # Plans alone are a few dots, which say less than their parts.
        galleries = [fronts] * (len(comparison.plans) < len(comparison.fronts))
        return [*galleries, plans.differences, plans.gains_table(), plans.optima(), *plans.side_by_side(), *tables]

    def printed(self) -> list[Table]:
        if self.of_methods:
            return [replace(table, whole=True) for table in super().printed()]
        shown = (table for table in super().printed() if table.title not in ("Sites", "Runs", "Coverage", "ANOVA"))
        return [replace(table.without(["description"]), note="", whole=True) for table in shown]


def _errors(comparison: Comparison) -> dict[str, str]:
    return {f"pre_{objective.column}": f"error in {objective.name}" for objective in comparison.objectives}


def _runs(comparison: Comparison) -> Table:
    errors, runs = _errors(comparison), plain(comparison.runs)
    columns = []
    for heading in runs.header:
        values = runs.column(heading)
        if heading in errors:
            shares = [None if value is None else value / 100 for value in values]
            numbers = PERCENT.apart([*shares, 1], NOISE)  # their noise is a share of the objective, which is 1
            columns.append(Column(errors[heading], shares, numbers, "The percentage relative error (PRE)."))
        elif heading == "hypervolume_share":
            columns.append(Column("share", values, PERCENT.apart(values, NOISE), MEANINGS[heading]))
        elif heading == "seconds":
            columns.append(Column(heading, values, Numbers(2)))
        else:
            noise = NOISE if heading == "hypervolume" else inf
            columns.append(measured(heading, values, MEANINGS.get(heading, ""), noise))
    partial = {row for row, status in enumerate(runs.column("status")) if status not in (None, "complete")}
    note = "Hypervolume: larger is better. Error: the relative error of the front's best value; smaller is better."
    return Table("Runs", columns, note, flagged=partial)


def _coverage(comparison: Comparison) -> Table:
    coverage, shares = comparison.coverage, plain(comparison.coverage)
    numbers = Numbers(1, percent=True).apart(coverage.to_numpy().ravel().tolist(), NOISE)
    columns = [Column(label(run), shares.column(run), numbers) for run in coverage.columns]
    note = "The share of the column's points that the row's front matches or beats in every objective."
    return Table("Coverage", [Column("run", [label(run) for run in coverage.index]), *columns], note)


def _anova(comparison: Comparison) -> Table:
    columns = columns_of(plain(comparison.anova), {}, MEANINGS)
    if columns:
        columns[0].values = [_errors(comparison).get(measure, measure) for measure in columns[0].values]
    return Table("ANOVA", columns, "One-way, between methods. A p under 0.05 is commonly read as a real difference.")
