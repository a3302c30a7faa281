"""Reading the design that --design names: a point of a run, or tables named after the variables."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from clsc.algebra import translate
from clsc.errors import InputError
from clsc.instance import Instance, dat_text, load_instance
from clsc.model import Key, Model, parse_model
from clsc.model.words import did_you_mean, entry, some
from clsc.study import frames
from clsc.study.design.restrict import variable_keys
from clsc.study.design.stage import design_variables
from clsc.study.explain.result import Explanation
from clsc.study.folder import OUTCOME
from clsc.study.inputs import warn
from clsc.study.options import Options
from clsc.study.result import Result

Values = dict[str, dict[Key, Any]]


def with_design(options: Options, model: Model, instance: Instance) -> Options:
    """The options with the design read into them, so that workers and a resumed run need no other file."""
    if options.design is None or options.design_values is not None:
        return options
    path, point = split_point(options.design)
    try:
        if not path.exists():
            raise InputError(f"there is no file or folder {path}. Name a run's folder, or a table of the design.")
        if (of_sweep := (path / OUTCOME).is_file()) or point is not None or (path / "run.json").is_file():
            run = frames.load_scenario(path) if of_sweep else finished_run(path)
            options = replace(options, first_stage=options.first_stage or run.summary.options.get("first_stage", ()))
            values = _of_run(model, instance, _names(model, instance, options), run, point)
        else:
            values = _of_tables(model, instance, _names(model, instance, options), path)
    except InputError as error:
        raise InputError(f"--design {options.design}: {error}") from None
    rows = {name: [[*key, value] for key, value in entries.items() if value] for name, entries in values.items()}
    return replace(options, design_values=rows)


def split_point(named: str | Path) -> tuple[Path, int | None]:
    """`RUN:3` stands for one point of a run."""
    found = None if Path(named).exists() else re.fullmatch(r"(.+):(\d+)", str(named))
    return (Path(found[1]), int(found[2])) if found else (Path(named), None)


def _names(model: Model, instance: Instance, options: Options) -> list[str]:
    # Only its bounds can show that an integer variable is a binary.
    needs_bounds = not model.needs_ampl and any(v.integer and not v.binary for v in model.variables.values())
    names = design_variables(model, translate(model, instance)[1] if needs_bounds else None, options)
    if not names:
        raise InputError(f"{model.name} has no binary variable. Name its design with --first-stage or `stage: 1`.")
    return names


def finished_run(folder: Path) -> Result:
    run = frames.load(folder)
    if isinstance(run, Explanation):
        raise InputError(f"{folder} holds an explanation. Name the run that it explains, {run.point['run']}.")
    if not isinstance(run, Result):
        raise InputError(
            f"{folder} holds a sweep, which has many fronts. Give --design the folder of one scenario, in "
            f"{folder / 'scenarios'}. A run with that design can then be explained."
        )
    return run


def point_of(run: Result, number: int | None) -> dict[str, Any]:
    """A row of the front, by default the recommended one."""
    rows = run.plain("front").records()
    if not rows:
        why = "has only a payoff table" if run.summary.method == "payoff" else f"is {run.summary.status}"
        raise InputError(f"{run.folder} has no point, since it {why}. Name a run that has a solution.")
    for row in rows:
        if row["point"] == number or (number is None and row["recommended"]):
            return row
    which = "recommended point" if number is None else f"point {number}"
    raise InputError(f"{run.folder} has no {which}. Name one of its points, 1 to {len(rows)}.")


def values_at(run: Result, name: str, point: int, keys: Sequence[Key]) -> dict[Key, Any]:
    """A CSV file does not tell the member 1 from the member '1', so `keys` settle that."""
    known = {tuple(map(str, key)): key for key in keys}
    rows = run.plain("solutions")[name].where("point", [point]).rows
    return {known.get(tuple(map(str, key)), tuple(key)): value for _, *key, value in rows}


def _of_run(model: Model, instance: Instance, names: list[str], run: Result, point: int | None) -> Values:
    theirs, other = {variable.name: variable for variable in run.summary.variables}, run.summary.model
    cure = f"Name a run of {model.name}"
    for name in [*names, *(variable.name for variable in theirs.values() if variable.design)]:
        if name not in theirs or name not in model.variables:
            owner, lacking = (model.name, "the run") if name in model.variables else ("the run", model.name)
            raise InputError(f"it is a run of another model, {other}: {owner} has {name}, and {lacking} not. {cure}.")
        ours, sets = model.variables[name], theirs[name].key_sets
        if len(sets) != len(ours.keys) or (other != model.name and sets != ours.key_sets):
            raise InputError(f"it is a run of another model, {other}, whose {name} has other subscripts. {cure}.")
    for name in names:
        if len(run.plain("solutions")[name].header) != len(theirs[name].keys) + 2:
            raise InputError(f"there {name} differs from scenario to scenario, so it is no part of that design.")
    if other != model.name:
        warn(f"The design comes from a run of {other}, not of {model.name}.")
    number = point_of(run, point)["point"]
    return {name: values_at(run, name, number, variable_keys(model, instance, name)) for name in names}


def _of_tables(model: Model, instance: Instance, names: list[str], path: Path) -> Values:
    keys = {name: variable_keys(model, instance, name) for name in names}
    read = _read(model, keys, path, [])
    if any("column point" in note for note in read.notes):  # copied from a run's solutions
        by_point = _read(model, {}, path, [], first=("point",)).params
        if len({key[0] for name in names for key in by_point.get(name, ())}) > 1:
            raise InputError("it has the rows of several points. Keep those of one, or name the point as RUN:3.")
    # A binary's table may list just the members that are 1.
    if lists := [n for n in names if model.variables[n].binary and model.variables[n].keys and not read.params.get(n)]:
        again = _read(model, keys, path, lists)
        if not again.problems and not any("ignored" in note for note in set(again.notes) - set(read.notes)):
            read = again
            read.params |= {name: dict.fromkeys(read.sets[name][()], 1) for name in lists if name in read.sets}
    # A table that is passed over, for its spelling or as empty, would close every site in it.
    if problems := read.problems + [note for note in read.notes if re.search("Did you mean|is empty", note)]:
        raise InputError(_reworded("\n".join(problems)))
    if others := [name for name in read.params if name not in names]:
        raise InputError(
            f"{others[0]} is no part of the design, which is {some(names, 12)}. Remove its table, or name the "
            "design's variables with --first-stage."
        )
    for name, values in read.params.items():
        known = {entry(name, key): key for key in keys[name]}
        for key in (key for key in values if entry(name, key) not in known):
            hint = did_you_mean(entry(name, key), known) or f" It has {some(list(known))}."
            raise InputError(f"{read.place(name, key)}: {model.name} has no {entry(name, key)}.{hint}")
    absent = [name for name in names if keys[name] and name not in read.params]
    if absent and not read.params:
        raise InputError(f"it holds nothing of the design of {model.name}. Give a table named {some(absent, 12)}.")
    warn(*map(_reworded, read.notes), *(f"{path} lists nothing for {name}, so all of it is 0." for name in absent))
    return {name: read.params.get(name, {}) for name in names}


def _read(
    model: Model, keys: dict[str, list[Key]], path: Path, lists: list[str], first: Sequence[str] = ()
) -> Instance:
    """As data for a model in which each variable is a parameter, or for `lists` a set: every form of data serves."""
    members: dict[str, dict[Key, None]] = {}
    lines = []
    for name, declared in model.variables.items():
        headings = [f"{heading}_" if heading in model.variables else heading for heading in (*first, *declared.keys)]
        for position, heading in enumerate(headings):
            members.setdefault(heading, {}).update(dict.fromkeys((key[position],) for key in keys.get(name, ())))
        if name in lists:
            lines.append(f"set {name} within {' cross '.join(headings)};")
        else:
            domain = f"{{{', '.join(headings)}}}" if headings else ""
            lines.append(f"param {name} {domain}{' binary' * declared.binary};")
    text = "\n".join([*(f"set {heading};" for heading in members), *lines, ""])
    sets = Instance(sets={heading: {(): list(listed)} for heading, listed in members.items()})
    text += "data;\n" + dat_text(parse_model(text, model.path), sets)
    try:
        return load_instance(parse_model(text, model.path), [path.absolute()])
    except InputError as error:
        return Instance(problems=[str(error)])


def _reworded(message: str) -> str:
    return re.sub(r"set or (a )?parameter|parameter", "variable", message)
