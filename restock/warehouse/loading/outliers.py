"""Sales lines far larger than is usual for their item."""

import polars as pl

from restock.warehouse import queries
from restock.warehouse.checks.finding import listing
from restock.warehouse.loading.ledger import PendingLoad
from restock.warehouse.queries import Connection

TIMES_USUAL = 100
TIMES_THE_REST = 10


def warn(con: Connection, largest: pl.DataFrame, entries: list[PendingLoad]) -> None:
    """Name the worst of the new lines, given the largest of each series."""
    if largest.is_empty():
        return
    suspects = queries.frame(con, queries.sql("outliers"), [TIMES_USUAL], candidates=largest)
    if suspects.is_empty():
        return
    rule = {"times": TIMES_USUAL, "margin": TIMES_THE_REST, "first_load": entries[0].load_id}
    found = queries.frame(con, queries.sql("confirmed_outliers"), rule, suspects=suspects)
    lines = [
        f"{quantity:,.15g} of {item} on {day} (usually {usual:,.15g})"
        for item, quantity, day, usual in found.iter_rows()
    ]
    if lines:
        entries[-1].warn(
            "outlier",
            f"Sales lines of {TIMES_USUAL} times the usual size or more: {listing(lines, 3)}. "
            "Each may count as demand, so correct any that is a slip.",
        )
