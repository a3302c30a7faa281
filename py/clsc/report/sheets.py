"""Laying tables out on worksheets, with users' text kept as text."""

import math
import re
from io import BytesIO
from typing import Any

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, Cell
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.worksheet import Worksheet

from clsc.report.numbers import Numbers
from clsc.report.tables import Column, Table

NAME_LENGTH = 31  # Excel's limit on a sheet's name
WIDEST = 60  # characters in a column
SAMPLE = 200  # rows that are measured for a column's width, besides its extreme values


def _fill(colour: str) -> PatternFill:
    return PatternFill("solid", start_color=colour, end_color=colour)


def _font(size: int = 11, **style: Any) -> Font:
    return Font(name="Calibri", size=size, **style)


TITLE, SUBTITLE = _font(15, bold=True, color="1F3A5F"), _font(12, bold=True, color="1F3A5F")
BOLD, QUIET, HEADER = _font(bold=True), _font(italic=True, color="5B6472"), _font(bold=True, color="FFFFFF")
LINK, ALARM = _font(color="0563C1", underline="single"), _font(bold=True, color="B42318")
HEADER_FILL, MARKED, FLAGGED, INPUT = _fill("1F3A5F"), _fill("DDF0DD"), _fill("FDE7D9"), _fill("FFF6C2")
LEFT, RIGHT, CENTRE = (Alignment(horizontal=side) for side in ("left", "right", "center"))
WRAPPED = Alignment(wrap_text=True, vertical="top", horizontal="left")


class Book:
    """A workbook that gives each sheet a legal name of its own, and remembers what each holds."""

    def __init__(self) -> None:
        self.workbook = Workbook()
        self.workbook.remove(self.workbook.worksheets[0])
        self.workbook.properties.creator = "clsc"
        self.contents: dict[str, str] = {}

    def sheet(self, name: str, holds: str = "") -> Worksheet:
        taken = {title.casefold() for title in self.workbook.sheetnames} | {"history"}  # Excel keeps that one
        stem = re.sub(r"[\\/?*:\[\]']", "_", name)
        title, copies = stem[:NAME_LENGTH], 1
        while title.casefold() in taken:
            copies += 1
            title = f"{stem[: NAME_LENGTH - len(str(copies)) - 1]}~{copies}"
        sheet: Worksheet = self.workbook.create_sheet(title)
        sheet.page_setup.orientation = "landscape"
        sheet.page_setup.fitToHeight = 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True  # type: ignore[union-attr]
        if holds:
            self.contents[title] = holds
        return sheet

    def table_sheet(self, name: str, table: Table, holds: str, frozen: int = 1) -> Worksheet:
        """A sheet that is one table from A1, so that programs can read it too."""
        sheet = self.sheet(name, holds)
        put_table(sheet, table)
        freeze_and_filter(sheet, table, 1, frozen)
        return sheet

    def titled_sheet(self, name: str, table: Table, holds: str, frozen: int = 1) -> Worksheet:
        """A sheet with the table's title and note above it."""
        sheet = self.sheet(name, holds)
        put(sheet, 1, 1, table.title, font=TITLE)
        put(sheet, 2, 1, table.note, font=QUIET)
        put_table(sheet, table, top=4)
        freeze_and_filter(sheet, table, 4, frozen)
        return sheet

    def content(self) -> bytes:
        buffer = BytesIO()
        self.workbook.save(buffer)
        return buffer.getvalue()


def put(sheet: Worksheet, row: int, column: int, value: Any, numbers: Numbers | None = None, **style: Any) -> Cell:
    """Write a value, never a formula."""
    cell: Cell = sheet.cell(row, column)  # type: ignore[assignment]
    if isinstance(value, float) and not math.isfinite(value):
        value = Numbers().text(value)
    elif isinstance(value, int) and not numbers and abs(value) >= 10**11:
        value = str(value)  # a long code, which Excel would show with an exponent or round
    if isinstance(value, str):
        if value:
            cell.value = _legal(value)
            cell.data_type = "s"
            if value[0] in "=+-@'":
                cell.quotePrefix = True  # it stays text even after the cell is edited
    elif value is not None:
        cell.value = value
        if numbers:
            cell.number_format = numbers.excel(value)
    for name, setting in style.items():
        setattr(cell, name, setting)
    return cell


def put_link(sheet: Worksheet, row: int, column: int, target: str) -> None:
    cell = put(sheet, row, column, target, font=LINK)
    cell.hyperlink = Hyperlink(ref=cell.coordinate, location=f"'{target}'!A1")


def put_table(sheet: Worksheet, table: Table, top: int = 1, left: int = 1, widen: bool = True) -> int:
    """Write the header and the rows, and return the first row below them."""
    for place, column in enumerate(table.columns, left):
        numeric = column.numbers is not None or not any(isinstance(value, str) for value in column.values)
        # The indent keeps a heading clear of its filter button, and text clear of the numbers to its left.
        side = Alignment(horizontal="right", indent=2) if numeric else Alignment(horizontal="left", indent=1)
        head = put(sheet, top, place, column.heading, font=HEADER, fill=HEADER_FILL, alignment=side)
        if column.description:
            head.comment = Comment(_legal(column.description), "clsc", height=110, width=320)
        first: dict[str, Cell] = {}
        for row, value in enumerate(column.values, top + 1):
            if value is not None:
                cell = put(sheet, row, place, value, column.numbers)
                if not numeric and not cell.quotePrefix:
                    _align(cell, side, first)
        if widen:
            set_width(sheet, place, _width(column))
    for rows, fill in ((table.marked, MARKED), (table.flagged, FLAGGED)):
        for row in rows:
            for place in range(left, left + len(table.columns)):
                sheet.cell(top + 1 + row, place).fill = fill
    return top + len(table) + 1


def freeze_and_filter(sheet: Worksheet, table: Table, top: int, frozen: int) -> None:
    sheet.freeze_panes = f"{get_column_letter(frozen + 1)}{top + 1}"
    if table.columns:
        sheet.auto_filter.ref = f"A{top}:{get_column_letter(len(table.columns))}{top + len(table)}"


def set_width(sheet: Worksheet, column: int, width: float) -> None:
    """Make a column at least this wide."""
    letter = get_column_letter(column)
    before = sheet.column_dimensions[letter].width if letter in sheet.column_dimensions else 0
    sheet.column_dimensions[letter].width = max(before, width)


def _align(cell: Cell, side: Alignment, first: dict[str, Cell]) -> None:
    cell.alignment = side


def _width(column: Column) -> float:
    numbers = [value for value in column.values if isinstance(value, int | float)]
    texts = [value for value in column.values if isinstance(value, str)]
    sample = [
        *column.values[:SAMPLE],
        min(numbers, default=0),
        max(numbers, default=0),
        max(texts, key=len, default=""),
    ]
    padding = column.numbers.decimals + 1 if column.numbers else 0
    longest = max(len(text) + (0 if "." in text else padding) for text in map(column.text, sample))
    return min(WIDEST, max(1.1 * longest + 3, 1.15 * len(column.heading) + 5))


def _legal(text: str) -> str:
    """Spell out the control characters that a workbook cannot hold."""
    return ILLEGAL_CHARACTERS_RE.sub(lambda found: f"\\x{ord(found[0]):02x}", text)
