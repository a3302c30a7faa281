"""The terminal summary."""

from clsc.report.tables import Table, front_table, payoff_table, results_table
from clsc.study.result import Result, SweepResult


def print_result(result: Result | SweepResult) -> None:
    summary = result.summary
    print(f"{summary.model} on {summary.instance}: {summary.status}")
    if isinstance(result, Result):
        tables = [payoff_table(result), front_table(result)]
    else:
        tables = [results_table("Scenarios", result.table, summary)]
    for table in filter(len, tables):
        print("", table.title, *_lines(table), sep="\n")
    print(f"\nEngine: {summary.engine} with {summary.solver}\nFiles: {result.folder}")


def _lines(table: Table) -> list[str]:
    rows = [tuple(column.heading for column in table.columns), *table.texts()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(text.rjust(width) for text, width in zip(row, widths, strict=True)) for row in rows]
