"""What approved orders add to a plan's view of the stock."""

from datetime import date

import polars as pl

from restock.warehouse import queries
from restock.warehouse.keys import SERIES
from restock.warehouse.queries import Connection


def movements(con: Connection, run_id: int) -> pl.DataFrame:
    """Receipts and shipped transfers: the series, kind, quantity, moved_on and after_load."""
    found = queries.frame(con, queries.sql("purchasing/movements"), {"run": run_id})
    return found.rename({"date": "moved_on"})


def is_counted(load: str, dated: str, through: str | None = None) -> pl.Expr:
    """Whether a count reflects a movement, given the count's columns.

    A count of a later day does. For one of the same day, or one with no date, what decides is
    whether it was loaded after the movement was recorded.
    """
    day = pl.coalesce(dated, through) if through else pl.col(dated)
    later_day = (day > pl.col("moved_on")).fill_null(False)
    not_earlier = (pl.col(dated) >= pl.col("moved_on")).fill_null(True)
    return later_day | (not_earlier & (pl.col(load) > pl.col("after_load")))


def with_movements(
    con: Connection, counts: pl.DataFrame, run_id: int, cutoff: date | None
) -> pl.DataFrame:
    """The counts, plus what was received since and less what was approved for transfer.

    A location that no count names stays unknown.
    """
    moves = movements(con, run_id).filter(
        pl.col("kind") != "inferred", pl.col("moved_on") <= (cutoff or date.max)
    )
    if moves.is_empty():
        return counts
    places = counts.group_by("location_id").agg(pl.col("load_id", "date").max())
    absent = moves.select(SERIES).unique().join(counts, SERIES, "anti").join(places, "location_id")
    every = pl.concat([counts, absent], how="diagonal_relaxed")
    # A stock file's on_order holds the lines that were approved before it was loaded.
    was_awaited = (pl.col("kind") == "received") & (pl.col("approved_after") < pl.col("load_id"))
    changes = (
        moves.join(every.select(*SERIES, "load_id", "date"), SERIES)
        .filter(~is_counted("load_id", "date"))
        .group_by(SERIES)
        .agg(change=pl.col("quantity").sum(), arrived=pl.col("quantity").filter(was_awaited).sum())
    )
    held, change = pl.col("on_hand").fill_null(0), pl.col("change").fill_null(0)
    return (
        every.join(changes, SERIES, "left")
        .filter(pl.col("on_hand").is_not_null() | (change > 0))
        .with_columns(
            on_hand=pl.max_horizontal(held + change, held.clip(upper_bound=0)),
            on_order=pl.when(pl.col("arrived") > 0)
            .then((pl.col("on_order") - pl.col("arrived")).clip(0))
            .otherwise("on_order"),
        )
        .select(counts.columns)
        .sort(SERIES)
    )
