"""Read inputs as batches of typed rows."""

import os
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice
from pathlib import Path
from typing import Any

import polars as pl

from restock.errors import InputError
from restock.ingest.columns import headers, joining, layout, periods, refusals, sheets
from restock.ingest.context import Context, key
from restock.ingest.conversion.conventions import Conventions
from restock.ingest.conversion.converting import Converter
from restock.ingest.conversion.measures import UnitConverter
from restock.ingest.conversion.spellings import ColumnSpellings, count_spellings
from restock.ingest.rows import catalogue, guard, holdings, purchases, shaping, totals
from restock.ingest.sources import containers, databases, frames
from restock.ingest.sources.table import Grid
from restock.ingest.tally import Tally
from restock.ingest.values import codes
from restock.ingest.values.distinct import changed, distinct
from restock.settings import ReadOptions
from restock.settings.kinds import KINDS, Storage, stored

# With no rows these say "no open orders", "no stock-outs", "no promotions" and so on.
_MAY_BE_EMPTY = ("orders", "availability", *stored(Storage.BY_SOURCE))
_NAMED_BY_HAND = ("location", "supplied_by", "supplier")


class Reading:
    """One table of input. Its counts, rejects, notes and warnings follow `batches()`."""

    def __init__(
        self, source: Any, table: Grid, found: layout.Layout, options: ReadOptions, context: Context
    ) -> None:
        kind = self.kind = found.kind
        self.source, self._table, self._layout = source, table, found
        self._chosen = headers.chosen(kind, options.columns)
        self.name = self._table.name
        refusals.check(self._layout, self.name, self._chosen)
        guard.choose_watched(self._layout, self._chosen)
        self._context = context
        self.columns = {field: self._layout.title(field) for field in self._layout.fields}
        self._blanks, self._peers = options.blanks, [self]
        self._only_chunk: list[pl.DataFrame] | None = None
        self._finished = False
        self._may_be_empty = kind in _MAY_BE_EMPTY or isinstance(source, databases.Query)
        self._tally = Tally(self.name)
        self._conventions = Conventions(self._table, self._layout, options, self._count_spellings)
        self._converter = Converter(self._layout, self._conventions, self._tally)
        if self._layout.has_units:
            context.item_units()  # Asked now, as the warehouse is busy once the rows flow.
        self._since = source.since if isinstance(source, databases.Query) else None
        if KINDS[kind].storage is not Storage.HISTORY:
            self._since = None
        if self._since and "date" in self._layout.columns:
            assert isinstance(self._table, databases.QueryResult)
            self._table.keep_recent(self._layout.columns["date"])

    @property
    def period(self) -> str | None:
        """ "week" or "month" where the dates are written as such."""
        return self._converter.dating.period

    @property
    def rows(self) -> int:
        """Records met, loaded or not. Each cell of a period column is a record."""
        return self._tally.rows

    @property
    def rejects(self) -> pl.DataFrame:
        return self._tally.rejects()

    @property
    def conventions(self) -> dict[str, str]:
        """What the files showed of their dates and decimals, for `read_all` to be told later."""
        return self._conventions.found

    @property
    def notes(self) -> list[str]:
        export, unused = self._layout.export, self._layout.unused()
        notes = [f"Read as an export of {export.name}."] if export else []
        if unused and not export:
            notes.append(f"Columns not used for the {self.kind}: {layout.listing(unused, 8)}.")
        return (
            notes
            + self._layout.notes
            + self._table.notes
            + self._conventions.notes
            + self._tally.notes()
        )

    @property
    def warnings(self) -> list[str]:
        passed_over = [
            f'There is no column "{title}", which --column names as {field}.'
            for field, title in self._layout.not_found.items()
        ]
        own = self._layout.warnings + self._conventions.warnings + self._tally.warnings
        return [f"{self.name}: {warning}" for warning in passed_over + own]

    def batches(self) -> Iterator[pl.DataFrame]:
        """Typed rows. At the end, raises InputError if too many could not be read."""
        tally = self._tally = Tally(self.name)
        self._converter = Converter(self._layout, self._conventions, tally)
        units = UnitConverter(self._layout, self._context, tally)
        records = shaping.records(self._table, self._layout, tally)
        ahead = list(islice(records, 2))
        self._only_chunk = ahead[:] if len(ahead) < 2 else None
        for frame in chain((ahead.pop(0) for _ in range(len(ahead))), records):
            batch = self._finish(self._in_stock_units(self._converter.convert(frame), units))
            tally.kept += batch.height
            tally.check(finished=False)
            if batch.height:
                yield batch
        tally.check(finished=True)
        self._only_chunk, self._finished = None, True
        self._table.release()
        self._check_not_empty()

    def _in_stock_units(self, batch: pl.DataFrame, units: UnitConverter) -> pl.DataFrame:
        if self.kind != "sales" and "item" in batch.columns:
            batch = self._with_sold_codes(batch)
        if self.kind == "stock":
            batch = holdings.with_known_states(batch, self._layout, self._tally)
        if self.kind in ("stock", "items"):
            batch = catalogue.with_active(batch, self._layout, self._tally)
        if self.kind == "stock":
            batch = holdings.counted(batch, self._layout, self._tally)
        if self.kind != "items":
            return units.convert(batch)
        batch = catalogue.with_preferred(batch)
        return catalogue.in_stock_units(batch, self._layout, self._context, self._tally)

    def _with_sold_codes(self, batch: pl.DataFrame) -> pl.DataFrame:
        """A file may give only the names of items that the sales give with their codes."""
        if not headers.names("items", "description", self.columns["item"]):
            return batch
        sold, items = self._context.codes("item"), batch["item"]
        unsold = [item for item in distinct(items) if key(item) not in sold]
        named = self._context.items_by_name() if unsold else {}
        found: dict[str, str | None] = {i: named[key(i)] for i in unsold if key(i) in named}
        rows = int(items.cast(pl.String).is_in(list(found)).sum())
        self._tally.count("name an item by its description in the sales", rows)
        return batch.with_columns(changed(items, found))

    def _finish(self, batch: pl.DataFrame) -> pl.DataFrame:
        if self._since:
            batch = batch.filter(pl.col("date") >= self._since)
        if self.kind == "sales" and not self._table.header_is_first:
            batch = totals.drop_dated(batch, self._tally)
        if "cancelled_quantity" in batch.columns:
            batch = purchases.less_cancelled(batch, self._tally)
        if self.kind == "customer_orders":
            batch = purchases.still_wanted(batch, self._layout, self._tally)
        if self.kind == "orders":
            named = "expected_on" in self._chosen
            batch = purchases.open_or_received(batch, self._layout, self._tally, named)
        if self.kind == "stock":
            batch = holdings.free_to_sell(batch, self._layout, self._context, self._tally)
        if "batch" in batch.columns:
            each = pl.col("quantity").fill_null(1) if "quantity" in batch.columns else pl.lit(1)
            size = pl.when(pl.col("batch") > 0).then("batch").otherwise(1)
            batch = batch.with_columns(quantity=each / size).drop("batch")
        if "hours_out" in batch.columns and "in_stock" not in batch.columns:
            batch = batch.with_columns(in_stock=pl.col("hours_out") == 0).drop_nulls("in_stock")
        if self._layout.periods and self.kind == "availability":
            batch = batch.drop_nulls("in_stock")
        elif self._layout.has_gaps and batch["quantity"].has_nulls():
            quantity = batch["quantity"]
            if self._blanks == "zero":
                batch = batch.with_columns(quantity.fill_null(0))
            elif (
                not self._blanks
                and quantity.null_count() > 0.1 * len(quantity)
                and not (quantity == 0).any()
            ):
                self._tally.warn(
                    "Many cells are empty and none is 0. Empty cells count as unknown: "
                    "if they mean no sales, pass --blanks zero, or demand will be overstated."
                )
        if self.kind == "sales" and (batch["quantity"] < 0).sum() > max(10, 0.8 * batch.height):
            self._tally.warn("Nearly all quantities are negative, and so count as returns.")
        for field in (name for name in _NAMED_BY_HAND if name in batch.columns):
            if twins := codes.lookalikes(batch[field]):
                self._tally.warn(
                    f'"{twins[0]}" and "{twins[1]}" differ, and so are not the same {field}.'
                )
        if self.kind in ("sales", "stock") and "location" in batch.columns:
            unplaced = batch["location"].null_count()
            self._tally.count("name no location", unplaced)
            if unplaced and not self._layout.export:
                self._tally.warn(
                    f'Rows with nothing in "{self.columns["location"]}" count as location "main".'
                )
        return batch

    def _count_spellings(self) -> dict[str, ColumnSpellings]:
        chunks = self._only_chunk or shaping.records(self._table, self._layout, Tally(self.name))
        wide = self._layout.periods
        evidence = count_spellings(chunks, skip="date" if wide else None)
        evidence["date"].add_dates((periods.date_part(self._layout.header[n]), 1) for n in wide)
        return evidence

    def _check_not_empty(self) -> None:
        """One day's file may be empty, as the shop was shut; all of them may not."""
        if self._may_be_empty:
            return
        if not self.rows and all(peer._finished and not peer.rows for peer in self._peers):
            raise InputError(
                f"{self.name}: there is a header but no rows.",
                "Check the export's filters and dates, and export it again.",
            )


def read_all(
    kind: str,
    sources: Iterable[Any],
    options: ReadOptions | None = None,
    known: Mapping[str, str] | None = None,
    context: Context | None = None,
    *,
    may_be_empty: bool = False,
) -> Iterator[Reading]:
    """A reading for each file, each file in an archive, each frame and each query.

    A file that cannot show its order of day and month, or its decimal mark, borrows them from the
    others, or failing that from `known`: the `conventions` of earlier readings. `context` says
    what the other kinds of input hold.
    """
    if kind not in KINDS:
        raise InputError(f'"{kind}" is not a kind of input.', f"Choose from {', '.join(KINDS)}.")
    options = options or ReadOptions()
    chosen = headers.chosen(kind, options.columns)
    context = context or Context()
    sheets_found = [
        (source, table, found)
        for source in sources
        for tables in _open(kind, source, options)
        for table, found in sheets.choose(kind, tables, chosen, options, context)
    ]
    joining.settle_variants([found for *_, found in sheets_found], chosen, context)
    readings = [Reading(*found, options, context) for found in sheets_found]
    _check_chosen_columns(kind, readings, options)
    conventions = [reading._conventions for reading in readings]
    for reading in readings:
        reading._peers = readings
        reading._may_be_empty |= may_be_empty
        reading._conventions.peers, reading._conventions.known = conventions, known or {}
    return iter(readings)


def read(kind: str, source: Any, options: ReadOptions | None = None) -> Reading:
    """Read a path, a Polars or pandas frame, or a Query."""
    first, *others = read_all(kind, [source], options)
    if others:
        raise InputError(f"{source}: the archive holds several files.", "Read it with read_all.")
    return first


def _open(kind: str, source: Any, options: ReadOptions) -> list[list[Grid]]:
    if isinstance(source, str | os.PathLike):
        return containers.open_file(Path(source), options)
    if isinstance(source, databases.Query):
        return [[databases.QueryResult(source)]]
    return [[frames.Frame(kind, frames.as_frame(source, kind))]]


def _check_chosen_columns(kind: str, readings: list[Reading], options: ReadOptions) -> None:
    """A plain --column item=... is meant for the sales, and for other inputs where it fits."""
    for field, title in readings[0]._layout.not_found.items() if readings else ():
        binding = kind == "sales" or f"{kind}.{field}" in options.columns
        if binding and all(field in reading._layout.not_found for reading in readings):
            raise refusals.no_such_column(readings[0].name, readings[0]._layout, field, title)
