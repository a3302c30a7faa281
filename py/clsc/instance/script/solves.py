"""The problems that a script solves, each as plain declarations and data."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from clsc import limits
from clsc.errors import InputError
from clsc.instance.script.files import Files
from clsc.instance.script.fronts import Front, recognise
from clsc.instance.script.problem import Problem, Texts, plain_data, plain_texts
from clsc.instance.script.runner import Runner, Stop, targets_of
from clsc.instance.script.state import Bound, State
from clsc.model.commands import DATA, DECLARATION, Command, data_end
from clsc.model.data import Instance
from clsc.model.syntax import Tree
from clsc.model.words import some


@dataclass
class Solve:
    command: Command
    loop: Command | None  # the outermost round it
    bound: Bound
    tree: Tree
    texts: Texts = field(default_factory=dict)
    data: Instance = field(default_factory=Instance)
    spent: dict[str, str] = field(default_factory=dict)  # the names that only commands used, and where
    assigned: set[str] = field(default_factory=set)  # by commands
    has_data: bool = False  # of the script's own
    unknown: str = ""  # why it cannot be known without solving
    vague: bool = False  # a solution may end its loop
    constraints: list[str] = field(default_factory=list)  # the text of these, the variables and all that they need
    objectives: dict[str, list[str]] = field(default_factory=dict)  # likewise


class ScriptRunner(Runner):
    def __init__(self, state: State, files: Files, objectives: Sequence[str]) -> None:
        """`objectives` are the user's choice, which goes before the script's."""
        super().__init__(state, files)
        self.objectives = {name.partition("[")[0] for name in objectives}
        self.solves: list[Solve] = []
        self.front: tuple[Front, Solve] | None = None
        self.later: list[tuple[int, str]] = []  # the commands after the first solve: position and word
        self.skipped_before: list[tuple[int, str]] = []

    def run(self, paths: Sequence[tuple[Path, bool]]) -> None:
        """Each file comes with whether it begins as data."""
        try:
            for path, in_data in paths:
                self.read_file(path, in_data)
        except Stop:
            pass
        except InputError as error:
            if not self.solves:
                raise
            self.files.notes.append(f"What follows the first solve was not read to its end. {error}")
        if not self.solves:  # it is solved as it stands at the end
            self.do_solve(Command("solve", len(self.source.text) - 1, len(self.source.text)))

    def perform(self, command: Command) -> None:
        if self.solves and not self.loops:
            word = {DATA: "data", DECLARATION: "declarations"}.get(command.word, command.word)
            self.later.append((command.start, word))
        super().perform(command)

    def do_let(self, command: Command) -> None:
        """Scripts time themselves. That a clock has no value here is a mistake only once the problem needs it."""
        try:
            super().do_let(command)
        except InputError as error:
            targets = [self.state.tree.declared[name] for name in targets_of(self.state.tree, command)]
            timed = any(text in ("time", "ctime", *self.state.unknown) or text[0] == "_" for text in command.texts)
            if not (timed and targets and targets[0].kind == "param"):
                raise
            self.blur(command, str(error))
            self.skipped[command.start, "let"] = None

    def _refuse_unread_tables(self, solve: Command) -> None:
        """MathProg reads a table where it is declared, so its user expects the data to be there."""
        from clsc.instance.script.table import parse_table

        for table in (self.parsed(self.tables[name].tokens, parse_table) for name in self.unread & self.tables.keys()):
            for name in (column.item.name for column in table.columns):
                if name not in self.state.calculator.instance.params:
                    raise self.error(solve, f"nothing has read {name} by now. Add: read table {table.name};")

    def out_of_steps(self, command: Command) -> None:
        if not self.solves:
            super().out_of_steps(command)
        self.lost = f"{self.source.place(command.start)}: this loop is too long to follow"
        self.do_solve(command)
        raise Stop

    def do_solve(self, command: Command) -> None:
        state, loop = self.state, self.loops[0] if self.loops else None
        if command.word == "solve" and not self.lost and command.texts[1:2] not in ([], [">"], [">>"]):
            end = next((at for at, text in enumerate(command.texts) if text in (">", ">>")), None)
            self.switch_problem(command, command.tokens[:end])
        if not (loop or self.solves):
            self._take_closing_data(command)
        if loop and not self.front and not (self.solves and self.solves[-1].loop is loop):
            self._look_for_front(command, loop)
        if not self.solves:
            self._refuse_unread_tables(command)
        problem = replace(self.problem, parts=self.problem.parts | {name: (True, set()) for name in self._chosen()})
        self.solves.append(solve := self._snapshot(command, problem, {}))
        if not self.solves[1:]:
            self.skipped_before = list(self.skipped)
            self._note_surprises(command, solve)
        state.after_solve(solve.data.fixed)
        if len(self.solves) > limits.MAX_SCENARIOS:
            solve.unknown = f"it makes more solves than the limit of {limits.MAX_SCENARIOS:,}"
            raise Stop

    def _chosen(self) -> set[str]:
        return {found.name for found in self.state.tree.of_kind("objective")} & self.objectives

    def _take_closing_data(self, solve: Command) -> None:
        """MathProg has its data section after `solve` and what prints the results."""
        splitter, code = self.splitter, self.source.code
        if self.reading[1:] or not (found := re.compile(r"(?m)^[ \t]*data\s*;").search(code, solve.end, splitter.end)):
            return
        end = data_end(self.source.text, found.start(), splitter.end)
        between = re.findall(r"\w+", code[solve.end : found.start()])
        if self.source.token(end, splitter.end).text in ("end", "") and {"update", "reset", "solve"}.isdisjoint(
            between
        ):
            self.perform(Command(DATA, found.start(), end))
            splitter.end = found.start()

    def _note_surprises(self, command: Command, solve: Solve) -> None:
        place, notes = self.source.place(command.start), self.files.notes
        whole = [found.name for found in solve.texts if found.kind == "var" and found.flags & {"binary", "integer"}]
        if relaxed := [name for name in whole if self.problem.relaxed or name in self.relaxed]:
            notes.append(f"{place}: the script relaxes integrality, so fractions are allowed in {some(relaxed)}.")
        if self.state.drawn:
            notes.append(f"{place}: the script's random numbers are the same in each run, but are not AMPL's.")

    def _look_for_front(self, command: Command, loop: Command) -> None:
        tree = self.state.tree
        varied = {name for inner in loop.walk() if inner.word == "let" for name in targets_of(tree, inner)}
        if front := recognise(self.state, self.problem, varied):
            solve = self._snapshot(command, self.problem.with_objectives(tree, front.objectives), front.replaced)
            self.front = front, solve

    def _snapshot(self, command: Command, problem: Problem, replaced: Texts) -> Solve:
        state = self.state
        solve = Solve(command, self.loops[0] if self.loops else None, self.bound, state.tree, vague=bool(self.vague))
        before = self.solves[-1] if self.solves else None
        try:
            if self.lost:
                raise InputError(self.lost)
            solve.texts = plain_texts(state, problem, self.relaxed, replaced)
            shares = before and before.tree is state.tree and not before.unknown
            solve.data = plain_data(state, problem, solve.texts, command, before.data if before and shares else None)
        except InputError as error:
            if not before:
                raise
            solve.unknown = str(error)

        def needs(*kinds: str) -> set[str]:
            return set().union(*(state.names.needs[found.name] for found in solve.texts if found.kind in kinds))

        def written(names: set[str]) -> list[str]:
            return [text for found, text in solve.texts.items() if found.name in names]

        solve.constraints = written(needs("var", "constraint"))
        goals = [found.name for found, text in solve.texts.items() if text.startswith(("minimize", "maximize"))]
        solve.objectives = {name: written(state.names.needs[name]) for name in self._chosen() & set(goals) or goals}
        needed = needs("var", "constraint", "objective")
        solve.spent = {name: place for name, place in solve.data.used.items() if name not in needed}
        if before:  # what only the script uses makes no difference
            kept = needed | {found.name for found in self.solves[0].texts}
            for held in (solve.data.sets, solve.data.params, solve.data.defaults):
                for name in held.keys() - kept:
                    del held[name]
        solve.has_data, solve.assigned = state.has_data, state.assigned & needed
        return solve
