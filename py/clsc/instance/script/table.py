"""`table ... IN` and `read table`, as AMPL's handlers amplxl and amplcsv, and its own .tab files, have them."""

import csv
import io
import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path

from clsc.errors import InputError
from clsc.instance.script.parser import CommandParser, Item
from clsc.instance.script.state import Bound, State
from clsc.instance.tables.cells import Area, Cell, Fault, Table, text_of
from clsc.instance.tables.members import TOTAL
from clsc.model.commands import Command
from clsc.model.syntax import Node
from clsc.model.tokens import unquoted
from clsc.model.types import Key, Member
from clsc.model.words import NUMBER, did_you_mean, entry, some, whole
from clsc.text import read_text

_DIRECTIONS = ("IN", "OUT", "INOUT")
_SUFFIXES = {"amplxl": ".xlsx", "amplcsv": ".csv", "csv": ".csv", "odbc": "", "eodbc": "", "tableproxy": ""}
_SUFFIXES |= dict.fromkeys(("xbase", "mysql", "iodbc"), "")
_SEPARATORS = {"comma": ",", "semicolon": ";", "colon": ":", "tab": "\t", "space": " "}
_OPTION = re.compile(r"2D|verbose|overwrite|\w+\s*=.*", re.IGNORECASE)


@dataclass
class Column:
    """`name[subscripts] ~ heading`. With a domain it stands for a column per member: `{j in J} <a[i,j] ~ (j)>`."""

    item: Item
    heading: Node
    domain: Node | None = None


@dataclass
class TableDeclaration:
    name: str
    domain: Node | None
    strings: list[Node] = field(default_factory=list)
    key_set: Item | None = None
    keys: list[tuple[str, Node]] = field(default_factory=list)  # a dummy, if it has one, and a heading
    columns: list[Column] = field(default_factory=list)


def parse_table(parser: CommandParser) -> TableDeclaration:
    table = TableDeclaration(parser.name(), parser.domain())
    usual = parser.take().text if parser.peek().text in _DIRECTIONS else "INOUT"
    while not parser.accept(":"):
        if not parser.accept(","):
            table.strings.append(parser.text())
    arrow = ""
    if parser.peek().text != "[":
        table.key_set = Item(name=parser.declared().name, subscripts=parser.subscripts())
        while parser.peek().text in ("<", "-", ">"):
            arrow += parser.take().text
        table.key_set = table.key_set if arrow.startswith("<") else None
    parser.expect("[")
    while not parser.accept("]"):
        first = parser.text()
        table.keys.append((first.value, parser.text()) if parser.accept("~") else (first.value, first))
        parser.accept(",")
    if parser.peek().text in _DIRECTIONS and parser.take().text != "OUT" and not arrow:
        named = parser.tree.declared.get(table.keys[0][0]) if len(table.keys) == 1 else None
        table.key_set = Item(name=named.name) if named and named.kind == "set" else None
    parser.scope |= {dummy: None for dummy, _ in table.keys if dummy not in parser.tree.declared}
    table.columns = _columns(parser, usual, None)
    return table


def _columns(parser: CommandParser, usual: str, domain: Node | None) -> list[Column]:
    columns = []
    while parser.peek().text not in ("", ">"):
        if parser.accept(","):
            continue
        if length := _written_only(parser, usual):
            parser.at += length
        elif parser.peek().text == "{":
            outer, across = dict(parser.scope), parser.indexing()
            parser.expect("<")
            columns += _columns(parser, usual, across)
            parser.expect(">")
            parser.scope = outer
        else:
            start = parser.peek().start
            item = Item(name=parser.declared().name, subscripts=parser.subscripts())
            heading = parser.text() if parser.accept("~") else parser.node("constant", item.name, (), start)
            parser.accept(*_DIRECTIONS)
            columns.append(Column(item, heading, domain))
    return columns


def _written_only(parser: CommandParser, usual: str) -> int:
    """The length of the next column if it is not read: it is marked OUT, or is an expression with no mark."""
    depth, texts = 0, list[str]()  # those outside brackets
    for length, token in enumerate(parser.tokens[parser.at :]):  # noqa: B007
        depth += (token.text in ("(", "[", "{")) - (token.text in (")", "]", "}"))
        if not depth and token.text in (",", ">", ""):
            break
        texts += [token.text] * (not depth)
    direction = texts[-1] if texts and texts[-1] in _DIRECTIONS else usual
    value = [text for text in takewhile("~".__ne__, texts) if text not in ("]", *_DIRECTIONS)]
    is_expression = len(value) > 1 and direction != "IN"
    return length if "<" not in texts and (direction == "OUT" or is_expression) else 0


def read_table(
    state: State, command: Command, table: TableDeclaration, bound: Bound, find: Callable[[str], Path]
) -> None:
    def text(node: Node, inside: Bound = bound) -> str:
        return text_of(state.value(command, inside, node))

    strings = list(map(text, table.strings))
    options = dict(re.sub(r"\s", "", word.lower()).partition("=")[::2] for word in strings if _OPTION.fullmatch(word))
    key_headings = [text(heading) for _, heading in table.keys]
    columns = [
        (column.item, inside, text(column.heading, inside))
        for column in table.columns
        for inside in state.each(command, bound, column.domain)
    ]
    place = state.tree.source.place(command.start)
    cells = _cells(table.name, strings, options, find, place)
    if options.get("header") == "false":
        cells.rows.insert(0, [*key_headings, *(heading for _, _, heading in columns)])
        cells.numbers.insert(0, 0)
    if not cells.rows:
        raise InputError(f"{cells.label}: this is empty, but {place} reads the table {table.name} from it.")
    reader = _Reader(cells, f"the table {table.name} ({place})")
    if "2d" in options:
        if len(columns) != 1:
            raise InputError(f"{place}: a 2D table holds one parameter, but {table.name} lists {len(columns)}.")
        lots = [(columns[0], *lot) for lot in reader.across(key_headings)]
        lines = reader.numbers * len(lots)
        members = [key for _, keys, at in lots for key, row in zip(keys, reader.rows, strict=True) if row[at] != ""]
    else:
        members, lines = reader.keys(key_headings), reader.numbers
        lots = [(column, members, reader.position(column[2])) for column in columns]
    dummies, read = [dummy for dummy, _ in table.keys], []
    for (item, inside, _), keys, at in lots:
        if item.subscripts:
            keys = [
                _subscripts(state, command, item, {**inside, **dict(zip(dummies, key, strict=True))}) for key in keys
            ]
        read.append((item.name, keys, at))
    subscript = _subscripts(state, command, table.key_set, bound) if table.key_set else ()
    state.settled()
    layer = state.layer
    layer.data.notes += cells.notes
    if table.key_set:
        declared = layer.model.sets.get(table.key_set.name)
        if not declared or declared.dimen != len(key_headings):
            raise InputError(
                f"{place}: {table.key_set.name} is no set with a part for each key column of {table.name}."
            )
        if layer.takes(declared, place):
            block = layer.places.block(declared.name, *cells.around(0))
            layer.add_members(declared.name, block, subscript, members, lines[: len(members)])
    for name, keys, at in read:
        if not (declared := layer.model.params.get(name)) or any(len(key) != len(declared.keys) for key in keys[:1]):
            raise InputError(f"{place}: {name} is no parameter with a subscript for each key column of {table.name}.")
        if layer.takes(declared, place):
            block = layer.places.block(name, *cells.around(at))
            layer.add_values(name, block, *reader.values(name, keys, at, declared.symbolic))


def _subscripts(state: State, command: Command, item: Item, bound: Bound) -> Key:
    if all(node.op == "dummy" for node in item.subscripts):
        return tuple(bound[node.value] for node in item.subscripts)
    return state.evaluate(command, bound, None, item.subscripts)[0]


def _cells(name: str, strings: list[str], options: dict[str, str], find: Callable[[str], Path], place: str) -> Table:
    """The strings name a handler, then a file, or an alias: another name for the table."""
    handlers = [word.lower() for word in strings if word.lower() in _SUFFIXES]
    others = [word for word in strings if word.lower() not in _SUFFIXES and not _OPTION.fullmatch(word)]
    file = next((word for word in others if re.search(r"\.[A-Za-z]\w{1,4}$", word)), "")
    alias = next((word for word in others if word != file), name)
    path = file or alias + (_SUFFIXES[handlers[0]] if handlers else ".tab")
    suffix = ".csv" if {"amplcsv", "csv"}.intersection(handlers) else Path(path).suffix.lower()
    if suffix not in (".xlsx", ".xlsm", ".csv", ".tab") or "sql" in options:
        raise InputError(
            f"{place}: clsc reads tables from .xlsx, .csv and .tab files, without SQL. Save the table {name} as one "
            f'of these, and declare it with "amplxl" or "amplcsv".'
        )
    if suffix.startswith(".xls"):
        return _from_workbook(find(path), alias, place)
    if (separator := _SEPARATORS.get(options.get("sep", "comma"))) is None:
        raise InputError(f"{place}: the separator of {name} must be one of {', '.join(_SEPARATORS)}.")
    return _from_text(find(path), " " if suffix == ".tab" else separator, options.get("quote"), suffix == ".tab")


def _from_workbook(path: Path, name: str, place: str) -> Table:
    """A named range or else a sheet. A range of one row is a header, and the table goes on to the first empty row."""
    from clsc.instance.tables.xlsx.reader import Workbook

    book = Workbook(path)
    places: list[tuple[str, str, Area | None]] = [
        *((area.name, sheet, area) for sheet in book.sheets for area in book.areas(sheet)),
        *((sheet, sheet, None) for sheet in book.sheets),
    ]
    if not (found := [each for each in places if each[0].casefold() == name.casefold()]):
        known = [each[0] for each in places]
        hint = did_you_mean(name, known) or f" It has {some(known, 10)}."
        raise InputError(f"{place}: {path} has no named range or sheet {name}.{hint}")
    if found[1:] and found[1][2]:
        raise InputError(f"{place}: {path} has ranges named {name} on {found[0][1]} and {found[1][1]}. Rename one.")
    table, area = book.table(found[0][1]), found[0][2]
    if area:
        last = area.bottom - area.totals if area.bottom > area.top else math.inf
        rows = (at for at, number in enumerate(table.numbers) if area.top <= number <= last)
        table = table.cut(rows, range(area.left, area.right + 1))
    gap = next((at for at, number in enumerate(table.numbers) if number - at != table.numbers[0]), None)
    if gap and (not area or area.bottom == area.top):
        empty = table.numbers[gap - 1] + 1
        table.notes.append(f"{table.label}: {name} ends at the empty row {empty}; what is below was not read.")
        del table.rows[gap:], table.numbers[gap:]
    return table


def _from_text(path: Path, separator: str, quote: str | None, is_tab: bool) -> Table:
    """What looks like a number is one, unless it is between the quotes that the table declares."""
    text, table = read_text(path), Table(str(path), separator)
    mark = "'" if quote == "single" or (is_tab and "'" in text) else '"'
    texts = (
        set(map(unquoted, re.findall(f"{mark}[^{mark}]*{mark}", text))) if is_tab or quote not in (None, "none") else ()
    )
    if is_tab:
        text = re.sub(r"(?m)^ampl\.tab .*|^#.*| +$", "", text.replace("\t", " "))
    reader = csv.reader(io.StringIO(text), delimiter=separator, quotechar=mark, skipinitialspace=True, strict=True)
    try:
        for row in reader:
            if any(words := [cell.strip() for cell in row]):
                table.rows.append([whole(float(w)) if NUMBER.fullmatch(w) and w not in texts else w for w in words])
                table.numbers.append(reader.line_num)
    except csv.Error as error:
        raise InputError(f"{table.place(reader.line_num)}: this cannot be read ({error}). Check its quotes.") from None
    return table


class _Reader:
    def __init__(self, cells: Table, reader: str) -> None:
        self.cells, self.reader = cells, reader
        self.header = cells.rows[0]
        self.headings = list(map(text_of, self.header))
        self.numbers, self.rows = cells.below(0, len(self.header))
        for number, row in zip(self.numbers, self.rows, strict=True):
            if cells.delimiter and any(cell != "" for cell in row[len(self.header) :]):
                raise InputError(
                    f"{cells.place(number)}: this row is longer than the header. Write decimals with a point."
                )

        self._refuse_totals()

    def _refuse_totals(self) -> None:
        """AMPL would take such a row for one more member."""
        if not self.rows[1:] or not any(TOTAL.fullmatch(text_of(cell)) for cell in self.rows[-1]):
            return
        for *above, total in zip(*self.rows, strict=False):
            numbers = [cell for cell in above if isinstance(cell, int | float)]
            if isinstance(total, int | float) and total and math.isclose(total, sum(numbers)):
                raise InputError(f"{self.cells.place(self.numbers[-1])}: this is a row of totals. Remove it.")

    def position(self, heading: str) -> int:
        if (count := self.headings.count(heading)) != 1:
            hint = did_you_mean(heading, self.headings) or f" It has {some(list(filter(None, self.headings)), 10)}."
            for word, mark in _SEPARATORS.items():
                if self.cells.delimiter and len(self.headings) == 1 and heading in self.headings[0].split(mark):
                    hint = f' Add "sep={word}" to the table.'
            found = f"but there are {count}." if count else f"but there is none.{hint}"
            raise InputError(f"{self.cells.label}: {self.reader} needs one column {heading}, {found}")
        return self.headings.index(heading)

    def cell(self, cell: Cell, number: int, at: int) -> Member:
        if isinstance(cell, Fault) or cell == "":
            reason = cell.reason if isinstance(cell, Fault) else f"a key of {self.reader} is missing."
            raise InputError(f"{self.cells.place(number, at)}: {reason}")
        return cell

    def keys(self, headings: list[str]) -> list[Key]:
        positions = list(map(self.position, headings))
        return [
            tuple(self.cell(row[at], n, at) for at in positions) for n, row in zip(self.numbers, self.rows, strict=True)
        ]

    def across(self, headings: list[str]) -> list[tuple[list[Key], int]]:
        """Of a 2D table, each column of values with its keys. The one key that heads no column runs across."""
        absent = [heading for heading in headings if heading not in self.headings]
        if len(absent) != 1:
            raise InputError(
                f"{self.cells.label}: for {self.reader}, all of {', '.join(headings)} but one must head a column."
            )
        down, at = self.keys([heading for heading in headings if heading not in absent]), headings.index(absent[0])
        labels = [
            (column, cell) for column, cell in enumerate(self.header) if self.headings[column] not in ("", *headings)
        ]
        return [
            ([(*key[:at], self.cell(cell, self.cells.numbers[0], column), *key[at:]) for key in down], column)
            for column, cell in labels
        ]

    def values(self, name: str, keys: list[Key], at: int, symbolic: bool) -> tuple[list[Key], list[Member], list[int]]:
        """Keys, values and rows. An empty cell or a dot gives no value."""
        found: tuple[list[Key], list[Member], list[int]] = [], [], []
        for key, number, row in zip(keys, self.numbers, self.rows, strict=True):
            if row[at] in ("", "."):
                continue
            value = self.cell(row[at], number, at)
            if isinstance(value, str) and not symbolic:
                if not NUMBER.fullmatch(value) and value.lstrip("+-") != "Infinity":
                    raise InputError(
                        f"{self.cells.place(number, at)}: {entry(name, key)} needs a number, but found {value[:60]}."
                    )
                value = whole(float(value))
            for part, item in zip(found, (key, value, number), strict=True):
                part.append(item)  # type: ignore[attr-defined]
        return found
