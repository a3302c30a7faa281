"""Results read back from a run folder."""

import csv
import json
from collections.abc import Collection
from pathlib import Path

from clsc.errors import InputError
from clsc.files import as_argument, csv_cell, unguard_text
from clsc.instance import Instance, load_instance
from clsc.model import Member, Model, read_model
from clsc.study.explain.result import TABLES, TEXTS, Explanation
from clsc.study.folder import EXTRAS, OUTCOME, describe, read_record, solution_files
from clsc.study.network.types import Network
from clsc.study.plain import TEXT, Table
from clsc.study.result import HedgeResult, Result, Summary, SweepResult

NAMES = ("design", "variable", "site", "objective", "kind", "constraint", "scenario", "note")
TEXT_IN = {"base": TEXT, "scenarios": ("scenario",)}  # the tables that have columns of the user's


def load(folder: Path) -> Result | SweepResult | Explanation:
    summary, record = read_record(folder)
    if summary.status == "running":
        raise InputError(
            f"{folder} has no results yet. If it is not running, finish it with `clsc resume {as_argument(folder)}`."
        )
    if record["kind"] == "explain":
        tables = {name: _read(folder / f"{name}.csv", text=TEXTS) for name in TABLES}
        return Explanation(summary, record["point"], folder=folder, **tables)
    if record["kind"] == "sweep":
        varied = record["varied"]
        table, designs = _read(folder / "sweep.csv", varied), _read(folder / "designs.csv", text=NAMES)
        return SweepResult(summary, table, varied, designs, folder, read_extras(folder, varied))
    result = with_solutions(summary, _read(folder / "front.csv"), folder)
    return HedgeResult.of(result) if record["kind"] == "hedge" else result


def load_inputs(folder: Path) -> tuple[Model, Instance]:
    model = read_model(folder / "inputs" / read_record(folder)[1]["model_file"])
    return model, load_instance(model, [folder / "inputs" / "data.dat"])


def load_scenario(folder: Path) -> Result:
    """The folder of one of a sweep's scenarios, which lies in the sweep's `scenarios/` or is its `base`."""
    parent = folder.resolve().parent
    summary = read_record(parent if (parent / "run.json").is_file() else parent.parent)[0]
    try:
        outcome = json.loads((folder / OUTCOME).read_text(encoding="utf-8"))
        if not outcome["rows"]:
            raise InputError(f"{folder} has no point, since it is {outcome['status']}. Name one that has a solution.")
        describe(summary, outcome)
        return with_solutions(summary, Table(outcome["header"], outcome["rows"]), folder)
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"{folder / OUTCOME} is damaged ({error!r}). Resume its sweep to write it again.") from None


def with_solutions(summary: Summary, front: Table, folder: Path) -> Result:
    """The result with this front, whose other tables are in the folder of a run or of a sweep's scenario."""
    names = [variable.name for variable in summary.variables]
    files = solution_files(names)
    if not all((folder / "solutions" / file).exists() for file in files.values()):
        files = solution_files(names, refused=())  # as version 0.1.0 named them
    solutions = {v.name: _read(folder / "solutions" / files[v.name], v.keys) for v in summary.variables}
    payoff = _read(folder / "payoff.csv")
    return Result(summary, payoff, front, solutions, folder, read_extras(folder), Network.read(folder))


def read_extras(folder: Path, varied: Collection[str] = ()) -> dict[str, Table]:
    """Those that are there: version 0.1.0 wrote none."""
    files = {name: file for name in EXTRAS if (file := folder / f"{name}.csv").is_file()}
    return {name: _read(file, varied, TEXT_IN.get(name, NAMES)) for name, file in files.items()}


def _read(path: Path, members: Collection[str] = (), text: Collection[str] = TEXT) -> Table:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            header, *rows = csv.reader(file)
        header = [unguard_text(name) for name in header]
        readers = [_member if name in members else unguard_text if name in text else _amount for name in header]
        cells = [[read(cell) if cell else None for read, cell in zip(readers, row, strict=True)] for row in rows if row]
        return Table(header, cells)
    except (OSError, ValueError, csv.Error) as error:
        raise InputError(
            f"{path} is missing or was changed ({error}). `clsc resume` on its run writes it again."
        ) from None


def _member(text: str) -> Member:
    """A number if it is written as we write numbers, so that 01234 stays text."""
    try:
        number = float(text)
    except ValueError:
        return unguard_text(text)
    if csv_cell(number) != text or text.lstrip("-") == "inf":
        return text
    return int(number) if number.is_integer() else number


def _amount(text: str) -> int | float:
    return int(text) if text.isdecimal() and len(text) < 16 else float(text)
