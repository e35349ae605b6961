"""What a buyer's screen needs beyond the advice: terms, approvals, orders and loads."""

import polars as pl

from restock.warehouse import queries, vintages
from restock.warehouse.keys import key_of
from restock.warehouse.queries import Connection

_RECENT = 60  # closed orders, and loads, that are listed


def transfers(con: Connection) -> pl.DataFrame:
    """The current run's moves: item, location, source and the `advised` quantity."""
    query = """
        SELECT item, to_location AS location, from_location AS source, sum(quantity) AS advised
        FROM transfers GROUP BY ALL ORDER BY ALL
    """
    return queries.frame(con, query)


def suppliers(con: Connection) -> pl.DataFrame:
    """supplier, supplier_id and min_order_value of every supplier."""
    query = """
        SELECT code AS supplier, id AS supplier_id, max(min_order_value) AS min_order_value
        FROM _store.codes LEFT JOIN terms ON id = supplier_id WHERE kind = 'supplier' GROUP BY ALL
    """
    terms = vintages.catalogue(con, "suppliers", vintages.Vintage())
    return queries.frame(con, query, terms=terms.select("supplier_id", "min_order_value"))


def offers(con: Connection) -> pl.DataFrame:
    """The items file's rows in force, with their prices and price breaks."""
    return vintages.table(con, "items", vintages.Vintage())


def approvals(con: Connection, run_id: int) -> pl.DataFrame:
    """A row for each item and route that was ever approved. See sql/desk_approvals.sql."""
    return queries.frame(con, queries.sql("desk_approvals"), {"run": run_id})


def orders(con: Connection) -> pl.DataFrame:
    """A row for each open order, the first due first, and then for the latest closed ones."""
    return queries.frame(con, queries.sql("desk_orders"), {"recent": _RECENT})


def order_lines(con: Connection, code: str) -> pl.DataFrame:
    """The rows of purchase_orders of one order."""
    return queries.frame(con, "FROM purchase_orders WHERE order_code = ?", [code])


def loads(con: Connection) -> pl.DataFrame:
    """The latest loads, the newest first, each with the commonest `reason` for its rejects."""
    query = """
        SELECT load_id, kind, file, path, source, loaded_at, undone_at, rows, rejected, last_date,
            (SELECT mode(reason) FROM _store.rejects AS r WHERE r.load_id = l.load_id) AS reason
        FROM _store.loads AS l ORDER BY load_id DESC LIMIT ?
    """
    return queries.frame(con, query, [_RECENT])


def is_item(con: Connection, code: str) -> bool:
    """Whether the sales, the stock or the items have this code."""
    return pl.select(key_of(pl.lit(code))).item() in vintages.known_codes(con, "item")["key"]
