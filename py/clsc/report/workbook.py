"""results.xlsx."""

from clsc.report.sheets import Book, put
from clsc.report.tables import Column, Table, cells, front_table, payoff_table, results_table
from clsc.study.result import Result, SweepResult


def render(result: Result | SweepResult) -> bytes:
    book, summary = Book(), result.summary
    put(book.sheet("Summary"), 1, 1, f"{summary.model} on {summary.instance}: {summary.status}")
    if isinstance(result, SweepResult):
        book.table_sheet("Sweep", results_table("Sweep", result.table, summary), "")
        return book.content()
    book.table_sheet("Payoff", payoff_table(result), "")
    book.table_sheet("Front", front_table(result), "")
    for name, frame in result.solutions.items():
        book.table_sheet(name, Table(name, [Column(heading, cells(frame, heading)) for heading in frame.columns]), "")
    return book.content()
