"""Tables as plain lists. pandas loads more slowly than a small front solves, so frames are made only on request."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import pandas as pd

TEXT = ("optimised", "scenario", "status", "design", "message")
_WHOLE = ("point", "recommended", "joins_next", "attained")


class Table(NamedTuple):
    header: list[str]
    rows: list[list[Any]]  # None where missing

    def column(self, heading: str) -> list[Any]:
        """All None, if the table has no such column."""
        if heading not in self.header:
            return [None] * len(self.rows)
        place = self.header.index(heading)
        return [row[place] for row in self.rows]

    def records(self) -> list[dict[str, Any]]:
        return [dict(zip(self.header, row, strict=True)) for row in self.rows]

    def take(self, rows: Iterable[int]) -> Table:
        return Table(self.header, [self.rows[row] for row in rows])

    def only(self, headings: list[str]) -> Table:
        return Table(headings, [list(row) for row in zip(*map(self.column, headings), strict=True)])

    def where(self, heading: str, wanted: Collection[Any]) -> Table:
        place = self.header.index(heading)
        return Table(self.header, [row for row in self.rows if row[place] in wanted])


def frame(table: Table, members: Collection[str] = ()) -> pd.DataFrame:
    """`members` are the columns that hold members or varied values, which may be numbers or text."""
    import pandas as pd

    result = pd.DataFrame(table.rows, columns=table.header)
    for name in table.header:
        if name not in members and name not in TEXT and not any(isinstance(cell, str) for cell in table.column(name)):
            result[name] = result[name].astype(int if name in _WHOLE and result[name].notna().all() else float)
    return result


def plain(table: Any) -> Any:
    """A frame as a table, or a dict of frames as a dict of tables."""
    if isinstance(table, dict):
        return {name: plain(one) for name, one in table.items()}
    if isinstance(table, Table):
        return table
    return Table(list(table.columns), table.astype(object).where(table.notna(), None).to_numpy().tolist())
