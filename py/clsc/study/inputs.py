"""Reading what a command names, and passing on what the readers noticed."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from clsc.errors import InputError
from clsc.instance import Instance, Project, find_model, load_instance, read_project
from clsc.model import Model
from clsc.study.options import Options

Source = str | Path
Data = Source | Mapping[str, Any]  # or tables in memory, under the names of what they hold


def project_named(name: Source, data: Sequence[Data], options: Options | None = None) -> Project:
    project = read_project(find_model(name), data, options.objectives if options else ())
    if not project.model.objectives:
        raise InputError(f"{project.model.path} has no variable and no objective, so there is nothing to solve.")
    return project


def model_named(name: Source, data: Sequence[Data] = (), options: Options | None = None) -> Model:
    """A model file, or the problem that a script solves. Pass the same `data` to `data_named`."""
    return project_named(name, data, options).one_problem(options.overrides if options else ())


def data_named(model: Model, data: Sequence[Data], overrides: Sequence[str]) -> Instance:
    instance = load_instance(model, data)
    if overrides := [overrides] if isinstance(overrides, str) else overrides:
        from clsc.instance import apply_overrides

        return apply_overrides(model, instance, overrides)
    return instance


def warn(*notes: str) -> None:
    for note in notes:
        logging.getLogger("clsc").warning("%s", note)
