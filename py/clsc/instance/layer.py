"""What one source gives, gathered entry by entry with the place of each."""

import math
import re
from dataclasses import dataclass, field

from clsc.errors import InputError
from clsc.model.data import Instance
from clsc.model.types import Declaration, Key, Member, Model
from clsc.model.words import entry, shown

MOST_PROBLEMS = 200  # past this many in one source, more of them help nobody
IN_MEMORY = "the dict"  # the label of a source that is no file
CONTROL = re.compile(r"[\x00-\x08\x0a-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


@dataclass
class Block:
    """Entries from one column or statement. A row number each is far cheaper than a sentence each."""

    before: str
    after: str = ""
    _rows: dict[Key, int] = field(default_factory=dict)
    lots: list[tuple[list[Key], list[int]]] = field(default_factory=list)  # keys and rows, until a place is asked for

    @property
    def rows(self) -> dict[Key, int]:
        for keys, rows in self.lots:
            self._rows.update(zip(keys, rows, strict=True))
        self.lots.clear()
        return self._rows

    def place(self, row: int) -> str:
        return f"{self.before}{row}{self.after}"


@dataclass
class Places:
    """An `Origin` made of blocks."""

    blocks: dict[str, list[Block]] = field(default_factory=dict)
    ranges: dict[str, list[str]] = field(default_factory=dict)  # the cells that gave each name
    are_blank: bool = False

    def cover(self, name: str, cells: str) -> None:
        self.ranges.setdefault(name, []).append(cells)

    def summary(self, name: str) -> list[str]:
        """All that gave a name: ranges of cells, or else the first place in each block."""
        blocks = [] if self.are_blank else self.blocks.get(name, [])
        return self.ranges.get(name) or [block.place(min(block.rows.values())) for block in blocks if block.rows]

    def block(self, name: str, before: str, after: str = "") -> Block:
        blocks = self.blocks.setdefault(name, [])
        if not blocks or (blocks[-1].before, blocks[-1].after) != (before, after):
            blocks.append(Block(before, after))
        return blocks[-1]

    def __call__(self, name: str, key: Key) -> str | None:
        return next((block.place(block.rows[key]) for block in self.blocks.get(name, ()) if key in block.rows), None)


@dataclass(frozen=True)
class Wholesale:
    """An `Origin` with one place for a name's entries: for all of them, or for these keys."""

    places: dict[str, str]
    keys: frozenset[Key] | None = None

    def __call__(self, name: str, key: Key) -> str | None:
        return self.places.get(name) if self.keys is None or key in self.keys else None


class Layer:
    """One source's data. Within a source, an entry may be given only once; with `repeats`, only one value."""

    def __init__(self, model: Model, label: str, repeats: bool = False) -> None:
        self.repeats = repeats
        self.model = model
        self.label = label
        self.places = Places()
        self.data = Instance(origins=[self.places])
        self.blanks = Places(are_blank=True)  # cells left empty, where a missing value would be typed

    def gives(self, name: str) -> bool:
        return name in self.data.sets or name in self.data.params

    def problem(self, place: str, text: str) -> None:
        problems = self.data.problems
        if len(problems) < MOST_PROBLEMS:
            problems += {f"{place}: {text}"}.difference(problems)
        elif len(problems) == MOST_PROBLEMS:
            problems.append(f"{self.label}: there are more mistakes; correct these first.")

    def note(self, place: str, text: str) -> None:
        if len(self.data.notes) < MOST_PROBLEMS and f"{place}: {text}" not in self.data.notes:
            self.data.notes.append(f"{place}: {text}")

    def takes(self, declared: Declaration, place: str) -> bool:
        """Whether data may give this set or parameter; a problem if not."""
        if declared.computed:
            self.problem(
                place,
                f"{declared.name} is computed by the model ({declared.place}), so data "
                "cannot give it. Remove it here, or make the model's definition a default.",
            )
        return not declared.computed

    def add_values(self, name: str, block: Block, keys: list[Key], values: list[Member], rows: list[int]) -> None:
        if not keys:
            return
        known = self.data.params.setdefault(name, {})
        new = dict(zip(keys, values, strict=True))
        if len(new) == len(keys) and known.keys().isdisjoint(new.keys()):
            known.update(new)
            block.lots.append((keys, rows))
            return
        for key, value, row in zip(keys, values, rows, strict=True):
            if key not in known:
                known[key] = value
                block.rows[key] = row
            elif len(self.data.problems) <= MOST_PROBLEMS and not (self.repeats and known[key] == value):
                self.problem(
                    block.place(row),
                    f"{entry(name, key)} is given twice: {shown(value)} here, and {shown(known[key])} at "
                    f"{self.places(name, key)}. Keep one of them.",
                )

    def add_members(self, name: str, block: Block, subscript: Key, members: list[Key], rows: list[int]) -> None:
        known = self.data.sets.setdefault(name, {}).setdefault(subscript, [])
        if not known and len(set(members)) == len(members):
            known += members
            block.lots.append(([subscript + member for member in members] if subscript else members, rows))
            return
        seen = set(known)
        for member, row in zip(members, rows, strict=True):
            if member not in seen:
                seen.add(member)
                known.append(member)
                block.rows[subscript + member] = row
            else:
                self.problem(
                    block.place(row),
                    f"{entry(name, subscript)} lists {','.join(map(shown, member))} twice: here and at "
                    f"{self.places(name, subscript + member)}. Keep one of them.",
                )

    def add_default(self, declared: Declaration, value: Member, place: str) -> None:
        name = declared.name
        if declared.default is not None:
            if declared.default.strip() != shown(value):
                self.problem(
                    place,
                    f"{name} already has the default {declared.default} in {declared.place}. "
                    "Give a default in the model or in the data, not in both.",
                )
        elif self.data.defaults.setdefault(name, value) != value:
            self.problem(place, f"{name} is given two defaults. Keep one of them.")

    def add_place(self, member: Member, point: tuple[float, float], on_plane: bool, place: str) -> None:
        first, second = point
        given = f"{shown(member)} has the latitude {first:g} and the longitude {second:g}"
        if not math.isfinite(first + second):
            self.problem(place, f"{shown(member)} has a coordinate that is infinite. Correct it.")
        elif not on_plane and abs(first) > 90 >= abs(second) and abs(first) <= 360:
            self.problem(place, f"{given}, but a latitude is between -90 and 90. Are the two swapped?")
        elif not on_plane and (abs(first) > 90 or abs(second) > 360):
            self.problem(place, f"{given}, which is not on the globe. Give degrees, or head the columns x and y.")
        elif self.data.places and on_plane != self.data.on_plane:
            self.problem(place, "some places have x and y, and others a latitude and a longitude. Keep to one kind.")
        elif self.data.places.setdefault(member, point) != point:
            self.problem(place, f"{shown(member)} is given two different places. Keep one of them.")
        else:
            self.data.on_plane = on_plane


def read_from(instance: Instance, name: str) -> list[str]:
    """The cells, lines and overrides that gave a set or a parameter, oldest first."""
    found = []
    for origin in instance.origins:
        if isinstance(origin, Places):
            found += origin.summary(name)
        elif isinstance(origin, Wholesale) and name in origin.places:
            found.append(origin.places[name])
    return list(dict.fromkeys(found))


def raise_problems(instance: Instance) -> None:
    """Stop if reading met mistakes, for callers that would otherwise go on without the faulty entries."""
    if instance.problems:
        raise InputError("\n".join(instance.problems))
