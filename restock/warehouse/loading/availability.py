"""Periods out of stock. A later file's word on an item, location and date stands."""

import polars as pl

from restock.warehouse import queries, results
from restock.warehouse.keys import CELL
from restock.warehouse.loading.ledger import Command, PendingLoad
from restock.warehouse.queries import Connection
from restock.warehouse.shelves.recording import add_days_in_stock


def store(con: Connection, command: Command, entry: PendingLoad, rows: pl.DataFrame) -> None:
    """Store each stockout, and "in stock" only where an earlier file said otherwise."""
    report = entry.report
    if rows.is_empty():
        return
    dates = [report.first_date, report.last_date]
    query = "SELECT DISTINCT item_id, location_id, date FROM _store.{} WHERE date BETWEEN ? AND ?"
    mentioned = queries.frame(con, query.format("availability"), dates)
    before = queries.frame(con, query.format("stockouts"), dates)
    hours = [name for name in ("hours_out", "hours_open") if name in rows]
    if "hours_out" in hours:
        # "In stock" with some hours out means in stock for the rest.
        rows = rows.with_columns(pl.col("in_stock") & (pl.col("hours_out").fill_null(0) == 0))
    add_days_in_stock(con, entry, rows)
    out = rows.filter(~pl.col("in_stock")).select(*CELL, *hours)
    out = out.unique(CELL, keep="last", maintain_order=True)
    if entry.is_whole:
        covered = mentioned.join(
            rows.select("location_id").unique(), "location_id", "semi", nulls_equal=True
        )
    else:
        covered = mentioned.join(rows, on=CELL, how="semi", nulls_equal=True)
    cleared = covered.join(out, on=CELL, how="anti", nulls_equal=True)
    for cells, in_stock in ((out, False), (cleared, True)):
        said = cells.with_columns(in_stock=in_stock, load_id=entry.load_id)
        results.append(con, "availability", said)
    report.replaced = before.join(cleared, on=CELL, how="semi", nulls_equal=True).height
    report.added = out.join(before, on=CELL, how="anti", nulls_equal=True).height
    report.unchanged = rows.height - report.added
