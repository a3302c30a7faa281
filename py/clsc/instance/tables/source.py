"""A workbook, a folder, a text table or a dict, as one source, read from its surest tables to the least sure."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from clsc.instance.layer import Layer
from clsc.instance.merge import update
from clsc.instance.tables import names
from clsc.instance.tables.account import account_for, refuse_fitting, tell_readings
from clsc.instance.tables.cells import text_of
from clsc.instance.tables.guesses import Guess, Judge
from clsc.instance.tables.hints import Hints
from clsc.instance.tables.layout import SAMPLE
from clsc.instance.tables.meaning import Found, blocks_of, is_set_aside, resembled
from clsc.instance.tables.memory import by_position, sheets_in_memory
from clsc.instance.tables.places import read_places
from clsc.instance.tables.reader import TableReader
from clsc.instance.tables.scalars import lone_pair, named_pairs, read_pairs
from clsc.instance.tables.sheets import open_sheets
from clsc.instance.tables.spare import Spare
from clsc.instance.tables.unfold import Plain
from clsc.model.data import Instance
from clsc.model.types import Declaration


class TableSource:
    """Reads its scalars and named sets at once, into `so_far` too, for what they tell about the other tables."""

    def __init__(self, layer: Layer, source: Path | Mapping, so_far: Instance) -> None:
        self.layer, self.model = layer, layer.model
        self.words = names.Vocabulary(self.model)
        if isinstance(source, Path):
            self.sheets = open_sheets(self.model, source, so_far)
        else:
            self.sheets = sheets_in_memory(self.model, source)
        self.opened = [sheet.table for sheet in self.sheets if sheet.table]
        self.blocks = [each for sheet in self.sheets if sheet.table for each in blocks_of(layer, sheet, self.words)]
        self.blocks.sort(key=lambda each: not each.is_named)
        alone = len(self.blocks) == 1 == len(self.sheets) and not (isinstance(source, Path) and source.is_dir())
        self.wanted = [each for each in self.blocks if alone or not is_set_aside(each, self.words)]
        self.judge = Judge(layer, {*so_far.sets, *so_far.params}, alone)
        texts = {text_of(row[0]) for each in self.blocks if each.holds == names.TEXT_MEMBERS for row in each.table.rows}
        for each in self.wanted:
            each.table.texts = texts
            if each.is_unindexed(self.model):
                self.read_unindexed(each)
        self.wanted = [each for each in self.wanted if not each.is_unindexed(self.model)]
        update(so_far, Instance(params=layer.data.params))
        for declared in self.model.sets.values():
            for each in self.wanted:
                if each.is_named and each.holds is declared:
                    self.read_set(each, declared, Hints(self.model, so_far))
                    update(so_far, Instance(sets=layer.data.sets))

    def read_unindexed(self, found: Found) -> None:
        table, holds, words = found.table, found.holds, self.words
        layer = self.layer if found.is_named else Layer(self.model, self.layer.label)
        if holds == names.PLACES:
            read_places(self.layer, table, self.opened)
        elif isinstance(holds, Declaration):
            read_pairs(layer, table, lone_pair(layer, table, holds), words, self.opened)
        elif holds in (names.SCALARS, names.DEFAULTS):
            pairs = named_pairs(layer, table, words)
            spare = read_pairs(layer, table, pairs, words, self.opened, defaults=holds == names.DEFAULTS)
            found.spare = [(None, each) for each in spare]
        if found.is_named or holds == names.PLACES:
            found.is_read = True
        elif found.has_numbers or layer.data.params:
            first = next((each for row in table.top() for text in row if (each := words.param(text))), None)
            found.is_read = self.settle(found, layer, first.name if first else names.SCALARS, is_labelled=True)

    def read_set(self, found: Found, declared: Declaration, hints: Hints) -> None:
        plains = found.unfold(declared, self.words, hints)
        found.is_read = True
        if own := [plain for plain in plains if plain.declared is declared]:
            found.record(self.read(self.layer, own[0], hints))
        elif not declared.computed:
            self.list_members(declared, plains, hints)

    def list_members(self, declared: Declaration, plains: list[Plain], hints: Hints) -> None:
        """A set's members, from the tables of the parameters that it indexes."""
        for plain in plains:
            if names.domain_set(self.model, plain.declared) is declared:
                TableReader(self.layer, plain, hints, self.opened).list_members(declared)

    def read(self, layer: Layer, plain: Plain, hints: Hints) -> TableReader:
        reader = TableReader(layer, plain, hints, self.opened)
        if names.is_scalar(self.model, plain.declared):
            read_pairs(layer, plain.table, lone_pair(layer, plain.table, plain.declared), self.words, self.opened)
        else:
            reader.read()
        return reader

    def unfold(self, hints: Hints) -> None:
        for each in self.wanted:
            plains = each.unfold(each.declared, self.words, hints)
            each.plains = [plain for plain in plains if not (each.is_read and plain.declared is each.holds)]

    def find_set(self, declared: Declaration, hints: Hints) -> None:
        """A set that no source names: its own table by another name, or the keys of the parameters that it indexes."""
        for each in self.wanted:
            for plain in [plain for plain in each.plains if plain.declared is declared]:
                each.plains.remove(plain)
                self.try_out(each, plain, hints, is_labelled=True)
        over = [
            (each.holds is declared, plain.declared.default is None, each)
            for each in self.wanted
            for plain in each.plains
            if names.domain_set(self.model, plain.declared) is declared
            if plain.declared.default is None or plain.by_label  # the table of a parameter with a default may be sparse
        ]
        if over and not self.layer.gives(declared.name):
            *_, found = max(over, key=lambda merits: merits[:2])
            self.list_members(declared, found.plains, hints)
            if self.layer.gives(declared.name):
                self.judge.readings.setdefault(found.place, []).append(declared.name)

    def read_named(self, hints: Hints) -> None:
        for each in self.wanted:
            for plain in [plain for plain in each.plains if each.is_named and not plain.by_label]:
                each.plains.remove(plain)
                by_position(self.layer, plain.table, plain.declared, hints)
                each.record(self.read(self.layer, plain, hints))

    def read_labelled(self, hints: Hints) -> None:
        for each in self.wanted:
            for plain in each.plains:
                self.try_out(each, plain, hints, is_labelled=True)

    def read_unlabelled(self, hints: Hints) -> None:
        """What is left is tried as what its name resembles, or else as each parameter that nothing gives."""
        for each in self.wanted:
            if each.block.borrowed or (each.is_read and not each.has_matrix):
                continue
            declared = self.words.mentioned(each.sheet.name) if self.judge.alone else resembled(each, self.words, hints)
            if each.has_matrix and each.is_read and not (declared and len(declared.keys) > 1):
                declared = self.by_members(each, hints, ())
            elif not (declared or each.plains or self.judge.alone) and each.has_numbers:
                declared = self.by_members(each, hints, self.judge.given) or self.twin(each)
            if declared and names.key_headings(declared):
                for plain in [plain for plain in each.unfold(declared, self.words, hints) if not plain.by_label]:
                    self.try_out(each, plain, hints, is_labelled=False)

    def by_members(self, found: Found, hints: Hints, given: Collection[str]) -> Declaration | None:
        """The model's only parameter of a block's shape, unless it is among those given."""
        params = [each for each in self.model.params.values() if each.keys and not each.computed]
        lacking = [each for each in params if each.name not in given and not self.layer.gives(each.name)]
        fitting = [each for each in lacking if self.fits(found, each, hints)]
        if len(fitting) == 1 == sum(each.key_sets == fitting[0].key_sets for each in params):
            return fitting[0]
        if fitting:
            refuse_fitting(self.layer, found, fitting)
        return None

    def twin(self, found: Found) -> Declaration | None:
        """What a named table with the same first row holds, of which this may be a second part."""
        twins = (each for each in self.wanted if each.is_named and each.table.rows[:1] == found.table.rows[:1])
        return next((each.declared for each in twins if not found.is_read), None)

    def fits(self, found: Found, declared: Declaration, hints: Hints) -> bool:
        """Whether the start of a block reads as this parameter, with no mistake and no stranger among its keys."""
        start = replace(found.table, rows=found.table.rows[:SAMPLE], numbers=found.table.numbers[:SAMPLE])
        trial = Layer(self.model, self.layer.label)
        for plain in Found(found.sheet, replace(found.block, table=start)).unfold(declared, self.words, hints):
            if not plain.by_label:
                self.read(trial, plain, hints)
        return not trial.data.problems and hints.share_known(declared, trial.data.params.get(declared.name, ())) == 1

    def try_out(self, found: Found, plain: Plain, hints: Hints, is_labelled: bool) -> None:
        declared = plain.declared
        # A parameter in a table with more indices than its own has its value in several rows.
        trial = Layer(self.model, self.layer.label, repeats=plain.table.width > len(declared.keys) + 1)
        reader, keys = self.read(trial, plain, hints), trial.data.params.get(declared.name)
        if keys and declared.keys and not (is_labelled or hints.share_known(declared, keys)):
            return
        if (found.has_numbers or trial.data.sets or keys) and self.settle(found, trial, declared.name, is_labelled):
            found.record(reader)
        elif plain.by_row and trial.data.problems and (found.is_named or self.judge.alone):
            self.layer.data.problems += trial.data.problems
        elif plain.by_row and plain.table.rows:
            found.spare.append((None, Spare(plain.table.place(plain.table.numbers[-1]), "row", declared.name, [], 0)))

    def settle(self, found: Found, trial: Layer, name: str, is_labelled: bool) -> bool:
        is_beside = any(each.sheet is found.sheet and each.is_named for each in self.blocks)
        return self.judge.settle(Guess(trial, found.place, found.sheet.name, is_labelled, is_beside), name)


def read_parameters(sources: Sequence[TableSource], so_far: Instance, layers: Sequence[Instance]) -> None:
    """The rest of each source, once the sets of all are known. `layers` are the data of all sources."""
    model = sources[0].model

    def given() -> set[str]:
        return {name for data in layers for name in (*data.sets, *data.params, *data.defaults)}

    hints = Hints(model, so_far, layers)
    for source in sources:
        source.unfold(hints)
    for name, declared in model.sets.items():
        for source in sources:
            if name not in given() and not declared.computed and declared.default is None:
                source.judge.given = given()
                source.find_set(declared, hints)
                if source.layer.gives(name):
                    update(so_far, Instance(sets={name: source.layer.data.sets[name]}))
                    hints = Hints(model, so_far, layers)
                    for each in sources:
                        each.unfold(hints)
    for step in (TableSource.read_named, TableSource.read_labelled, TableSource.read_unlabelled):
        for source in sources:
            source.judge.given = given()
            step(source, hints)
    for source in sources:
        tell_readings(source.layer, source.sheets, source.blocks, source.judge.readings)
        account_for(source.layer, source.sheets, source.blocks, source.words, given(), source.judge.alone)
