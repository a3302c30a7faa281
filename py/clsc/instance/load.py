"""Load an instance from its sources."""

import gc
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from os import PathLike, fspath
from pathlib import Path

from clsc.errors import InputError
from clsc.instance import catalogue
from clsc.instance.dat.reader import read_data_section
from clsc.instance.layer import IN_MEMORY, Layer
from clsc.instance.merge import Merger, update
from clsc.instance.script.data_file import read_dat
from clsc.model.data import Instance
from clsc.model.types import Model
from clsc.model.words import some
from clsc.text import read_text

_OTHER_SPREADSHEETS = (".xls", ".xlsb", ".ods", ".numbers")


def load_instance(model: Model, sources: Sequence[str | Path | Mapping] = ()) -> Instance:
    """The model's own or its script's data, then each source in turn. With no source, the default instance."""
    instance = Instance()
    paths = [_found(model, source) for source in sources if source_mark(source) not in model.read]
    names = [(p.absolute().name if p.is_dir() else p.stem) if isinstance(p, Path) else "data" for p in paths]
    instance.name = "+".join(filter(None, [model.given.name if model.given else "", *names]))
    if not sources and not model.data.strip() and not model.given:
        paths = [*_default(model, instance)]
    instance.notes += filter(None, (catalogue.borrowed(model, path) for path in paths if isinstance(path, Path)))
    with _no_collection():
        merger = Merger(model, instance)
        for layer in _read_layers(model, paths):
            merger.add(layer.data, layer.label)
            # An empty cell is the place of a value only if no source gives one.
            instance.origins.insert(0, layer.blanks)
        merger.finish()
    return instance


def _found(model: Model, source: object) -> Path | Mapping:
    if isinstance(source, Mapping):
        return source
    if not isinstance(source, str | PathLike):
        raise InputError(
            f"DATA is a {type(source).__name__}. Give a file, a folder, an instance's name, or a dict that says what "
            'each table holds, such as {"demand": table}.'
        )
    return catalogue.find_data(model, fspath(source))


def source_mark(source: object) -> str | int:
    """By which a source of data is known again."""
    return str(source) if isinstance(source, str | Path) else id(source)


def instance_from_text(model: Model, text: str) -> Instance:
    """Just what the text of a `.dat` file gives."""
    layer = Layer(model, "the data")
    with _no_collection():
        read_dat(layer, text)
    if layer.data.fixed:
        raise InputError("the data: the command fix is not carried out here. Write a constraint instead.")
    return layer.data


def _default(model: Model, instance: Instance) -> list[Path]:
    default = catalogue.default_instance(model)
    needs_data = any(not each.computed and each.default is None for each in (model.sets | model.params).values())
    if default and (needs_data or not catalogue.borrowed(model, default[1])):
        instance.name = default[0]
        return [default[1]]
    if not default and (names := catalogue.list_instances(model)):
        instance.notes.append(f"No data was given, and {model.name} has no default.dat. Its instances: {some(names)}.")
    return []


def _read_layers(model: Model, paths: list[Path | Mapping]) -> list[Layer]:
    """A table's parameters are read last, when the sets of every source can help to understand its header."""
    layers: list[Layer] = []
    tables = []
    so_far = Instance()
    if model.given or model.data.strip():
        layers.append(Layer(model, str(model.path)))
        read_data_section(layers[0])
        update(layers[0].data, model.given or Instance())
        update(so_far, layers[0].data)
    for at, path in enumerate(paths):
        layers.append(layer := Layer(model, str(path) if isinstance(path, Path) else IN_MEMORY))
        if isinstance(path, Path) and _is_dat(path):
            read_dat(layer, path, partial(load_instance, model, paths[:at]) if layers[1:] else Instance)
        else:
            from clsc.instance.tables import source

            tables.append(source.TableSource(layer, path, so_far))
        if tables or path is not paths[-1]:
            update(so_far, layer.data)
    if tables:
        source.read_parameters(tables, so_far, [layer.data for layer in layers])
    return layers


def _is_dat(path: Path) -> bool:
    suffix = path.suffix.lower()
    if path.is_dir():
        return False
    if suffix == ".dat":  # known without loading the code for tables
        return True
    from clsc.instance.tables.sheets import TEXT_TABLES, WORKBOOKS

    if suffix in _OTHER_SPREADSHEETS:
        raise InputError(f"{path}: {suffix} files cannot be read. Save it as an Excel workbook (.xlsx).")
    if suffix == ".mod":
        raise InputError(f"{path}: this is a model, where data is expected. Give one model, and then its data.")
    if suffix == ".txt":
        return bool(re.search(r"(?m)^\s*(set|param)\b.*(:|=)", read_text(path)))
    return suffix not in (*WORKBOOKS, *TEXT_TABLES)


@contextmanager
def _no_collection() -> Iterator[None]:
    """Reading makes millions of rows and keys and no cycles; looking for cycles among them doubles its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
