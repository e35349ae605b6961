"""An approved order as files that can be sent: a PDF, a workbook, and a mail draft with both.

A transfer is a picking list instead. Nothing here holds stock figures, forecasts or reasons.
"""

from restock.presentation.documents.content import OrderDocument, of_orders
from restock.presentation.documents.fonts import FontShelf
from restock.presentation.documents.mail import draft
from restock.presentation.documents.pdf import as_pdf
from restock.presentation.documents.sheet import as_workbook

__all__ = ["FontShelf", "OrderDocument", "of_orders", "render"]


def render(order: OrderDocument, fonts: FontShelf) -> tuple[dict[str, bytes], str]:
    """The order's files by name, and the characters that no font could draw in its PDF."""
    pdf, undrawn = as_pdf(order, fonts)
    files = {f"{order.code}.pdf": pdf, f"{order.code}.xlsx": as_workbook(order)}
    if not order.is_transfer:
        files[f"{order.code}.eml"] = draft(order, files)
    return files, undrawn
