"""Days that a sales file only touches, as a daily export does with a line that was booked late.

Such a line is not the whole of its item's day, yet replacing by cell takes it to be. Which days
are only touched is known once the whole file is merged, so their rows are put back afterwards.
"""

from datetime import date
from typing import NamedTuple

import polars as pl

from restock.warehouse import queries, results
from restock.warehouse.loading.ledger import PendingLoad
from restock.warehouse.loading.spans import Restatement
from restock.warehouse.loading.summaries import SummaryChanges
from restock.warehouse.queries import Connection


class Touched(NamedTuple):
    """The days whose earlier rows were kept beside the file's, and those that lost rows."""

    added_to: list[date]
    wiped: list[date]


def settle(
    con: Connection,
    entry: PendingLoad,
    scope: Restatement,
    days: pl.DataFrame,
    tally: SummaryChanges,
) -> Touched:
    """Keep the earlier rows where order codes tell them from the file's. Warn of the rest."""
    days = days.group_by("date").agg(pl.col("lines", "withdrawn").sum()).filter(pl.col("lines") > 0)
    touched = _touched(con, scope, days)
    if touched.is_empty():
        return Touched([], [])
    these = {"load": entry.load_id, "days": touched["date"].to_list()}
    losses = queries.frame(con, queries.sql("touched_days"), these)
    # A file of little else may be a correction or another channel.
    is_late = pl.col("is_late") & (2 * touched["lines"].sum() < days["lines"].sum())
    late, wiped = losses.filter(is_late)["date"].to_list(), losses.filter(~is_late)
    if late:
        _put_back(con, entry, late, tally)
    if not wiped.is_empty():
        entry.warn(
            "replaced",
            f"{entry.report.name} has only a few lines for {_in_words(wiped['date'].to_list())}, "
            f"and they replaced {wiped['lost'].sum():,} of the rows loaded before. If they are "
            "late lines or another channel, load a full export of each such day; or undo load "
            f"{entry.load_id}, and load them from a file of their own with --source NAME.",
        )
    return Touched(late, wiped["date"].to_list())


def _touched(con: Connection, scope: Restatement, days: pl.DataFrame) -> pl.DataFrame:
    """Days with under half the lines of the file's fullest day, and of what was stored."""
    lines = pl.col("lines")
    thin = days.filter((2 * lines < lines.max()) | (pl.len() == 1), pl.col("withdrawn") > 0)
    if thin.is_empty():
        return thin
    among = {
        "load": scope.span.load_id,
        "first": thin["date"].min(),
        "last": thin["date"].max(),
        "loads": [other.load_id for other in scope.met],
        "locations": sorted(scope.span.locations),
    }
    stored = queries.frame(con, queries.sql("rows_by_day"), among)
    return thin.join(stored, on="date").filter(2 * lines < pl.col("earlier"))


def _put_back(con: Connection, entry: PendingLoad, days: list[date], tally: SummaryChanges) -> None:
    these = {"load": entry.load_id, "days": days}
    rows = queries.frame(con, queries.sql("unmentioned_orders"), these).drop("replaced_by")
    results.append(con, "sales", rows)
    tally.add(rows)
    entry.report.replaced -= rows.height
    entry.report.notes.append(f"Its late lines for {_in_words(days)} were added to the others.")


def _in_words(days: list[date]) -> str:
    return str(days[0]) if len(days) == 1 else f"{len(days):,} days from {days[0]} to {days[-1]}"
