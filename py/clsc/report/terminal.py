"""The terminal summary: short, aligned, and plain text when piped."""

from __future__ import annotations

import os
import re
import sys
import unicodedata
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from clsc.report import overview
from clsc.report.comparisons import comparison_tables
from clsc.report.designs import by_variable, ranges_table, sites_of_run
from clsc.report.saving import newest
from clsc.report.sensitivity import best_heading, scenarios_table
from clsc.report.tables import Column, Table, front_table, payoff_table, spread, telling
from clsc.study.result import Result, SweepResult

if TYPE_CHECKING:
    from clsc.study.result import Comparison

MOST_ROWS = 25
MOST_ITEMS = 8  # of a list of missing ranges or of reasons
MOST_VARIED = 4  # columns; the scenario's name stands for more
LONGEST = 200  # characters of a list of sites or a reason
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_FRACTION = re.compile(r"\.\d+$")


def print_result(result: Result | SweepResult) -> None:
    summary = result.summary
    _say(overview.headline(result), bold=True)
    advice = _print_sweep(result) if isinstance(result, SweepResult) else _print_run(result)
    _say()
    _say(overview.verdict(result), fg="green" if result.complete else "yellow")
    _items(f"Missing: {line}" for line in summary.missing)
    for line in advice:
        _say(line)
    method = overview.METHODS.get(summary.method, summary.method)
    _say(f"Engine: {summary.engine}, with {summary.solver}; {method}, {overview.effort(summary)}")
    _print_files(result.folder, "results.xlsx", "report.html")


def print_comparison(comparison: Comparison) -> None:
    _say("Comparison of " + ", ".join(objective.name for objective in comparison.objectives), bold=True)
    for table in comparison_tables(comparison):
        _print_table(table, most=len(table))
        _say(table.note, dim=True)
    if comparison.folder:
        _say()
    _print_files(comparison.folder, "comparison.xlsx", "comparison.html")


def _print_run(result: Result) -> list[str]:
    """Print the tables, and return the lines on the recommendation."""
    summary, front = result.summary, front_table(result)
    lines = []
    if len(summary.objectives) == 1 and front.marked:
        _print_table(overview.chosen_values(summary, front).only(["name", "value"]), most=3 * MOST_ROWS)
    else:
        _print_table(payoff_table(result))
        _print_table(telling(front, summary), mark="recommended")
        if "joins_next" in result.front:
            _print_table(ranges_table(result, front).without(["point from", "point to"]))
    if chosen := overview.recommendation(result, front):
        values = (f"{o.name} {front[o.column].text(min(front.marked))}" for o in summary.objectives)
        lines += [f"Recommended: {chosen}", "  " + "; ".join(values)]
    if front.marked:
        sites = sites_of_run(result)
        opened = by_variable(sites.every, sites.designs[front["point"].values[min(front.marked)]])
        lines += ["Design:"] if opened and not chosen else []
        lines += [f"  {name}: {_shortened(members)}" for name, members in opened.items()]
    return lines


def _print_sweep(sweep: SweepResult) -> list[str]:
    table = scenarios_table(sweep)
    hidden = [*map(best_heading, sweep.summary.objectives)]
    hidden += [
        h for h in sweep.varied if len(sweep.varied) > MOST_VARIED or table[h].values == table["scenario"].values
    ]
    _print_table(telling(table, sweep.summary).without(["message", *hidden]))
    if table.note and len(table):
        _say("Each row is the scenario's recommended point.", dim=True)
    reasons = zip(table["scenario"].texts(), table["message"].texts(), strict=True)
    if lines := [
        f"{name}: {_shortened(' '.join(message.split()).split('. ')[0])}" for name, message in reasons if message
    ]:
        _say()
        _items(lines)
    return []


def _print_table(table: Table, mark: str = "", most: int = MOST_ROWS) -> None:
    if not len(table):
        return
    rows = spread(len(table), most, keep=[*table.marked, *sorted(table.flagged)[:MOST_ITEMS]])
    shown = table.take(rows)
    header, *lines = ("  ".join(texts).rstrip() for texts in zip(*map(_aligned, shown.columns), strict=True))
    _say()
    _say(table.title + (f" ({len(rows)} of {len(table):,} rows)" if len(rows) < len(table) else ""), bold=True)
    _say(f"  {header}", dim=True)
    widest = max(map(_width, lines))
    for row, line in enumerate(lines):
        marked = bool(mark) and row in shown.marked
        text = f"  {line}{' ' * (widest - _width(line))}  <- {mark}" if marked else f"  {line}"
        _say(text, fg="yellow" if row in shown.flagged else "green" if marked else None)


def _aligned(column: Column) -> list[str]:
    """The heading and the cells at one width: text to the left, numbers with their decimal points in line."""
    texts = [_printable(text) for text in column.texts()]
    if column.numeric:
        fractions = [len(found[0]) if (found := _FRACTION.search(text)) else 0 for text in texts]
        texts = [text + " " * (max(fractions) - own) for text, own in zip(texts, fractions, strict=True)]
    texts.insert(0, _printable(column.heading))
    widest = max(map(_width, texts))
    padded = ((text, " " * (widest - _width(text))) for text in texts)
    return [padding + text if column.numeric else text + padding for text, padding in padded]


def _print_files(folder: Path | None, *names: str) -> None:
    if folder is not None:
        written = ", ".join(file.name for name in names if (file := newest(folder / name)))
        _say(f"Files{f' ({written})' if written else ''}: {folder}")


def _items(lines: Iterable[str]) -> None:
    every = list(lines)
    for line in every[:MOST_ITEMS]:
        _say(f"  {line}")
    if len(every) > MOST_ITEMS:
        _say(f"  and {len(every) - MOST_ITEMS:,} more, listed in the workbook")


def _shortened(text: str) -> str:
    return text if len(text) <= LONGEST else text[:LONGEST].rsplit(" ", 1)[0] + " ..."


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)


def _printable(text: str) -> str:
    """Spell out control characters, which would steer the terminal, and whatever its encoding lacks."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    text = _CONTROL.sub(lambda found: f"\\x{ord(found[0]):02x}", text)
    return text.encode(encoding, "backslashreplace").decode(encoding)


def _say(text: str = "", fg: str | None = None, bold: bool | None = None, dim: bool | None = None) -> None:
    text = _printable(text)
    coloured = sys.stdout.isatty() and not os.environ.get("NO_COLOR") and (fg or bold or dim)
    click.echo(click.style(text, fg=fg, bold=bold, dim=dim) if coloured else text)
