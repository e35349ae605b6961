"""Lines marked as ordered: open until the user's own orders file shows them, or they are due."""

from collections.abc import Mapping, Sequence

import polars as pl

from restock.errors import InputError
from restock.warehouse import queries, results, vintages
from restock.warehouse.loading.ledger import Entry
from restock.warehouse.loading.report import LoadReport
from restock.warehouse.queries import Connection

_COLUMNS = {
    "item_id": pl.Int32(),
    "location_id": pl.Int32(),
    "supplier_id": pl.Int32(),
    "quantity": pl.Float64(),
    "ordered_on": pl.Date(),
    "expected_on": pl.Date(),
    "run_id": pl.Int32(),
}


def mark_ordered(con: Connection, lines: pl.DataFrame) -> int:
    """Record a run's lines as open orders. Returns how many were not marked already.

    The columns are item_id, location_id, supplier_id, quantity, ordered_on, expected_on, run_id.
    """
    lines = lines.select(pl.col(name).cast(dtype) for name, dtype in _COLUMNS.items())
    with queries.transaction(con):
        last_sales = [vintages.last_sales_date(con)]
        new = queries.frame(con, queries.sql("new_marks"), last_sales, lines=lines)
        results.append(con, "marked_orders", new)
        for run_id in new["marked_run"].unique().sort():
            # The orders may have been entered, and loaded back, before they were marked.
            query = "SELECT last_load_id FROM _store.runs WHERE run_id = ?"
            seen = queries.value(con, query, [run_id])
            query = (
                "SELECT max(load_id) FROM _store.loads WHERE kind = 'orders' AND undone_at IS NULL"
            )
            latest = queries.value(con, query)
            if seen is not None and latest is not None and latest > seen:
                _close_shown(con, seen, latest, run_id)
    return new.height


def unmark(con: Connection, names: Mapping[str, Sequence[str]]) -> int:
    """Take back open marks, and count them. `names` narrows them by item, location or supplier."""
    chosen = queries.frame(con, queries.sql("open_marks"))
    for column, codes in names.items():
        if not codes:
            continue
        known = chosen[column].str.to_lowercase()
        for code in codes:
            if code.strip().lower() not in known:
                raise InputError(
                    f'No line with the {column} "{code}" is marked as ordered.',
                    "Check the spelling. Nothing was changed.",
                )
        chosen = chosen.filter(known.is_in([code.strip().lower() for code in codes]))
    queries.value(con, queries.sql("unmark"), chosen=chosen)
    return chosen.height


def close(con: Connection, entry: Entry) -> None:
    """Close the marks that a recorded load of orders or stock has made needless."""
    name, kind = entry.report.name, entry.report.kind
    if not queries.value(con, "SELECT count(*) FROM _store.marked_orders WHERE closed_by IS NULL"):
        return
    if kind == "orders" and (shown := _close_shown(con, entry.load_id - 1, entry.load_id)):
        entry.report.notes.append(f"Lines marked as ordered that {name} now shows: {shown:,}.")
    if kind == "stock" and (due := queries.value(con, queries.sql("close_due"), [entry.load_id])):
        note = (
            f"Lines marked as ordered that were due before the count in {name}: {due:,}. They are "
            "taken to have arrived, and are no longer on order."
        )
        entry.report.notes.append(note)
        kept = pl.DataFrame({"load_id": entry.load_id, "topic": "marked_orders", "message": note})
        results.append(con, "load_warnings", kept)


def after_loads(con: Connection, report: LoadReport) -> None:
    """Called once a command's files are stored. Marks close file by file, so need nothing."""


def after_undo(con: Connection, load_id: int) -> None:
    """Reopen the marks that a load had closed."""
    con.execute("UPDATE _store.marked_orders SET closed_by = NULL WHERE closed_by = ?", [load_id])


def _close_shown(con: Connection, before: int, after: int, run_id: int | None = None) -> int:
    """Match marks with the orders that appeared between two loads."""
    old, new = (vintages.order_lines(con, vintages.Vintage(load_id)) for load_id in (before, after))
    return queries.value(con, queries.sql("close_shown"), [run_id, after], old=old, new=new)


def since_run(con: Connection, run_id: int) -> int:
    """How many lines were ordered that a run did not count."""
    query = "SELECT count(*) FROM _store.marked_orders WHERE marked_run >= ?"
    return queries.value(con, query, [run_id])
