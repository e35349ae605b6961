"""Recording what happens to approved lines, and when."""

from datetime import date, timedelta

import polars as pl

from restock.warehouse import queries, results
from restock.warehouse.queries import Connection

TOLERANCE = 1e-6  # units
EVERY_RUN = 2**31 - 1
# Sales this many days behind, beyond one period, are still a business's current books. Older ones
# are a replay of the past, in which the calendar's date would make every order months late.
CURRENT_DAYS = 14


def stamp(con: Connection) -> dict[str, int]:
    """after_run and after_load: the latest run and load."""
    query = """
        SELECT (SELECT coalesce(max(run_id), 0) FROM _store.runs) AS after_run,
            (SELECT coalesce(max(load_id), 0) FROM _store.loads) AS after_load
    """
    return queries.frame(con, query).row(0, named=True)


def record(con: Connection, kind: str, events: pl.DataFrame) -> None:
    """Store events of one kind: line_id, quantity, and any other column of the table."""
    missing = {name: value for name, value in stamp(con).items() if name not in events.columns}
    results.append(con, "purchase_events", events.with_columns(**missing, kind=pl.lit(kind)))


def today(con: Connection, last_sale: date | None) -> tuple[date, bool]:
    """The business's date, and whether it is the calendar's rather than where its data end."""
    query = queries.sql("purchasing/books_date")
    ((reached, period),) = con.execute(query, {"last_sale": last_sale}).fetchall()
    now = date.today()
    if last_sale and last_sale <= now <= reached + timedelta(CURRENT_DAYS + period):
        return now, True
    return reached or now, False
