"""From a matrix and a front's points to a `Network`."""

import re
from collections.abc import Collection, Hashable

import numpy as np

from clsc.instance import Instance
from clsc.methods.records import Point
from clsc.model import Model
from clsc.model.matrix import Matrix
from clsc.study.network.coordinates import Coordinates
from clsc.study.network.directions import Directions
from clsc.study.network.places import Places
from clsc.study.network.rules import Axis, Groups, Outline, Unknown
from clsc.study.network.shares import amounts, find_shares
from clsc.study.network.sites import find_sites
from clsc.study.network.types import End, Flow, Network


def read_network(
    model: Model, instance: Instance, matrix: Matrix, design: Collection[str], points: list[Point], notes: list[str]
) -> Network:
    """Trouble is added to the notes, never raised: a picture is not worth losing a front for."""
    try:
        return _read(Places(Outline(model, matrix, design), Coordinates(model, instance)), instance, points)
    except Exception as error:
        note = f"The network could not be read from the model ({error!r}), so only noted flows are drawn."
        notes += [note] * (note not in notes)
        return Network()


def _read(places: Places, instance: Instance, points: list[Point]) -> Network:
    coordinates, matrix = places.coordinates, places.outline.matrix
    shares = find_shares(places, instance)
    directions = Directions(places, shares)
    kinds, plan = find_sites(places, shares, points)
    stages = _stages(places, [axes for _, axes in kinds])
    for kind, axes in kinds:
        kind.stage = stages[axes[0]]
    network = Network([], [kind for kind, _ in kinds], plan, on_plane=coordinates.on_plane)

    used, reverse = np.zeros(len(matrix.integer), bool), directions.reverse()
    for point in points:
        used[point.columns] = True
    for variable in places.ends:
        sign = directions.signs[variable]
        origin, destination = _ends(places, variable, stages)[:: sign or 1]
        flow = Flow(variable.name, origin, destination, sign != 0, variable in reverse, variable in shares)
        if scale := shares.get(variable):
            flow.scaled_by, (flow.extra, flow.amounts) = scale[0].name, amounts(scale, used)
        flow.returning = [] if flow.reverse else directions.returning(variable)
        network.flows.append(flow)

    for stage in dict.fromkeys(stages.values()):
        axes = [axis for axis in stages if stages[axis] == stage]
        sets = [name for axis in axes for name in places.sets_like(axis)]
        members = dict.fromkeys(member for axis in axes for member in axis.members)
        network.places[stage] = [[member, *coordinates.find(member, sets)] for member in members]
    return network


def _ends(places: Places, variable: Unknown, stages: dict[Axis, str]) -> list[End]:
    """The world outside is called by the comment's word for it, or by the variable's name."""
    axes, noted = variable.axes, places.noted.get(variable)
    outside = (noted.origin, noted.destination) if noted else (End(variable.name, None),) * 2
    return [outside[end] if at is None else End(stages[axes[at]], at) for end, at in enumerate(places.ends[variable])]


def _stages(places: Places, sites: list[list[Axis]]) -> dict[Axis, str]:
    """A name for each index that holds places. Those over one set share it, and so do ends that meet in a balance."""
    axes = [v.axes[at] for v, ends in places.ends.items() for at in ends if at is not None]
    axes += [axis for own in sites for axis in own]
    groups, labels = Groups(), {axis: axis.set for axis in axes}
    for axis in axes:
        groups.join(axis.set or axis, axis)
    for first, *others in sites:
        for axis in others:
            groups.join(first, axis)
    for rule in places.outline.rules:
        for key in rule.axes:
            ends = [(t, t.variable.axes[at]) for t in rule.terms for at, own in t.held.items() if own == key.position]
            lanes = [term for term in places.flows_in(rule) if rule.balances and None not in places.ends[term.variable]]
            held = [axis for term, axis in ends if axis in labels and (not axis.set or term in lanes)]
            for axis in held:
                groups.join(held[0], axis)
                if not labels[axis] and key.members.keys() >= axis.members.keys():
                    labels[axis] = key.set or (key.heading if axis.heading.startswith("index") else None)
    names: dict[Hashable, str] = {}
    for axis in sorted(axes, key=lambda axis: (not axis.set, not labels[axis], -len(axis.members))):
        name = labels[axis] or ("places" if re.search(r"^index|_\d+$", axis.heading) else axis.heading)
        while groups.of(axis) not in names and name in names.values():
            name += "'"
        names.setdefault(groups.of(axis), name)
    return {axis: names[groups.of(axis)] for axis in axes}
