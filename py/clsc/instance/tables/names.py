"""Which set or parameter a name or a heading stands for, the same for reading and writing."""

import re
from functools import cache

from clsc.files import LONGEST_SHEET_NAME
from clsc.instance.tables.cells import Cell, fold, text_of, without_unit
from clsc.model.types import Declaration, Model

SCALARS, DEFAULTS, TEXT_MEMBERS, PLACES, ABOUT = OWN_TABLES = ("scalars", "defaults", "text_members", "places", "about")
NAME_HEADINGS = ("name", "parameter", "param", "scalar", "scalars", "key")
_SUFFIX = re.compile(r"~\d+$")
UNITS = r"k?(?:t|g|m|eur|usd|gbp|chf|[€$£])|lb|mi|l|m3|h|[km]wh|pcs|pallets?|tonnes?|tons?|euros?"
_TRAILING_UNIT = re.compile(rf"(?:\s+in\s+|[\s_,/]+)(?:{UNITS})(?:(?:/|[\s_]per[\s_])\w+)?$", re.IGNORECASE)
_FILLERS = {"table", "tbl", "matrix", "list", "data", "input", "of", "the"}


def is_scalar(model: Model, declared: Declaration) -> bool:
    return declared.name in model.params and not declared.keys


def key_headings(declared: Declaration) -> tuple[str, ...]:
    return declared.keys + declared.member_keys


def domain_set(model: Model, declared: Declaration) -> Declaration | None:
    """The set whose members are this parameter's keys, if it is indexed by just one."""
    over = re.fullmatch(r"\{\s*(?:\(?[\w\s,]+?\)?\s*in\s+)?(\w+)\s*\}", declared.domain)
    found = model.sets.get(over[1]) if over else None
    return found if found and found.dimen == len(declared.keys) and declared.name in model.params else None


def own_name(model: Model, table: str) -> str:
    """The name of one of OWN_TABLES; it gives way to a table of the model's."""
    taken = {fold(each.name) for each in (model.sets | model.params).values() if not is_scalar(model, each)}
    while table in taken:
        table = "_" + table
    return table


def own_table(model: Model, name: str) -> str | None:
    return next((table for table in OWN_TABLES if own_name(model, table) == fold(_SUFFIX.sub("", name))), None)


def candidates(model: Model, name: str) -> list[Declaration]:
    """The sets and parameters that a table of this name may hold. If there are several, its header decides."""
    declared = model.sets | model.params
    stem = _SUFFIX.sub("", name.strip())
    if len(name) == LONGEST_SHEET_NAME and name not in declared:
        return [each for each in declared.values() if fold(each.name).startswith(fold(stem))]
    found = [each for each in declared.values() if fold(each.name) == fold(stem)]
    found = [each for each in found if not is_scalar(model, each)] or found
    return [each for each in found if each.name == stem] or found


def singular(name: str) -> str:
    return re.sub("(ie|y|e)$", "", fold(name).removesuffix("s")) or fold(name)


def words_of(text: str) -> list[str]:
    """The words of unit_price, Unit price and UnitPrice alike."""
    return re.findall(r"[^\W\d_]+|\d+", fold(re.sub("(?<=[a-z])(?=[A-Z])", " ", text[:200])))


def _stems(text: str) -> tuple[str, ...]:
    words = words_of(text)
    return tuple(singular(word) if len(word) > 3 else word for word in [w for w in words if w not in _FILLERS] or words)


class Vocabulary:
    """The names of what data may give, as people write them: `Fixed costs (EUR)`, or the words of its comment."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.declared = {name: each for name, each in (model.sets | model.params).items() if not each.computed}
        self._by_name: dict[str, list[Declaration]] = {}
        self._by_comment: dict[str, list[Declaration]] = {}
        for name, each in self.declared.items():
            if len(name) > 2:  # a short name in another letter case is more likely a member
                self._by_name.setdefault("".join(_stems(name)), []).append(each)
            if len(comment := _stems(re.split(r"[,;(\[]", each.description)[0])) > 1 or "".join(comment)[5:]:
                self._by_comment.setdefault("".join(comment), []).append(each)
        self.named = cache(self._named)

    def _named(self, cell: Cell) -> Declaration | None:
        text = text_of(cell).removesuffix(":") if isinstance(cell, str) else ""
        for spelling in (text, without_unit(text)):
            if spelling in self.model.sets or spelling in self.model.params:
                return self.declared.get(spelling)
        for index in (self._by_name, self._by_comment):
            for spelling in (text, without_unit(text), _TRAILING_UNIT.sub("", text[:200])):
                if found := index.get("".join(_stems(spelling))):
                    found = [each for each in found if fold(each.name) == fold(spelling)] or found
                    found = [each for each in found if each.keys or index is self._by_name] or found
                    return found[0] if len(found) == 1 else None
        return None

    def set(self, cell: Cell) -> Declaration | None:
        found = self.named(cell)
        return self.model.sets.get(found.name if found else text_of(cell))

    def param(self, cell: Cell) -> Declaration | None:
        found = self.named(cell)
        return found if found and found.name in self.model.params else None

    def scalar(self, cell: Cell) -> bool:
        return bool((found := self.param(cell)) and not found.keys)

    def symbolic(self, cell: Cell) -> bool:
        return bool((found := self.param(cell)) and found.symbolic)

    @staticmethod
    def is_pairs(row: list[Cell]) -> bool:
        """Whether this is a header such as name,value."""
        headings = {fold(without_unit(text_of(cell))) for cell in row}
        return "value" in headings and not headings.isdisjoint(NAME_HEADINGS)

    def mentioned(self, text: str) -> Declaration | None:
        """The longest name among the words of a text; a parameter's before a set's, as in `Demand by zone`."""
        stems = f" {' '.join(_stems(text))} "
        found = [each for name, each in self.declared.items() if f" {' '.join(_stems(name))} " in stems]
        found = [each for each in found if len(each.name) > 2 or text.startswith(each.name)]
        return max(found, key=lambda each: (each.name in self.model.params, len(each.name)), default=None)
