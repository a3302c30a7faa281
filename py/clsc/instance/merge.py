"""Lay later data over earlier data."""

from clsc.instance.layer import Layer
from clsc.instance.types import Instance


def copy_of(instance: Instance) -> Instance:
    return Instance(
        instance.name,
        {name: {key: list(members) for key, members in sets.items()} for name, sets in instance.sets.items()},
        {name: dict(values) for name, values in instance.params.items()},
        dict(instance.defaults),
        list(instance.origins),
        list(instance.problems),
        list(instance.notes),
    )


def lay_over(instance: Instance, layer: Layer) -> None:
    """Values replace earlier ones entry by entry; a set replaces the earlier set."""
    for name, sets in layer.data.sets.items():
        instance.sets.setdefault(name, {}).update(sets)
    for name, values in layer.data.params.items():
        instance.params.setdefault(name, {}).update(values)
    instance.defaults.update(layer.data.defaults)
    instance.origins.append(layer.places)
    instance.problems += layer.data.problems
    instance.notes += layer.data.notes
