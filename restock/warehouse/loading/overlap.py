"""A sales file that covers days already loaded: replace what changed, or refuse it.

A cell is one item at one location on one day. Cells are compared, and replaced, whole.
"""

from collections.abc import Iterable
from datetime import timedelta

import polars as pl

from restock.errors import InputError
from restock.warehouse import queries, results
from restock.warehouse.keys import CELL
from restock.warehouse.loading import late_lines
from restock.warehouse.loading.buckets import Piece
from restock.warehouse.loading.ledger import PendingLoad
from restock.warehouse.loading.spans import Restatement
from restock.warehouse.loading.staging import completed
from restock.warehouse.loading.summaries import SummaryChanges
from restock.warehouse.queries import Connection

MAX_DIFFERING = 0.2
# Files that are copied together get their times in no telling order.
_COPYING = timedelta(seconds=5)


def merge(
    con: Connection,
    entry: PendingLoad,
    scope: Restatement,
    pieces: Iterable[Piece],
    tally: SummaryChanges,
) -> None:
    """Store the cells that are new or changed. The caller rolls back if the file is refused."""
    days = pl.concat(_merge_piece(con, entry, scope, piece, tally) for piece in pieces)
    days = days.group_by("location_id", "date").sum()
    con.execute("DROP TABLE temp.cells")
    if entry.is_whole:
        removed, stored = int(days["absent"].sum()), int(days["stored"].sum())
        tally.first_dates_moved |= removed > 0
        if removed > MAX_DIFFERING * stored:
            entry.warn(
                "replaced",
                f"{entry.report.name} lacks {removed:,} of the {stored:,} totals by item and day "
                "that were loaded for its dates, and --replace removed them. "
                f"If it is only a part of the sales, undo load {entry.load_id}.",
            )
    else:
        touched = late_lines.settle(con, entry, scope, days, tally)
        days = days.filter(pl.col("stored") > 0, ~pl.col("date").is_in(touched.added_to))
        _refuse_other_channel(entry, scope, days.filter(pl.col("compared") > 0))
        _warn_of_losses(entry, days.filter(~pl.col("date").is_in(touched.wiped)))
        _warn_of_lost_ends(con, entry, scope)
    _warn_of_newer_files(con, entry, scope)


def _merge_piece(
    con: Connection, entry: PendingLoad, scope: Restatement, piece: Piece, tally: SummaryChanges
) -> pl.DataFrame:
    report, condition = entry.report, scope.condition(piece)
    compare = queries.sql("overlap_cells").format(scope=condition, whole=entry.is_whole)
    queries.value(con, compare, incoming=completed(piece.rows))
    withdrawn = queries.frame(con, queries.sql("overlap_withdraw").format(scope=condition))
    results.append(con, "replaced_sales", withdrawn.with_columns(replaced_by=entry.load_id))
    tally.add(withdrawn, sign=-1)
    changed = queries.frame(con, f"SELECT {', '.join(CELL)} FROM temp.cells WHERE is_changed")
    added = piece.rows.join(changed, on=CELL, how="semi", maintain_order="left")
    results.append(con, "sales", added)
    tally.add(added)
    report.replaced += withdrawn.height
    report.added += added.height
    report.unchanged += piece.rows.height - added.height
    return queries.frame(con, queries.sql("overlap_days"))


def _refuse_other_channel(entry: PendingLoad, scope: Restatement, days: pl.DataFrame) -> None:
    """The day on which an earlier export ended may have been unfinished, so it may differ."""
    is_last = pl.col("date") == pl.col("date").max().over("location_id")
    ends = pl.Series([other.last for other in scope.met], dtype=pl.Date)
    days = days.filter(~(is_last & pl.col("date").is_in(ends.implode())))
    compared, differing = int(days["compared"].sum()), int(days["differing"].sum())
    if days["restated"].sum() and differing > MAX_DIFFERING * compared:
        names = list(dict.fromkeys(other.name for other in scope.met))
        earlier = names[-1] if len(names) == 1 else f"{names[-1]} and {len(names) - 1} more"
        raise InputError(
            f"{entry.report.name} overlaps sales already loaded ({earlier}), and {differing:,} of "
            f"the {compared:,} totals by item and day ({differing / compared:.0%}) differ. "
            "It is probably another sales channel.",
            "Load it with --source NAME to add it, or with --replace if it is the whole truth "
            "for its locations and dates. Nothing was loaded.",
        )


def _warn_of_losses(entry: PendingLoad, days: pl.DataFrame) -> None:
    name = entry.report.name
    by_day = days.group_by("date").sum().sort("date")
    # Finishing an unfinished day only ever raises its totals.
    suspect = by_day.tail(1).filter(pl.col("lowered") > MAX_DIFFERING * pl.col("compared"))
    for day in suspect.iter_rows(named=True):
        entry.warn(
            "replaced",
            f"{name} lowered {day['lowered']:,} of the {day['compared']:,} item totals already "
            f"loaded for {day['date']}. If it is another sales channel or an unfinished export, "
            f"undo load {entry.load_id}; another channel loads with --source NAME.",
        )
    if (absent := int(days["absent"].sum())) and days["shared"].sum() > absent:
        entry.warn(
            "kept",
            f"{name} lacks {absent:,} of the totals by item and day that were loaded for its "
            "dates. They were kept. If those sales were voided, load it with --replace.",
        )


def _warn_of_lost_ends(con: Connection, entry: PendingLoad, scope: Restatement) -> None:
    """A file that loses its first or last line no longer spans it, so cannot replace it."""
    this = scope.span
    versions = [
        other.load_id
        for other in scope.met
        if this.path and (other.path, other.first, other.last) == (this.path, this.first, this.last)
    ]
    if not versions:
        return
    ends = {"first": this.first, "last": this.last, "loads": versions}
    ends |= {"first_second": scope.first_second, "last_second": scope.last_second}
    outside = queries.value(con, queries.sql("outside_span"), ends)
    # A file that repeats little of its last version is the next part of the day.
    if 0 < outside < entry.report.unchanged:
        entry.warn(
            "kept",
            f"{this.name} now starts later or ends earlier, and lacks {outside:,} of the rows that "
            "it had. They were kept. If those sales were voided, load it with --replace.",
        )


def _warn_of_newer_files(con: Connection, entry: PendingLoad, scope: Restatement) -> None:
    this = scope.span
    if not entry.report.replaced or not this.modified_at:
        return
    query = "SELECT load_id, count(*) FROM _store.replaced_sales WHERE replaced_by = ? GROUP BY ALL"
    replaced = dict(con.execute(query, [entry.load_id]).fetchall())
    for other in scope.met:
        is_newer = other.modified_at and other.modified_at > this.modified_at + _COPYING
        if is_newer and other.path != this.path and other.load_id in replaced:
            entry.warn(
                "replaced",
                f"{this.name} replaced {replaced[other.load_id]:,} of the rows of {other.name}, "
                "which was modified later. If that file is the right one, undo loads "
                f"{entry.load_id} and {other.load_id}, and load it last, in a command of its own.",
            )
