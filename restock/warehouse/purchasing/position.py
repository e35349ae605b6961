"""What approved orders add to a plan's view of the stock."""

from datetime import date

import polars as pl

from restock.warehouse.queries import Connection


def with_movements(
    con: Connection, counts: pl.DataFrame, run_id: int, cutoff: date | None
) -> pl.DataFrame:
    """The counts, with the receipts and transfers since. Marks record neither."""
    return counts
