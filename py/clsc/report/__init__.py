"""Results for people: `content` works out what is said, and the workbook, the page and the terminal lay it out."""

from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from clsc.report.ahead import written_ahead
from clsc.report.saving import COMPARISON_FILES, RUN_FILES, save

if TYPE_CHECKING:
    from clsc.report.content.report import Report
    from clsc.study.result import Comparison

__all__ = ["print_comparison", "print_result", "write_comparison", "write_reports"]

KINDS = {
    "Result": "run",
    "HedgeResult": "hedge",
    "SweepResult": "sweep",
    "Comparison": "comparison",
    "Explanation": "explanation",
}


def report_of(result: Any) -> "Report":
    """Only that kind of report is loaded, since a small run takes less time than loading them all."""
    kind = KINDS[type(result).__name__]
    return getattr(import_module(f"clsc.report.content.{kind}"), f"{kind.title()}Report")(result)


def write_reports(result: Any) -> None:
    """Write results.xlsx and report.html into the result's folder. Trouble is added to its notes, never raised."""
    if result.folder is not None and not written_ahead(result):
        _write(result, result.folder, RUN_FILES, result.summary.notes)


def write_comparison(comparison: "Comparison", folder: Path) -> None:
    """Write comparison.xlsx and comparison.html into `folder`. Trouble is added to its notes, never raised."""
    _write(comparison, folder, COMPARISON_FILES, comparison.notes)


def print_result(result: Any) -> None:
    """Print the summary on standard output, ending with where the files are."""
    from clsc.report.terminal import print_report

    print_report(report_of(result))


def print_comparison(comparison: "Comparison") -> None:
    print_result(comparison)


def _write(result: Any, folder: Path, files: tuple[str, str], notes: list[str]) -> None:
    report = cache(lambda: report_of(result))  # made within `save`, which turns any fault into a note
    # Imported late, since a command that only prints needs neither library.
    save(folder / files[0], lambda: import_module("clsc.report.workbook.book").render(report()), notes)
    save(folder / files[1], lambda: import_module("clsc.report.page.document").render(report()), notes)
