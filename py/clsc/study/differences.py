"""What differs between the problems of two runs: their models, their data, and what their commands held."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from clsc.algebra.query import evaluate
from clsc.errors import InputError
from clsc.instance import Instance
from clsc.model import Key, Model
from clsc.model.tokens import Source
from clsc.model.words import counted, entry, shown, some
from clsc.study.folder import read_record
from clsc.study.frames import load_inputs
from clsc.study.result import Summary

HELD = {"fix": "--fix", "bounds": "--bound", "design": "--design"}
_STATEMENT = re.compile(r"\s*(?:(?:set|param|var|minimize|maximize|subj(?:ect)? to)\s+|s\.t\.\s*)?(\w*)")

Difference = tuple[str, str]  # what differs, and how


def differences(first: Path, second: Path) -> list[Difference]:
    """None at all means that the two runs solved the same problem."""
    (before, old), (after, new) = read_record(first), read_record(second)
    found: list[Difference] = []
    if list(old["inputs"].values()) != list(new["inputs"].values()):
        try:
            (model, data), (other_model, other_data) = load_inputs(first), load_inputs(second)
            found += _of_names("model", _statements(model), _statements(other_model))
            found += _of_data(model, data, other_model, other_data)
        except (InputError, KeyError):
            found.append(("inputs", "the model or the data differ, and inputs/ cannot be read to say how"))
        read = {"data.dat", "design.json", old.get("model_file"), new.get("model_file")}
        others = sorted({*old["inputs"], *new["inputs"]} - read) if old["kind"] == new["kind"] else []
        found += [(name, "differs") for name in others if old["inputs"].get(name) != new["inputs"].get(name)]
    if _measure(before) != _measure(after):
        found.append(("objectives", f"{_measure(before)} → {_measure(after)}"))
    held_alike = old["inputs"].get("design.json") == new["inputs"].get("design.json")
    hedged = old["kind"] == new["kind"] == "hedge"  # in a run, the first stage only names the design
    for option, flag in (HELD | ({"first_stage": "--first-stage"} if hedged else {})).items():
        was, now = (summary.options.get(option) or [] for summary in (before, after))
        if not (held_alike if option == "design" else was == now):
            was, now = (given if isinstance(given, str) else ", ".join(given) or "none" for given in (was, now))
            found.append((flag, f"{was} → {now}"))
    return found


def _measure(summary: Summary) -> str:
    """A hedge's objectives have the names of a run's, but mean something else."""
    if not (risks := summary.options.get("risk")):
        return "for the data as given"
    return f"{', '.join(risks)} over {counted(summary.options['scenario_count'], 'scenario')}"


def _of_names(what: str, before: dict[str, Any], after: dict[str, Any]) -> Iterator[Difference]:
    groups = {
        "changes": [name for name in before if before[name] != after.get(name, before[name])],
        "adds": [name for name in after if name not in before],
        "drops": [name for name in before if name not in after],
    }
    if any(groups.values()):
        yield what, "; ".join(f"{verb} {some(names)}" for verb, names in groups.items() if names)


def _statements(model: Model) -> dict[str, str]:
    """By name, without comments or layout."""
    statements: dict[str, str] = {}
    for text in re.split(r"\bdata\s*;", Source(model.source, model.path).code)[0].split(";"):
        if (found := _STATEMENT.match(text)) and found[1] not in ("", "end", "solve", "display", "printf"):
            statements[found[1]] = statements.get(found[1], "") + "".join(text.split())
    return statements


def _of_data(model: Model, data: Instance, other_model: Model, other: Instance) -> Iterator[Difference]:
    for name in (name for name in model.sets if name in other_model.sets):
        yield from _of_names(name, _members(data, name), _members(other, name))
    for name in (name for name in model.params if name in other_model.params):
        if (data.params.get(name), data.defaults.get(name)) != (other.params.get(name), other.defaults.get(name)):
            yield from _of_values(name, _values(model, data, name), _values(other_model, other, name))
    for name in sorted({*data.fixed, *other.fixed}):
        if data.fixed.get(name) != other.fixed.get(name):
            yield name, "is fixed otherwise by the script"


def _members(instance: Instance, name: str) -> dict[str, None]:
    sets = instance.sets.get(name, {})
    return {
        ",".join(map(shown, member)) + f" in {entry(name, key)}" * bool(key): None
        for key, members in sets.items()
        for member in members
    }


def _values(model: Model, instance: Instance, name: str) -> dict[Key, Any]:
    """With the defaults, so that stating one is no change."""
    with suppress(InputError):
        return evaluate(model, instance, [name]).params[name]
    return instance.params.get(name, {})


def _of_values(name: str, before: dict[Key, Any], after: dict[Key, Any]) -> Iterator[Difference]:
    shared = [key for key in before if key in after]  # the others come and go with the members of a set
    changed = [key for key in shared if before[key] != after[key]]
    if not changed:
        return
    pairs = [(before[key], after[key]) for key in changed]
    numeric = all(not isinstance(value, str) and math.isfinite(value) for pair in pairs for value in pair)
    shares = [new / old - 1 for old, new in pairs if old > 0] if numeric else []
    alike = len(shares) == len(pairs) and max(shares) - min(shares) < 1e-9
    texts = [f"{_text(old)} → {_text(new)}" for old, new in pairs]
    share = f"{100 * shares[0]:+.4g}%" if alike else ""
    if len(changed) == 1:
        yield entry(name, changed[0]), texts[0] + f" ({share})" * alike
        return
    which = f"all {len(shared):,} entries" if changed == shared else f"{len(changed):,} of {len(shared):,} entries"
    if alike:
        yield name, f"{share} in {which}"
        return
    order = sorted(range(len(pairs)), key=lambda at: -abs(pairs[at][1] - pairs[at][0]) if numeric else 0)
    yield name, f"{which}: " + some([f"{entry(name, changed[at])} {texts[at]}" for at in order], 3)


def _text(value: Any) -> str:
    return value if isinstance(value, str) else f"{value:,.12g}"
