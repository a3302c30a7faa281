"""What was run, whether it is complete and what is recommended, in words."""

from collections import Counter

from clsc.report.flows import plain
from clsc.report.numbers import PERCENT, counted
from clsc.report.tables import Column, Table, cells, label, sense
from clsc.study.result import Result, Summary, SweepResult

METHODS = {
    "single": "single objective",
    "payoff": "lexicographic payoff table",
    "augmecon2": "AUGMECON2",
    "epsilon": "epsilon-constraint",
    "weighted": "weighted sums",
    "exact": "exact front",
    "nsga2": "NSGA-II",
}
SOLVED = ("optimal", "feasible", "heuristic")


def headline(result: Result | SweepResult) -> str:
    summary = result.summary
    subject = f"{summary.model} on {summary.instance}" if summary.instance else summary.model
    return f"Sweep of {subject}" if isinstance(result, SweepResult) else subject


def verdict(result: Result | SweepResult) -> str:
    """One line on how complete the result is, and how far it is proven."""
    summary = result.summary
    found = _scenarios_found(result) if isinstance(result, SweepResult) else _points_found(result)
    return f"{summary.status.capitalize()}: {found}."


def _points_found(result: Result) -> str:
    summary, points = result.summary, len(result.front)
    if not points:
        rows, wanted = len(result.payoff), len(summary.objectives)
        if summary.method == "payoff" and rows:
            return "the payoff table" if result.complete else f"{rows} of the payoff table's {wanted} rows"
        return "no front, only the payoff table's rows" if rows else "no solution was found"
    proof = _proof(cells(result.front, "status"), cells(result.front, "gap"))
    if len(summary.objectives) == 1:
        return f"one solution, {proof}"
    size = counted(points, "point")
    if not result.complete:
        return f"{size} so far, {'each ' * (points > 1 and proof.startswith('proven'))}{proof}"
    if summary.method == "exact":
        segments = sum(joins == 1 for joins in cells(result.front, "joins_next"))
        return f"the whole front, {size}{' and ' + counted(segments, 'segment') if segments else ''}, {proof}"
    return f"{size}, {proof}" if summary.method == "nsga2" else f"{size} sampled from the front, {proof}"


def _proof(statuses: list[str], gaps: list[float | None]) -> str:
    if "heuristic" in statuses:
        return "heuristic (feasible, but not proven optimal)"
    largest = max((gap for gap in gaps if gap), default=0)
    stopped = [gap for status, gap in zip(statuses, gaps, strict=True) if status == "feasible"]
    if not stopped:
        return f"proven within {PERCENT.text(largest)} of optimal" if largest else "proven optimal"
    size = "gap unknown" if None in stopped else f"gap up to {PERCENT.text(largest)}"
    some = "" if len(stopped) == len(statuses) else f"{counted(len(stopped), 'point')} "
    return f"{some}not proven optimal ({size})"


def _scenarios_found(sweep: SweepResult) -> str:
    names, statuses, gaps = (cells(sweep.table, heading) for heading in ("scenario", "status", "gap"))
    lacking = Counter(status for status in statuses if status not in SOLVED)
    solved = [row for row, status in enumerate(statuses) if status in SOLVED]
    total = counted(len(set(names)), "scenario")
    proof = [_proof([statuses[row] for row in solved], [gaps[row] for row in solved])] if solved else []
    if not lacking:
        return ", ".join([total, *proof])
    with_result = ", ".join([f"a result for {len({names[row] for row in solved}):,} of {total}", *proof])
    return f"{with_result}; " + ", ".join(f"{number:,} {status}" for status, number in lacking.items())


def effort(summary: Summary) -> str:
    seconds = f"{summary.seconds:,.{2 if summary.seconds < 10 else 0}f}"
    return f"{counted(summary.solves, 'solve')} in {seconds} s"


def facts(summary: Summary) -> list[tuple[str, str]]:
    """What was run, as labelled lines."""
    given = {
        name: _option(value) for name, value in summary.options.items() if name not in ("method", "engine", "solver")
    }
    options = "; ".join(f"{name}: {text}" for name, text in given.items() if text)
    lines = [
        ("Model", summary.model),
        ("Instance", summary.instance),
        ("Method", METHODS.get(summary.method, summary.method)),
        ("Engine", f"{summary.engine}, with {summary.solver}"),
        ("Started", summary.started.replace("T", " ")),
        ("Effort", effort(summary)),
        ("Options", options),
        ("Versions", ", ".join(f"{name} {version}" for name, version in summary.versions.items())),
    ]
    return [(name, text) for name, text in lines if text]


def _option(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name}={label(setting)}" for name, setting in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(label, value))
    return "" if value is None or value is False else "yes" if value is True else label(value)


def weights_in_words(summary: Summary) -> str:
    if len(set(summary.weights)) <= 1:
        return "equal weights"
    return "weights " + ", ".join(f"{weight:.3g}" for weight in summary.weights)


def recommendation(result: Result, front: Table) -> str:
    """The recommended point and why, or nothing where there is no choice to make."""
    if not front.marked or len(result.summary.objectives) < 2:
        return ""
    row = min(front.marked)
    point, design, utility = (front[name].text(row) for name in ("point", "design", "utility"))
    among = "" if result.complete else ", among the points found"
    named = f"point {point}, design {design}" if design else f"point {point}"
    return f"{named} (utility {utility} with {weights_in_words(result.summary)}{among})"


def chosen_values(summary: Summary, front: Table) -> Table:
    """The objectives and components of the recommended point, a row each."""
    quantities = [*summary.objectives, *summary.components] if front.marked else []
    columns = [front[quantity.column] for quantity in quantities]
    kinds = [*map(sense, summary.objectives), *["component"] * len(summary.components)]
    return Table(
        "Recommended point" if len(summary.objectives) > 1 else "Solution",
        [
            Column("name", [quantity.name for quantity in quantities]),
            Column("value", [c.values[min(front.marked)] for c in columns], by_row=[c.numbers for c in columns]),
            Column("kind", kinds[: len(quantities)]),
            Column("description", [plain(quantity.description) for quantity in quantities]),
        ],
    )
