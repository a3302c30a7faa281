"""The scenarios that `--sample` draws."""

from collections.abc import Sequence
from dataclasses import replace

from clsc.errors import InputError
from clsc.instance.draws import DRAW, Distribution
from clsc.instance.layer import raise_problems
from clsc.instance.overrides import Override, matching_keys, parse_override, target_param, typed_number
from clsc.instance.scenarios.scenario import Scenario, check_count
from clsc.model.data import Instance
from clsc.model.types import Key, Model
from clsc.model.words import entry

SAMPLES = 50
MOST_SHOWN = 30  # entries whose draws get a column each in sweep.csv


def sample(model: Model, instance: Instance, specs: Sequence[str], count: int | None, seed: int) -> list[Scenario]:
    if not specs:
        if count is not None:
            raise InputError('--samples needs something to draw. Add --sample "NAME*=Uniform(0.8,1.2)".')
        return []
    if count is not None and (count != int(count) or count < 1):
        raise InputError(f"--samples {count}: give a whole number of at least 1.")
    check_count(count := int(count or SAMPLES), "--samples")
    read: dict[str, tuple[Override, Distribution, list[Key]]] = {}
    for spec in [specs] if isinstance(specs, str) else specs:
        try:
            override = parse_override(spec)
            declared = target_param(model, override)
            override = replace(override, name=declared.name)
            if declared.symbolic:
                raise InputError(f"{declared.name} is symbolic, and only numbers can be drawn. List it in --scenarios.")
            if override.target in read:
                raise InputError(f"{override.target} is drawn twice. Give it one distribution.")
            distribution = Distribution.parse(override.value, typed_number)
            read[override.target] = override, distribution, matching_keys(model, instance, declared, override)
        except InputError as error:
            raise_problems(instance)  # they may be why nothing matches
            raise InputError(f'--sample "{spec[:200]}": {error}') from None
    shown = read.values() if sum(len(keys) for _, _, keys in read.values()) <= MOST_SHOWN else ()
    scenarios = []
    for number in range(1, count + 1):
        label = f"{seed}.{number}"
        overrides = tuple(f"{target}={override.value}{DRAW}{label}" for target, (override, _, _) in read.items())
        values = {
            entry(override.name, key) + override.operator: distribution.draw(label, override.target, key)
            for override, distribution, keys in shown
            for key in keys
        }
        scenarios.append(Scenario(f"sample {number}", (), overrides, dict(values)))
    return scenarios


def redrawn(overrides: Sequence[str], label: str) -> list[str]:
    """The same overrides, with another draw of those that are random."""
    return [text.rpartition(DRAW)[0] + DRAW + label if f"){DRAW}" in text else text for text in overrides]
