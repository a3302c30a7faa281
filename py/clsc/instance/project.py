"""What MODEL names: a plain model, or a script, which is carried out once to give a plain model with its data."""

import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any

from clsc.errors import InputError
from clsc.instance import catalogue
from clsc.instance.load import load_instance, source_mark
from clsc.instance.merge import Merger
from clsc.instance.scenarios.scenario import Scenario, combine
from clsc.instance.script import loops
from clsc.instance.script.files import Files
from clsc.instance.script.problem import Texts, plain_source
from clsc.instance.script.solves import ScriptRunner, Solve
from clsc.instance.script.state import State
from clsc.model.cursor import TOO_DEEP
from clsc.model.data import Instance
from clsc.model.reader import commands_listed, parse_model, skipped_note
from clsc.model.script import NotPlain, parse, unused_prefix
from clsc.model.syntax import Tree
from clsc.model.tokens import Source
from clsc.model.types import Model
from clsc.model.words import some
from clsc.text import read_text

_SCRIPTS = (".run", ".ampl")


@dataclass
class Project:
    model: Model  # of a script, as it stands at the first solve
    loop: str = ""  # why that is not what the script asks for, with the command that is
    changing: Collection[str] = ()  # the names that the loop changes
    scenarios: list[Scenario] = field(default_factory=list)  # the script's solves, if they differ only in data

    def _settled_by(self, overrides: Iterable[str]) -> bool:
        """Whoever sets all that the loop changes has taken its place."""
        if not self.loop:
            return True
        from clsc.instance.overrides import parse_override

        return bool(self.changing) and {parse_override(text).name for text in overrides}.issuperset(self.changing)

    def one_problem(self, overrides: Iterable[str]) -> Model:
        if not self._settled_by([overrides] if isinstance(overrides, str) else overrides):
            raise InputError(self.loop)
        notes = [f"--set takes the place of the script's loop over {some(list(self.changing))}."] if self.loop else []
        return replace(self.model, notes=(*self.model.notes, *notes))

    def to_sweep(self, asked: list[Scenario], overrides: Iterable[str]) -> list[Scenario]:
        """The scenarios asked for, each with each of the script's solves unless they take the place of its loop."""
        if asked and self._settled_by([*overrides, *(text for each in asked for text in each.overrides)]):
            return asked
        if self.loop and not self.scenarios:
            raise InputError(self.loop)
        return combine(self.scenarios, asked)


def read_project(path: Path, data: Sequence[Any] = (), objectives: Sequence[str] = ()) -> Project:
    """`objectives` go before the script's choice. `load_instance` leaves out of `data` what has been read here."""
    text, named = read_text(path), [Path(source) for source in data if isinstance(source, str | Path)]
    # As with `ampl m.mod m.dat m.run`, the files up to a script are read in turn.
    last = max((at for at, file in enumerate(named, 1) if file.suffix.lower() in _SCRIPTS), default=0)
    if not last:
        with suppress(NotPlain):
            return Project(_with_objective(parse_model(text, path)))
    files = Files(path, list(filter(catalogue.exists, named)))
    in_turn = [file for file in named[:last] if file.suffix.lower() in (".mod", ".dat", *_SCRIPTS)]
    try:
        return _Script(path, data, files, Tree(Source("", path), unused_prefix(text)), objectives).carry_out(in_turn)
    except RecursionError:
        raise InputError(f"{path}: {TOO_DEEP}") from None


def _with_objective(model: Model) -> Model:
    if model.objectives or not model.variables:
        return model
    name = next(
        name for n in count(1) if (name := f"feasible{n if n > 1 else ''}") not in re.findall(r"\w+", model.source)
    )
    start = parse(model.source, model.path).of_kind("var", "constraint")[-1].end  # before any data and any solve
    whole = parse_model(f"{model.source[:start]}; minimize {name}: 0{model.source[start:]}", model.path)
    note = f"{model.path} has no objective, so any feasible solution will do. It is reported as {name} = 0."
    return replace(whole, notes=(*whole.notes, note))


class _Script:
    def __init__(self, path: Path, data: Sequence[Any], files: Files, tree: Tree, objectives: Sequence[str]) -> None:
        self.path, self.data, self.files, self.source = path, data, files, tree.source
        self.runner = ScriptRunner(State(tree, self._earlier), files, objectives)

    def carry_out(self, in_turn: list[Path]) -> Project:
        runner, place = self.runner, self.source.place
        self.files.read.update(file.resolve() for file in in_turn)
        runner.run([(self.path, False), *((file, file.suffix.lower() == ".dat") for file in in_turn)])
        if runner.front:
            front, solve = runner.front
            if not solve.unknown and runner.objectives.issuperset(front.objectives):
                note = f"{place(solve.command.start)}: the front takes the place of the script's solves."
                return Project(self._model(solve, [note]))
        named = [str(source) for source in (self.path, *self.data) if isinstance(source, str | Path)]
        first, advice = runner.solves[0], loops.advise(runner.solves, runner.front, named)
        # These notes go with the data, since a sweep of the script's solves does not leave out what a run does.
        left_out = []
        if later := commands_listed(self.source, runner.later):
            left_out.append(f"{place(first.command.start)}: skipped what follows this first solve: {later}")
        model = self._model(first, left_out + [advice.words] * bool(advice.words and not advice.refuses))
        left_out = left_out * (len(advice.solves) < len(runner.solves)) + loops.cut_short(advice.solves)
        scenarios = [
            Scenario(name, values=cells, given=self._given(model, solve, left_out))
            for solve, (name, cells) in zip(advice.solves, loops.labels(advice.solves), strict=True)
        ]
        return Project(model, advice.words * advice.refuses, advice.changing, scenarios)

    def _left(self) -> list[Any]:
        """DATA, without the files that the script names itself."""
        read = self.files.read
        return [each for each in self.data if not (isinstance(each, str | Path) and Path(each).resolve() in read)]

    def _earlier(self, tree: Tree) -> Instance:
        """A script that reads no data works on DATA. A mistake in that is told once a value is lacking."""
        if not self.runner.state.has_data:
            try:
                texts = {found: tree.source.text[found.start : found.end] for found in tree.statements}
                return load_instance(self._plain(tree, texts), self._left())
            except InputError as error:
                return Instance(problems=[str(error)])
        return Instance()

    def _plain(self, tree: Tree, texts: Texts) -> Model:
        """It is named after the file that declares the variables."""
        files = (tree.source.file_and_line(found.start)[0] for found in texts if found.kind == "var")
        main = next(files, str(self.path))
        return parse_model(plain_source(tree, texts, main), Path(main))

    def _model(self, solve: Solve, left_out: list[str]) -> Model:
        model = _with_objective(self._plain(solve.tree, solve.texts))
        left = set(map(source_mark, self._left())) if solve.has_data else set()
        notes = [*skipped_note(self.source, self.runner.skipped_before), *self.files.notes, *model.notes]
        if left and (assigned := some(sorted(solve.assigned - model.variables.keys()))):
            notes.append(f"The data on the command line comes last, so it replaces what a let gave to {assigned}.")
        return replace(
            model,
            notes=tuple(notes),
            given=self._given(model, solve, left_out),
            read=frozenset(map(source_mark, self.data)) - left,
            spent=solve.spent,
        )

    def _given(self, model: Model, solve: Solve, notes: list[str]) -> Instance:
        name = self.path.stem * (self.path.stem != model.name)
        own = replace(solve.data, name=name, notes=solve.data.notes + notes)
        if solve.has_data:
            return own
        given = load_instance(replace(model, given=None, read=frozenset()), self._left())
        given.name = "+".join(filter(None, (name, given.name)))
        merger = Merger(model, given)
        merger.add(own, str(self.path))
        merger.finish()
        return given
