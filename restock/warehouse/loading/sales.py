"""Storing sales: files in order of their last date, each added or set against what is there."""

import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from restock.warehouse import queries, results
from restock.warehouse.loading import ledger, outliers, overlap, rereading, spans
from restock.warehouse.loading.buckets import Piece
from restock.warehouse.loading.codes import Codebook
from restock.warehouse.loading.extents import DAY_SECONDS, IN_PAID_ORDER, Extent
from restock.warehouse.loading.ledger import Command, PendingLoad
from restock.warehouse.loading.origins import PastLoads
from restock.warehouse.loading.staging import BATCH_ROWS, SalesBuffer
from restock.warehouse.loading.summaries import SummaryChanges
from restock.warehouse.queries import Connection

# A quiet day's file may hold only adjustments; a longer one without a price has no prices.
_FEW_ROWS = 20
_SPREADSHEET_LIMITS = (65_535, 1_048_575)


@dataclass(frozen=True)
class _File:
    number: int
    entry: PendingLoad
    extent: Extent


def store(
    con: Connection,
    command: Command,
    readings: Iterable[tuple[PendingLoad, Iterator[pl.DataFrame]]],
    codebook: Codebook,
    history: PastLoads,
    progress: Callable[[str, int, int], None],
) -> list[PendingLoad]:
    """Read every file, then store what is new in each. Returns their entries, skipped or not."""
    with tempfile.TemporaryDirectory(dir=_scratch(con)) as folder:
        stage = SalesBuffer(codebook, Path(folder))
        files = _read(stage, readings)
        codebook.save()
        rereading.settle(con, command, history, [file.entry for file in files])
        new = [file for file in files if not file.entry.report.skipped]
        for load_id, file in enumerate(new, command.command_id):
            file.entry.load_id = load_id
        writer = _Writer(con, stage, new, progress)
        writer.write()
    entries = [file.entry for file in new]
    outliers.warn(con, writer.tally.largest(), entries)
    ledger.record(con, command, entries)
    return [file.entry for file in files]


def _scratch(con: Connection) -> Path | None:
    """Beside the draft, where the next run clears away whatever a killed one left."""
    query = "SELECT path FROM duckdb_databases() WHERE database_name = current_database()"
    path = queries.value(con, query)
    return Path(path).parent if path else None


def _read(
    stage: SalesBuffer, readings: Iterable[tuple[PendingLoad, Iterator[pl.DataFrame]]]
) -> list[_File]:
    entries: list[PendingLoad] = []

    def numbered() -> Iterator[tuple[int, pl.DataFrame]]:
        for number, (entry, batches) in enumerate(readings):
            entries.append(entry)
            yield from ((number, batch) for batch in batches)

    stage.fill(numbered())
    files = [_File(n, entry, stage.extents.get(n, Extent())) for n, entry in enumerate(entries)]
    for file in files:
        entry, extent = file.entry, file.extent
        entry.report.first_date, entry.report.last_date = extent.dates
        entry.location_ids, entry.details = sorted(extent.locations), sorted(extent.details)
        entry.checksum = extent.checksum
        if entry.report.rows in _SPREADSHEET_LIMITS:
            entry.warn(
                "stops_early",
                f"{entry.report.name} has exactly as many rows as a spreadsheet can hold, so it "
                "was probably cut short. Export it again without opening it.",
            )
    return sorted(files, key=lambda file: _last_moment(file.extent))


def _last_moment(extent: Extent) -> int:
    """A file without times runs to the end of its last day."""
    return (extent.last or 0) + (0 if extent.has_times else DAY_SECONDS - 1)


def _within_dates(rows: pl.DataFrame, files: list[_File]) -> pl.DataFrame:
    """Drop the wholly empty periods at a file's ends, lest they mask what another file knows."""
    if not rows["quantity"].has_nulls():
        return rows
    by_number = {file.number: file for file in files}
    first, last = (
        pl.col("file").replace_strict(
            {file.number: file.extent.dates[end] for file in files}, return_dtype=pl.Date
        )
        for end in (0, 1)
    )
    is_inside = pl.col("date").is_between(first, last).fill_null(False)
    for number, count in rows.filter(~is_inside)["file"].value_counts().iter_rows():
        by_number[number].entry.report.unchanged += count
    return rows.filter(is_inside)


class _Writer:
    """Files that meet nothing already stored go in together, in one pass over the items."""

    def __init__(
        self,
        con: Connection,
        stage: SalesBuffer,
        files: list[_File],
        progress: Callable[[str, int, int], None],
    ) -> None:
        self._con, self._stage, self._progress = con, stage, progress
        self._files = [file for file in files if file.extent.cells]
        self._done, self._total = 0, sum(file.extent.cells for file in files)
        self._prices_seen = any(file.extent.has_prices for file in files) or queries.value(
            con, "SELECT max(priced_lines) > 0 FROM _store.series"
        )
        self.tally = SummaryChanges(con)

    def write(self) -> None:
        if not self._files:
            return
        stored = spans.stored_spans(self._con, self._files[0].entry.report.source)
        mine = [spans.Span.of(file.entry) for file in self._files]
        waiting: list[_File] = []
        for position, (file, span) in enumerate(zip(self._files, mine, strict=True)):
            if met := [other for other in stored + mine[:position] if span.meets(other)]:
                self._append(waiting)
                waiting = []
                siblings = [other for other in mine if other is not span and span.meets(other)]
                scope = spans.Restatement.of(file.entry, file.extent, met, siblings)
                overlap.merge(self._con, file.entry, scope, self._pieces([file]), self.tally)
            else:
                waiting.append(file)
        self._append(waiting)
        self.tally.save()

    def _append(self, files: list[_File]) -> None:
        for piece in self._pieces(files) if files else ():
            results.append(self._con, "sales", piece.rows)
            self.tally.add(piece.rows)
        for file in files:
            file.entry.report.added = file.extent.cells - file.entry.report.unchanged
        if (rows := sum(file.extent.cells for file in files)) >= BATCH_ROWS:
            self._con.execute("UPDATE _store.sales_order SET sorted_rows = sorted_rows + ?", [rows])

    def _pieces(self, files: list[_File]) -> Iterator[Piece]:
        """The files' rows with the columns of _store.sales."""
        load_ids = {file.number: file.entry.load_id for file in files}
        load_id = pl.col("file").replace_strict(load_ids, return_dtype=pl.Int32)
        if len(files) == 1:
            load_id = pl.lit(files[0].entry.load_id, pl.Int32)
        for piece in self._stage.pieces(list(load_ids)):
            is_adjustment = self._is_adjustment(piece.rows.columns, files)
            rows = piece.rows.with_columns(load_id=load_id, is_adjustment=is_adjustment)
            yield Piece(
                piece.low,
                piece.high,
                _within_dates(rows, files).drop("file", IN_PAID_ORDER, strict=False),
            )
            self._done += rows.height
            self._progress("Storing sales", self._done, self._total)

    def _is_adjustment(self, columns: list[str], files: list[_File]) -> pl.Expr:
        if "price" not in columns:
            return pl.lit(False)
        priced = [
            file.number
            for file in files
            if file.extent.has_prices or (self._prices_seen and file.extent.cells < _FEW_ROWS)
        ]
        free = (pl.col("price") <= 0) & (pl.col("quantity") != 0) & pl.col("file").is_in(priced)
        if IN_PAID_ORDER in columns:
            # The parts of a kit, and gifts, go out at no price beside what was paid for.
            is_part = pl.col(IN_PAID_ORDER) & (pl.col("price") == 0) & (pl.col("quantity") > 0)
            free &= ~is_part.fill_null(False)
        anonymous = pl.col("customer_id").is_null() if "customer_id" in columns else pl.lit(True)
        return (free & anonymous).fill_null(False)
