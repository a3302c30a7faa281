"""The options that only a hedge has, and the goals that they make of the model's objectives."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

from clsc.engines.layout import select
from clsc.engines.two_stage.risk import Goal, Risk
from clsc.errors import InputError
from clsc.instance.scenarios.scenario import check_count
from clsc.model.matrix import Objective
from clsc.study.options import Limit, Options

ROUTES = ("auto", "extensive", "benders")


@dataclass(frozen=True)
class Settings:
    """Each is the command-line option of the same name."""

    risk: Sequence[str] = ()
    no_value: bool = False
    route: str = "auto"
    fresh: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "risk", [self.risk] if isinstance(self.risk, str) else list(self.risk or ["expected"]))
        if len(set(self.risks)) < len(self.risks):
            raise InputError("A measure is given twice. Give each --risk once.")
        if self.route not in ROUTES:
            raise InputError(f"There is no route '{self.route}'. Choose one of: {', '.join(ROUTES)}.")
        if self.fresh is not None and (self.fresh != int(self.fresh) or self.fresh < 0 or self.fresh == 1):
            raise InputError(f"--fresh {self.fresh}: give a whole number of at least 2, or 0 for no test.")
        object.__setattr__(self, "fresh", None if self.fresh is None else int(self.fresh))  # such as 1e3
        check_count(self.fresh or 0, "--fresh")

    @classmethod
    def stored(cls, record: dict[str, Any]) -> "Settings":
        return cls(**{each.name: record[each.name] for each in fields(cls)})

    @property
    def risks(self) -> list[Risk]:
        return [Risk.parse(text) for text in self.risk]


def goals_of(
    objectives: Sequence[Objective], risks: list[Risk], options: Options, limits: list[Limit]
) -> tuple[list[Goal], list[Goal], list[Goal]]:
    """Those that are optimised, those that only a --bound holds, and the model's other objectives."""
    chosen = select(objectives, options.objectives)

    def goal(k: int, risk: Risk, suffix: str = "") -> Goal:
        name, maximize, description = objectives[k].name, objectives[k].maximize, objectives[k].description
        description = f"{risk.words} of {name}: {description}".removesuffix(": ")
        return Goal(Objective(name + suffix, maximize and risk.measure != "regret", description), k, risk)

    if len(risks) == 1:
        optimised = [goal(k, risks[0]) for k in chosen]
    else:
        times = Counter(risk.measure for risk in risks)
        suffixes = [f"_{risk.measure}" + f"_{risk.level:g}" * (times[risk.measure] > 1) for risk in risks]
        optimised = [goal(chosen[0], risk, suffix) for risk, suffix in zip(risks, suffixes, strict=True)]
        optimised += [goal(k, risks[0]) for k in chosen[1:] if options.objectives]
    rest = [k for k in range(len(objectives)) if all(k != each.of for each in optimised)]
    for name in {each.objective.name for each in optimised} & {objectives[k].name for k in rest}:
        raise InputError(f"--risk would make an objective {name}, and the model has one already. Rename that.")
    every = [*optimised, *(goal(k, risks[0]) for k in rest)]
    bounded = {n for name, _, _ in limits for n in select([each.objective for each in every], [name])}
    held = [each for n, each in enumerate(every) if n in bounded and n >= len(optimised)]
    # The regret of an objective that plays no part is not worth a solve per scenario.
    risk = risks[0] if len(risks) == 1 and risks[0].measure != "regret" else Risk()
    return optimised, held, [goal(k, risk) for k in rest if all(k != each.of for each in held)]


def upper_limits(goals: Sequence[Goal], limits: list[Limit]) -> list[float] | None:
    """What --bound allows each goal, minimised. None if it keeps one from being good, which no cut can say."""
    upper, one_sided = [float("inf")] * len(goals), True
    for name, low, high in limits:
        for k in select([goal.objective for goal in goals], [name]):
            goal = goals[k]
            least, most = (-high, -low) if goal.objective.maximize else (low, high)
            if least > float("-inf") and not goal.risk.is_mean:
                side = ">=" if goal.objective.maximize else "<="
                raise InputError(f"--bound on {name}: its {goal.risk.words} can be limited only with {side}.")
            upper[k], one_sided = min(upper[k], most), one_sided and least == float("-inf")
    return upper if one_sided else None
