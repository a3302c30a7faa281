"""Data as tables: read, write, merge, override, validate and generate."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from clsc.algebra import Validation, domain_keys, evaluate, validate
from clsc.instance.catalogue import data_folder, find_model, list_instances, list_models
from clsc.instance.dat.writer import dat_text
from clsc.instance.generate import generate
from clsc.instance.load import load_instance
from clsc.instance.project import Project, read_project
from clsc.instance.scenarios.scenario import Scenario, combine
from clsc.model.data import Instance

if TYPE_CHECKING:
    from clsc.instance.overrides import apply_overrides
    from clsc.instance.scenarios.each import each
    from clsc.instance.scenarios.file import list_scenarios, read_scenarios
    from clsc.instance.scenarios.vary import vary
    from clsc.instance.write import write_instance

# These bring in the code for tables, which a run on a `.dat` file does without.
_ON_FIRST_USE = {
    "apply_overrides": "overrides",
    "each": "scenarios.each",
    "list_scenarios": "scenarios.file",
    "read_scenarios": "scenarios.file",
    "vary": "scenarios.vary",
    "write_instance": "write",
}
__all__ = [
    "Instance",
    "Project",
    "Scenario",
    "Validation",
    "apply_overrides",
    "combine",
    "dat_text",
    "data_folder",
    "domain_keys",
    "each",
    "evaluate",
    "find_model",
    "generate",
    "list_instances",
    "list_models",
    "list_scenarios",
    "load_instance",
    "read_project",
    "read_scenarios",
    "validate",
    "vary",
    "write_instance",
]


def __getattr__(name: str) -> Any:
    if name in _ON_FIRST_USE:
        return getattr(import_module(f"clsc.instance.{_ON_FIRST_USE[name]}"), name)
    raise AttributeError(f"module 'clsc.instance' has no attribute '{name}'")
