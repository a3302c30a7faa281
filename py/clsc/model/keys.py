"""Members on their way through GLPK, which limits their length and cuts and rounds the names of entries."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from clsc.model.syntax import SORTED_SETS, Statement
from clsc.model.tokens import quoted, unquoted
from clsc.model.types import Key, Member

_QUOTED = r"""'(?:[^']++|'')*+'|"(?:[^"]++|"")*+\""""
_TEXT_OR_COMMENT = re.compile(rf"{_QUOTED}|#.*")
_PART = re.compile(r"'(?:[^']++|'')*+'|[^,]++")
_ROUNDED = re.compile(r"[\[,]-?[0-9]+(?:\.|e)")
_CONTROL = re.compile(r"[\x00-\x1f\x7f]")
_LONGEST_TEXT = 100  # bytes
_LONGEST_NAME = 255


def member(value: Member) -> Member:
    """A whole number as an int."""
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**63 else value


def rank(value: Member) -> tuple[bool, Member]:
    """Numbers sort before texts."""
    return isinstance(value, str), value


def arranged(members: list[Member], declared: Statement | None) -> list[Member]:
    """Apply a declaration's `ordered by Integers` and `reversed`."""
    if declared and declared.ordered_by in SORTED_SETS:
        members = sorted(members, key=rank)
    return members[::-1] if declared and "reversed" in declared.flags else members


def literal(value: Member) -> str:
    return quoted(value) if isinstance(value, str) else repr(value)


def stand_ins(*texts: str) -> dict[str, str]:
    """A short, plain text for each quoted one that GLPK would refuse or alter. They sort as the originals do."""
    found = {unquoted(text) for source in texts for text in set(_TEXT_OR_COMMENT.findall(source)) if text[0] != "#"}
    awkward = sorted(
        text for text in found if len(text.encode("utf-8", "replace")) > _LONGEST_TEXT or _CONTROL.search(text)
    )
    chosen = {}
    for number, text in enumerate(awkward):
        start = _CONTROL.sub(" ", text).encode("utf-8", "replace")[:80].decode("utf-8", "ignore")
        chosen[text] = f"{start}...~{number:08}~"
    return chosen


def with_stand_ins(text: str, chosen: Mapping[str, str]) -> str:
    def replace(found: re.Match[str]) -> str:
        original = found[0] if found[0][0] == "#" else unquoted(found[0])
        return quoted(chosen[original]) if original in chosen else found[0]

    return _TEXT_OR_COMMENT.sub(replace, text) if chosen else text


def are_exact(names: list[str]) -> bool:
    """False if GLPK may have cut one of these entries' names, or rounded a number in it."""
    joined = "\n".join(names)
    sizes = map(len, names if joined.isascii() else joined.encode("utf-8", "replace").split(b"\n"))
    return max(sizes, default=0) < _LONGEST_NAME - 3 and not _ROUNDED.search(joined)


def listing(tag: str, domain: str, dummies: Sequence[str]) -> str:
    """A MathProg statement that prints each key in full, a member to a line. Numbers sort before all texts."""
    lines = (f"printf (if {name} < '' then '{tag} #%.17g\\n' else '{tag} $%s\\n'), {name};" for name in dummies)
    return f"for {domain} {{ {' '.join(lines)} }}"


def read_listing(printed: str, tag: str, width: int) -> list[Key]:
    found = re.findall(rf"^{tag} ([#$])(.*)$", printed, re.MULTILINE)
    members = iter([member(float(text)) if kind == "#" else text for kind, text in found])
    return list(zip(*[members] * width, strict=True))


class NamedKeys(Sequence[Key]):
    """The keys in GLPK's names for a block's entries. Many are never read, so they stay one text until they are."""

    def __init__(self, names: list[str], originals: Mapping[str, str]) -> None:
        self._names = "\n".join(names)
        self._length = len(names)
        self._originals = originals

    @cached_property
    def _keys(self) -> list[Key]:
        inside = [name[name.index("[") + 1 : -1] for name in self._names.split("\n") if name]
        split = [_PART.findall(text) if "'" in text else text.split(",") for text in inside]
        members = {text: self._member(text) for text in set().union(*split)}
        return [tuple(map(members.__getitem__, parts)) for parts in split]

    def _member(self, text: str) -> Member:
        if text[0] == "'":
            return self._originals.get(unquoted(text), unquoted(text))
        return int(text) if text[0] in "-0123456789" else text

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, position: Any) -> Any:
        return self._keys[position]

    def __iter__(self) -> Iterator[Key]:
        return iter(self._keys)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self._keys == list(other)

    def __repr__(self) -> str:
        return repr(self._keys)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_keys"}
