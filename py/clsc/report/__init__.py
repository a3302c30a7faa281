"""Results for people: `content` works out what is said, and the workbook, the page and the terminal lay it out."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from clsc.report.ahead import written_ahead
from clsc.report.writing import report_of, write_files

if TYPE_CHECKING:
    from clsc.study.result import Comparison

__all__ = ["print_comparison", "print_result", "write_comparison", "write_reports"]


def write_reports(result: Any) -> None:
    """Write results.xlsx and report.html into the result's folder. Trouble is added to its notes, never raised."""
    if result.folder is not None and not written_ahead(result):
        write_files(result, result.folder, result.summary.notes)


def write_comparison(comparison: "Comparison", folder: Path) -> None:
    """Write comparison.xlsx and comparison.html into `folder`. Trouble is added to its notes, never raised."""
    write_files(comparison, folder, comparison.notes)


def print_result(result: Any) -> None:
    """Print the summary on standard output, ending with where the files are."""
    from clsc.report.terminal import print_report

    print_report(report_of(result))


def print_comparison(comparison: "Comparison") -> None:
    print_result(comparison)
