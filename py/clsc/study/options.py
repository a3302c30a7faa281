"""The options of a run, checked."""

import os
import re
from dataclasses import dataclass, field
from math import inf, isfinite

from clsc.errors import InputError

METHODS = ("augmecon2", "epsilon", "weighted", "nsga2")
MAX_WORKERS = 512

Limit = tuple[str, float, float]  # an objective's name, and its least and greatest value
_BOUND = re.compile(r"\s*(.+?)\s*(<=|>=|==?)\s*(\S+)\s*")


@dataclass(frozen=True)
class Options:
    """Each is the command-line option of the same name; `overrides` is --set."""

    points: int | None = None
    exact: bool = False
    method: str = "augmecon2"
    objectives: tuple[str, ...] = ()
    overrides: tuple[str, ...] = ()
    bounds: tuple[str, ...] = ()
    weights: tuple[float, ...] = ()
    engine: str = "auto"
    solver: str = "highs"
    solver_options: dict[str, str] = field(default_factory=dict)
    gap: float = 0.0
    time_limit: float | None = None
    workers: int | None = None
    scheduler: str | None = None
    seed: int = 1
    generations: int | None = None
    population: int | None = None

    def __post_init__(self) -> None:
        for name in ("objectives", "overrides", "bounds"):
            given = getattr(self, name)
            object.__setattr__(self, name, (given,) if isinstance(given, str) else tuple(given or ()))
        object.__setattr__(self, "weights", _weights(self.weights))
        object.__setattr__(self, "solver_options", {k: str(v) for k, v in dict(self.solver_options or {}).items()})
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

    @property
    def width(self) -> int:
        """How many workers to use at most."""
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return self.workers or cores or 1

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
    raise InputError(f"--bound '{text}': write an objective, <= or >=, and a plain number, such as 'cost<=5000'.")
