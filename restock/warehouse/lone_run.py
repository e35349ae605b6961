"""What `recommend` reads back from its database, which holds one run and nothing older."""

import polars as pl

from restock.warehouse import queries
from restock.warehouse.queries import Connection


def recommendations(con: Connection) -> pl.DataFrame:
    return queries.frame(con, "SELECT * EXCLUDE (run_id) FROM recommendation_history")


def notes(con: Connection) -> pl.DataFrame:
    """kind and message, of all but the notes on rejected rows."""
    return queries.frame(con, "SELECT kind, message FROM notes WHERE topic <> 'rejects'")


def period(con: Connection) -> str:
    return queries.value(con, "SELECT period FROM runs")


def is_dated_on_sundays(con: Connection) -> bool:
    """Whether every sale is."""
    return queries.value(con, "SELECT bool_and(isodow(date) = 7) FROM sales")


def merged_spellings(con: Connection, kind: str) -> list[list[str]]:
    """For each item or location that was spelt in several ways: those ways."""
    query = """
        SELECT list(DISTINCT spelling ORDER BY spelling) AS spellings FROM _store.spellings
        WHERE kind = ? AND field = 'code' GROUP BY id HAVING count(DISTINCT spelling) > 1
        ORDER BY ALL
    """
    return queries.frame(con, query, [kind])["spellings"].to_list()
