"""What the page needs to show any one point: its objectives, components, open sites, flows and values."""

from operator import itemgetter
from typing import Any

import numpy as np

from clsc.report.content.breakdown import Terms, comments, shortage_lines, shows, term_label, term_names
from clsc.report.content.charts import design_colours
from clsc.report.content.designs import in_common
from clsc.report.content.front import Front
from clsc.report.content.labels import meaning
from clsc.report.content.numbers import fit
from clsc.report.content.plan import kind_name
from clsc.report.content.report import caution
from clsc.report.content.run import RunReport
from clsc.report.content.tables import Table, label
from clsc.report.page.network import network_data
from clsc.study import plain as stored
from clsc.study.network.types import Network
from clsc.study.result import Quantity, Variable

MOST_SOLUTION_ROWS = 1_000_000  # about 20 MB of page


def explorer_data(report: RunReport, share: float = 1) -> dict[str, Any]:
    """`share` is how much of the page's room this run may take."""
    front, kept = report.front, report.points_within(int(MOST_SOLUTION_ROWS * share))
    summary, terms = report.summary, [report.terms.get(point, {}) for point in front.points]
    groups = [_terms(objective, terms, comments(front.result)) for objective in front.objectives]
    totals = [one for one in summary.components if not shows(one.name, front.table[one.column].values, terms)]

    def quantity(one: Quantity) -> dict[str, Any]:
        column = front.table[one.column]
        return {"name": one.name, "about": column.description, "unit": column.unit, "texts": column.texts()}

    return {
        "points": front.points,
        "recommended": front.recommended or 0,
        "designs": front.designs,
        "colours": design_colours(front.designs),
        "cautions": list(map(caution, front.table["status"].values, front.table["gap"].texts(), front.attained)),
        "objectives": [quantity(objective) for objective in front.objectives],
        "components": [quantity(component) for component in totals],
        "others": [quantity(other) | {"about": "not optimised"} for other in summary.others],
        "terms": groups,
        "shortages": shortage_lines(front.result, front.points),
        "steps": _steps(report.steps),
        **_designs(front),
        "plan": _plan(front.result.network, set(kept)),
        "kept": kept,
        "variables": [_values(report.solutions[variable.name], variable, kept) for variable in report.variables],
        "network": network_data(front.result, kept),
    }


def _terms(objective: Quantity, terms: list[Terms], about: dict[str, str]) -> list[dict[str, Any]]:
    values = {name: [own.get((objective.name, name), 0) for own in terms] for name in term_names(objective.name, terms)}
    numbers = fit(value for own in values.values() for value in own)
    return [
        {"variable": name, "name": term_label(name, about), "about": about.get(name, ""), "values": own}
        | {"texts": list(map(numbers.text, own))}
        for name, own in values.items()
    ]


def _designs(front: Front) -> dict[str, Any]:
    """Each distinct design once: per variable a heading, and its sites, with whether all designs have them so."""
    designs, sites = dict(zip(front.designs, front.open, strict=True)), front.sites
    same = in_common(list(designs.values())) if len(designs) > 1 else set()
    listed = [
        [
            (sites.heading(name, len(own)), [(sites.named(site, design[site], False), site in same) for site in own])
            for name, own in sites.by_variable(design).items()
        ]
        for design in designs.values()
    ]
    places = {design: place for place, design in enumerate(designs)}
    return {"sites": listed if sites.variables else None, "open": [places[design] for design in front.designs]}


def _plan(network: Network, kept: set[int]) -> list[dict[str, Any]]:
    """Per kind of site, its candidates and periods, and by point the places that are open."""
    points: list[dict[int, list[Any]]] = [{} for _ in network.sites]
    for cell in (cell for cell in network.plan if cell.point in kept):
        period = "" if cell.period is None else label(cell.period)
        points[cell.kind].setdefault(cell.point, []).append((label(cell.place), period, *cell[4:7]))
    return [
        {"name": kind_name(kind), "stage": kind.stage, "points": own}
        | {"candidates": list(map(label, kind.candidates)), "periods": list(map(label, kind.periods))}
        for kind, own in zip(network.sites, points, strict=True)
    ]


def _steps(steps: Table) -> list[list[tuple[str, str]]]:
    """Per point but the last, the row of the trade-off table that leads on from it."""
    columns = steps.without(["from point", "to point"]).columns
    texts = [[(column.heading, text) for text in column.texts()] for column in columns]
    return [[pair for pair in row if pair[1]] for row in zip(*texts, strict=True)]


def _values(frame: stored.Table, variable: Variable, kept: list[int]) -> dict[str, Any]:
    """A variable's rows, grouped by point, with each key as a number into a list of its members."""
    frame = stored.Table(frame.header, sorted(frame.where("point", set(kept)).rows, key=itemgetter(0)))
    points, values = frame.column("point"), np.array(frame.column("value"), float)
    keys = []
    for heading, key_set in zip(variable.keys, variable.key_sets, strict=True):
        members: dict[Any, int] = {}
        codes = [members.setdefault(member, len(members)) for member in frame.column(heading)]
        names = [label(member) for member in members]
        keys.append({"heading": heading, "stage": key_set or heading, "members": names, "codes": codes})
    return {
        "name": variable.name,
        "about": meaning(variable.description),
        "binary": variable.binary,
        "keys": keys,
        "values": np.where(abs(values) < 1, values, values.round(6)).tolist(),  # the page shows no more digits
        "starts": np.searchsorted(points, kept, "left").tolist(),
        "stops": np.searchsorted(points, kept, "right").tolist(),
    }
