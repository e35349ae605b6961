"""How fresh the advice and each input are."""

from datetime import date, datetime

import polars as pl

from restock.settings import KINDS
from restock.warehouse import queries
from restock.warehouse.queries import Connection


def freshness(con: Connection) -> pl.DataFrame:
    """One row per kind of input that has been loaded, and per source where it has one.

    kind, source, file, load_id, loaded_at and modified_at (the file's own time; both UTC)
    describe the latest load. A file that was skipped as already loaded does not move them.
    last_date is the latest date in the data, if it has dates.
    """
    return queries.frame(con, queries.sql("freshness"), [list(KINDS)])


def current_run(con: Connection) -> tuple[int, datetime, date, str] | None:
    """The run_id, started_at (UTC), as_of and period of the run that `recommendations` shows."""
    query = "SELECT run_id, started_at, as_of, period FROM runs WHERE is_current"
    return con.execute(query).fetchone()
