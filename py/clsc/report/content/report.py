"""What any study's report consists of, and how complete and proven it says that the result is."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from clsc.model.words import counted, some
from clsc.report.content.charts import Chart
from clsc.report.content.numbers import PERCENT
from clsc.report.content.tables import Column, Table, label, sense
from clsc.study.result import Quantity, Summary

METHODS = {
    "single": "single objective",
    "payoff": "lexicographic payoff table",
    "augmecon2": "AUGMECON2",
    "epsilon": "epsilon-constraint",
    "weighted": "weighted sums",
    "exact": "exact front",
    "nsga2": "NSGA-II",
}
CAUTIONS = ("Close call", "Hop", "Cannot be served")  # the labels of those lines of a lead that warn
MOST_CHANGES = 4  # in a title


class Gallery(NamedTuple):
    title: str
    charts: list[Chart]


class Report:
    """A kind of study fills in these fields and `parts`. The workbook, the page and the terminal need no more."""

    files = ("results.xlsx", "report.html")

    def __init__(self, title: str, objectives: list[Quantity], notes: list[str], folder: Path | None) -> None:
        self.title, self.notes, self.folder = title, notes, folder
        self.objectives = [(one.name, f"{sense(one)}: {one.description}".removesuffix(": ")) for one in objectives]
        self.verdict = self.engine = ""
        self.complete = True
        self.missing: list[str] = []
        self.lead: list[tuple[str, str]] = []  # the answer in sentences, each with a label that may be empty
        self.details: list[str] = []  # lines under those in the terminal, which shows few of the tables
        self.chosen = Table("", [])  # a small table for the workbook's first sheet
        self.lists = {"Objectives": self.objectives}  # of labelled lines, for that sheet too
        self.facts: list[tuple[str, str]] = []  # of what was run

    def parts(self, full: bool) -> Iterable[Table | Gallery]:
        """The sheets of the workbook, which is `full`, or the sections of the page. Empty ones are left out."""
        raise NotImplementedError

    def printed(self) -> list[Table]:
        """The tables for the terminal."""
        return [part for part in self.parts(full=False) if isinstance(part, Table)]

    def hover(self) -> list[Column]:
        """A heading and further lines for each row that the charts' series refer to."""
        return []

    def explored(self) -> dict[str, Any]:
        """The reports of the runs whose points the page can show, by name."""
        return {}


class SolvedReport(Report):
    """Of a study that solved something. `found` says what it found, and how far that is proven."""

    def __init__(self, summary: Summary, folder: Path | None, found: str) -> None:
        self.summary = summary
        title = (
            f"{summary.model} on {summary.instance}" if summary.instance not in ("", summary.model) else summary.model
        )
        if changed := what_if(summary):
            title += f", with {some(changed, MOST_CHANGES)}"
        super().__init__(title, summary.objectives, summary.notes, folder)
        self.verdict = f"{summary.status.capitalize()}: {found}."
        self.complete, self.missing = summary.status == "complete", summary.missing
        method, engine = METHODS.get(summary.method, summary.method), f"{summary.engine}, with {summary.solver}"
        effort = f"{counted(summary.solves, 'solve')} in {summary.seconds:,.{2 if summary.seconds < 10 else 0}f} s"
        self.engine = f"{engine}; {method}, {effort}"
        facts = {
            "Model": summary.model,
            "Instance": summary.instance,
            "Method": method,
            "Engine": engine,
            "Started": summary.started.replace("T", " "),
            "Effort": effort,
            "Options": _options(summary),
            "Versions": ", ".join(f"{name} {version}" for name, version in summary.versions.items()),
        }
        self.facts = [(name, text) for name, text in facts.items() if text]


def what_if(summary: Summary) -> list[str]:
    """What the command changed in the model or its data."""
    options = summary.options
    changed = [*options.get("overrides", ()), *(f"{text} fixed" for text in options.get("fix", ()))]
    changed += options.get("bounds", ())
    return changed + [f"the design of {Path(options.get('design') or '').name}"] * bool(options.get("design"))


def proof(statuses: Sequence[str], gaps: Sequence[float | None]) -> str:
    if "heuristic" in statuses:
        return "heuristic (feasible, but not proven optimal)"
    largest = max((gap for gap in gaps if gap), default=0)
    stopped = [gap for status, gap in zip(statuses, gaps, strict=True) if status == "feasible"]
    if not stopped:
        return f"proven within {PERCENT.text(largest)} of optimal" if largest else "proven optimal"
    size = "gap unknown" if None in stopped else f"gap up to {PERCENT.text(largest)}"
    some = "" if len(stopped) == len(statuses) else f"{counted(len(stopped), 'point')} "
    return f"{some}not proven optimal ({size})"


def caution(status: str, gap: str, attained: int | None) -> str:
    """What a reader must know before relying on one point."""
    if attained == 0:
        return "An open end: the front comes as close to it as you like, but another point dominates it."
    if status == "feasible":
        return f"Stopped at a limit, and not proven optimal: gap {gap or 'unknown'}."
    if status == "heuristic":
        return "Found by a heuristic: feasible, but not proven optimal."
    return f"Proven within {gap} of optimal." if gap not in ("", "0%") else ""


def _options(summary: Summary) -> str:
    given = ((name, _option(value)) for name, value in summary.options.items())
    return "; ".join(f"{name}: {text}" for name, text in given if text and name not in ("method", "engine", "solver"))


def _option(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name}={label(setting)}" for name, setting in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(label, value))
    return "" if value is None or value is False else "yes" if value is True else label(value)
