"""Read a table of scenarios: a row for each, and a column for each override."""

import re
from dataclasses import replace
from os import PathLike
from pathlib import Path

from clsc.errors import InputError
from clsc.instance import catalogue
from clsc.instance.overrides import parse_override, target_param
from clsc.instance.scenarios.scenario import Scenario, check_count
from clsc.instance.tables.cells import Cell, CellError, Fault, Table, fold, is_note, text_of
from clsc.instance.tables.csv_file import read_csv
from clsc.instance.tables.members import REMARK, TOTAL
from clsc.instance.tables.numbers import Numbers, as_sum, is_number
from clsc.instance.tables.sheets import WORKBOOKS
from clsc.instance.tables.splits import spilled_numbers
from clsc.model.types import Declaration, Member, Model
from clsc.model.words import did_you_mean, number_text, quoted, some

_NAME, _INSTANCE, _PROBABILITY = "scenario", "instance", "probability"


def list_scenarios(model: Model | Path) -> dict[str, Path]:
    """The scenario files in the model's data folders, by name."""
    found: dict[str, Path] = {}
    for folder in reversed(catalogue.data_folders(model)):
        found |= catalogue.files_in(folder / "scenarios", ".csv", *WORKBOOKS)
    return found


def read_scenarios(model: Model, file_or_name: str | Path) -> list[Scenario]:
    path = _find(model, file_or_name)
    table = _open(model, path)
    header = _header(model, table)
    if header is None or header == len(table.rows) - 1:
        raise InputError(
            f"{table.label}: there are no scenarios. Start with a header of scenario and the parameters to change, "
            "such as scenario,NAME,NAME*, and give each scenario a row."
        )
    check_count(len(table.rows) - header - 1, table.label)
    return _Reader(model, path, table, header).read()


def _find(model: Model, file_or_name: str | Path) -> Path:
    if not isinstance(file_or_name, str | PathLike):
        raise InputError(
            f"scenarios is a {type(file_or_name).__name__}. Save it as a CSV file or a workbook, and name that."
        )
    path, name = Path(file_or_name), str(file_or_name)
    if catalogue.exists(path) and not path.is_dir():
        return path
    named = list_scenarios(model)
    for stem, file in named.items():
        if name in (stem, file.name):
            return file
    offer = f" Those of {model.name} are {some(list(named), 20)}." if named else ""
    raise InputError(f"There is no scenario file {name}.{did_you_mean(name, named)}{offer}")


def _open(model: Model, path: Path) -> Table:
    if path.suffix.lower() not in WORKBOOKS:
        names = {fold(name) + operator for name in model.params for operator in ("", "*", "+")}
        return read_csv(path, {_NAME, _INSTANCE, _PROBABILITY, "note", *names}, one_column=True)
    from clsc.instance.tables.xlsx.reader import Workbook

    book = Workbook(path)
    sheets = [name for name in book.sheets if fold(name) in (_NAME, "scenarios")] or list(book.sheets)
    tables = [book.table(name) for name in sheets]
    fitting = [table for table in tables if _header(model, table, named=True) is not None]
    if len(fitting) > 1 or not tables:
        raise InputError(f"{path}: it is not clear which sheet holds the scenarios. Name that sheet scenarios.")
    return (fitting or tables)[0]


def _header(model: Model, table: Table, named: bool = False) -> int | None:
    """The first row with the most headings in it; the rows above are titles."""
    names = {_NAME, _INSTANCE, _PROBABILITY, *map(fold, model.params)}
    rows = [list(filter(None, row)) for row in table.top()]
    scores = [sum(fold(re.split(r"[\[*+=]", text)[0]) in names for text in row) for row in rows]
    for index, row in enumerate(rows):
        is_title = len(row) == 1 and any(scores[n] and len(rows[n]) > 1 for n in range(index + 1, len(rows)))
        if scores[index] and not is_title:
            return index
    return 0 if rows and not named else None


class _Reader:
    def __init__(self, model: Model, path: Path, table: Table, header: int) -> None:
        self.model, self.path, self.table, self.header = model, path, table, header
        self.problems: list[str] = []
        self.special: dict[str, int] = {}
        self.targets: dict[int, tuple[str, Declaration]] = {}
        self.headings = self.joined([text_of(cell) for cell in table.rows[header]])
        for column, heading in enumerate(self.headings):
            try:
                self.read_heading(column, heading)
            except InputError as error:
                self.problems.append(f"{table.place(table.numbers[header], column)}: {error}")

    def joined(self, cells: list[str]) -> list[str]:
        """Mend a heading such as capacity[R2,*] that was typed without quotes, and so was split at its comma."""
        headings: list[str] = []
        for cell in cells:
            if self.table.delimiter == "," and headings and "[" in headings[-1] and "]" not in headings[-1]:
                headings[-1] += "," + cell
            else:
                headings.append(cell)
        return headings

    def read_heading(self, column: int, heading: str) -> None:
        word = fold(heading)
        if word == "name" and heading not in self.model.params:
            word = _NAME
        if word in (_NAME, _INSTANCE) or (word == _PROBABILITY and word not in map(fold, self.model.params)):
            if self.special.setdefault(word, column) != column:
                raise InputError(f"two columns are headed {word}. Keep one of them.")
        elif heading and not (is_note(heading) and (word == "note" or word not in map(fold, self.model.params))):
            start, bracket, rest = heading.removesuffix("=").partition("[")
            try:
                override = parse_override(re.sub(r"(?<=\w)[ -]+(?=\w)", "_", start) + bracket + rest + "=0")
            except InputError:
                raise InputError(f"{heading} is no override's target. Write NAME, NAME*, NAME+ or NAME[a,*].") from None
            declared = target_param(self.model, override)
            target = declared.name + override.target.removeprefix(override.name)
            if any(target == other for other, _ in self.targets.values()):
                raise InputError(f"two columns are headed {target}. Keep one of them.")
            self.targets[column] = (target, declared)

    def read(self) -> list[Scenario]:
        below = zip(*self.table.below(self.header, len(self.headings)), strict=True)
        rows = {number: row for number, row in below if not REMARK.match(text_of(row[0]))}
        numeric = [column for column, (_, declared) in self.targets.items() if not declared.symbolic]
        numeric += [self.special[_PROBABILITY]] if _PROBABILITY in self.special else []
        used = {*self.special.values(), *self.targets}
        for place, words in spilled_numbers(self.table, self.headings, rows.items(), numeric, used):
            self.problems.append(f"{place}: {words}")
        rows = self.without_totals(rows, numeric)
        numbers = Numbers(self.table, [[row[column] for row in rows.values()] for column in numeric])
        scenarios = []
        seen: dict[str, int] = {}
        for number, row in rows.items():
            if not any(text_of(row[column]) for column in used) and self.special:
                continue
            scenario = self.scenario(number, row, numbers)
            if seen.setdefault(scenario.name, number) != number:
                self.problems.append(
                    f"{self.table.place(number)}: the scenario {scenario.name} is also at "
                    f"{self.table.place(seen[scenario.name])}. Give each its own name."
                )
            scenarios.append(scenario)
        if self.problems or not scenarios:
            raise InputError(
                "\n".join(self.problems[:50]) or f"{self.table.label}: there are no scenarios in its rows."
            )
        return [replace(scenario, notes=tuple(self.table.notes)) for scenario in scenarios]

    def without_totals(self, rows: dict[int, list[Cell]], numeric: list[int]) -> dict[int, list[Cell]]:
        """A row labelled Total is no scenario if it holds nothing but sums of the rows above."""
        kept: dict[int, list[Cell]] = {}
        label = self.special.get(_NAME, 0)
        for number, row in rows.items():
            if TOTAL.fullmatch(name := text_of(row[label])):
                filled = [c for c in (*self.special.values(), *self.targets) if c != label and text_of(row[c])]
                if kept and all(c in numeric and as_sum(row[c], [r[c] for r in kept.values()]) for c in filled):
                    self.table.notes.append(f'{self.table.place(number)}: ignored the row "{name}", which is a total.')
                    continue
                self.table.notes.append(
                    f'{self.table.place(number)}: read "{name}" as a scenario, since it is not the sum of those above.'
                )
            kept[number] = row
        return kept

    def scenario(self, number: int, row: list[Cell], numbers: Numbers) -> Scenario:
        name, probability = "", None
        sources: list[str] = []
        overrides: list[str] = []
        values: dict[str, Member] = {}
        for column, cell in enumerate(row):
            if not (text := text_of(cell)):
                continue
            try:
                if column in self.targets:
                    target, declared = self.targets[column]
                    numbers.currency = ""
                    value = numbers.value(cell, declared)
                    if target.endswith("+") and text.endswith("%"):
                        raise CellError(f"adding {text} can be read two ways. Use {target[:-1]}* with a factor.")
                    if value is not None:
                        overrides.append(f"{target}={quoted(value) if isinstance(value, str) else number_text(value)}")
                        values[target] = value
                elif isinstance(cell, Fault) and column in self.special.values():
                    raise CellError(cell.reason)
                elif column == self.special.get(_PROBABILITY):
                    numbers.currency = ""
                    probability = numbers.value(cell, Declaration(_PROBABILITY, 0))
                elif column == self.special.get(_NAME):
                    name = " ".join(text.split())
                elif column == self.special.get(_INSTANCE):
                    sources.append(self.source(text))
                    values[_INSTANCE] = text
                elif not "".join(self.headings[column : column + 1]) and is_number(cell) and column > 0:
                    raise CellError(f'{text} stands under no heading. Put quotes round a number with a comma: "1,5".')
            except (CellError, InputError) as error:
                self.problems.append(f"{self.table.place(number, column)}: {error}")
        described = ", ".join([*([str(values[_INSTANCE])] if sources else []), *overrides])
        scenario = Scenario(name or described or "unchanged", tuple(sources), tuple(overrides), values)
        return scenario if probability is None else replace(scenario, probability=float(probability))

    def source(self, text: str) -> str:
        """Data beside the scenario file, or else whatever the text would mean on the command line."""
        beside = self.path.parent / text
        if catalogue.exists(beside) and (beside.is_file() or catalogue.holds_tables(beside)):
            return str(beside)
        catalogue.find_data(self.model, text)
        return text
