"""The commands that change data, or what is in the problem."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

from clsc.errors import InputError
from clsc.instance.dat.tokens import Mistake, statements, token_member
from clsc.instance.script.files import Files
from clsc.instance.script.parser import CommandParser, Item, Scope
from clsc.instance.script.problem import Problem
from clsc.instance.script.state import Bound, State
from clsc.model.commands import Command
from clsc.model.statements import StatementParser
from clsc.model.syntax import Node, Statement
from clsc.model.tokens import Token
from clsc.model.types import Key, Member
from clsc.model.words import did_you_mean, entry
from clsc.text import read_text

MATHPROG_DRIVERS = ("CSV", "xBASE", "MySQL", "iODBC")  # MathProg reads a table where it is declared
T = TypeVar("T")
_KINDS = {
    "let": ("set", "param", "var"),
    "read": ("param", "var"),
    **dict.fromkeys(("fix", "unfix"), ("var",)),
    **dict.fromkeys(("drop", "restore"), ("constraint", "objective")),
    "objective": ("objective",),
    "problem": ("var", "constraint", "objective"),
}
_NOUNS = {"param": "a parameter", "var": "a variable", "objective": "an objective"}


class Actions:
    """A method `do_WORD` carries out the command WORD. `bound` and `scope` hold the dummies of the loops round it."""

    def __init__(self, state: State, files: Files) -> None:
        self.state, self.files, self.source = state, files, state.tree.source
        self.bound: Bound = {}
        self.scope: Scope = {}
        self.problem = Problem({found.name: (True, set()) for found in state.tree.statements})
        self.problems: dict[tuple[str, Key], Problem] = {("Initial", ()): self.problem}
        self.relaxed: set[str] = set()  # by the suffix .relax
        self.tables: dict[str, Command] = {}
        self.unread: set[str] = set()  # of the tables that are only for reading
        self.skipped: dict[tuple[int, str], None] = {}  # position and command
        self._open: dict[Path, Iterator[tuple[str, int]]] = {}  # for `read`, which goes on where it stopped

    def error(self, command: Command, message: str) -> InputError:
        return self.source.error(command.start, message)

    def parsed(self, tokens: list[Token], parse: Callable[[CommandParser], T]) -> T:
        names = self.state.names
        if tokens[0] not in names.parsed:
            parser = CommandParser(names.for_commands, tokens, self.scope)
            with parser.whole():
                found = parse(parser)
            names.parsed[tokens[0]] = found
        parts: T = names.parsed[tokens[0]]
        return parts

    def find(self, command: Command, name: Member, nearest_first: bool = False) -> Path:
        beside = Path(self.source.file_and_line(command.start)[0])
        return self.files.find(str(name), beside, self.source.place(command.start), nearest_first)

    def _entries(self, command: Command, items: list[Item]) -> Iterator[tuple[Item, list[Key], list[Member]]]:
        for item, keys, values in self.state.entries(command, self.bound, items):
            statement = self.state.tree.declared[item.name]
            if statement.kind not in _KINDS[command.word] and not (command.word == "let" and item.suffix):
                if (command.word, statement.kind) == ("let", "constraint"):  # a starting value for its dual
                    continue
                noun = _NOUNS.get(statement.kind, f"a {statement.kind}")
                raise self.error(command, f"{item.name} is {noun}, which '{command.word}' does not take")
            if item.subscripts and command.word not in ("let", "read"):
                self.state.require(command, statement, keys)
            yield item, keys, values

    def declare(self, tokens: list[Token]) -> Statement:
        statement = StatementParser(self.state.tree, tokens).parse()
        self.state.tree.statements.append(statement)
        self.state.redeclared()
        if statement.kind not in ("set", "param"):
            self.problem.switch(statement.name, [()], True)
        return statement

    def do_redeclare(self, command: Command) -> None:
        tree = self.state.tree
        name = next((text for text in command.texts[2:4] if text in tree.declared), None)
        if not name or name == command.texts[1]:
            raise self.error(command, "write redeclare and then a whole declaration of a name that has one")
        needs, old = self.state.names.needs, tree.declared.pop(name)
        new = self.declare(command.tokens[1:])
        # What depends on it must follow it, and it may name what was declared since.
        later = [found for found in tree.statements[:-1] if found is not old and name in needs.get(found.name, ())]
        checks = [found for found in tree.statements if not found.name and found not in later]
        tree.statements[:] = (
            [found for found in tree.statements if found not in (old, *later, *checks)] + later + checks
        )
        self.state.changed.add(new.name)

    def do_delete(self, command: Command) -> None:
        tree = self.state.tree
        for name in filter(",".__ne__, command.texts[1:]):
            if name not in tree.declared:
                raise self.error(command, f"{name} is not declared.{did_you_mean(name, tree.declared)}")
            gone = self.state.names.dependents(name)
            if gone[1:] and command.word == "delete":
                raise self.error(command, f"{gone[1].name} depends on {name}. Delete that first, or write purge")
            self.state.remove(found.name for found in gone)
            for found in gone:
                tree.statements.remove(tree.declared.pop(found.name))
            self.state.redeclared()

    do_purge = do_delete

    def do_let(self, command: Command) -> None:
        items = self.parsed(command.tokens, CommandParser.items)
        if self._extends(command, items[0]):
            return
        for item, keys, values in self._entries(command, items):
            if not item.value:
                raise self.error(command, f"write let {item.name} := and a value")
            if not item.suffix:
                self.state.assign(command, item.name, keys, values)
            elif item.suffix in ("relax", "sosno", "ref", "sos", "sosref"):
                self._relax(command, item, keys, values)
            else:  # advice for a solver
                self.skipped[command.start, f"let .{item.suffix}"] = None

    def _extends(self, command: Command, item: Item) -> bool:
        """Carries out `let S := S union ...` without computing S again, as loops do it for each member."""
        value, members = item.value, self.state.given(item.name).get(())
        if not value or not members or item.domain or value.op != "chain" or value.value != ("union",):
            return False
        if (value.args[0].op, value.args[0].value) != ("name", item.name):
            return False
        more = [member for member in self.state.value(command, self.bound, value.args[1]) if member not in members]
        self.state.assign(command, item.name, [()], [members + more], more)
        return True

    def _relax(self, command: Command, item: Item, keys: list[Key], values: list[Member]) -> None:
        every = set(keys) == set(self.state.keys(command, self.state.tree.declared[item.name]))
        if item.suffix != "relax" or not every or len(set(map(bool, values))) > 1:
            cure = "Declare those entries as a continuous variable" if item.suffix == "relax" else "Use binaries"
            raise self.error(
                command, f"clsc cannot give these entries of {item.name} the suffix .{item.suffix}. {cure}"
            )
        (self.relaxed.add if any(values) else self.relaxed.discard)(item.name)

    def do_fix(self, command: Command) -> None:
        for item, keys, values in self._entries(command, self.parsed(command.tokens, CommandParser.items)):
            statement = self.state.tree.declared[item.name]
            if statement.attribute(":=") and command.word == "fix":
                raise self.error(command, f"{item.name} is a defined variable. Write a constraint on it instead")
            self.problem.switch(item.name, keys, command.word in ("unfix", "restore"))
            if values and statement.dummies and not item.subscripts:
                keys = self.state.keys(command, statement)
                values = values[-1:] * len(keys)
            if item.value and statement.kind == "var":
                self.state.assign(command, item.name, keys[: len(values)], values)
            self.state.note_place(command, item.name, keys)

    do_unfix = do_drop = do_restore = do_fix

    def do_objective(self, command: Command) -> None:
        if command.tokens[1:]:
            chosen = list(self._entries(command, self.parsed(command.tokens, CommandParser.items)))
            self.problem.parts = self.problem.with_objectives(self.state.tree, ()).parts
            for item, keys, _ in chosen:
                self.problem.switch(item.name, keys, True)

    def do_problem(self, command: Command) -> None:
        """Declares a problem, or one for each member of a set, or switches to one."""
        if not command.tokens[1:]:
            return
        if ":" not in command.texts and any(name == command.texts[1] for name, _ in self.problems):
            return self.switch_problem(command)

        def parse(parser: CommandParser) -> tuple[str, Node | None, list[Item]]:
            name, domain = parser.name(), parser.domain()
            return name, domain, parser.items() if parser.accept(":") else []

        name, domain, items = self.parsed(command.tokens, parse)
        outer, relaxed = self.bound, self.problem.relaxed  # a new problem starts with the options of the current one
        for bound in self.state.each(command, outer, domain):
            self.bound = bound
            key = tuple(self.bound[dummy] for dummy in domain.dummies) if domain else ()
            self.problems[name, key] = problem = Problem(relaxed=relaxed)
            for item, keys, _ in self._entries(command, items):
                problem.switch(item.name, keys, True)
            self.problem = self.problem if domain else problem
        self.bound = outer

    def switch_problem(self, command: Command, tokens: list[Token] | None = None) -> None:
        name, subscripts = self.parsed(tokens or command.tokens, lambda parser: (parser.name(), parser.subscripts()))
        key = self.state.evaluate(command, self.bound, None, subscripts)[0]
        if (name, key) not in self.problems:
            hint = did_you_mean(name, (known for known, _ in self.problems if known != name))
            raise self.error(command, f"there is no problem {entry(name, key)}.{hint}")
        self.problem = self.problems[name, key]

    def do_option(self, command: Command) -> None:
        texts = [*command.texts, ","]
        if texts[1] == "ampl_include" and texts[3:]:
            named = self.source.code[command.tokens[1].end : command.end].strip().strip("'\"")
            self.files.searched = [folder.strip().removesuffix("\\") for folder in named.split("\n")]
        elif not command.changes:
            self.skipped[command.start, command.word] = None
        for at in (at for at, text in enumerate(texts) if text == "relax_integrality" and texts[at + 1] != ","):
            value: Member = texts[at + 1].strip("'\"")
            if value == "(":
                tokens = command.tokens[at : len(texts) - 1 - texts[:at:-1].index(")") + 1]
                value = self.state.value(command, self.bound, self.parsed(tokens, CommandParser.term))
            owner = self.problems.get((texts[at - 2], ())) if texts[at - 1] == "." else self.problem
            if not owner or not re.fullmatch(r"[\d.]+", str(value)):
                raise self.error(command, "write option relax_integrality 1, or 0")
            owner.relaxed = bool(str(value).strip("0."))

    do_options = do_option

    def do_update(self, command: Command) -> None:
        """Data that follows another command replaces earlier values in any case."""
        self.state.settled()

    def do_table(self, command: Command) -> None:
        """It is parsed when it is read, since one that is only written may hold any expression."""
        name, *rest = command.texts[1:] or [""]
        self.tables[name] = command
        if rest[:1] == ["IN"]:
            self.unread.add(name)
            if rest[1:] and rest[1].strip("'\"") in MATHPROG_DRIVERS:
                self._read_table(command, name, ())

    def _read_table(self, command: Command, name: str, key: Key) -> None:
        from clsc.instance.script.table import parse_table, read_table

        if name not in self.tables:
            raise self.error(command, f"no table {name} is declared to be read.{did_you_mean(name, self.tables)}")
        self.unread.discard(name)
        table = self.parsed(self.tables[name].tokens, parse_table)
        for bound in self.state.each(command, self.bound, table.domain):
            if not key or key == tuple(bound.values())[-len(key) :]:
                read_table(self.state, command, table, bound, lambda file: self.find(command, file))

    def do_read(self, command: Command) -> None:
        if command.texts[1:2] == ["table"] and "table" not in self.state.tree.declared:
            name, subscripts = self.parsed(command.tokens[1:], lambda parser: (parser.name(), parser.subscripts()))
            return self._read_table(command, name, self.state.evaluate(command, self.bound, None, subscripts)[0])

        def parse(parser: CommandParser) -> tuple[list[Item], Node]:
            items = parser.items()
            if not parser.accept("<") or parser.peek().text == "-":
                raise self.error(command, "clsc reads values only from a file. Write read ... < FILE")
            return items, parser.text()

        items, file = self.parsed(command.tokens, parse)
        path = self.find(command, self.state.value(command, self.bound, file))
        words = self._open.get(path) or self._open.setdefault(path, _words(path))
        self.state.has_data = True
        for item, keys, _ in self._entries(command, items):
            values = {}
            for key in keys:
                word, line = next(words, ("", 0))
                if not word:
                    raise self.error(command, f"{path} ends before the value of {entry(item.name, key)}")
                try:
                    values[key] = float(word) if word.lstrip("+-") == "Infinity" else token_member(word)
                except Mistake as mistake:
                    raise InputError(f"{path}, line {line}: {mistake}") from None
            given = {key: value for key, value in values.items() if value != "."}
            self.state.assign(command, item.name, list(given), list(given.values()))

    def do_close(self, command: Command) -> None:
        named = self.source.code[command.tokens[0].end : command.end].strip().strip("'\"")
        for path in list(self._open):
            if not named or named[0] == "(" or path.name.casefold() == re.split(r"[\\/]", named)[-1].casefold():
                del self._open[path]


def _words(path: Path) -> Iterator[tuple[str, int]]:
    for statement in statements(read_text(path), str(path)):
        yield from zip(statement.tokens, statement.lines, strict=True)
