"""A mail to the supplier, as a draft that a mail program opens. restock sends nothing."""

import re
from collections.abc import Mapping
from email.message import EmailMessage
from email.policy import SMTP, SMTPUTF8

from restock.presentation.documents.content import OrderDocument, spelt
from restock.presentation.summary import counted

_ADDRESS = re.compile(r"[\w.!#$%&'*+/=?^`{|}~-]+@[\w-]+(?:\.[\w-]+)+")
_SUBTYPES = {"pdf": "pdf", "xlsx": "vnd.openxmlformats-officedocument.spreadsheetml.sheet"}


def draft(order: OrderDocument, attachments: Mapping[str, bytes]) -> bytes:
    """An .eml file. Only the addresses in an email cell reach its headers."""
    people = {"From": _addresses(order.settings.email)[:1], "To": _addresses(order.supplier_email)}
    is_ascii = all(address.isascii() for found in people.values() for address in found)
    message = EmailMessage(SMTP if is_ascii else SMTPUTF8)
    for header, found in people.items():
        if found:
            message[header] = ", ".join(found)
    sender = f" from {' '.join(order.buyer.split())}" if order.buyer else ""
    message["Subject"] = f"{order.title} {order.code}{sender}"
    message["X-Unsent"] = "1"  # Outlook then opens it for editing, not as a mail received.
    message.set_content(_body(order))
    for name, content in attachments.items():
        subtype = _SUBTYPES[name.rpartition(".")[2]]
        message.add_attachment(content, maintype="application", subtype=subtype, filename=name)
    return message.as_bytes()


def _addresses(cell: str | None) -> list[str]:
    return _ADDRESS.findall(cell or "")


def _body(order: OrderDocument) -> str:
    size = counted(len(order.lines), "line")
    if order.total is not None and not order.unpriced:
        size += f", {spelt(order.total, 'amount')} {order.settings.currency or ''}".rstrip()
    due = f" by {order.facts['Deliver by']}" if "Deliver by" in order.facts else ""
    place = order.parties.get("Deliver to")
    paragraphs = [
        "Hello,",
        f"Our order {order.code} of {order.ordered_on} is attached ({size}).",
        f"Please deliver{due} to:\n{place}" if place else due and f"Please deliver{due}.",
        "Please confirm the quantities and the date, and quote the order's number on the "
        "delivery note and the invoice.",
        f"Thank you,\n{order.buyer}" if order.buyer else "Thank you.",
    ]
    return "\n\n".join(filter(None, paragraphs)) + "\n"
