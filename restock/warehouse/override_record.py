"""The overrides that runs took as expectations, kept until their spans can be scored."""

from datetime import date

import polars as pl

from restock.warehouse import queries
from restock.warehouse.queries import Connection


def expected_overrides(con: Connection) -> pl.DataFrame:
    """item_id, start, end and quantity of each, as the buyer gave it."""
    query = """
        SELECT DISTINCT given_for AS item_id, start, "end", given AS quantity
        FROM _store.override_record
    """
    return queries.frame(con, query)


def forget_coming(con: Connection, start: date) -> None:
    """Drop those that begin on `start` or later, which a new run records afresh."""
    con.execute("DELETE FROM _store.override_record WHERE start >= ?", [start])


def take_closed(con: Connection, last_day: date) -> pl.DataFrame:
    """Remove and return those that have ended, and are not yet scored."""
    query = 'DELETE FROM _store.override_record WHERE sold IS NULL AND "end" <= ?'
    closed = queries.frame(con, query.replace("DELETE", "SELECT * EXCLUDE (sold)"), [last_day])
    con.execute(query, [last_day])
    return closed
