"""What has been loaded, in the shapes that planning needs. Every column is always present.

These functions are the engine's `Records`. Ids are Int32 and stable.
An `until` or `as_of` of None means the latest state.
"""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl

from restock.warehouse import queries, vintages
from restock.warehouse.charges import charges as charges
from restock.warehouse.checks import load_warnings as load_warnings
from restock.warehouse.ledger import order_totals as order_totals
from restock.warehouse.override_record import expected_overrides as expected_overrides
from restock.warehouse.promotions import changing_prices as changing_prices
from restock.warehouse.promotions import promotions as promotions
from restock.warehouse.purchasing.precedents import precedents as precedents
from restock.warehouse.queries import Connection
from restock.warehouse.shelves.spans import sales_by_hour as sales_by_hour
from restock.warehouse.shelves.spans import shelf_spans as shelf_spans
from restock.warehouse.vintages import last_sales_date as last_sales_date
from restock.warehouse.volumes import sales_by_date as sales_by_date
from restock.warehouse.volumes import sales_by_series as sales_by_series

# The optional columns of sales_rows: how each is read, and what stands for unknown.
_DETAILS = {
    "customer_id": ("coalesce(customer_id, -1)", pl.lit(-1, pl.Int32)),
    "order_id": (
        "CASE WHEN order_code IS NULL THEN -1 ELSE (hash(lower(order_code)) >> 1)::BIGINT END",
        pl.lit(-1, pl.Int64),
    ),
    "second": ("coalesce(second, 0)", pl.lit(0, pl.Int32)),
}


class SalesCounts(NamedTuple):
    """How many sales rows are not plain demand."""

    adjustments: int
    returns: int


def codes(con: Connection, kind: str) -> pl.DataFrame:
    """id, key (folded) and code (as mostly spelt) of a kind; for items also description."""
    columns = "id, key, code, description" if kind == "item" else "id, key, code"
    query = f"SELECT {columns} FROM _store.codes WHERE kind = ? ORDER BY id"
    return queries.frame(con, query, [kind])


def last_load_id(con: Connection) -> int | None:
    """The latest load, even if it was undone."""
    return queries.value(con, "SELECT max(load_id) FROM _store.loads")


def series(con: Connection, until: date | None = None) -> pl.DataFrame:
    """item_id, location_id of every pair with a sales row, even of zero."""
    query = "SELECT item_id, location_id FROM _store.series WHERE first_date <= ? ORDER BY ALL"
    return queries.frame(con, query, [until or date.max])


def traffic(con: Connection, until: date | None = None) -> pl.DataFrame:
    """location_id, date, rows (that sold something), listed (with any known quantity)."""
    query = """
        SELECT location_id, date, rows, listed FROM _store.traffic
        WHERE date <= ? AND listed > 0 ORDER BY location_id, date
    """
    return queries.frame(con, query, [until or date.max])


def declared_period(con: Connection) -> str | None:
    """The longest period that the header of a wide sales file showed."""
    query = """
        SELECT arg_max(period, list_position(['day', 'week', 'month'], period))
        FROM _store.loads WHERE kind = 'sales' AND undone_at IS NULL
    """
    return queries.value(con, query)


def sales_rows(
    con: Connection,
    item_ids: Iterable[int] | None = None,
    since: date | None = None,
    until: date | None = None,
) -> pl.DataFrame:
    """Sales and returns of some items, in any order, without zeros or stock adjustments.

    item_id, location_id, day (since 1970), quantity, customer_id and order_id (-1 if unknown),
    second (of the day, 0 if unknown). Neighbouring item ids are the quickest to read.
    """
    conditions, tables = _conditions(item_ids, since, until)
    stored = _stored_details(con)
    details = "".join(f", {_DETAILS[name][0]} AS {name}" for name in stored)
    query = queries.sql("sales_rows").format(details=details, conditions=conditions)
    rows = queries.streamed(con, query, **tables)
    return rows.select(
        "item_id",
        "location_id",
        "day",
        "quantity",
        **{name: name if name in stored else unknown for name, (_, unknown) in _DETAILS.items()},
    )


def missing_periods(
    con: Connection, item_ids: Iterable[int] | None = None, until: date | None = None
) -> pl.DataFrame:
    """item_id, location_id (null for all), date of each period out of stock or left empty.

    is_blank tells the two apart. The former may have hours_out, hours_open and longest_out.
    """
    conditions, tables = _conditions(item_ids, None, until)
    query = queries.sql("missing_periods").format(conditions=conditions)
    return queries.streamed(con, query, **tables)


def prices(con: Connection, until: date | None = None) -> pl.DataFrame:
    """item_id, price: each item's typical selling price in the weeks up to `until`."""
    latest = last_sales_date(con) or date.min
    bounds = {"last": min(until or latest, latest), "is_latest": not until or until >= latest}
    return queries.frame(con, queries.sql("prices"), bounds)


def sales_counts(con: Connection, until: date | None = None) -> SalesCounts:
    """The numbers of stock adjustments and of returns."""
    query = """
        SELECT coalesce(sum(adjustments), 0), coalesce(sum(returns), 0)
        FROM _store.traffic WHERE date <= ?
    """
    return SalesCounts(*con.execute(query, [until or date.max]).fetchall()[0])


def is_night_kept(con: Connection, as_of: date | None) -> bool:
    """Whether stock and orders for `as_of` are the ones known then, rather than later ones."""
    return vintages.vintage(con, as_of).cutoff is None


def stock(con: Connection, as_of: date | None = None) -> pl.DataFrame | None:
    """item_id, location_id, on_hand, backorders, date; None if no stock was loaded."""
    counts = vintages.stock(con, vintages.vintage(con, as_of))
    return None if counts is None else counts.drop("on_order", "load_id")


def orders(con: Connection, as_of: date | None = None) -> pl.DataFrame:
    """Purchase lines, open (received_on is null) and received.

    item_id, location_id, supplier_id, order_code, quantity, ordered_on, expected_on,
    received_on, marked (known from --mark-ordered alone).
    """
    night = vintages.vintage(con, as_of)
    listed = vintages.order_lines(con, night).with_columns(marked=False)
    marked = vintages.marked_orders(con, night)
    lines = pl.concat([listed, marked], how="diagonal")
    counts = vintages.stock(con, night)
    if (
        counts is not None
        and counts["on_order"].sum()
        and not vintages.lists_every_order(con, night)
    ):
        lines = pl.concat([lines, _only_in_stock_file(counts, lines)], how="diagonal")
    return lines.drop("after_load")


def _only_in_stock_file(counts: pl.DataFrame, lines: pl.DataFrame) -> pl.DataFrame:
    """A stock file's on_order, where no orders file has an open line.

    It is taken to include the lines marked before it was loaded, if it is large enough to.
    """
    key, opened = ["item_id", "location_id"], lines.filter(pl.col("received_on").is_null())
    earlier = opened.filter("marked").join(counts, on=key)
    earlier = earlier.filter(pl.col("after_load") < pl.col("load_id"))
    marks = earlier.group_by(key).agg(pl.col("quantity").sum())
    rest = pl.col("on_order") - pl.col("quantity")
    unmarked = pl.when(rest > -1e-9).then(rest).otherwise("on_order")
    return (
        counts.join(opened.filter(~pl.col("marked")), on="location_id", how="anti")
        .join(marks, on=key, how="left")
        .select(*key, quantity=unmarked, marked=False)
        .filter(pl.col("quantity") > 1e-9)
        .sort(key)
    )


def table(con: Connection, kind: str, as_of: date | None = None) -> pl.DataFrame:
    """The rows in force of any kind of input but sales, with all the columns of its declaration."""
    return vintages.table(con, kind, vintages.vintage(con, as_of))


def items(con: Connection, as_of: date | None = None) -> pl.DataFrame:
    """item_id, location_id (null for all), supplier_id and the other fields of an items file."""
    return vintages.catalogue(con, "items", vintages.vintage(con, as_of))


def locations(con: Connection, as_of: date | None = None) -> pl.DataFrame:
    """location_id, supplied_by_id, lead_time."""
    return vintages.catalogue(con, "locations", vintages.vintage(con, as_of))


def suppliers(con: Connection, as_of: date | None = None) -> pl.DataFrame:
    """supplier_id, min_order_value, order_days and the settings that a row may carry."""
    return vintages.catalogue(con, "suppliers", vintages.vintage(con, as_of))


def _stored_details(con: Connection) -> list[str]:
    """The optional columns that hold anything. Fetching the others would double the time."""
    query = "SELECT DISTINCT unnest(details) FROM _store.loads WHERE undone_at IS NULL"
    stored = {
        name.replace("order_code", "order_id") for name in queries.frame(con, query).to_series()
    }
    return [name for name in _DETAILS if name in stored]


def _conditions(
    item_ids: Iterable[int] | None, since: date | None, until: date | None
) -> tuple[str, dict[str, pl.DataFrame]]:
    """A filter with constant bounds, by which DuckDB skips whole row groups."""
    parts = [f"date BETWEEN DATE '{since or date.min}' AND DATE '{until or date.max}'"]
    if item_ids is None:
        return parts[0], {}
    ids = np.unique(np.fromiter(item_ids, np.int32))
    if not ids.size:
        return "false", {}
    parts.append(f"item_id BETWEEN {ids[0]} AND {ids[-1]}")
    if ids[-1] - ids[0] + 1 == ids.size:
        return " AND ".join(parts), {}
    parts.append("item_id IN (FROM wanted)")
    return " AND ".join(parts), {"wanted": pl.DataFrame({"item_id": ids})}
