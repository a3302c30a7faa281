"""Reading a `.mod` file, and translating it with its data to a matrix."""

from typing import TYPE_CHECKING

from clsc.model.reader import parse_model, read_model
from clsc.model.types import Declaration, Key, Member, Model

if TYPE_CHECKING:
    from clsc.model.matrix import Matrix

__all__ = ["Declaration", "Key", "Member", "Model", "parse_model", "read_model", "translate"]


def translate(model: Model, data: str) -> "Matrix":
    """The matrix of a model with the text of a plain `.dat` file. numpy is loaded only now."""
    from clsc.model import translator

    return translator.translate(model, data)
