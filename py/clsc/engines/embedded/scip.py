"""SCIP as a backend: one model stays loaded, and only bounds and costs change between solves."""

from collections.abc import Mapping
from math import inf
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_HEURTIMING, SCIP_RESULT

from clsc.engines.embedded.program import Program, Rows, Verdict
from clsc.engines.interface import Status, Stop
from clsc.errors import InputError
from clsc.model.matrix import Floats, Ints

INFINITY = 1e20
MAX_OTHERS = 9
_ALWAYS = {
    "misc/catchctrlc": False,  # Ctrl-C is ours
    "misc/transsolsorig": False,  # or it would start from the last solve's solutions
}
_TRUTH = {"true": True, "false": False, "1": True, "0": False}
_MOMENTS = SCIP_EVENTTYPE.PRESOLVEROUND | SCIP_EVENTTYPE.LPEVENT | SCIP_EVENTTYPE.NODEEVENT


class _Watch(pyscipopt.Eventhdlr):
    stop: Stop = None

    def eventinit(self) -> None:
        self.model.catchEvent(_MOMENTS, self)

    def eventexit(self) -> None:
        self.model.dropEvent(_MOMENTS, self)

    def eventexec(self, event: Any) -> None:
        if self.stop and self.stop():
            self.model.interruptSolve()


class _Start(pyscipopt.Heur):
    """A start that is given in the usual way would stay with the model, for every later solve."""

    values: Any = ()

    def heurexec(self, timing: int, infeasible: bool) -> dict[str, int]:
        values, self.values = list(self.values), ()
        if not values:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        solution = self.model.createOrigSol(self)
        for column, value in values:
            solution[column] = value
        found = self.model.trySol(solution, printreason=False)
        return {"result": SCIP_RESULT.FOUNDSOL if found else SCIP_RESULT.DIDNOTFIND}


class ScipBackend:
    def __init__(self, rows: Rows, options: Mapping[str, str]) -> None:
        self._rows = rows
        self._scip: Any = pyscipopt.Model()
        self._options = {name: self._option(name, text) for name, text in options.items()}
        self._load()

    def _option(self, name: str, text: str) -> Any:
        try:
            kind = type(self._scip.getParam(name))
            value = _TRUTH[text.lower()] if kind is bool else kind(text)
            self._scip.setParam(name, value)
        except (LookupError, ValueError, TypeError, OverflowError):
            raise InputError(
                f"--solver-option {name}={text}: SCIP has no such parameter, or does not take that value. "
                "See the list of parameters in SCIP's manual."
            ) from None
        return value

    def _load(self) -> None:
        rows, scip = self._rows, self._scip
        scip.hideOutput()
        scip.setParams(_ALWAYS)
        scip.setSeparating(pyscipopt.SCIP_PARAMSETTING.FAST)  # on networks, its other cuts cost more than they save
        self._watch, self._start = _Watch(), _Start()
        scip.includeEventhdlr(self._watch, "stop", "ends a solve when asked to")
        scip.includeHeur(
            self._start, "start", "our start", "S", priority=10**8, timingmask=SCIP_HEURTIMING.BEFOREPRESOL
        )
        self._columns = [scip.addVar(vtype="I" if whole else "C", lb=None) for whole in rows.integer]
        self._constraints = [self._at_least(*rows.row(row), -inf) for row in range(len(rows.start) - 1)]
        sizes = len(self._columns), len(self._constraints)
        self._bounds, self._limits = ([np.full(count, -inf), np.full(count, inf)] for count in sizes)

    def _terms(self, columns: Ints, values: Floats) -> Any:
        pairs = zip(columns.tolist(), values.tolist(), strict=True)
        return pyscipopt.quicksum(value * self._columns[column] for column, value in pairs)

    def _at_least(self, columns: Ints, values: Floats, lower: float) -> Any:
        return self._scip.addCons(self._terms(columns, values) >= max(lower, -INFINITY))

    def solve(self, program: Program, stop: Stop = None) -> Verdict:
        scip, used = self._scip, np.flatnonzero(program.cost).astype(np.int32)
        _change(self._columns, self._bounds, program.col_lower, program.col_upper, scip.chgVarLb, scip.chgVarUb)
        _change(self._constraints, self._limits, program.row_lower, program.row_upper, scip.chgLhs, scip.chgRhs)
        scip.setObjective(self._terms(used, program.cost[used]) + program.offset)
        added = [self._at_least(*cut) for cut in program.cuts]
        self._configure(program)
        self._watch.stop = stop
        self._start.values = () if program.start is None else zip(self._columns, program.start.tolist(), strict=True)
        try:
            scip.optimizeNogil()  # a worker listens in another thread
            verdict = self._verdict()
            scip.freeTransform()
        except Exception as error:  # its errors are of no narrower type, and leave it unfit for use
            self._scip = pyscipopt.Model()
            self._load()
            return Verdict(Status.FAILED, message=str(error))
        for cut in added:
            scip.delCons(cut)
        return verdict

    def _configure(self, program: Program) -> None:
        scip = self._scip
        scip.setPresolve(pyscipopt.SCIP_PARAMSETTING.DEFAULT if program.presolve else pyscipopt.SCIP_PARAMSETTING.OFF)
        scip.setParams(
            {
                "limits/gap": program.gap,
                "limits/totalnodes": -1 if program.nodes is None else program.nodes,
                "numerics/feastol": 1e-7 if program.tight else 1e-6,
                **self._options,
                "limits/time": min(max(program.time_limit, 0.0), self._options.get("limits/time", INFINITY)),
            }
        )
        scip.setObjlimit(min(program.cutoff, INFINITY))

    def _verdict(self) -> Verdict:
        scip, status = self._scip, self._scip.getStatus()
        if status == "infeasible":
            return Verdict(Status.INFEASIBLE)
        if status in ("unbounded", "inforunbd"):
            return Verdict(Status.UNBOUNDED)  # or infeasible: the engine tells them apart
        bound = scip.getDualbound()
        bound = bound if abs(bound) < INFINITY else -inf
        solutions = [
            np.array([found[column] for column in self._columns]) for found in scip.getSols()[: 1 + MAX_OTHERS]
        ]
        if not solutions:
            return Verdict(Status.LIMIT, bound=bound)
        ended = Status.OPTIMAL if status in ("optimal", "gaplimit") else Status.FEASIBLE
        return Verdict(ended, solutions[0], bound, others=tuple(solutions[1:]), branched=scip.getNTotalNodes() > 1)

    def close(self) -> None:
        self._scip.freeProb()


def _change(items: list[Any], held: list[Floats], lower: Floats, upper: Floats, set_lower: Any, set_upper: Any) -> None:
    """Give columns or rows their new limits, by way of none: SCIP does not let the two cross even for a moment."""
    for at in np.flatnonzero((lower != held[0]) | (upper != held[1])).tolist():
        set_lower(items[at], None)
        set_upper(items[at], min(upper[at], INFINITY))
        set_lower(items[at], max(lower[at], -INFINITY))
    held[:] = lower, upper
