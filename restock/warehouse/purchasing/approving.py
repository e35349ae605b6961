"""Turn lines into numbered orders: one for each supplier and location."""

from typing import NamedTuple

import polars as pl

from restock.warehouse import queries, results, vintages
from restock.warehouse.keys import SERIES
from restock.warehouse.purchasing import counts, events, matching
from restock.warehouse.purchasing.terms import with_terms
from restock.warehouse.queries import Connection

_ORDER = ["source_id", "supplier_id", "location_id"]
_BASE = {
    "count_load": "base_load",
    "count_date": "base_date",
    "through": "base_through",
    "stock": "base_stock",
    "listed": "base_listed",
}


class Split(NamedTuple):
    """`repeated` has approved_in, approved_quantity and approved_from (a supplier's id)."""

    new: pl.DataFrame
    repeated: pl.DataFrame


def split(con: Connection, lines: pl.DataFrame) -> Split:
    """Set aside the lines that were approved before, and those with nothing to order.

    The columns needed are item_id, location_id, quantity, ordered_on and run_id. Any other column
    of _store.purchase_lines is used if it is there.
    """
    schema = queries.frame(con, "FROM _store.purchase_lines LIMIT 0").schema
    lines = lines.filter(pl.col("quantity") > 0).with_columns(
        (pl.col(name) if name in lines.columns else pl.lit(None)).cast(dtype).alias(name)
        for name, dtype in schema.items()
    )
    lines = lines.with_row_index("row")
    before = queries.frame(con, queries.sql("purchasing/approved_before"), lines=lines)
    repeated = lines.join(before, "row", maintain_order="left").drop("row")
    return Split(lines.join(before, "row", "anti", maintain_order="left").drop("row"), repeated)


def place(con: Connection, new: pl.DataFrame, origin: str) -> pl.DataFrame:
    """Store the new lines of a `split`, and return them with their order_code and terms.

    An order is dated today, but no earlier than its plan's first day.
    """
    if new.is_empty():
        return new
    first_line = queries.value(
        con, "SELECT coalesce(max(line_id), 0) + 1 FROM _store.purchase_lines"
    )
    lines = _numbered(con, _dated(con, with_terms(con, new)))
    lines = (
        lines.drop(_BASE.values())
        .join(counts.latest(con, lines).rename(_BASE), SERIES, maintain_order="left")
        .with_columns(
            **events.stamp(con),
            line_id=first_line + pl.int_range(pl.len()),
            origin=pl.lit(origin),
            advised_run="run_id",
            earliest_on=pl.min_horizontal("ordered_on", pl.lit(vintages.last_sales_date(con))),
        )
    )
    stored = queries.frame(con, "FROM _store.purchase_lines LIMIT 0").columns
    results.append(con, "purchase_lines", lines.select(stored))
    _match_loaded_orders(con, lines.select(pl.col("run_id").min()).item(), first_line)
    return lines


def _dated(con: Connection, lines: pl.DataFrame) -> pl.DataFrame:
    """An order placed after its plan's first day lands later, unless it had to wait anyway."""
    today, is_current = events.today(con, vintages.last_sales_date(con))
    planned, wait = pl.col("ordered_on"), pl.col("wait_days").fill_null(0)
    day = pl.max_horizontal(planned, pl.lit(today)) if is_current else planned
    delay = (day - planned).dt.total_days()
    given = pl.col("due_on") if "due_on" in lines.columns else pl.lit(None, pl.Date)
    return lines.with_columns(
        ordered_on=day,
        is_agreed=given.is_not_null(),
        wait_days=(wait - delay).clip(0),
        expected_on=pl.coalesce(
            given, pl.col("expected_on") + pl.duration(days=(delay - wait).clip(0))
        ),
    )


def _numbered(con: Connection, lines: pl.DataFrame) -> pl.DataFrame:
    last = dict(con.execute(queries.sql("purchasing/last_numbers")).fetchall())
    prefix = pl.when(pl.col("source_id").is_null()).then(pl.lit("PO")).otherwise(pl.lit("TR"))
    orders = lines.select(_ORDER).unique(maintain_order=True).with_columns(prefix=prefix)
    start = pl.col("prefix").replace_strict({name: last.get(name, 0) for name in ("PO", "TR")})
    number = (start + pl.int_range(1, pl.len() + 1).over("prefix")).cast(pl.String).str.zfill(5)
    orders = orders.select(*_ORDER, order_code=pl.format("{}-{}", "prefix", number))
    return (
        lines.drop("order_code")
        .join(orders, _ORDER, nulls_equal=True, maintain_order="left")
        .sort("order_code", maintain_order=True)
    )


def _match_loaded_orders(con: Connection, run_id: int, first_line: int) -> None:
    """The orders may have been entered in an ERP, and loaded back, before they were approved."""
    seen = queries.value(con, "SELECT last_load_id FROM _store.runs WHERE run_id = ?", [run_id])
    query = "SELECT max(load_id) FROM _store.loads WHERE kind = 'orders' AND undone_at IS NULL"
    latest = queries.value(con, query)
    if seen is not None and latest is not None and latest > seen:
        matching.take_over(con, seen, latest, first_line)
