"""The tables of a comparison of fronts."""

from __future__ import annotations

from typing import TYPE_CHECKING

from clsc.report.numbers import PERCENT, Numbers
from clsc.report.tables import Column, Table, cells, label, measured

if TYPE_CHECKING:
    from clsc.study.result import Comparison

MEANINGS = {
    "hypervolume": "The volume of objective space that the front dominates. Larger is better.",
    "hypervolume_share": "Its hypervolume as a share of that of all the fronts together.",
    "p": "The chance of an F this large if the methods did not differ.",
}


def comparison_tables(comparison: Comparison) -> list[Table]:
    return [table for table in (_runs(comparison), _coverage(comparison), _anova(comparison)) if len(table)]


def runs_in_brief(comparison: Comparison) -> list[tuple[str, str]]:
    runs = _runs(comparison)
    columns = (runs[heading].texts() for heading in ("run", "method", "status", "points", "share"))
    return [
        (run, f"{method}, {status}; points: {points}; hypervolume share: {share}")
        for run, method, status, points, share in zip(*columns, strict=True)
    ]


def _errors(comparison: Comparison) -> dict[str, str]:
    return {f"pre_{objective.column}": f"error in {objective.name}" for objective in comparison.objectives}


def _runs(comparison: Comparison) -> Table:
    errors = _errors(comparison)
    columns = []
    for heading in comparison.runs.columns:
        values = cells(comparison.runs, heading)
        if heading in errors:
            shares = [None if value is None else value / 100 for value in values]
            columns.append(Column(errors[heading], shares, PERCENT, "The percentage relative error (PRE)."))
        elif heading == "hypervolume_share":
            columns.append(Column("share", values, PERCENT, MEANINGS[heading]))
        elif heading == "seconds":
            columns.append(Column(heading, values, Numbers(2)))
        else:
            columns.append(measured(heading, values, MEANINGS.get(heading, ""), apart=heading == "hypervolume"))
    partial = {row for row, status in enumerate(cells(comparison.runs, "status")) if status not in (None, "complete")}
    note = "Hypervolume: larger is better. Error: the relative error of the front's best value; smaller is better."
    return Table("Runs", columns, note, flagged=partial)


def _coverage(comparison: Comparison) -> Table:
    coverage = comparison.coverage
    columns = [Column(label(run), cells(coverage, run), Numbers(1, percent=True)) for run in coverage.columns]
    note = "The share of the column's points that the row's front matches or beats in every objective."
    return Table("Coverage", [Column("run", [label(run) for run in coverage.index]), *columns], note)


def _anova(comparison: Comparison) -> Table:
    anova = comparison.anova
    columns = [measured(heading, cells(anova, heading), MEANINGS.get(heading, "")) for heading in anova.columns]
    if columns:
        columns[0].values = [_errors(comparison).get(measure, measure) for measure in columns[0].values]
    return Table("ANOVA", columns, "One-way, between methods. A p under 0.05 is commonly read as a real difference.")
