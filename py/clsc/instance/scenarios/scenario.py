"""A scenario of a sweep or a hedge, and grids of them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from clsc import limits
from clsc.errors import InputError
from clsc.model.data import Instance
from clsc.model.types import Member


@dataclass(frozen=True)
class Scenario:
    name: str
    sources: tuple[str, ...] = ()  # loaded on top of the command's data
    overrides: tuple[str, ...] = ()
    values: dict[str, Member] = field(default_factory=dict)  # heading to cell, for sweep.csv
    notes: tuple[str, ...] = ()  # what had to be assumed in reading its file, for the user
    given: Instance | None = None  # in the place of the model's: a script's data at one of its solves
    probability: float | None = None  # if its file gives one


def check_count(count: int, what: str) -> None:
    if count > limits.MAX_SCENARIOS:
        size = f"{count:,}" if count < 10**12 else "over a trillion"
        raise InputError(f"{what} makes {size} scenarios, and the limit is {limits.MAX_SCENARIOS:,}. Use fewer values.")


def combine(first: Sequence[Scenario], second: Sequence[Scenario]) -> list[Scenario]:
    """Each of the first with each of the second. An empty list leaves the other as it is."""
    if not first or not second:
        return [*first, *second]
    check_count(len(first) * len(second), "The grid")
    if shared := {heading for each in first for heading in each.values} & {h for each in second for h in each.values}:
        raise InputError(f"{min(shared)} is varied twice. Give all its values in one place.")
    return [
        Scenario(
            f"{a.name}, {b.name}",
            a.sources + b.sources,
            a.overrides + b.overrides,
            a.values | b.values,
            a.notes + b.notes,
            a.given or b.given,
            b.probability if a.probability is None else a.probability,
        )
        for a in first
        for b in second
    ]
