"""Calls for the order grid: list, edit and approve."""

import polars as pl

from restock.app.edits import SCHEMA
from restock.app.workspace import DeskView, Workspace
from restock.errors import BusyError, InputError
from restock.flows import purchasing
from restock.ingest.limits import LARGEST_NUMBER
from restock.presentation.app import listing, order_sheet
from restock.presentation.app.order_sheet import ROUTE
from restock.presentation.report.content import Row
from restock.warehouse import desk

# Rows whose service is worked out ahead of an edit. More would take longer than typing does.
_PREPARED_ROWS = 50


def orders(workspace: Workspace, given: Row) -> list[Row]:
    """The totals of each supplier's order."""
    return order_sheet.by_order(_sheet(workspace, workspace.view(), {}))


def order(workspace: Workspace, given: Row) -> Row:
    """The first `limit` rows of one order. A search also finds items that are not on it."""
    view = workspace.view()
    sheet = _sheet(workspace, view, given)
    is_wanted = pl.lit(bool(given.get("search") or given.get("everything"))) | order_sheet.IS_LISTED
    rows = sheet.filter(is_wanted, listing.mentions(given.get("search")))
    # By the advice alone, so that no row moves while it is being edited.
    is_idle = pl.col("advised").fill_null(0) == 0
    shown = rows.sort(~pl.col("needs_review"), is_idle, "place").head(given["limit"])
    for some in shown.iter_slices(_PREPARED_ROWS):
        _prepare(workspace, view, some["item_id"].to_list())
    return {
        "rows": order_sheet.listed(shown),
        "count": len(rows),
        "idle": len(sheet) - len(sheet.filter(order_sheet.IS_LISTED)),
        "run_id": view.current.run["run_id"],
        "total": order_sheet.summed_up(sheet, view.current.run["run_id"]),
    }


def edit(workspace: Workspace, given: Row) -> Row:
    """Keep a `quantity`, typed beside the `advised` of `run_id`. None goes back to the advice."""
    view, route = workspace.view(), {name: given[name] for name in ROUTE}
    row, quantity = _row(workspace, view, given), given["quantity"]
    if row["approved_in"]:
        remedy = "To change it, cancel it under Deliveries first."
        raise BusyError(
            f"{row['item']} has been approved meanwhile, in {row['approved_in']}.", remedy
        )
    new = route | {
        "supplier": row["supplier"],
        "typed": quantity if quantity is None else checked_quantity(quantity),
        "advised_then": given["advised"],
        "run_then": given["run_id"],
        "after_line": view.approvals["last_line"].max() or 0,
    }

    def with_it(edits: pl.DataFrame) -> pl.DataFrame:
        both = pl.concat([edits, pl.DataFrame([new], SCHEMA)])
        return both.unique(ROUTE, keep="last", maintain_order=True).drop_nulls("typed")

    workspace.edits().change(view.approvals, with_it, given.get("tab"))
    sheet = _sheet(workspace, view, row)
    return {
        "row": order_sheet.listed(sheet.filter(_is(route)))[0],
        "total": order_sheet.summed_up(sheet, view.current.run["run_id"]),
    }


def discard_edits(workspace: Workspace, given: Row) -> None:
    """Forget the edits that were made on an earlier run."""
    view = workspace.view()
    run_id = view.current.run["run_id"]
    workspace.edits().change(
        view.approvals, lambda rows: rows.filter(run_then=run_id), given.get("tab")
    )


def service(workspace: Workspace, given: Row) -> float | None:
    """The service level that a `quantity` would give."""
    current = workspace.view().current
    for row in current.orderable.rows.filter(_is(given)).iter_rows(named=True):
        if row["from_elsewhere"] is not None and row["service_level"] is not None:
            total = checked_quantity(given["quantity"]) + row["from_elsewhere"]
            return current.planner.service_level(row, total)
    return None


def approval(workspace: Workspace, given: Row) -> Row:
    """What `approve` would order, with the token that it asks for."""
    view = workspace.view()
    return order_sheet.summed_up(_sheet(workspace, view, given), view.current.run["run_id"])


def approve(workspace: Workspace, given: Row) -> Row:
    """Order exactly what the buyer saw under `token`, or else nothing."""
    with workspace.jobs.turn():
        view = workspace.view()
        sheet, run_id = _sheet(workspace, view, given), view.current.run["run_id"]
        if order_sheet.summed_up(sheet, run_id)["token"] != given["token"]:
            raise BusyError(
                "This order has changed since you looked at it: by a new plan, or by an edit or "
                "an approval in another window.",
                "Check it again. Nothing was approved.",
            )
        lines = order_sheet.as_lines(sheet).with_columns(run_id=run_id)
        if lines.is_empty():
            raise InputError("There is nothing to approve.")
        told = workspace.jobs.run(
            purchasing.approve(workspace.config(), purchasing.Approval(lines))
        )
        codes = workspace.view().approvals.join(sheet.filter(order_sheet.TO_APPROVE), ROUTE, "semi")
        with workspace.connection() as con:
            made = desk.orders(con).filter(
                pl.col("order_code").is_in(codes["approved_in"].implode())
            )
    return told | {"orders": made.sort("order_code").to_dicts()}


def checked_quantity(quantity: object) -> float:
    if not isinstance(quantity, int | float) or not 0 <= quantity <= LARGEST_NUMBER:
        raise InputError(f"{quantity} is not a quantity.", "Give zero or more.")
    return float(quantity)


def _sheet(workspace: Workspace, view: DeskView, given: Row) -> pl.DataFrame:
    which = {name: given[name] for name in ("view", "supplier") if given.get(name) is not None}
    return view.current.orderable.sheet(
        workspace.edits().pending(view.approvals), view.approvals, **which
    )


def _row(workspace: Workspace, view: DeskView, given: Row) -> Row:
    edits, route = workspace.edits().pending(view.approvals), {name: given[name] for name in ROUTE}
    for row in view.current.orderable.sheet(edits, view.approvals, **route).iter_rows(named=True):
        return row
    raise BusyError(f"The current plan no longer has this line of {given['item']}.")


def _is(route: Row) -> pl.Expr:
    return pl.all_horizontal(pl.col(name) == pl.lit(route[name]) for name in ROUTE)


def _prepare(workspace: Workspace, view: DeskView, item_ids: list[int]) -> None:
    workspace.later(lambda: view.current.planner.prepare(item_ids))
