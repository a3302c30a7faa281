"""An explanation from start to end: the point, the questions, and the folder."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from math import inf, isnan
from pathlib import Path
from typing import Any

import numpy as np

from clsc.errors import InputError
from clsc.files import write_csv
from clsc.instance import Instance
from clsc.methods.records import Point
from clsc.model.script import parse
from clsc.model.words import some
from clsc.study import journal
from clsc.study.design.restrict import columns_of, variable_keys
from clsc.study.design.source import finished_run, point_of, values_at
from clsc.study.design.stage import design_columns
from clsc.study.explain.alternatives import floor_of, next_best
from clsc.study.explain.asking import Asking
from clsc.study.explain.questions import Answerer, Outcome, Question, Subject
from clsc.study.explain.result import TABLES, Explanation
from clsc.study.explain.tables import OWN_COLUMNS, UNPROVEN, Tabulator, status_of
from clsc.study.folder import read_record
from clsc.study.frames import load_inputs
from clsc.study.lifecycle import Study, stored_options
from clsc.study.network.coordinates import coordinate_names
from clsc.study.plain import Table
from clsc.study.result import Result
from clsc.study.rounding import rounded_off, tidy
from clsc.study.solving import LIGHT_NONZEROS, Solving, prepare
from clsc.study.tables import distinct
from clsc.study.workers.dispatcher import Dispatcher

# A run's options that an explanation has no use for. Its design is kept or left free, as each question has it.
SET_ASIDE: dict[str, Any] = dict.fromkeys(("design", "design_values", "time_limit", "workers", "scheduler"))
SET_ASIDE |= {"exact": False, "weights": ()}
SOLVING = {"engine", "solver", "solver_options", "gap", "time_limit", "workers", "scheduler"}


def start(study: Study, folder: Path, number: int | None, count: int, by: float, given: dict[str, Any]) -> Explanation:
    """`given` are the options that replace the run's own."""
    if count != int(count) or count < 0:
        raise InputError(f"--alternatives {count}: give a whole number of 0 or more.")
    if not 0 <= by <= 1:
        raise InputError(f"--by {by:g}: give a fraction from 0 to 1, such as 0.1 for 10%.")
    run, (_, record) = finished_run(folder), read_record(folder)
    if record["kind"] not in ("run", "payoff"):
        raise InputError(f"{folder} holds a {record['kind']}. Make a run with --design {folder}, and explain that.")
    row, stored = point_of(run, number), stored_options(folder, run.summary, record)
    model, instance = load_inputs(folder)
    if unfit := given.keys() - SOLVING:
        raise InputError(f"explain takes {min(unfit)} from the run. Make a new run to change it.")
    if given.keys() & {"engine", "solver"}:
        stored = replace(stored, solver_options={})
    with closing(prepare(model, instance, replace(stored, **SET_ASIDE | given), payoff_only=True)) as solving:
        subject = _subject(run, row, solving, instance, kept=stored.design is not None)
        study.outputs += tuple(f"{name}.csv" for name in TABLES)
        study.start("explain", model, run.summary.instance, {"data.dat": solving.data}, solving.options)
        study.summary.options.update(point=row["point"], alternatives=count, by=by)
        study.begin_solving()
        if stored.design:
            study.summary.notes.append("The run's --design is set aside, so that other designs can be tried.")
        return _carry_out(study, run, row, subject, solving)


def _subject(run: Result, row: dict[str, Any], solving: Solving, instance: Instance, kept: bool) -> Subject:
    model, layout = solving.model, solving.layout
    shown = np.array([row[one.column] * (-1.0 if one.maximize else 1.0) for one in run.summary.objectives])
    solution = _journal_point(run, solving, shown, row["point"])
    values = solution.objectives if solution else tuple(shown.tolist())
    caps = values if solution else tuple(value + rounded_off(value) for value in values)
    integers: dict[int, float] = {}
    for block in layout.variables:
        if block.name in model.variables and layout.integer[block.span].any():
            found = values_at(run, block.name, row["point"], block.keys)
            integers |= {column: float(found.get(key, 0)) for column, key in enumerate(block.keys, block.start)}
    if solution and not np.array_equal(solution.dense(len(layout.integer))[list(integers)], list(integers.values())):
        solution = None  # another plan with the same objectives
    design = {}
    for name in solving.design:
        entries = values_at(run, name, row["point"], variable_keys(model, instance, name))
        design[name] = [[*key, value] for key, value in entries.items()]
    proven = row["status"] == "optimal" and not row["gap"] and row.get("attained") != 0 and not kept
    proven &= solution is not None  # only the journal can say that the proof was checked
    return Subject(model, instance, solving.options, design, integers, values, (inf, *caps[1:]), solution, proven)


def _journal_point(run: Result, solving: Solving, shown: np.ndarray, number: int) -> Point | None:
    """The tables are rounded, and the journal is not."""
    assert run.folder
    records = journal.decode(journal.signature(solving.layout), journal.Journal(run.folder).lines())
    points = [point for _, reply, checked in records for point in (reply.point, *reply.others) if point and checked]
    near = [point for point in points if np.allclose(point.objectives, shown, rtol=1e-11, atol=0)]
    reported = sum(len(table.where("point", [number]).rows) for table in run.plain("solutions").values())
    return min(reversed(near), key=lambda point: abs(len(point.columns) - reported), default=None)


def _parameters(subject: Subject) -> list[str]:
    """The numbers that data gives or may give. Neither a switch nor a position can be a tenth larger."""
    model, instance, positions = subject.model, subject.instance, coordinate_names(subject.model)
    return [
        name
        for name, one in model.params.items()
        if not (one.computed or one.symbolic or one.binary or name in positions)
        and (instance.params.get(name) or name in instance.defaults or one.default is not None)
    ]


def _carry_out(study: Study, run: Result, row: dict[str, Any], subject: Subject, solving: Solving) -> Explanation:
    summary, layout, options = study.summary, solving.layout, solving.options
    count, by = int(summary.options["alternatives"]), summary.options["by"]
    changes = [(name, tidy(1 + side * by)) for name in _parameters(subject) for side in (-1, 1) if by]
    sites = np.flatnonzero(layout.binary & design_columns(solving.model, layout, options)).tolist()
    design = {column: subject.integers[column] for column in sites}
    questions = [Question("prices"), *(Question("design", {column: 1 - value}) for column, value in design.items())]
    light = solving.matrix is None or len(solving.matrix.value) <= LIGHT_NONZEROS
    here, stay = Answerer(subject, solving) if light else None, options.width == 1 and options.engine != "ampl"
    with closing(Dispatcher(subject, options, study.clock, here, stay)) as dispatcher:
        asking = Asking(dispatcher, study.clock, study.progress)
        priced, *outcomes = asking.ask(questions, len(changes) + count * bool(design), "Prices and sites")
        forced = [outcome.replies[0] for outcome in outcomes]
        others, whole = next_best(asking, design, forced, count, options.gap, len(changes))
        floors = {site: floor_of(reply, options.gap) for site, reply in zip(design, forced, strict=True)}
        varied = asking.ask([Question("data", change=change, floors=floors) for change in changes], 0, "Parameters")

    quantities = [*run.summary.objectives, *solving.others.quantities]
    headings = distinct([one.name for one in quantities], OWN_COLUMNS)
    quantities = [replace(one, column=heading) for one, heading in zip(quantities, headings, strict=True)]
    summary.method, summary.variables = "explanation", run.summary.variables
    summary.objectives, summary.others = quantities[: len(subject.caps)], quantities[len(subject.caps) :]
    tabulator, prices = Tabulator(subject, solving, design, quantities), priced.prices.rows if priced.prices else []
    held = {
        column: hold.option
        for hold, column in columns_of(layout, solving.holds)
        if column in design and not hold.lower <= 1 - design[column] <= hold.upper
    }
    tables = {
        "constraints": tabulator.prices([price for price in prices if price.of_model], row["design"]),
        "bounds": tabulator.prices([price for price in prices if not price.of_model], row["design"]),
        "sites": tabulator.sites(forced, held),
        "alternatives": tabulator.alternatives(others),
        "sensitivity": tabulator.sensitivity(changes, varied),
    }
    summary.missing = [*filter(None, [asking.failure]), *_missing(tables, priced, whole)]
    summary.status = "partial" if summary.missing else "complete"
    summary.notes += _notes(solving, row, design)
    if run.summary.versions.get("clsc") == "0.1.0":
        summary.notes.append(
            "Version 0.1.0 took its solver's word, so a change may be a gain that the run did not find. "
            "`clsc resume` proves the run afresh."
        )
    ours = {one.name: row[one.column] for one in (*run.summary.objectives, *run.summary.others)}
    study.record["point"] = point = {
        "run": str(run.folder),
        "number": row["point"],
        "design": row["design"],
        "sites": [tabulator.names[column] for column, value in design.items() if value],
        "values": {one.column: ours.get(one.name) for one in quantities},
    }

    def write(path: Path) -> None:
        for name, table in tables.items():
            write_csv(path / f"{name}.csv", *table)

    return Explanation(summary, point, folder=study.save(write, asking.solves, resumable=False), **tables)


def _missing(tables: dict[str, Table], priced: Outcome, whole: bool) -> Iterator[str]:
    if (status := status_of(priced.replies[0])) != "optimal":
        yield f"the shadow prices: the solve with the design fixed is {status}"
    elif priced.prices and (lacking := [p.name for p in priced.prices.rows if isnan(p.up) or isnan(p.down)]):
        yield f"the shadow prices of {some(lacking)}"
    unproven = {
        "forcing {}": tables["sites"].where("status", UNPROVEN).column("site"),
        "the alternatives ranked {}": tables["alternatives"].where("status", UNPROVEN).column("rank"),
        "changing {}": [name for name, *rest in tables["sensitivity"].rows if set(rest[3:5]) & set(UNPROVEN)],
    }
    for what, names in unproven.items():
        if names:
            yield "the proof for " + what.format(some(list(map(str, dict.fromkeys(names)))))
    if not whole:
        yield f"the next-best designs after the first {len(tables['alternatives'].rows)}"


def _notes(solving: Solving, row: dict[str, Any], design: dict[int, float]) -> Iterator[str]:
    model, layout = solving.model, solving.layout
    if row["status"] != "optimal":
        yield f"Point {row['point']} is not proven optimal, so a change may be a gain that the run did not find."
    if solving.problem.prepared is None:
        yield "There are no shadow prices for a model that only AMPL can read."
    elif held := [b for b in layout.variables if layout.integer[b.span].any() and b.name not in solving.design]:
        names = dict.fromkeys("the branch taken in each nonlinear term" if b.helper else b.name for b in held)
        yield f"An integer has no slope, so the shadow prices also keep {some(list(names))} as at the point."
    rows = solving.matrix.constraints if solving.matrix else ()
    logical = {block.name for block in rows if block.helper} - {block.name for block in rows if not block.helper}
    if unpriced := [name for name in model.constraints if name in logical]:
        yield f"A logic constraint has no one limit, so it may bind but gets no shadow price: {some(unpriced)}."
    if not design:
        yield "The design has no binary variable, so there are no sites to force and no next-best designs."
    declared = parse(model.source, model.path).declared
    definitions = {name: declared[name].attribute(":=") for name, one in model.params.items() if not one.symbolic}
    if constants := [name for name, node in definitions.items() if node and node.bare.op == "constant"]:
        yield f"Not varied, since the model itself sets it: {some(constants)}. Write `default` for `:=` to vary it."
