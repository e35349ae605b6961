"""Keep approved and marked lines in step with the files that are loaded and undone."""

from collections.abc import Iterable

import polars as pl

from restock.warehouse import queries, results
from restock.warehouse.checks.finding import listing
from restock.warehouse.loading.ledger import PendingLoad
from restock.warehouse.loading.report import LoadReport
from restock.warehouse.purchasing import approving, events, inference, matching, receiving
from restock.warehouse.purchasing.advice import Names
from restock.warehouse.queries import Connection

_EVIDENCE = ("sales", "stock", "orders")
_ORDERS_NAMED = 3


def mark_ordered(con: Connection, lines: pl.DataFrame) -> int:
    """Approve a run's lines as exported. Returns how many were not approved already.

    The columns are item_id, location_id, supplier_id, quantity, ordered_on, expected_on, run_id.
    """
    with queries.transaction(con):
        new = approving.split(con, lines.with_columns(recommended="quantity")).new
        return len(approving.place(con, new, "export"))


def unmark(con: Connection, names: Names) -> int:
    """Cancel open lines, and count them. `names` narrows them by item, location or supplier."""
    return len(receiving.cancel_named(con, names))


def since_run(con: Connection, run_id: int) -> int:
    """How many lines were ordered that a run did not count."""
    query = """
        SELECT count(*) FROM _store.purchase_states WHERE after_run >= ? AND cancelled < quantity
    """
    return queries.value(con, query, [run_id])


def close(con: Connection, entry: PendingLoad) -> None:
    """Let a recorded orders file take the place of the approved lines that it shows."""
    if entry.report.kind != "orders" or not _has_lines(con):
        return
    inference.retract(con)
    name, taken = entry.report.name, matching.take_over(con, entry.load_id - 1, entry.load_id)
    if taken.lines:
        note = f"Lines approved or marked as ordered that {name} now shows: {taken.lines:,}."
        entry.report.notes.append(note)
    if taken.reopened:
        warning = (
            f"{name} lists as open what was received or cancelled here ({_some(taken.reopened)}). "
            "The file is believed, so it counts as on order: close it where that file is made."
        )
        entry.report.warnings.append(warning)
        _keep_warning(con, entry.load_id, "orders", warning)


def after_loads(con: Connection, report: LoadReport) -> None:
    """Infer receipts afresh, once a command's files are stored."""
    if report.kind not in _EVIDENCE or not _has_lines(con):
        return
    came = _infer_again(con)
    shown = came.filter(~pl.col("is_assumed"))
    if report.kind == "stock" and len(shown):
        report.notes.append(
            f"Ordered lines that the count shows to have come, whole or in part: {len(shown):,} "
            f"({_some(shown['order_code'])})."
        )


def after_undo(con: Connection, load_id: int) -> None:
    """Reopen the lines that a load had closed, unless the loads that stand close them too."""
    if not _has_lines(con):
        return
    con.execute("DELETE FROM _store.purchase_events WHERE load_id = ?", [load_id])
    con.execute(queries.sql("purchasing/undo_sales"), [load_id])
    _infer_again(con)


def _infer_again(con: Connection) -> pl.DataFrame:
    inference.retract(con)
    came = inference.infer(con)
    con.execute("""
        DELETE FROM _store.load_warnings WHERE topic = 'marked_orders'
            AND load_id > (SELECT coalesce(max(last_load_id), 0) FROM _store.runs)
    """)
    if len(assumed := came.filter("is_assumed", ~pl.col("is_perishable"))):
        warning = (
            f"Ordered lines that were due before the latest count, where stock cannot show a "
            f"delivery: {len(assumed):,} ({_some(assumed['order_code'])}). They are taken to have "
            "arrived, and are no longer on order."
        )
        _keep_warning(con, events.stamp(con)["after_load"], "marked_orders", warning)
    return came


def _has_lines(con: Connection) -> bool:
    return queries.value(con, "SELECT EXISTS (FROM _store.purchase_lines)")


def _keep_warning(con: Connection, load_id: int, topic: str, message: str) -> None:
    """The next plan repeats it."""
    kept = pl.DataFrame({"load_id": load_id, "topic": topic, "message": message})
    results.append(con, "load_warnings", kept)


def _some(codes: Iterable[str]) -> str:
    return listing(list(dict.fromkeys(codes)), _ORDERS_NAMED)
