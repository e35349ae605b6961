"""Calls for approved orders: their documents, and receiving or cancelling them."""

from pathlib import Path

from restock.app.ordering import checked_quantity
from restock.app.workspace import Workspace
from restock.errors import BusyError, InputError
from restock.flows import purchasing
from restock.flows.order_documents import folder_of
from restock.presentation.report.content import Row
from restock.settings.values import parse_date
from restock.warehouse import desk
from restock.warehouse.purchasing.orders import find

_DOCUMENTS = ("pdf", "xlsx", "eml")


def orders(workspace: Workspace, given: Row) -> list[Row]:
    with workspace.connection() as con:
        return desk.orders(con).to_dicts()


def lines(workspace: Workspace, given: Row) -> list[Row]:
    with workspace.connection() as con:
        return desk.order_lines(con, find(con, given["order"])).to_dicts()


def receive(workspace: Workspace, given: Row) -> Row:
    """Book in `quantities` by item, `on` a day or else today."""
    day = parse_date(given["on"], "The day of delivery") if given.get("on") else None
    with workspace.jobs.turn():
        units = _quantities(workspace, given)
        return workspace.jobs.run(
            purchasing.receive(workspace.config(), given["order"], units, day)
        )


def cancel(workspace: Workspace, given: Row) -> Row:
    """Cancel `quantities` by item. The documents then show what is left."""
    with workspace.jobs.turn():
        units = _quantities(workspace, given)
        told = workspace.jobs.run(purchasing.cancel(workspace.config(), given["order"], units))
    if any(line["status"] != "cancelled" for line in lines(workspace, given)):
        _write_documents(workspace, given["order"])
    return told


def check_document(workspace: Workspace, given: Row) -> None:
    """Asked before a download, whose own failure a page cannot see."""
    document(workspace, given["name"])


def document(workspace: Workspace, name: str) -> Path:
    """The file of an order, such as PO-00001.pdf, which is written if it is not there."""
    order, _, ending = name.rpartition(".")
    with workspace.connection() as con:
        code = find(con, order)
    if ending in _DOCUMENTS:
        path = folder_of(workspace.config()) / f"{code}.{ending}"
        if not path.exists():
            _write_documents(workspace, code)
        if path.exists():
            return path
    raise InputError(f"{code} has no such document.")


def _write_documents(workspace: Workspace, code: str) -> None:
    with workspace.jobs.turn():
        workspace.jobs.run(purchasing.documents(workspace.config(), [code]))


def _quantities(workspace: Workspace, given: Row) -> dict[str, float]:
    """`seen` is what the page showed as open, so that no delivery is booked twice."""
    now = {line["item"]: line["outstanding"] for line in lines(workspace, given)}
    if now != given["seen"]:
        remedy = "Check what is open now. Nothing was changed."
        raise BusyError(f"{given['order']} has changed since you looked at it.", remedy)
    units = {item: checked_quantity(amount) for item, amount in given["quantities"].items()}
    if not any(units.values()):
        raise InputError("Every quantity is zero.", "Nothing was changed.")
    return {item: amount for item, amount in units.items() if amount}
