"""Writing frames to the internal tables."""

from datetime import UTC, datetime

import polars as pl

from restock.warehouse import queries
from restock.warehouse.queries import Connection


def append(con: Connection, table: str, frame: pl.DataFrame) -> None:
    """Add rows to _store.<table>, matching columns by name."""
    if not frame.is_empty():
        queries.value(con, f"INSERT INTO _store.{table} BY NAME FROM appended", appended=frame)


def replace(con: Connection, table: str, frame: pl.DataFrame) -> None:
    """Make these rows the whole of _store.<table>."""
    con.execute(f"DELETE FROM _store.{table}")
    append(con, table, frame)


def now() -> datetime:
    """The time in UTC, as the tables hold it."""
    return datetime.now(UTC).replace(tzinfo=None)
