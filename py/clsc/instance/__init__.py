"""Data as tables: read, write, merge, override, validate and generate."""

from clsc.instance.catalogue import data_folder, find_model, list_instances, list_models
from clsc.instance.dat_writer import dat_text
from clsc.instance.load import load_instance
from clsc.instance.types import Instance

__all__ = ["Instance", "dat_text", "data_folder", "find_model", "list_instances", "list_models", "load_instance"]
