"""A sweep from start to end: its inputs in the folder, and its tables."""

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from clsc.errors import EngineError
from clsc.files import write_csv
from clsc.model import Model
from clsc.model.words import some
from clsc.study.folder import describe
from clsc.study.inputs import Source
from clsc.study.lifecycle import Study
from clsc.study.result import Summary, SweepResult
from clsc.study.solving import with_engine
from clsc.study.sweep.base import find_base
from clsc.study.sweep.cases import Wanted, inputs_of, stored_cases
from clsc.study.sweep.scenarios import Case, Outcome, Scenarios
from clsc.study.sweep.schedule import FINAL, Schedule
from clsc.study.tables import FRONT_COLUMNS, Site, Table, distinct, label_designs


def start(study: Study, name: Source, data: Sequence[Source], wanted: Wanted) -> SweepResult:
    scenarios, listed = wanted.read("sweep", name, data, study.options)
    with closing(scenarios):
        scenarios.check()
        base = find_base(scenarios, own_data=any(scenario.sources for scenario in listed))
        model, label = scenarios.model, wanted.label(scenarios)
        study.start("sweep", model, label, inputs_of(scenarios), with_engine(scenarios.options, model))
        study.summary.options.update(wanted.record(), engine=study.options.engine)
        study.record["base"] = base
        return _carry_out(scenarios, study)


def resume(study: Study, model: Model) -> SweepResult:
    return _carry_out(stored_cases(study.folder, model, study.options), study)


def _carry_out(scenarios: Scenarios, study: Study) -> SweepResult:
    summary, cases = study.summary, scenarios.cases
    study.begin_solving()
    sweep = Schedule(scenarios, study.folder, study.clock)
    try:
        sweep.run(study.progress)
    except EngineError as error:  # the workers or the cluster are gone; what was finished still counts
        if all(outcome["status"] == "unfinished" for outcome in sweep.outcomes):
            raise
        summary.notes.append(str(error))
    listed = sum(case.listed for case in cases)
    _summarise(summary, cases[:listed], sweep.outcomes[:listed])
    table, varied, designs = _tables(cases, sweep.outcomes)
    extras = {}
    if (base := study.record.get("base")) is not None:
        own = table.where("scenario", [cases[base].name])
        extras = {"base": own, "base_designs": designs.where("design", set(own.column("design")))}
        table = table.where("scenario", {case.name for case in cases[:listed]})
        designs = designs.where("design", set(table.column("design")))
    study.record["varied"] = varied

    def write(path: Path) -> None:
        for number in list(sweep.unsaved):
            sweep.save_case(path, number)
        for name, rows in {**extras, "designs": designs, "sweep": table}.items():
            write_csv(path / f"{name}.csv", *rows)

    resumable = any(outcome["status"] not in FINAL for outcome in sweep.outcomes[:listed])
    path = study.save(write, sweep.solves, resumable)
    return SweepResult(summary, table, varied, designs, path, extras)


def _summarise(summary: Summary, cases: list[Case], outcomes: list[Outcome]) -> None:
    described = [outcome for outcome in outcomes if "header" in outcome]
    if described:
        first = described[0]
        # Entries of an indexed objective can differ between scenarios.
        objectives = {item["name"]: item for outcome in described for item in outcome["objectives"]}
        describe(summary, {**first, "objectives": objectives.values()})
        summary.method, summary.engine = first["method"], first["engine"]
        summary.weights = (
            first["weights"] if len(first["weights"]) == len(objectives) else [1 / len(objectives)] * len(objectives)
        )
    noted: dict[str, list[str]] = {}
    for case, outcome in zip(cases, outcomes, strict=True):
        for note in outcome.get("notes", []):
            noted.setdefault(note, []).append(case.name)
    for note, names in noted.items():
        summary.notes.append(note if len(names) == len(described) else f"In {some(names)}: {note}")
    pairs = zip(cases, outcomes, strict=True)
    summary.missing = [f"scenario {case.name}: {_status(o)}" for case, o in pairs if o["status"] != "complete"]
    summary.status = "partial" if summary.missing else "complete"


def _status(outcome: Outcome) -> str:
    return "unfinished" if outcome["status"] == "partial" and not outcome["rows"] else outcome["status"]


def _tables(cases: list[Case], outcomes: list[Outcome]) -> tuple[Table, list[str], Table]:
    headers = [outcome["header"] for outcome in outcomes if "header" in outcome] or [["point", *FRONT_COLUMNS]]
    before = dict.fromkeys(name for header in headers for name in header[: header.index("status")])
    columns = [*before, *dict.fromkeys(name for header in headers for name in header if name not in before)]
    targets = list(dict.fromkeys(target for case in cases for target in case.values))
    varied = distinct(targets, ["scenario", *columns, "message"])
    table = Table(["scenario", *varied, *columns, "message"], [])
    known: dict[frozenset[Site], str] = {}
    designs: dict[str, list[Site]] = {}
    for case, outcome in zip(cases, outcomes, strict=True):
        rows = Table(outcome.get("header", []), outcome["rows"]).records()
        sites = [[(variable, site) for variable, site in design] for design in outcome.get("designs") or []]
        for row, label, design in zip(rows, label_designs(sites, known), sites, strict=False):
            row["design"], designs[label] = label, design
        start = [case.name, *(case.values.get(target) for target in targets)]
        # The status already says that it is infeasible, so the message opens with the cause.
        message = " ".join(outcome["message"].removeprefix("The model is infeasible.").split()) or None
        table.rows.extend([*start, *map(row.get, columns), message] for row in rows or [{"status": _status(outcome)}])
    open_sites = [[label, *site] for label, design in designs.items() for site in design]
    return table, varied, Table(["design", "variable", "site"], open_sites)
