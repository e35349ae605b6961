"""Holding a command's sales between reading and storing, and handing them back by item.

It is a bucket sort. Each chunk is sorted by item as it arrives, and goes to disk once memory
is full; a range of items is then one slice of each chunk.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from restock.warehouse.loading.codes import Codebook, with_location

CHUNK_ROWS = 1_000_000
PIECE_ROWS = 2_000_000
MEMORY_BYTES = 600_000_000
_RUNS_PER_PIECE = 8
_EVERY_ITEM = 2**31 - 1
_OPTIONAL = {
    "customer_id": pl.Int32,
    "order_code": pl.String,
    "second": pl.Int32,
    "price": pl.Float64,
}


@dataclass
class Extent:
    """What one file holds. Its first and last moments are in seconds since 1970."""

    cells: int = 0
    first: int | None = None
    last: int | None = None
    locations: set[int] = field(default_factory=set)
    sums: dict[str, float] = field(default_factory=dict)
    details: set[str] = field(default_factory=set)
    has_prices: bool = False

    @property
    def has_times(self) -> bool:
        return self.sums.get("second", 0) > 0

    @property
    def dates(self) -> tuple[date, date] | tuple[None, None]:
        if self.first is None or self.last is None:
            return None, None
        epoch = date(1970, 1, 1).toordinal()
        first, last = (epoch + moment // 86400 for moment in (self.first, self.last))
        return date.fromordinal(first), date.fromordinal(last)

    @property
    def checksum(self) -> str:
        """Tells two readings of the same bytes apart."""
        sums = (f"{name} {total:.10g}" for name, total in sorted(self.sums.items()))
        return ", ".join([str(self.cells), *sums])

    def add(self, part: Mapping[str, Any]) -> None:
        """Take in the figures of one chunk."""
        self.cells += part["cells"]
        self.locations.update(part["locations"])
        self.has_prices |= bool(part.get("has_prices"))
        if part["first"] is not None:
            self.first = part["first"] if self.first is None else min(self.first, part["first"])
            self.last = part["last"] if self.last is None else max(self.last, part["last"])
        self.details.update(name for name in _OPTIONAL if part.get(f"has {name}"))
        for name, total in part.items():
            if name.startswith("sum ") and total:
                self.sums[name[4:]] = self.sums.get(name[4:], 0) + total


@dataclass(frozen=True)
class Piece:
    """All staged rows of the items from `low` up to but not including `high`."""

    low: int
    high: int
    rows: pl.DataFrame


@dataclass(frozen=True)
class _Chunk:
    rows: pl.DataFrame | Path
    files: frozenset[int]
    items: NDArray[np.int32]
    starts: NDArray[np.int64]

    def runs(self, bounds: NDArray[np.int64]) -> list[pl.DataFrame]:
        """The rows between each pair of neighbouring bounds on item_id."""
        cuts = self.starts[np.searchsorted(self.items, bounds)].tolist()
        source = self.rows
        if isinstance(source, Path):
            rows = pl.scan_parquet(source, glob=False).slice(cuts[0], cuts[-1] - cuts[0]).collect()
        else:
            rows = source[cuts[0] : cuts[-1]]
        return [rows[start - cuts[0] : end - cuts[0]] for start, end in pairwise(cuts)]


class Stage:
    """The sales of one command. Files are numbered by the caller."""

    def __init__(self, codebook: Codebook, folder: Path) -> None:
        self._codebook, self._folder = codebook, folder
        self._pending: list[pl.DataFrame] = []
        self._pending_rows = self._bytes = 0
        self._chunks: list[_Chunk] = []
        self.extents: dict[int, Extent] = {}

    def add(self, file: int, batch: pl.DataFrame) -> None:
        """Take a batch as it was read. Small ones wait, to be encoded together."""
        if batch.is_empty():
            return
        numbered = batch.drop("line").with_columns(file=pl.lit(file, pl.Int32))
        self._pending.append(with_location(numbered))
        self._pending_rows += batch.height
        if self._pending_rows >= CHUNK_ROWS:
            self.flush()

    def flush(self) -> None:
        """Encode and sort whatever is waiting."""
        if not self._pending:
            return
        batches, self._pending, self._pending_rows = self._pending, [], 0
        if any(batch.schema != batches[0].schema for batch in batches):
            as_text = (pl.selectors.categorical() | pl.selectors.enum()).cast(pl.String)
            batches = [batch.with_columns(as_text) for batch in batches]
        rows = self._encoded(pl.concat(batches, how="diagonal_relaxed"))
        parts = _measure(rows)
        for part in parts:
            self.extents.setdefault(part["file"], Extent()).add(part)
        self._chunks.append(self._sorted(rows, frozenset(part["file"] for part in parts)))

    def pieces(self, files: list[int]) -> Iterator[Piece]:
        """The rows of some files, in ranges that together cover every item there could be."""
        chunks = [chunk for chunk in self._chunks if not chunk.files.isdisjoint(files)]
        bounds = _bounds(chunks)
        for start in range(0, len(bounds) - 1, _RUNS_PER_PIECE):
            cuts = bounds[start : start + _RUNS_PER_PIECE + 1]
            by_chunk = [chunk.runs(cuts) for chunk in chunks]
            runs = [run for same_items in zip(*by_chunk, strict=True) for run in same_items]
            rows = pl.concat(runs, how="diagonal")
            if any(not chunk.files.issubset(files) for chunk in chunks):
                rows = rows.filter(pl.col("file").is_in(files))
            yield Piece(int(cuts[0]), int(cuts[-1]), rows.rechunk())

    def _encoded(self, rows: pl.DataFrame) -> pl.DataFrame:
        rows = self._codebook.encode(rows)
        if "description" in rows.columns:
            # The text of an adjustment is a remark such as "damaged", not the item's name.
            is_sale = pl.col("price").fill_null(1) > 0 if "price" in rows.columns else pl.lit(True)
            self._codebook.describe(rows.lazy().filter(is_sale))
        if "time" in rows.columns:
            rows = rows.with_columns(second=pl.col("time").cast(pl.Int64) // 1_000_000_000)
        rows = rows.rename({"order": "order_code"}, strict=False)
        optional = [pl.col(name).cast(_OPTIONAL[name]) for name in _OPTIONAL if name in rows]
        return rows.select("file", "item_id", "location_id", "date", "quantity", *optional)

    def _sorted(self, rows: pl.DataFrame, files: frozenset[int]) -> _Chunk:
        ids = rows["item_id"].to_numpy()
        counts = np.bincount(ids)
        items = np.flatnonzero(counts).astype(np.int32)
        starts = np.concatenate([[0], np.cumsum(counts[items])])
        if np.any(ids[1:] < ids[:-1]):
            rows = rows[_order(ids)]
        self._bytes += int(rows.estimated_size())
        if self._bytes <= MEMORY_BYTES:
            return _Chunk(rows, files, items, starts)
        path = self._folder / f"{len(self._chunks)}.parquet"
        rows.write_parquet(path, compression="lz4", row_group_size=16_384, statistics=False)
        return _Chunk(path, files, items, starts)


def completed(rows: pl.DataFrame) -> pl.DataFrame:
    """The rows with every optional column, null where no file had it."""
    absent = {name: dtype for name, dtype in _OPTIONAL.items() if name not in rows.columns}
    return rows.with_columns(pl.lit(None, dtype).alias(name) for name, dtype in absent.items())


def _order(ids: NDArray[np.int32]) -> NDArray[np.intp]:
    """A stable order. NumPy sorts 16-bit keys in linear time, so wider ones take two passes."""
    order = np.argsort(ids.astype(np.uint16), kind="stable")
    if ids.max() >> 16:
        order = order[np.argsort((ids[order] >> 16).astype(np.uint16), kind="stable")]
    return order


def _bounds(chunks: list[_Chunk]) -> NDArray[np.int64]:
    """Item ids that cut the rows into runs of about equal length."""
    counts = np.zeros(max(int(chunk.items[-1]) for chunk in chunks) + 1, np.int64)
    for chunk in chunks:
        counts[chunk.items] += np.diff(chunk.starts)
    run = np.cumsum(counts) // max(PIECE_ROWS // _RUNS_PER_PIECE, 1)
    return np.concatenate([[0], np.flatnonzero(np.diff(run)) + 1, [_EVERY_ITEM]])


def _measure(rows: pl.DataFrame) -> list[dict[str, Any]]:
    moment = pl.col("date").cast(pl.Int64) * 86400
    if "second" in rows.columns:
        moment += pl.col("second").fill_null(0)
    if rows["quantity"].has_nulls():
        moment = moment.filter(pl.col("quantity").is_not_null())
    numbers = [name for name in rows.columns if name not in ("file", "order_code")]
    figures = [
        pl.len().alias("cells"),
        moment.min().alias("first"),
        moment.max().alias("last"),
        *(pl.col(name).cast(pl.Float64).sum().alias(f"sum {name}") for name in numbers),
        *(pl.col(name).count().alias(f"has {name}") for name in _OPTIONAL if name in rows),
    ]
    if "order_code" in rows.columns:
        figures.append(pl.col("order_code").str.len_bytes().sum().alias("sum order_code"))
    if "price" in rows.columns:
        figures.append((pl.col("price").max() > 0).alias("has_prices"))
    locations = pl.col("location_id").unique().alias("locations")
    if rows["file"][0] == rows["file"][-1]:
        return rows.select(pl.col("file").first(), locations.implode(), *figures).to_dicts()
    return rows.group_by("file").agg(locations, *figures).to_dicts()
