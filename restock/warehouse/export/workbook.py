"""Excel workbooks, in which text is always stored as text."""

import io
import re
from collections.abc import Iterable
from datetime import date
from typing import Any, BinaryIO

import polars as pl
import xlsxwriter

from restock.errors import InputError

AUTHOR = "restock"
MAX_ROWS = 1_048_575
LONGEST_NAME = 31
LONGEST_TEXT = 32_767
NUMBER_FORMATS = {
    "order_value": "#,##0.00",
    "unit_cost": "#,##0.00##",
    "service_level": "0.0%",
    "fill_rate": "0.0%",
}


def write_workbook(frame: pl.DataFrame, file: BinaryIO) -> None:
    """A sheet for each supplier, or a single one if the frame names none."""
    sheets = [("Orders" if "supplier" in frame.columns else "Levels", frame)]
    if "supplier" in frame.columns and frame["supplier"].count():
        parts = frame.partition_by("supplier")
        sheets = [(part["supplier"][0] or "No supplier", part) for part in parts]
    if max(len(part) for _, part in sheets) > MAX_ROWS:
        raise InputError("There are more lines than a sheet can hold.", "Export CSV or Parquet.")
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"author": AUTHOR})
        heading = book.add_format({"bold": True, "bottom": 1})
        styles = [book.add_format({"num_format": _format(column)}) for column in frame]
        names = sheet_names(name for name, _ in sheets)
        for name, (_, part) in zip(names, sheets, strict=True):
            _fill(book.add_worksheet(name), part, heading, styles)
    file.write(content.getvalue())


def sheet_names(wanted: Iterable[str]) -> list[str]:
    """Names that Excel accepts: short, unique whatever the case, and free of a few signs.

    >>> sheet_names(["A/S Nord", "a:s nord", "History"])
    ['A S Nord', 'a s nord (2)', 'History (2)']
    """
    names, taken = [], {"history"}
    for text in wanted:
        plain = re.sub(r"[\[\]:*?/\\\x00-\x1f\ufffe\uffff\U00010000-\U0010ffff]", " ", text)
        stem = plain.strip(" '")[:LONGEST_NAME].rstrip(" '") or "Supplier"
        name, copy = stem, 1
        while name.casefold() in taken:
            copy += 1
            name = f"{stem[: LONGEST_NAME - len(f' ({copy})')]} ({copy})"
        taken.add(name.casefold())
        names.append(name)
    return names


def _format(column: pl.Series) -> str:
    if column.dtype == pl.Date:
        return "yyyy-mm-dd"
    return "@" if column.dtype == pl.String else NUMBER_FORMATS.get(column.name, "General")


def _fill(sheet: Any, frame: pl.DataFrame, heading: Any, styles: list[Any]) -> None:
    for place, (column, style) in enumerate(zip(frame, styles, strict=True)):
        widest = max((len(str(value)) for value in column.head(200)), default=0)
        sheet.set_column(place, place, min(max(widest, len(column.name) + 2) + 2, 60))
        sheet.write_string(0, place, column.name, heading)
        for row, value in enumerate(column, start=1):
            if isinstance(value, str):
                write_text(sheet, row, place, value, style)
            elif isinstance(value, date):
                sheet.write_datetime(row, place, value, style)
            elif value is not None:
                sheet.write_number(row, place, value, style)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(frame), frame.width - 1)
    if "expected_on" in frame.columns:  # The columns after it are not for the supplier's eyes.
        sheet.print_area(0, 0, len(frame), frame.columns.index("expected_on"))
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def write_text(sheet: Any, row: int, place: int, text: str, style: Any) -> None:
    """Store text as text, whatever it looks like."""
    text = text[:LONGEST_TEXT]
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take such a string for its own markup, and store it unescaped.
        sheet.write_rich_string(row, place, "<", "r", text[2:], style)
    else:
        sheet.write_string(row, place, text, style)
