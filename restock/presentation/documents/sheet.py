"""An order as a workbook, for a supplier who would rather import than retype."""

import io
from datetime import date
from decimal import Decimal
from typing import Any

import xlsxwriter

from restock.presentation.documents.content import OrderDocument, spelt
from restock.warehouse.export.workbook import AUTHOR, write_text

_PAPER_CODES = {"letter": 1, "a4": 9}
_NUMBER_FORMATS = {"quantity": "General", "price": "#,##0.00####", "amount": "#,##0.00"}
_NARROWEST, _WIDEST = 12, 50  # characters


def as_workbook(order: OrderDocument) -> bytes:
    """One sheet: the heading and addresses, then the lines, then the total."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"author": AUTHOR, "title": f"{order.title} {order.code}"})
        sheet = book.add_worksheet(order.code)
        row = _write_lines(book, sheet, order, _write_heading(book, sheet, order) + 1)
        for offset, line in enumerate((order.note or "").splitlines(), 2):
            write_text(sheet, row + offset, 0, line, None)
        sheet.set_paper(_PAPER_CODES[order.settings.paper])
        sheet.fit_to_pages(1, 0)
    return content.getvalue()


def _write_heading(book: Any, sheet: Any, order: OrderDocument) -> int:
    """Returns the first free row."""
    bold = book.add_format({"bold": True})
    dated = book.add_format({"num_format": "yyyy-mm-dd", "align": "left"})
    sheet.write_string(0, 0, order.title, book.add_format({"bold": True, "font_size": 16}))
    row = 1
    for title, value in (order.facts | order.parties).items():
        row += title in order.parties
        sheet.write_string(row, 0, title, bold)
        for line in [value] if isinstance(value, date) else value.splitlines():
            _write(sheet, row, 1, line, dated if isinstance(line, date) else None)
            row += 1
    return row


def _write_lines(book: Any, sheet: Any, order: OrderDocument, top: int) -> int:
    """Returns the row of the total."""
    for place, (title, field) in enumerate(order.columns):
        side = {"align": "right" if field in _NUMBER_FORMATS else "left"}
        sheet.write_string(top, place, title, book.add_format({"bold": True, "bottom": 1} | side))
        shape = "yyyy-mm-dd" if field == "due" else _NUMBER_FORMATS.get(field or "", "@")
        style = book.add_format({"num_format": shape} | side)
        values = [getattr(line, field) for line in order.lines] if field else []
        for row, value in enumerate(values, top + 1):
            _write(sheet, row, place, value, style)
        widest = max((len(spelt(value, field)) + 2 for value in values), default=0)
        sheet.set_column(place, place, min(max(widest, _NARROWEST), _WIDEST))
    sheet.repeat_rows(top)
    bottom, last = top + len(order.lines) + 1, len(order.columns) - 1
    if order.total is not None:
        strong = {"bold": True, "top": 1, "align": "right", "num_format": _NUMBER_FORMATS["amount"]}
        _write(sheet, bottom, last - 1, order.total_title, book.add_format(strong))
        _write(sheet, bottom, last, order.total, book.add_format(strong))
    return bottom


def _write(sheet: Any, row: int, place: int, value: object, style: Any) -> None:
    if isinstance(value, str):
        write_text(sheet, row, place, value, style)
    elif isinstance(value, date):
        sheet.write_datetime(row, place, value, style)
    elif isinstance(value, Decimal):
        sheet.write_number(row, place, float(value), style)
