"""A hedge from start to end: its inputs in the folder, its front, and what is then asked of that."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import asdict, replace

from clsc.engines.two_stage.benders.uses import OutOfTimeError
from clsc.errors import EngineError, InputError
from clsc.model import Model
from clsc.study import run
from clsc.study.hedge.alone import Singles
from clsc.study.hedge.fresh import fresh_table
from clsc.study.hedge.futures import check_probabilities
from clsc.study.hedge.hedging import Hedging
from clsc.study.hedge.settings import Settings
from clsc.study.hedge.value import value_tables
from clsc.study.inputs import Source, warn
from clsc.study.journal import Journal
from clsc.study.lifecycle import Study
from clsc.study.options import Options
from clsc.study.result import HedgeResult
from clsc.study.solving import Findings, with_engine
from clsc.study.sweep.cases import Wanted, inputs_of, stored_cases

LEAST_FRESH = 100


def start(study: Study, name: Source, data: Sequence[Source], wanted: Wanted, settings: Settings) -> HedgeResult:
    if settings.fresh and not wanted.sample:
        raise InputError('--fresh needs something to draw. Add --sample "NAME*=Uniform(0.8,1.2)".')
    scenarios, listed = wanted.read("hedge", name, data, study.options)
    check_probabilities(listed, str(wanted.scenarios))
    scenarios.options = _embedded(scenarios.options, scenarios.model)
    with closing(Hedging(scenarios, settings, study.clock, study.progress)) as hedging:
        warn(*hedging.notes)
        study.told = list(hedging.notes)
        study.start("hedge", scenarios.model, wanted.label(scenarios), inputs_of(scenarios), scenarios.options)
        study.summary.options.update(wanted.record(), **asdict(settings))
        study.record["input_notes"] = hedging.notes
        return _carry_out(hedging, settings, study)


def resume(study: Study, model: Model) -> HedgeResult:
    scenarios = stored_cases(study.folder, model, study.options)
    settings = Settings.stored(study.summary.options)
    with closing(Hedging(scenarios, settings, study.clock, study.progress)) as hedging:
        hedging.notes = study.record.get("input_notes", [])
        return _carry_out(hedging, settings, study)


def _embedded(options: Options, model: Model) -> Options:
    if options.engine == "ampl" or model.needs_ampl:
        cure = model.needs_ampl or "Leave out --engine ampl."
        raise InputError(f"A hedge joins the scenarios' matrices, which only the embedded engine does. {cure}")
    return with_engine(replace(options, engine="embedded") if options.engine == "auto" else options, model)


def _carry_out(hedging: Hedging, settings: Settings, study: Study) -> HedgeResult:
    hedging.singles = Singles(study.options, study.clock, Journal(study.folder / "scenarios"), study.progress)
    solved_by = "benders" if hedging.decomposed else "extensive"
    study.summary.options.update(solved_by=solved_by, scenario_count=len(hedging.cases))
    fresh = max(len(hedging.cases), LEAST_FRESH) if settings.fresh is None else settings.fresh

    def go_further(findings: Findings) -> None:
        tables, owed = findings.tables, {}
        if not settings.no_value:
            owed["value.csv"] = lambda: value_tables(hedging)
        if fresh and study.summary.options["sample"]:
            owed["the test on fresh draws"] = lambda: {"fresh_draws": fresh_table(hedging, tables.front, fresh)}
        for what, work in owed.items() if not findings.message else ():
            try:
                if not tables.front.rows or None in hedging.front.payoff:
                    raise OutOfTimeError
                tables.extras.update(work())
            except (OutOfTimeError, EngineError) as error:
                findings.status = "partial"
                findings.missing.append(f"{what}: {str(error) or 'not reached'}")
        findings.solves += hedging.singles.solves

    return HedgeResult.of(run.carry_out(hedging, study, go_further))
