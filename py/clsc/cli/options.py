"""The arguments and options that several commands share."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from clsc.study.options import METHODS

F = TypeVar("F", bound=Callable[..., Any])


def _together(*decorators: Callable[[F], F]) -> Callable[[F], F]:
    def decorate(function: F) -> F:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def _pairs(context: click.Context, parameter: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    for text in given:
        if "=" not in text.strip("="):
            raise click.BadParameter(f"write '{text}' as NAME=VALUE.")
    return {name.strip(): value.strip() for name, _, value in (text.partition("=") for text in given)}


overrides = click.option(
    "--set",
    "overrides",
    multiple=True,
    metavar="CHANGE",
    help="Change data: 'demand*=1.2', 'capacity[R2,2]=450', 'cost[A,*]+=5'. Repeatable.",
)
to = click.option("--to", required=True, metavar="OUT", help="A .xlsx or .dat file, or a folder for CSV files.")
inputs = _together(click.argument("model"), click.argument("data", nargs=-1), overrides)

front = _together(
    click.option(
        "--points", type=int, metavar="N", help="Levels per constrained objective.  [default: 11; fewer for 3+]"
    ),
    click.option("--exact", is_flag=True, help="The whole front instead of a sample."),
    click.option("--method", type=click.Choice(METHODS), default=METHODS[0], show_default=True),
    click.option("--weights", metavar="W1,W2", help="Utility weights for the recommendation.  [default: equal]"),
    click.option("--generations", type=int, metavar="N", help="For nsga2.  [default: 25]"),
    click.option("--population", type=int, metavar="N", help="For nsga2.  [default: 40]"),
)

effort = _together(
    click.option("--time-limit", type=float, metavar="SECONDS", help="For the whole command."),
    click.option(
        "--workers", type=int, metavar="N", help="Worker processes.  [default: the cores, once a job repays them]"
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Use the workers of this Dask scheduler."),
    click.option("--quiet", is_flag=True, help="No progress bar or tables: only warnings and the folder's name."),
)

solving = _together(
    click.option(
        "--objective", "objectives", multiple=True, metavar="NAME", help="Which objectives, in order. Repeatable."
    ),
    click.option(
        "--bound", "bounds", multiple=True, metavar="LIMIT", help="Limit an objective: 'cost<=5000'. Repeatable."
    ),
    click.option("--engine", type=click.Choice(["auto", "ampl", "embedded"]), default="auto", show_default=True),
    click.option(
        "--solver", default="highs", show_default=True, metavar="NAME", help="highs, cbc, or any that AMPL has."
    ),
    click.option(
        "--solver-option", "solver_options", multiple=True, metavar="K=V", callback=_pairs, help="Repeatable."
    ),
    click.option("--gap", type=float, default=0.0, metavar="G", help="Relative gap per solve.  [default: 0]"),
    click.option("--seed", type=int, default=1, show_default=True, metavar="N", help="For nsga2."),
    click.option("--out", metavar="DIR", help="The run folder.  [default: a new one under runs/]"),
    effort,
)
