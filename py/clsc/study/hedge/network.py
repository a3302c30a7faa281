"""A hedge's network: the scenarios' own networks as one, with expected loads."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from math import inf

import numpy as np

from clsc.engines.two_stage.problem import TwoStage
from clsc.methods.records import Point
from clsc.model.matrix import Matrix
from clsc.study.network.types import Flow, Network, Open
from clsc.study.rounding import tidy

SCENARIO = "scenario"  # the heading of its index
MOST_READ = 200  # scenarios that are read one by one, where their coefficients differ


def hedged_network(
    problem: TwoStage, parts: list[list[Point]], read: Callable[[Matrix, list[Point]], Network]
) -> Network:
    """`parts` has the points in each scenario's own columns."""
    first, chances = problem.matrices[0], problem.probabilities.tolist()
    if all(_alike(matrix, first) for matrix in problem.matrices):
        network = read(first, _means(problem, parts))
        networks = [network] * len(parts)
    elif len(parts) <= MOST_READ:
        networks = [read(*own) for own in zip(problem.matrices, parts, strict=True)]
        network = replace(networks[0], plan=_expected(networks, chances))
    else:  # what one scenario says of amounts would mislead
        network, networks = read(first, parts[0]), []
        network.plan = [site._replace(load=None, capacity=None) for site in network.plan]
    return replace(network, flows=[_by_scenario(flow, problem, networks) for flow in network.flows])


def _alike(matrix: Matrix, first: Matrix) -> bool:
    """Whether they differ only in costs and in amounts asked for. Limits that lack a floor may be capacities."""
    same = matrix.variables == first.variables and matrix.constraints == first.constraints
    own, firsts = (np.where(one.row_lower == -inf, one.row_upper, 0) for one in (matrix, first))
    return same and np.array_equal(matrix.value, first.value) and np.array_equal(own, firsts)


def _means(problem: TwoStage, parts: list[list[Point]]) -> list[Point]:
    means = []
    for own in zip(*parts, strict=True):
        mean, design = np.zeros(len(problem.matrices[0].integer)), problem.design_columns[0]
        for part, chance in zip(own, problem.probabilities, strict=True):
            mean[part.columns] += chance * part.values
        mean[design] = own[0].dense(len(mean))[design]
        means.append(Point.of((), mean))
    return means


def _expected(networks: list[Network], chances: Sequence[float]) -> list[Open]:
    """A capacity is given only if it is the same in every scenario."""
    kinds = {tuple(kind.variables): at for at, kind in enumerate(networks[0].sites)}
    found: dict[tuple, list[tuple[float, Open]]] = defaultdict(list)
    for network, chance in zip(networks, chances, strict=True):
        for site in network.plan:
            kind = kinds.get(tuple(network.sites[site.kind].variables))
            if kind is not None and site.place in networks[0].sites[kind].candidates:
                found[site.point, kind, site.place, site.period].append((chance, site._replace(kind=kind)))
    plan = []
    for own in found.values():
        site = own[0][1]
        known = all(other.load is not None and other.limit == site.limit for _, other in own)
        fixed = known and [other.capacity for _, other in own] == [site.capacity] * len(networks)
        load = tidy(sum(chance * (other.load or 0) for chance, other in own)) if known else None
        plan.append(site._replace(load=load, capacity=site.capacity if fixed else None))
    return sorted(plan, key=lambda site: site.point)


def _by_scenario(flow: Flow, problem: TwoStage, networks: list[Network]) -> Flow:
    """Outside the design, the scenario is the first index. A share in the design gains it with its amount."""
    shared = flow.variable in problem.design
    if not shared:
        ends = (end if end.key is None else end._replace(key=end.key + 1) for end in (flow.origin, flow.destination))
        flow = replace(flow, origin=next(ends), destination=next(ends))
    scaled = [next((f for f in network.flows if f.variable == flow.variable), None) for network in networks]
    if not flow.scaled_by or {own and own.scaled_by for own in scaled} != {flow.scaled_by}:
        return replace(flow, scaled_by="", extra=[], amounts=[])
    at = -1 - len(flow.extra) if shared else 0
    rows = [
        [*r[:at], name, *r[at:]] for name, own in zip(problem.names, scaled, strict=True) if own for r in own.amounts
    ]
    return replace(flow, extra=[SCENARIO] * shared + flow.extra, amounts=rows)
