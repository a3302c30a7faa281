"""What the objectives are made of, and the shortage that a plan accepts."""

from collections.abc import Mapping
from typing import Any

from clsc.model.matrix import entry_name
from clsc.model.words import some
from clsc.report.content.charts import Chart, bar_chart
from clsc.report.content.labels import caption, meaning, unit
from clsc.report.content.numbers import Numbers, fit
from clsc.report.content.tables import Column, Table, label, rows_by
from clsc.report.content.wording import amount, difference, percent, relative
from clsc.study.result import Quantity, Result
from clsc.study.shortages import NAMED

CHANGE = Numbers(1, percent=True, signed=True)

Terms = dict[tuple[str, str], float]  # by objective and variable


def terms_by_point(extras: Mapping[str, Any]) -> dict[int, Terms]:
    found: dict[int, Terms] = {}
    for point, objective, variable, value in extras["breakdown"].rows if "breakdown" in extras else ():
        found.setdefault(point, {})[objective, variable] = value
    return found


def term_names(objective: str, plans: list[Terms]) -> list[str]:
    """An objective's terms, if it has several. One that is 0 in every plan is left out."""
    names = [name for terms in plans for (of, name), value in terms.items() if of == objective and value]
    return [*dict.fromkeys(names)] if len(set(names)) > 1 else []


def term(terms: Terms, objective: str, name: str) -> float | None:
    """None where the plan has no breakdown of that objective."""
    return terms.get((objective, name), 0 if any(of == objective for of, _ in terms) else None)


def shows(name: str, values: list[float], plans: list[Terms]) -> bool:
    """Whether a breakdown has this scalar variable at its own values, as it has a cost but not a weighted count."""
    objectives = {objective for terms in plans for objective, _ in terms}
    for objective in (objective for objective in objectives if name in term_names(objective, plans)):
        pairs = zip(plans, values, strict=True)
        if not any(difference(abs(terms.get((objective, name), 0)), abs(value)) for terms, value in pairs):
            return True
    return False


def comments(result: Result) -> dict[str, str]:
    """Each variable's comment or, failing that, its part in the network."""
    network = result.network
    parts = {name: f"sites of {kind.stage}" for kind in network.sites for name in kind.variables}
    for flow in network.flows:
        if flow.directed and None not in (flow.origin.key, flow.destination.key):
            parts[flow.variable] = f"from {flow.origin.stage} to {flow.destination.stage}"
    return {one.name: meaning(one.description) or parts.get(one.name, "") for one in result.summary.variables}


def breakdown_charts(objectives: list[Quantity], about: Mapping[str, str], plans: Mapping[str, Terms]) -> list[Chart]:
    """A chart for each objective, so that an axis has one unit."""
    charts = []
    for objective in objectives:
        if names := term_names(objective.name, list(plans.values())):
            bars: dict[str, list[float | None]] = {
                plan: [term(terms, objective.name, name) for name in names] for plan, terms in plans.items()
            }
            labels = [term_label(name, about) for name in names]
            measure = caption(objective.name, objective.description)
            charts.append(bar_chart(f"{objective.name} by variable", measure, labels, bars))
    return charts


def term_label(name: str, about: Mapping[str, str]) -> str:
    """A terse name needs its comment. A variable's own unit would mislead, since the term is in the objective's."""
    text = caption(name, about.get(name, ""))
    return text if len(name) < 4 and text.startswith(f"{name}:") and not unit(about[name]) else name


def breakdown_table(
    objectives: list[Quantity], about: Mapping[str, str], plans: Mapping[str, Terms], totals: Mapping[str, list[float]]
) -> Table:
    """Each objective and its terms in these plans, with each one's change from the first."""
    rows: list[tuple[str, str, str]] = []
    values: list[list[float | None]] = []
    heads = set()
    for k, objective in enumerate(objectives):
        heads.add(len(rows))
        rows.append((objective.name, "total", meaning(objective.description)))
        values.append([totals[plan][k] for plan in plans])
        for name in term_names(objective.name, list(plans.values())):
            rows.append((objective.name, name, about.get(name, "")))
            values.append([term(terms, objective.name, name) for terms in plans.values()])
    owners, names, texts = map(list, zip(*rows, strict=True))
    columns = [Column("objective", owners), Column("variable", names), *side_by_side(list(plans), values, owners)]
    columns += [Column("description", texts)] * any(texts)
    return Table("Breakdown", columns, "What each variable adds to each objective.", muted=heads, keys=2)


def side_by_side(plans: list[str], values: list[list[float | None]], groups: list[str]) -> list[Column]:
    """A column for each plan, and for its change from the first. The rows of a group share a format."""
    fitting = {group: fit(value for row in rows for value in values[row]) for group, rows in rows_by(groups).items()}
    formats: list[Numbers | None] = [fitting[group].apart(row, 1e-9) for group, row in zip(groups, values, strict=True)]
    signed: list[Numbers | None] = [Numbers(one.decimals, one.exponent, signed=True) for one in formats if one]
    columns = []
    for place, plan in enumerate(plans):
        columns.append(Column(plan, [row[place] for row in values], by_row=formats))
        if place:
            of = f" in {plan}" * (len(plans) > 2)
            columns.append(Column(f"change{of}", [difference(row[place], row[0]) for row in values], by_row=signed))
            columns.append(Column(f"%{of}", [relative(row[place], row[0]) for row in values], CHANGE))
    return columns


def shortage_lines(result: Result, points: list[int], where: bool = False) -> list[list[tuple[str, str]]]:
    """For each of these points, a labelled line per shortage variable. `where` names its largest entries."""
    extras, about = result.plain("extras"), comments(result)
    lines: dict[int, list[tuple[str, str]]] = {point: [] for point in points}
    for point, name, kind, constraint, short, required in extras["shortages"].rows if "shortages" in extras else ():
        if point not in lines or not (short or kind == NAMED):
            continue
        text = f"{name} totals {amount(short, about[name])}" if short else f"none ({name} is 0)"
        if short and required:
            text = f"{name} makes up {amount(short)} of the {amount(required, about[name])} that {constraint} requires"
            text += f" ({percent(short / required)})"
        rows = result.plain("solutions")[name].where("point", [point]).rows if where else []
        if largest := sorted((row for row in rows if row[1:-1]), key=lambda row: -row[-1]):
            named = [f"{entry_name(name, tuple(map(label, row[1:-1])))} {amount(row[-1])}" for row in largest]
            text += f": {some(named, 3)}"
        lines[point].append((kind.capitalize(), f"{text}."))
    return list(lines.values())
