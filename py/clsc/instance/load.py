"""Load an instance from its sources."""

from collections.abc import Sequence
from pathlib import Path

from clsc.instance import catalogue
from clsc.instance.dat import read_dat, read_data_section
from clsc.instance.layer import Layer
from clsc.instance.merge import lay_over
from clsc.instance.types import Instance
from clsc.model.types import Model


def load_instance(model: Model, sources: Sequence[str | Path] = ()) -> Instance:
    """The model's own data section, then each source in turn. With no source, the default instance."""
    paths = [catalogue.find_data(model, source) for source in sources]
    instance = Instance("+".join(path.stem for path in paths))
    if not sources and not model.data.strip() and (default := catalogue.default_instance(model)):
        instance.name, paths = default[0], [default[1]]
    if model.data.strip():
        read_data_section(layer := Layer(model, str(model.path)))
        lay_over(instance, layer)
    for path in paths:
        read_dat(layer := Layer(model, str(path)), path)
        lay_over(instance, layer)
    return instance
