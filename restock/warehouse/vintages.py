"""Which loads were known on a given night."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from restock.warehouse import queries
from restock.warehouse.queries import Connection

_NO_LIMIT = 2**31 - 1


@dataclass(frozen=True)
class Vintage:
    """The loads up to `last_load_id` and those made for `as_of`; the marks before `run_id`.

    `cutoff` is set for a past night of which no run is kept. Then everything loaded is
    visible, and only the rows' own dates keep the future out.
    """

    last_load_id: int = _NO_LIMIT
    run_id: int = _NO_LIMIT
    as_of: date | None = None
    cutoff: date | None = None


def last_sales_date(con: Connection) -> date | None:
    """The last day for which any quantity is known."""
    return queries.value(con, "SELECT max(date) FROM _store.traffic WHERE listed > 0")


def vintage(con: Connection, as_of: date | None) -> Vintage:
    """What the last current run up to `as_of` knew. Everything, if no sales are later."""
    if as_of is None or as_of >= (last_sales_date(con) or as_of):
        return Vintage()
    runs = con.execute(
        """
        SELECT coalesce(last_load_id, 0), run_id FROM _store.runs
        WHERE NOT is_history AND as_of <= ? ORDER BY as_of DESC, run_id DESC LIMIT 1
        """,
        [as_of],
    ).fetchall()
    return Vintage(runs[0][0], runs[0][1], as_of) if runs else Vintage(as_of=as_of, cutoff=as_of)


def snapshots(con: Connection, kind: str, when: Vintage) -> pl.DataFrame:
    """location_id, load_id: the load of stock or orders that speaks for each location."""
    known = {"last": when.last_load_id, "as_of": when.as_of, "cutoff": when.cutoff}
    return queries.frame(con, queries.sql("snapshots"), known | {"kind": kind})


def stock(con: Connection, when: Vintage) -> pl.DataFrame | None:
    """The count of each item and location; None if no stock was known."""
    chosen = snapshots(con, "stock", when)
    if chosen.is_empty():
        return None
    return queries.frame(con, queries.sql("stock"), {"as_of": when.as_of}, chosen=chosen)


def order_lines(con: Connection, when: Vintage) -> pl.DataFrame:
    """The open and the received lines of the orders files."""
    known = {"last": when.last_load_id, "as_of": when.as_of, "cutoff": when.cutoff}
    chosen = snapshots(con, "orders", when)
    return queries.frame(con, queries.sql("order_lines"), known, chosen=chosen)


def lists_every_order(con: Connection, when: Vintage) -> bool:
    """Whether the latest orders file spoke for all locations, as a header alone does."""
    query = """
        SELECT arg_max(is_whole, load_id) FROM _store.loads
        WHERE kind = 'orders' AND undone_at IS NULL AND load_id <= ?
    """
    return bool(queries.value(con, query, [when.last_load_id]))


def marked_orders(con: Connection, when: Vintage) -> pl.DataFrame:
    """The lines that were marked as ordered and not yet closed."""
    known = {"last": when.last_load_id, "run": when.run_id, "cutoff": when.cutoff}
    return queries.frame(con, queries.sql("marked_orders"), known)


def catalogue(con: Connection, kind: str, when: Vintage) -> pl.DataFrame:
    """The items, locations or suppliers."""
    query = queries.sql("catalogue").format(kind=kind)
    return queries.frame(con, query, {"last": when.last_load_id, "as_of": when.as_of})
