"""A sales file that covers days already loaded: replace what changed, or refuse it.

A cell is one item at one location on one day. Cells are compared, and replaced, whole.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Self

import polars as pl

from restock.errors import InputError
from restock.warehouse import queries, results
from restock.warehouse.loading.buckets import Piece
from restock.warehouse.loading.extents import Extent
from restock.warehouse.loading.ledger import Entry
from restock.warehouse.loading.staging import completed
from restock.warehouse.loading.summaries import Tally
from restock.warehouse.queries import Connection

MOST_DIFFERING = 0.2
_CELL = ["item_id", "location_id", "date"]
_END_OF_DAY = 86399


@dataclass(frozen=True)
class Span:
    """The dates and locations of one load."""

    load_id: int
    name: str
    first: date
    last: date
    locations: frozenset[int]

    @classmethod
    def of(cls, entry: Entry) -> Self:
        report = entry.report
        first, last = report.first_date or date.max, report.last_date or date.min
        return cls(entry.load_id, report.name, first, last, frozenset(entry.location_ids))

    def meets(self, other: Self) -> bool:
        return (
            self.first <= other.last
            and other.first <= self.last
            and not self.locations.isdisjoint(other.locations)
        )


@dataclass(frozen=True)
class Scope:
    """The stored rows that a file may replace: those of `met`, from one moment to another."""

    span: Span
    met: list[Span]
    first_second: int
    last_second: int

    @classmethod
    def of(cls, entry: Entry, extent: Extent, met: list[Span], siblings: list[Span]) -> Self:
        """With --replace it is whole days, save one shared with another file of the command."""
        span, first, last = Span.of(entry), 0, _END_OF_DAY
        if extent.has_times:
            if not entry.is_whole or any(one.first <= span.first <= one.last for one in siblings):
                first = (extent.first or 0) % 86400
            if not entry.is_whole or any(one.first <= span.last <= one.last for one in siblings):
                last = (extent.last or 0) % 86400
        return cls(span, met, first, last)

    def condition(self, piece: Piece) -> str:
        """In SQL. It is made of numbers and dates alone."""
        return queries.sql("overlap_scope").format(
            first=self.span.first,
            last=self.span.last,
            first_second=self.first_second,
            last_second=self.last_second,
            low=piece.low,
            high=piece.high,
            loads=[other.load_id for other in self.met],
            locations=sorted(self.span.locations),
        )


def stored_spans(con: Connection, source: str | None) -> list[Span]:
    """The sales loads of a source that still stand."""
    query = """
        SELECT load_id, file, first_date, last_date, location_ids FROM _store.loads
        WHERE kind = 'sales' AND source = ? AND undone_at IS NULL AND first_date IS NOT NULL
        ORDER BY load_id
    """
    found = con.execute(query, [source]).fetchall()
    return [
        Span(number, name, start, end, frozenset(ids)) for number, name, start, end, ids in found
    ]


def merge(
    con: Connection, entry: Entry, scope: Scope, pieces: Iterable[Piece], tally: Tally
) -> None:
    """Store the cells that are new or changed. The caller rolls back if the file is refused."""
    days = pl.concat(_merge_piece(con, entry, scope, piece, tally) for piece in pieces)
    days = days.group_by("location_id", "date").sum().filter(pl.col("stored") > 0)
    con.execute("DROP TABLE temp.cells")
    if entry.is_whole:
        removed, stored = int(days["absent"].sum()), int(days["stored"].sum())
        tally.first_dates_moved |= removed > 0
        if removed > MOST_DIFFERING * stored:
            entry.warn(
                "replaced",
                f"{entry.report.name} lacks {removed:,} of the {stored:,} totals by item and day "
                "that were loaded for its dates, and --replace removed them. "
                f"If it is only a part of the sales, undo load {entry.load_id}.",
            )
        return
    _refuse_other_channel(entry, scope, days.filter(pl.col("compared") > 0))
    _warn_of_losses(entry, days)


def _merge_piece(
    con: Connection, entry: Entry, scope: Scope, piece: Piece, tally: Tally
) -> pl.DataFrame:
    report, condition = entry.report, scope.condition(piece)
    compare = queries.sql("overlap_cells").format(scope=condition, whole=entry.is_whole)
    queries.value(con, compare, incoming=completed(piece.rows))
    withdrawn = queries.frame(con, queries.sql("overlap_withdraw").format(scope=condition))
    results.append(con, "replaced_sales", withdrawn.with_columns(replaced_by=entry.load_id))
    tally.add(withdrawn, sign=-1)
    changed = queries.frame(con, f"SELECT {', '.join(_CELL)} FROM temp.cells WHERE is_changed")
    added = piece.rows.join(changed, on=_CELL, how="semi", maintain_order="left")
    results.append(con, "sales", added)
    tally.add(added)
    report.replaced += withdrawn.height
    report.added += added.height
    report.unchanged += piece.rows.height - added.height
    return queries.frame(con, queries.sql("overlap_days"))


def _refuse_other_channel(entry: Entry, scope: Scope, days: pl.DataFrame) -> None:
    """The day on which an earlier export ended may have been unfinished, so it may differ."""
    is_last = pl.col("date") == pl.col("date").max().over("location_id")
    ends = pl.Series([other.last for other in scope.met], dtype=pl.Date)
    days = days.filter(~(is_last & pl.col("date").is_in(ends.implode())))
    compared, differing = int(days["compared"].sum()), int(days["differing"].sum())
    if days["restated"].sum() and differing > MOST_DIFFERING * compared:
        names = list(dict.fromkeys(other.name for other in scope.met))
        earlier = names[-1] if len(names) == 1 else f"{names[-1]} and {len(names) - 1} more"
        raise InputError(
            f"{entry.report.name} overlaps sales already loaded ({earlier}), and {differing:,} of "
            f"the {compared:,} totals by item and day ({differing / compared:.0%}) differ. "
            "It is probably another sales channel.",
            "Load it with --source NAME to add it, or with --replace if it is the whole truth "
            "for its locations and dates. Nothing was loaded.",
        )


def _warn_of_losses(entry: Entry, days: pl.DataFrame) -> None:
    name = entry.report.name
    by_day = days.group_by("date").sum().sort("date")
    # Finishing an unfinished day only ever raises its totals.
    suspect = by_day.tail(1).filter(pl.col("lowered") > MOST_DIFFERING * pl.col("compared"))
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
