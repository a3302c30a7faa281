"""A sweep in brief: a row per scenario, and charts of each quantity against what was varied."""

import math
from dataclasses import dataclass, replace
from typing import Any

from clsc.report.charts import SOLID, Chart, Series, axis_title, overlay_charts, shades
from clsc.report.designs import DEPENDS, VARIES, sites_of_sweep, sites_table
from clsc.report.numbers import counted
from clsc.report.overview import SOLVED
from clsc.report.tables import FINISHED, Column, Table, cells, label, measured, results_table, spread
from clsc.study.result import Quantity, SweepResult

MOST_LINES = 24  # in one chart
MOST_AXES = 4  # beyond this many different experiments in a sweep, charts go by scenario
MOST_CATEGORIES = 40  # names along an axis


def rows_by_scenario(sweep: SweepResult) -> dict[str, list[int]]:
    rows: dict[str, list[int]] = {}
    for row, scenario in enumerate(cells(sweep.table, "scenario")):
        rows.setdefault(label(scenario), []).append(row)
    return rows


def best_heading(objective: Quantity) -> str:
    return f"best {objective.name}"


def scenarios_table(sweep: SweepResult) -> Table:
    """A row per scenario, with its recommended point and, among several objectives, the best of each."""
    summary, groups = sweep.summary, list(rows_by_scenario(sweep).values())
    status, gap, chosen = (cells(sweep.table, heading) for heading in ("status", "gap", "recommended"))
    picks = [next((row for row in rows if chosen[row] == 1), rows[0]) for rows in groups]
    quantities = [quantity.column for quantity in (*summary.objectives, *summary.components)]
    headings = ["scenario", *sweep.varied, "status", "gap", "design", *quantities, "message"]
    table = results_table("Scenarios", sweep.table.iloc[picks].reindex(columns=headings), summary)

    # A scenario is only as well proven as the weakest point of its front.
    for place, rows in enumerate(groups):
        stopped = [gap[row] for row in rows if status[row] == "feasible"]
        gaps = [gap[row] for row in rows if gap[row] is not None]
        table["gap"].values[place] = None if None in stopped else max(gaps, default=None)
        if stopped:
            table["status"].values[place] = "feasible"
        if status[rows[0]] in SOLVED and table["message"].values[place]:
            table["status"].values[place] = "partial"  # its points may all be proven while others are missing
        if table["status"].values[place] not in FINISHED:
            table.flagged.add(place)

    if len(summary.objectives) > 1:
        added = [Column("front points", [sum(status[row] in SOLVED for row in rows) for rows in groups])]
        for objective in summary.objectives:
            values, pick = cells(sweep.table, objective.column), max if objective.maximize else min
            bests = [pick((values[row] for row in rows if values[row] is not None), default=None) for rows in groups]
            meaning = f"The best {objective.name} on the scenario's front."
            added.append(measured(best_heading(objective), bests, meaning, apart=True))
        place = headings.index(summary.objectives[-1].column) + 1
        table.columns[place:place] = added
        table.note = "Design, objectives and components are those of each scenario's recommended point."
    return table


@dataclass
class Axis:
    """A way to lay scenarios out from left to right."""

    title: str
    lines: dict[str, list[tuple[float, int]]]  # per line: the x of each scenario, and its row
    joined: bool = True
    categories: tuple[str, ...] = ()


def find_axes(scenarios: Table, varied: list[str]) -> list[Axis]:
    """An axis for each experiment in the sweep: scenarios that set the same things and differ in a number."""
    values = {heading: scenarios[heading].values for heading in varied}
    experiments: dict[tuple[str, ...], list[int]] = {}
    for row in range(len(scenarios)):
        experiments.setdefault(tuple(h for h in varied if values[h][row] not in (None, "")), []).append(row)

    # Experiments that step through the same values share an axis, as lines.
    shared: dict[frozenset[float], list[Axis]] = {}
    for headings, rows in experiments.items():
        if axis := _axis({heading: values[heading] for heading in headings}, rows):
            shared.setdefault(frozenset(x for line in axis.lines.values() for x, _ in line), []).append(axis)
    axes = [_merged(alike) for alike in shared.values()] if len(shared) <= MOST_AXES else []

    if sum(len(line) for axis in axes for line in axis.lines.values()) < len(scenarios):
        names = tuple(scenarios["scenario"].texts()) if len(scenarios) <= MOST_CATEGORIES else ()
        line: list[tuple[float, int]] = [(row + 1, row) for row in range(len(scenarios))]
        axes.append(Axis("scenario" if names else "scenario number", {"": line}, joined=False, categories=names))
    return axes


def _axis(values: dict[str, list[Any]], rows: list[int]) -> Axis | None:
    distinct = {heading: len({column[row] for row in rows}) for heading, column in values.items()}
    numeric = [h for h in values if distinct[h] > 1 and all(_plottable(values[h][row]) for row in rows)]
    if not numeric:
        return None
    heading = max(numeric, key=distinct.__getitem__)
    x = values[heading]
    # A column that moves in step with the axis is part of it. Each other column splits the scenarios into lines.
    in_step = [h for h in values if len({(x[row], values[h][row]) for row in rows}) == distinct[heading]]
    lines: dict[str, list[tuple[float, int]]] = {}
    for row in sorted(rows, key=x.__getitem__):
        name = ", ".join(f"{h} = {label(values[h][row])}" for h in values if h not in in_step)
        lines.setdefault(name, []).append((x[row], row))
    if any(len(dict(line)) < len(line) for line in lines.values()) or len(lines) == len(rows):
        return None  # something that the table does not show differs, or nothing lines up
    same = [h for h in in_step if all(values[h][row] == x[row] for row in rows)]
    return Axis(_joined(same), dict(sorted(lines.items(), key=lambda line: min(row for _, row in line[1]))))


def _plottable(value: object) -> bool:
    return isinstance(value, int | float) and math.isfinite(value)


def _merged(axes: list[Axis]) -> Axis:
    if len(axes) == 1:
        return axes[0]
    lines = {
        f"{axis.title}, {name}" if name else axis.title: line for axis in axes for name, line in axis.lines.items()
    }
    return Axis("varied value", lines)


def _joined(headings: list[str]) -> str:
    return " and ".join(headings) if len(headings) < 3 else f"{headings[0]} and {len(headings) - 1} more"


def sensitivity_charts(sweep: SweepResult, scenarios: Table) -> dict[str, list[Chart]]:
    """Charts by section: each objective and each component that changes, along each axis."""
    summary = sweep.summary
    axes = find_axes(scenarios, sweep.varied)
    several = len(summary.objectives) > 1
    where = " at the recommended point" if several else ""
    changing = [c for c in summary.components if len(set(scenarios[c.column].texts()) - {""}) > 1]
    sections = {
        f"Objectives{where}": [(scenarios[o.column], o.name, axis_title(o)) for o in summary.objectives],
        "Best value of each objective": [
            (scenarios[best_heading(o)], best_heading(o), axis_title(o)) for o in summary.objectives if several
        ],
        f"Components that change{where and ',' + where}": [(scenarios[c.column], c.name, c.name) for c in changing],
    }
    charts = {
        section: [chart for axis in axes for quantity in quantities if (chart := _chart(scenarios, axis, *quantity))]
        for section, quantities in sections.items()
    }
    return {section: own for section, own in charts.items() if own}


def _chart(scenarios: Table, axis: Axis, column: Column, name: str, y_title: str) -> Chart | None:
    names = list(axis.lines)
    shown = [names[place] for place in spread(len(names), MOST_LINES)]
    series, lacking = [], []
    for line, shade in zip(shown, shades(len(shown)), strict=True):
        x, rows = zip(*axis.lines[line], strict=True)
        y = [column.values[row] for row in rows]
        lacking += [at for at, row in axis.lines[line] if column.values[row] is None]
        joined = SOLID if axis.joined else ""
        series.append(Series(line or name, list(x), y, shade, line=joined, rows=list(rows), legend=bool(line)))
        series[-1].symbol = len(series) if len(shown) > 1 else 0  # lines often coincide
    chart = Chart(f"{name} by {axis.title}", axis.title, y_title, series, list(axis.categories), sorted(set(lacking)))
    if not chart.values("y"):
        return None
    if len(shown) < len(names):
        chart.note = f"{len(shown)} of {counted(len(names), 'line')} are drawn."
    return chart


def scenario_fronts(sweep: SweepResult) -> list[Chart]:
    """The scenarios' fronts overlaid."""
    status = cells(sweep.table, "status")
    solved = [(name, rows) for name, rows in rows_by_scenario(sweep).items() if status[rows[0]] in SOLVED]
    shown = [solved[place] for place in spread(len(solved), MOST_LINES)]
    charts = overlay_charts(sweep.summary.objectives, {name: sweep.table.iloc[rows] for name, rows in shown})
    if len(shown) < len(solved):
        for chart in charts:
            chart.note = f"{len(shown)} of {counted(len(solved), 'front')} are drawn, evenly spaced through the sweep."
    return charts


def designs_tables(sweep: SweepResult, scenarios: Table, most: int) -> list[Table]:
    """Sites against scenarios and, if their fronts hold other designs too, against every design."""
    sites = sites_of_sweep(sweep)
    labels = [(name, d) for name, d in zip(scenarios["scenario"].texts(), scenarios["design"].values, strict=True) if d]
    columns = {f"{name} ({d})" if len(labels) <= most else d: sites.designs[d] for name, d in labels}
    tables = [sites_table(sites.every, columns, DEPENDS, most)]
    if len(sites.designs) > len({design for _, design in labels}):
        tables[0].note = f"Of each scenario's recommended point. {tables[0].note}"
        every = sites_table(sites.every, {str(d): design for d, design in sites.designs.items()}, VARIES, most)
        tables.append(replace(every, title="All designs", note=f"Of every point on every front. {every.note}"))
    return [table for table in tables if len(table)]
