"""What the commands share: their options, which `Options` declares, and the way a study ends."""

import dataclasses
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any, TypeVar

import click

import clsc
from clsc.cli.console import progress_bar
from clsc.errors import PARTIAL_EXIT_CODE
from clsc.study.options import Options, cores

F = TypeVar("F", bound=Callable[..., Any])
OWN_PROCESS = "clsc"  # the context's object, unless another program calls the commands

to = click.option("--to", required=True, metavar="OUT", help="A .xlsx or .dat file, or a folder for CSV files.")
out = click.option("--out", metavar="DIR", help="The folder for the results.  [default: a new one under runs/]")
quiet = click.option("--quiet", is_flag=True, help="No progress bar or tables: only warnings and the folder's name.")


def inputs(command: F) -> F:
    """MODEL, DATA and --set."""
    return click.argument("model")(click.argument("data", nargs=-1)(of("data")(command)))


def scenarios(command: F) -> F:
    vary = '"demand*=0.8:1.2:0.1" or "rate=0.1,0.5". Several make a grid.'
    file = "CSV or Excel: a row per scenario, a column per override."
    each = '"capacity[*]=0": the base case, and this change for one member at a time. Repeatable.'
    sample = '"demand*=Uniform(0.8,1.2)", drawn for each entry; also Normal(mean,sd) and Triangular(low,mode,high).'
    command = click.option("--samples", type=int, metavar="N", help="How many to draw.  [default: 50]")(command)
    command = click.option("--sample", multiple=True, metavar="SPEC", help=sample)(command)
    command = click.option("--each", multiple=True, metavar="CHANGE", help=each)(command)
    command = click.option("--scenarios", metavar="FILE", help=file)(command)
    return click.option("--vary", multiple=True, metavar="SPEC", help=vary)(command)


def of(*groups: str) -> Callable[[F], F]:
    """The options of these groups."""

    def decorate(command: F) -> F:
        for field in reversed(dataclasses.fields(Options)):
            declared = dict(field.metadata)
            if declared.pop("group") in groups:
                flag = declared.pop("flag", "--" + field.name.replace("_", "-"))
                command = click.option(flag, field.name, **declared)(command)
        return command

    return decorate


def solve(*arguments: str, quiet: bool, **given: Any) -> None:
    """Call the function of `clsc` that has the command's name, with the options that were given. Show its result."""
    from clsc.report.ahead import report_process

    context = click.get_current_context()
    ahead = context.obj == OWN_PROCESS and given["workers"] != 1 and cores() > 1
    with report_process() if ahead else nullcontext(), progress_bar(quiet) as progress:
        function = getattr(clsc, str(context.command.name))
        result = function(*arguments, progress=progress, **{k: v for k, v in given.items() if v is not None})
    if quiet and result.folder:
        click.echo(result.folder)
        for part in result.summary.missing:
            click.echo(f"Missing: {part}", err=True)
    else:
        from clsc.report import print_result

        print_result(result)
    if not result.complete:
        raise click.exceptions.Exit(PARTIAL_EXIT_CODE)
