"""The options of a run, checked."""

import os
import re
from dataclasses import dataclass, field, fields
from math import inf, isfinite
from typing import Any

from clsc.errors import InputError

METHODS = ("augmecon2", "epsilon", "weighted", "nsga2")
MAX_WORKERS = 512

Limit = tuple[str, float, float]  # an objective or a variable as it was typed, and its least and greatest value
_BOUND = re.compile(r"\s*(.+?)\s*(<=|>=|==?)\s*(\S+)\s*")


def option(group: str, default: Any, metavar: str, help: str, **more: Any) -> Any:
    """A field of `Options` and its command-line option in one. A command takes whole groups; `more` is for click."""
    return field(default=default, metadata={"group": group, "metavar": metavar, "help": help, **more})


def repeatable(group: str, flag: str, metavar: str, help: str) -> Any:
    return option(group, (), metavar, f"{help} Repeatable.", flag=flag, multiple=True)


@dataclass(frozen=True)
class Options:
    """Each is the command-line option of the same name, or of the flag that it gives."""

    points: int | None = option(
        "front", None, "N", "Levels per constrained objective.  [default: 11; fewer for 3+]", type=int
    )
    exact: bool = option("front", False, "", "The whole front instead of a sample.", is_flag=True)
    method: str = option("front", METHODS[0], f"[{'|'.join(METHODS)}]", f"[default: {METHODS[0]}]")
    objectives: tuple[str, ...] = repeatable("problem", "--objective", "NAME", "Which objectives, in order.")
    overrides: tuple[str, ...] = repeatable(
        "data", "--set", "CHANGE", 'Change data: "demand*=1.2", "capacity[R2,2]=450", "cost[A,*]+=5".'
    )
    bounds: tuple[str, ...] = repeatable(
        "problem", "--bound", "LIMIT", 'Limit an objective or a variable: "cost<=5000", "Make[Lyon]>=10".'
    )
    fix: tuple[str, ...] = repeatable("problem", "--fix", "VALUE", 'Fix a variable: "Open[Lyon]=1", "Ship[Lyon,*]=0".')
    design: str | None = option("problem", None, "RUN[:N]|FILE", "Fix the design to a run's point, or to tables.")
    # What `design` names, once it is read: per variable, the members and the value of each entry that is not 0.
    design_values: dict[str, list[list[Any]]] | None = field(default=None, metadata={"group": None})
    first_stage: tuple[str, ...] = repeatable(
        "problem", "--first-stage", "NAME", "A variable of the design.  [default: `stage: 1`, or the binaries]"
    )
    weights: tuple[float, ...] = option("front", (), "W1,W2", "Utility weights for the compromise.  [default: equal]")
    engine: str = option("solver", "auto", "[auto|ampl|embedded]", "[default: auto]")
    solver: str = option("solver", "highs", "NAME", "highs, gurobi, scip, cbc, or one of AMPL's.  [default: highs]")
    solver_options: dict[str, str] = repeatable("solver", "--solver-option", "K=V", "For the solver.")  # noqa: RUF009
    gap: float = option("solver", 0.0, "G", "Relative gap per solve.  [default: 0]", type=float)
    time_limit: float | None = option("effort", None, "SECONDS", "For the whole command.", type=float)
    workers: int | None = option(
        "effort", None, "N", "Worker processes.  [default: the cores, once a job repays them]", type=int
    )
    scheduler: str | None = option("effort", None, "ADDRESS", "Use the workers of this Dask scheduler.")
    seed: int = option("solver", 1, "N", "For nsga2 and --sample.  [default: 1]", type=int)
    generations: int | None = option("front", None, "N", "For nsga2.  [default: 25]", type=int)
    population: int | None = option("front", None, "N", "For nsga2.  [default: 40]", type=int)

    def __post_init__(self) -> None:
        object.__setattr__(self, "weights", _weights(self.weights))
        object.__setattr__(self, "solver_options", _pairs(self.solver_options))
        if self.design is not None:  # a path will do, or the result of a run
            object.__setattr__(self, "design", str(getattr(self.design, "folder", self.design)))
        for name in (each.name for each in fields(self) if each.type == tuple[str, ...]):
            given = getattr(self, name)
            object.__setattr__(self, name, (given,) if isinstance(given, str) else tuple(given or ()))
        for name, least in (("points", 2), ("workers", 1), ("seed", 0), ("generations", 1), ("population", 4)):
            value = getattr(self, name)
            if value is not None and (value != int(value) or value < least):
                raise InputError(f"--{name} {value}: give a whole number of at least {least}.")
        if (self.workers or 0) > MAX_WORKERS:
            raise InputError(
                f"--workers {self.workers}: give at most {MAX_WORKERS}, or use a cluster with --scheduler."
            )
        if self.method not in METHODS:
            raise InputError(f"There is no method '{self.method}'. Choose one of: {', '.join(METHODS)}.")
        if not 0 <= self.gap < 1:
            raise InputError(f"--gap {self.gap:g}: give a fraction from 0 to below 1, such as 0.01 for 1%.")
        if self.time_limit is not None and not 0 < self.time_limit < inf:
            raise InputError(f"--time-limit {self.time_limit:g}: give a number of seconds above 0.")
        if self.exact and (self.points or self.gap or self.method in ("weighted", "nsga2")):
            other = "--points" if self.points else "--gap" if self.gap else f"--method {self.method}"
            raise InputError(f"--exact asks for the whole front, and {other} for less. Give one of the two.")
        if (self.generations or self.population) and self.method != "nsga2":
            raise InputError("--generations and --population belong to --method nsga2. Add that, or leave them out.")
        self.limits()

    @classmethod
    def stored(cls, record: dict[str, Any]) -> "Options":
        """From run.json, which has more entries for a sweep, and fewer from an earlier version."""
        return cls(**{each.name: record[each.name] for each in fields(cls) if each.name in record})

    @property
    def width(self) -> int:
        """How many workers to use at most."""
        return self.workers or cores()

    def limits(self) -> list[Limit]:
        return [_limit(text) for text in self.bounds]

    def method_for(self, objectives: int) -> str:
        return "single" if objectives == 1 else "exact" if self.exact else self.method

    def weights_for(self, names: list[str]) -> list[float]:
        weights = self.weights or (1.0,) * len(names)
        if len(weights) != len(names):
            raise InputError(
                f"--weights has {len(weights)} numbers, but the objectives are {', '.join(names)}. Give one for each."
            )
        return [weight / sum(weights) for weight in weights]


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _pairs(given: Any) -> dict[str, str]:
    """From a dict, or from texts like `K=V`."""
    pairs = []
    for pair in given.items() if hasattr(given, "items") else given or ():
        if isinstance(pair, str) and "=" not in pair.strip("="):
            raise InputError(f"--solver-option {pair}: write it as NAME=VALUE.")
        pairs.append([part.strip() for part in pair.split("=", 1)] if isinstance(pair, str) else pair)
    return {name: str(value) for name, value in pairs}


def _weights(given: object) -> tuple[float, ...]:
    parts = given.split(",") if isinstance(given, str) else () if given is None else given
    try:
        weights = tuple(map(float, parts))  # type: ignore[call-overload]
        if not weights or (min(weights) >= 0 and isfinite(sum(weights)) and sum(weights) > 0):
            return weights
    except (TypeError, ValueError):
        pass
    raise InputError(f"--weights {given}: give a number of 0 or more per objective, not all 0, such as 0.7,0.3.")


def _limit(text: str) -> Limit:
    if found := _BOUND.fullmatch(text):
        name, relation, number = found.groups()
        try:
            if isfinite(value := float(number)):
                return name, -inf if relation == "<=" else value, inf if relation == ">=" else value
        except ValueError:
            pass
    raise InputError(
        f'--bound "{text}": write an objective or a variable, <= or >=, and a plain number, such as "cost<=5000".'
    )
