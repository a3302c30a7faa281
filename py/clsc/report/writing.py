"""From a result to its two files. Only what it needs is loaded, since loading is most of a small run."""

from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from clsc.report.saving import save

if TYPE_CHECKING:
    from clsc.report.content.report import Report

KINDS = {
    "Result": "run",
    "HedgeResult": "hedge",
    "SweepResult": "sweep",
    "Comparison": "comparison",
    "Explanation": "explanation",
}


def _kind_of(result: Any) -> Any:
    kind = KINDS[type(result).__name__]
    return getattr(import_module(f"clsc.report.content.{kind}"), f"{kind.title()}Report")


def report_of(result: Any) -> "Report":
    return _kind_of(result)(result)


def write_files(result: Any, folder: Path, notes: list[str]) -> None:
    workbook, page = _kind_of(result).files
    report = cache(lambda: report_of(result))  # made within `save`, which turns any fault into a note
    save(folder / workbook, lambda: import_module("clsc.report.workbook.book").render(report()), notes)
    save(folder / page, lambda: import_module("clsc.report.page.document").render(report()), notes)
