"""Drawing an instance from a model's `random.mod`."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from clsc.algebra import draw, validate
from clsc.errors import InputError
from clsc.instance.catalogue import data_folder, exists, files_in
from clsc.instance.dat.reader import read_data_section
from clsc.instance.layer import Layer, Wholesale
from clsc.instance.merge import update
from clsc.instance.script.data_file import read_dat
from clsc.limits import MAX_DRAWS
from clsc.model import read_model
from clsc.model.data import Instance
from clsc.model.script import parse
from clsc.model.types import Model
from clsc.model.words import did_you_mean


def generate(model: Model, seed: int, size: str | None = None, overrides: Sequence[str] = ()) -> Instance:
    """The same instance for a seed on every platform. With no size, the one called default, or the smallest."""
    from clsc.instance.overrides import apply_overrides

    folder = data_folder(model)
    if folder is None or not (folder / "random.mod").is_file():
        wanted = (folder or Path("data") / model.name) / "random.mod"
        raise InputError(f"{model.name} has no generator. Write {wanted}, which computes its data with Uniform(...).")
    generator = read_model(folder / "random.mod")
    if generator.needs_ampl:
        raise InputError(f"{generator.needs_ampl.partition(' needs AMPL')[0]} cannot be used in a generator.")
    size_file = _size_file(generator, folder / "sizes", size)
    settings = _settings(generator, size_file)
    own = [override for override in overrides if _is_setting(override, generator, model)]
    settings = apply_overrides(generator, settings, own)
    validate(generator, settings)

    instance = _accepted(model, generator, settings, seed)
    instance.name = "_".join([*([size_file.stem] if size_file else []), f"seed{seed}"])
    return apply_overrides(model, instance, [override for override in overrides if override not in own])


def _settings(generator: Model, size_file: Path | None) -> Instance:
    """The generator's own data section, and over it the size."""
    own, size = Layer(generator, str(generator.path)), Layer(generator, str(size_file))
    read_data_section(own)
    if size_file:
        read_dat(size, size_file)
    update(own.data, size.data)
    return own.data


def _size_file(generator: Model, folder: Path, size: str | None) -> Path | None:
    files = files_in(folder, ".dat")
    if size is None:
        return files.get("default") or min(files.values(), key=lambda path: _magnitude(generator, path), default=None)
    if size in files:
        return files[size]
    if size.endswith(".dat") and exists(Path(size)):
        return Path(size)
    choices = f"The sizes are: {', '.join(files)}." if files else f"{folder} holds no .dat files."
    raise InputError(f"There is no size {size}.{did_you_mean(size, files)} {choices}")


def _magnitude(generator: Model, path: Path) -> float:
    """The sum of a size's whole numbers, which are its counts."""
    params = _settings(generator, path).params
    return sum(value for values in params.values() for value in values.values() if isinstance(value, int))


def _is_setting(override: str, generator: Model, model: Model) -> bool:
    """False of an override that is meant for the drawn instance."""
    name = re.split(r"[\[*+=\s]", override.strip())[0]
    tree = parse(generator.source, generator.path)
    statements = tree.of_kind("set", "param")
    random = tree.following(found.name for found in statements if any(node.draws for node in found.expressions))
    settings = [found.name for found in statements if not found.attribute(":=") and found.name not in random]
    drawn = [*model.sets, *model.params]
    for spelled in (str, str.casefold):
        if spelled(name) in map(spelled, settings):
            return True
        if spelled(name) in map(spelled, drawn):
            return False
    hint = did_you_mean(name, settings + drawn) or f" The generator's own are: {', '.join(settings)}."
    raise InputError(f"{override}: neither {generator.path} nor {model.name} takes a parameter {name}.{hint}")


def _accepted(model: Model, generator: Model, settings: Instance, seed: int) -> Instance:
    """The first draw that passes the generator's checks."""
    places = dict(_wanted(model, generator))
    rejections = Counter[int]()
    for attempt in range(MAX_DRAWS):
        drawn = draw(generator, settings, f"{seed} {attempt}", places)
        if isinstance(drawn, Instance):
            return replace(drawn, origins=[Wholesale(places)], notes=list(settings.notes))
        rejections[drawn] += 1
    line, count = rejections.most_common(1)[0]
    raise InputError(
        f"{generator.path}, line {line}: none of {MAX_DRAWS} draws passed the checks, and this one rejected {count}. "
        "Choose other sizes, or widen the ranges"
    )


def _wanted(model: Model, generator: Model) -> Iterator[tuple[str, str]]:
    """The generator's sets and parameters that the model takes as data, each with its place."""
    for drawn in sorted((generator.sets | generator.params).values(), key=lambda found: found.line):
        name, place = drawn.name, f"{generator.path}, line {drawn.line}"
        wanted = model.sets.get(name) or model.params.get(name)
        if wanted is None or wanted.computed:
            continue
        same_kind = (name in model.sets) == (name in generator.sets)
        if not same_kind or (len(wanted.keys), wanted.dimen) != (len(drawn.keys), drawn.dimen):
            raise InputError(f"{place}: {name} differs in kind or in subscripts from {model.path}, line {wanted.line}")
        yield name, place
