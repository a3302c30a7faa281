"""The commands, each a thin layer over the function of the same name in `clsc`.

One that is declared in a file of its own joins them through `cli.add_command`.
"""

import sys
import textwrap
from typing import Any

import click

import clsc
from clsc.cli import options
from clsc.cli.console import Commands


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(clsc.__version__, prog_name="clsc")
def cli() -> None:
    """Closed-loop supply chain network design: AMPL models in, payoff tables and Pareto fronts out.

    MODEL is a .mod file, a .run script or a name from `clsc list`. DATA is a .dat, .xlsx or .csv file, a folder of CSV
    files, or the name of an instance; later ones replace earlier values.

    Exit status: 0 complete, 1 an engine failed, 2 bad input, 3 infeasible or unbounded, 4 partial.
    """


@cli.command()
@options.inputs
@options.of("problem", "front", "solver", "effort")
@options.out
@options.quiet
def run(model: str, data: tuple[str, ...], **given: Any) -> None:
    """Find the optimum, or the payoff table, front and compromise."""
    options.solve(model, *data, **given)


@cli.command()
@options.inputs
@options.of("problem", "solver", "effort")
@options.out
@options.quiet
def payoff(model: str, data: tuple[str, ...], **given: Any) -> None:
    """Find the lexicographic payoff table alone."""
    options.solve(model, *data, **given)


@cli.command()
@options.inputs
@options.scenarios
@options.of("problem", "front", "solver", "effort")
@options.out
@options.quiet
def sweep(model: str, data: tuple[str, ...], **given: Any) -> None:
    """Do a run for each scenario."""
    options.solve(model, *data, **given)


@cli.command()
@options.inputs
@options.scenarios
@click.option(
    "--risk", multiple=True, metavar="MEASURE", help="expected (default), cvar:0.9, worst or regret. Two make a front."
)
@click.option("--no-value", is_flag=True, help="Skip value.csv, which takes a solve per scenario.")
@click.option("--fresh", type=int, metavar="N", help="Draws to test a sampled design on.  [default: --samples, or 100]")
@click.option("--route", metavar="[auto|extensive|benders]", help="How to solve it.  [default: auto]")
@options.of("problem", "front", "solver", "effort")
@options.out
@options.quiet
def hedge(model: str, data: tuple[str, ...], **given: Any) -> None:
    """Find one design for all the scenarios."""
    options.solve(model, *data, **given)


@cli.command()
@click.argument("folder", metavar="RUN")
@click.option("--point", type=int, metavar="N", help="Which point of the front.  [default: the recommended one]")
@click.option("--alternatives", type=int, metavar="N", help="How many next-best designs.  [default: 5]")
@click.option("--by", type=float, metavar="SHARE", help="How far to move each parameter; 0 for none.  [default: 0.1]")
@click.option("--gap", type=float, metavar="G", help="Relative gap per solve.  [default: the run's]")
@click.option("--engine", metavar="[auto|ampl|embedded]", help="[default: the run's]")
@click.option("--solver", metavar="NAME", help="[default: the run's]")
@options.of("effort")
@options.out
@options.quiet
def explain(folder: str, **given: Any) -> None:
    """Show why a run's point is what it is, and what would change it."""
    options.solve(folder, **given)


@cli.command()
@click.argument("folder", metavar="RUN")
@options.of("effort")
@options.quiet
def resume(folder: str, **given: Any) -> None:
    """Finish an interrupted run, sweep or hedge."""
    options.solve(folder, **given)


@cli.command()
@click.argument("folders", metavar="RUN[:N]...", nargs=-1, required=True)
@options.out
def compare(folders: tuple[str, ...], out: str | None) -> None:
    """Set plans or fronts side by side. RUN:3 is a run's point 3."""
    from clsc.report import print_comparison

    print_comparison(clsc.compare(*folders, out=out))


@cli.command()
@options.inputs
def check(model: str, data: tuple[str, ...], overrides: tuple[str, ...]) -> None:
    """Validate a model and its data without solving."""
    from clsc.model.words import some

    found = clsc.check(model, *data, overrides=overrides)
    width = max(map(len, found.read_from), default=0)
    sections = {
        "Objectives": [
            f"{'maximise' if o.maximize else 'minimise'} {o.name}{': ' * bool(o.description)}{o.description}"
            for o in found.objectives
        ],
        "Sets": _wrapped(f"{name} {size:,}" for name, size in found.sets.items()),
        "Size": _wrapped(f"{size:,} {name}" for name, size in found.sizes.items() if size),
        "Read from": [f"{name:<{width}}  {some(where, between='; ')}" for name, where in found.read_from.items()],
        "Defaults used": found.defaults,
        "Notes": [] if sys.stdout.isatty() else found.notes,  # a terminal already shows them, as warnings
    }
    click.echo(f"{found.model}{', ' * bool(found.instance)}{found.instance}: no mistakes found.")
    for title, lines in sections.items():
        if lines:
            click.echo(f"\n{title}\n" + textwrap.indent("\n".join(lines), "  "))


def _wrapped(items: Any) -> list[str]:
    text = ", ".join(item.replace(" ", "\0") for item in items)
    return [
        line.replace("\0", " ") for line in textwrap.wrap(text, 100, break_on_hyphens=False, break_long_words=False)
    ]


@cli.command()
@options.inputs
@options.to
@click.option("--blank", is_flag=True, help="Write a template: descriptions and keys, but no values.")
def convert(model: str, data: tuple[str, ...], **given: Any) -> None:
    """Write data as a workbook, a .dat file or a CSV folder."""
    click.echo(f"Wrote {clsc.convert(model, *data, **given)}")


@cli.command()
@options.inputs
@click.option("--to", required=True, metavar="FILE", help="A .lp or .mps file.")
@options.of("problem")
@options.scenarios
@click.option("--seed", type=int, metavar="N", help="For --sample.  [default: 1]")
@click.option("--risk", multiple=True, metavar="MEASURE", help="expected (default), cvar:0.9, worst or regret.")
def export(model: str, data: tuple[str, ...], **given: Any) -> None:
    """Write the problem for one objective, or a hedge, for another solver."""
    click.echo(f"Wrote {clsc.export(model, *data, **{k: v for k, v in given.items() if v is not None})}")


@cli.command()
@click.argument("model")
@click.option(
    "--seed", type=int, default=1, show_default=True, metavar="N", help="The same seed gives the same instance."
)
@click.option("--size", metavar="NAME", help="One of the model's named sizes, or a .dat file of sizes.")
@options.of("data")
@options.to
def generate(model: str, **given: Any) -> None:
    """Draw an instance from the model's random.mod."""
    click.echo(f"Wrote {clsc.generate(model, **given)}")


@cli.command("list")
def list_() -> None:
    """Show the models with their instances, scenario files and sizes."""
    for name, contents in clsc.catalogue().items():
        click.echo(name)
        for kind, names in contents.items():
            shown = [f"{item} (default)" if kind == "instances" and not i else item for i, item in enumerate(names)]
            for i, line in enumerate(_wrapped(shown)):
                click.echo(f"  {'' if i else kind:<11}{line}")


@cli.command()
def doctor() -> None:
    """Show which engines and solvers work here."""
    from clsc.engines.doctor import AMPL_HELP, examine

    findings = examine()
    for found in findings:
        click.echo(f"{found.engine:<10}{found.solver:<7}{'works' if found.works else 'no':<7}{found.detail}")
    click.echo(f"\n{AMPL_HELP.strip()}")
    if not any(found.works for found in findings):
        raise click.exceptions.Exit(1)
