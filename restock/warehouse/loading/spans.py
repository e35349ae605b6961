"""The dates and locations that sales loads cover, and so which rows a file may replace."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Self

from restock.warehouse import queries
from restock.warehouse.loading.buckets import Piece
from restock.warehouse.loading.extents import DAY_SECONDS, Extent
from restock.warehouse.loading.ledger import PendingLoad
from restock.warehouse.queries import Connection


@dataclass(frozen=True)
class Span:
    """The dates and locations of one load."""

    load_id: int
    name: str
    first: date
    last: date
    locations: frozenset[int]
    path: str | None
    modified_at: datetime | None

    @classmethod
    def of(cls, entry: PendingLoad) -> Self:
        report, origin = entry.report, entry.origin
        first, last = report.first_date or date.max, report.last_date or date.min
        if entry.is_whole and origin.reached:
            # A query has no end date, so the last days that it no longer gives were voided.
            last = max(last, origin.reached)
        locations = frozenset(entry.location_ids)
        return cls(
            entry.load_id, report.name, first, last, locations, origin.path, origin.modified_at
        )

    def meets(self, other: Self) -> bool:
        return (
            self.first <= other.last
            and other.first <= self.last
            and not self.locations.isdisjoint(other.locations)
        )


@dataclass(frozen=True)
class Restatement:
    """The stored rows that a file may replace: those of `met`, from one moment to another."""

    span: Span
    met: list[Span]
    first_second: int
    last_second: int

    @classmethod
    def of(cls, entry: PendingLoad, extent: Extent, met: list[Span], siblings: list[Span]) -> Self:
        """With --replace it is whole days, save one shared with another file of the command."""
        span, first, last = Span.of(entry), 0, DAY_SECONDS - 1
        if extent.has_times:
            if not entry.is_whole or any(one.first <= span.first <= one.last for one in siblings):
                first = (extent.first or 0) % DAY_SECONDS
            if not entry.is_whole or any(one.first <= span.last <= one.last for one in siblings):
                last = (extent.last or 0) % DAY_SECONDS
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
        SELECT load_id, file, first_date, last_date, location_ids, path, modified_at
        FROM _store.loads
        WHERE kind = 'sales' AND source = ? AND undone_at IS NULL AND first_date IS NOT NULL
        ORDER BY load_id
    """
    found = con.execute(query, [source]).fetchall()
    return [
        Span(number, name, start, end, frozenset(ids), path, modified_at)
        for number, name, start, end, ids, path, modified_at in found
    ]
