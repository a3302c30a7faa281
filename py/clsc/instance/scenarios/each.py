"""The scenarios that `--each` describes: the data as it is, and one change for each member."""

from collections.abc import Sequence
from dataclasses import replace

from clsc.errors import InputError
from clsc.instance.layer import raise_problems
from clsc.instance.overrides import check_subscripts, matching_keys, parse_override, target_param
from clsc.instance.scenarios.scenario import Scenario, check_count
from clsc.model.data import Instance
from clsc.model.types import Model
from clsc.model.words import shown

BASE = "base"


def each(model: Model, instance: Instance, specs: Sequence[str]) -> list[Scenario]:
    """`capacity[*,*]=0` gives `capacity[Lyon,*]=0` and so on. Several specifications follow one another."""
    changes: list[str] = []
    for spec in [specs] if isinstance(specs, str) else specs:
        try:
            changes += _changes(model, instance, spec)
        except InputError as error:
            raise_problems(instance)  # they may be why nothing matches
            raise InputError(f'--each "{spec[:200]}": {error}') from None
    check_count(len(changes) + 1, "--each")
    return [Scenario(BASE), *(Scenario(text, (), (text,)) for text in dict.fromkeys(changes))] if changes else []


def _changes(model: Model, instance: Instance, spec: str) -> list[str]:
    override = parse_override(spec)
    declared = model.variables.get(override.name) or target_param(model, override)
    check_subscripts(declared, override)
    if not declared.keys:
        raise InputError(f"{declared.name} has no subscripts to go through. Give its values with --vary.")
    typed = override.subscripts or ()
    if "*" not in typed:
        example = replace(override, subscripts=("*",) * len(declared.keys))
        raise InputError(f'put a * for the subscript to go through, as in "{example.target}={override.value}".')
    at = typed.index("*")
    members = dict.fromkeys(key[at] for key in matching_keys(model, instance, declared, override))
    singles = (replace(override, subscripts=(*typed[:at], shown(member), *typed[at + 1 :])) for member in members)
    return [f"{single.target}={single.value}" for single in singles]
