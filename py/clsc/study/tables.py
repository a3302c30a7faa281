"""A front as the rows of the run folder's tables, in the user's senses and names."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from math import inf

import numpy as np

from clsc.engines.interface import Layout
from clsc.methods.front import Front, Missing
from clsc.methods.records import Point
from clsc.methods.selection import DECIMALS, recommend, utilities
from clsc.model import Model
from clsc.model.matrix import entry_name, locate
from clsc.study.network.types import Network
from clsc.study.plain import Table
from clsc.study.result import Quantity, Variable
from clsc.study.rounding import objective_values, range_ends, range_in_words, tidy

FRONT_COLUMNS = ("status", "gap", "design", "utility", "recommended")
SEGMENT_COLUMNS = ("joins_next", "attained")
OWN_COLUMNS = ("point", "optimised", "scenario", "message", *FRONT_COLUMNS, *SEGMENT_COLUMNS)
NOISE = 1e-9

Site = tuple[str, str]  # a binary variable, and its entry's members


@dataclass
class Tables:
    objectives: list[Quantity]
    components: list[Quantity]
    variables: list[Variable]
    payoff: Table
    front: Table
    solutions: dict[str, Table]
    designs: list[list[Site]] | None  # per row of the front, what is open; None for a model without binaries
    extras: dict[str, Table] = field(default_factory=dict)  # more CSV files, by their stem
    others: list[Quantity] = field(default_factory=list)
    network: Network = field(default_factory=Network)


def distinct(names: Iterable[str], taken: Iterable[str]) -> list[str]:
    """Headings for the user's names that differ from ours and from each other."""
    names, used = list(names), set(taken)
    headings = []
    for name in names:
        heading = name
        while heading in used or (heading != name and heading in names):
            heading += "_model"
        used.add(heading)
        headings.append(heading)
    return headings


def tabulate(
    model: Model,
    layout: Layout,
    front: Front,
    discrete: tuple[bool, ...],
    gaps: list[float],
    weights: list[float],
    design: Collection[str],
) -> Tables:
    objectives, components, variables = _describe(model, layout, design)
    rows = [(quantity, row.point) for quantity, row in zip(objectives, front.payoff, strict=True) if row]
    points = [found.point for found in front.points]
    attained = [found.attained for found in front.points]
    minimised = objective_values([p.objectives for p in points], attained, [p.objectives for _, p in rows], discrete)
    shown = (minimised * [-1 if quantity.maximize else 1 for quantity in objectives] + 0.0).tolist()
    headings = [quantity.column for quantity in objectives]
    payoff = Table(
        ["optimised", *headings], [[q.name, *z] for (q, _), z in zip(rows, shown[len(points) :], strict=True)]
    )

    solutions = _solutions(layout, variables, points)
    scalars = [{row[0]: row[1] for row in solutions[quantity.name].rows} for quantity in components]
    has_sites = any(variable.binary and variable.design for variable in variables)
    designs = [_open_sites(layout, point, design) for point in points] if has_sites else None
    labels = label_designs(designs or [], {})
    utility = utilities(minimised[: len(points)].tolist(), weights)
    best = recommend(utility, attained) if points else None
    extra = SEGMENT_COLUMNS if front.segments else ()
    table = Table(["point", *headings, *FRONT_COLUMNS, *extra, *(quantity.column for quantity in components)], [])
    for i, found in enumerate(front.points):
        status = "heuristic" if front.heuristic else "feasible" if found.trouble else "optimal"
        row = [i + 1, *shown[i], status, float(f"{gaps[i]:.4g}"), labels[i] if labels else None]
        row += [round(float(utility[i]), DECIMALS), int(i == best), *(int(getattr(found, name)) for name in extra)]
        table.rows.append(row + [values.get(i + 1, 0.0) for values in scalars])
    return Tables(objectives, components, variables, payoff, table, solutions, designs)


def label_designs(designs: list[list[Site]], known: dict[frozenset[Site], str]) -> list[str]:
    return [known.setdefault(frozenset(design), f"D{len(known) + 1}") for design in designs]


def _describe(
    model: Model, layout: Layout, design: Collection[str]
) -> tuple[list[Quantity], list[Quantity], list[Variable]]:
    scalars = [declared for declared in model.variables.values() if not declared.keys]
    headings = iter(distinct([*(o.name for o in layout.objectives), *(s.name for s in scalars)], OWN_COLUMNS))
    objectives = [Quantity(o.name, next(headings), o.description, o.maximize) for o in layout.objectives]
    components = [Quantity(scalar.name, next(headings), scalar.description) for scalar in scalars]
    binary = {block.name for block in layout.variables if layout.binary[block.span].any()}
    variables = [
        Variable(
            v.name,
            tuple(distinct(v.keys, ("point", "value"))),
            v.key_sets,
            v.description,
            v.name in binary,
            v.name in design,
        )
        for v in model.variables.values()
    ]
    return objectives, components, variables


def _solutions(layout: Layout, variables: list[Variable], points: list[Point]) -> dict[str, Table]:
    tables = {variable.name: Table(["point", *variable.keys, "value"], []) for variable in variables}
    for block in layout.variables:
        if block.name not in tables:
            continue
        rows, keys = tables[block.name].rows, list(block.keys)
        for number, point in enumerate(points, 1):
            first, last = np.searchsorted(point.columns, (block.start, block.span.stop))
            entries = zip(
                (point.columns[first:last] - block.start).tolist(), point.values[first:last].tolist(), strict=True
            )
            rows += [[number, *keys[at], tidy(value)] for at, value in entries if abs(value) > NOISE]
    return tables


def _open_sites(layout: Layout, point: Point, design: Collection[str]) -> list[Site]:
    entries = (locate(layout.variables, column) for column, _ in point.design(layout.binary))
    return [(name, entry_name("", key)[1:-1] or name) for name, key in entries if name in design]


def in_words(missing: Missing, layout: Layout) -> str:
    parts = []
    for k, (low, high) in missing.ranges.items():
        objective = layout.objectives[k]
        low, high = (-high, -low) if objective.maximize else (low, high)
        ends = [f"{value + 0.0:,}".removesuffix(".0") for value in range_ends(low, high)]
        if low > -inf or high < inf:
            parts.append(f"{objective.name} {range_in_words(*ends)}")
    return f"{missing.what or ' with '.join(parts) or 'the whole front'}: {missing.reason}"
