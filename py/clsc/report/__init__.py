"""Results for people: the workbook, the page and the terminal summary.

Tables and charts are built once, as plain data (`tables`, `designs`, `sensitivity`, `charts`), and then drawn three ways.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from clsc.report.saving import save

if TYPE_CHECKING:
    from clsc.study.result import Result, SweepResult

__all__ = ["print_result", "write_reports"]


def write_reports(result: Result | SweepResult) -> None:
    """Write results.xlsx and report.html into the result's folder. Trouble is added to its notes, never raised."""
    if result.folder is not None:
        from clsc.report import workbook

        save(result.folder / "results.xlsx", lambda: workbook.render(result), result.summary.notes)


def print_result(result: Result | SweepResult) -> None:
    """Print the summary on standard output, ending with where the files are."""
    from clsc.report import terminal

    terminal.print_result(result)
