"""The entries of variables that --fix and --bound name."""

from math import isfinite

from clsc.errors import InputError
from clsc.instance import Instance
from clsc.instance.overrides import Override, check_subscripts, matching_keys, parse_override, typed_number
from clsc.model import Key, Model
from clsc.model.words import did_you_mean, some


def fixed(model: Model, instance: Instance, text: str) -> tuple[str, list[Key], float]:
    try:
        override = parse_override(text)
    except InputError:
        override = None
    value = typed_number(override.value) if override and not override.operator else None
    if override is None or value is None or not isfinite(value):
        raise InputError(f'--fix "{text[:200]}": write a variable, = and a number, such as "Open[Lyon]=1".')
    return override.name, _entries(model, instance, override, f'--fix "{text}"'), value


def bounded(model: Model, instance: Instance, text: str, name: str) -> list[Key]:
    try:
        override = parse_override(f"{name}=0")
    except InputError:
        raise InputError(f'--bound "{text}": write an entry as NAME[a,b], and a slice as NAME[a,*].') from None
    return _entries(model, instance, override, f'--bound "{text}"')


def _entries(model: Model, instance: Instance, override: Override, place: str) -> list[Key]:
    name = override.name
    try:
        if name in model.params:
            raise InputError(f"{name} is a parameter. Change it with --set.")
        if name in model.objectives:
            raise InputError(f"{name} is an objective. Limit it with --bound.")
        if name not in model.variables:
            hint = did_you_mean(name, model.variables) or f" It has {some(list(model.variables), 12)}."
            raise InputError(f"{model.name} has no variable {name}.{hint}")
        check_subscripts(model.variables[name], override)
        return matching_keys(model, instance, model.variables[name], override)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
