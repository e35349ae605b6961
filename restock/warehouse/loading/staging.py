"""Holding a command's sales between reading and storing."""

from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

import polars as pl

from restock.warehouse.loading.buckets import Buckets, Piece
from restock.warehouse.loading.codes import Codebook, with_location
from restock.warehouse.loading.extents import DETAILS, IN_PAID_ORDER, Extent, measure

BATCH_ROWS = 1_000_000


class SalesBuffer:
    """The sales of one command. Files are numbered by the caller.

    A second thread works one batch behind the reader, and one piece ahead of the writer.
    """

    def __init__(self, codebook: Codebook, folder: Path) -> None:
        self._codebook, self._buckets = codebook, Buckets(folder)
        self.extents: dict[int, Extent] = {}

    def fill(self, batches: Iterable[tuple[int, pl.DataFrame]]) -> None:
        """Take all batches as they were read, each with its file's number."""
        behind: Future[None] | None = None
        with ThreadPoolExecutor(1) as thread:
            for rows in _gathered(batches):
                if behind:
                    behind.result()
                behind = thread.submit(self._take, rows)
            if behind:
                behind.result()
        self._buckets.flush()

    def pieces(self, files: list[int]) -> Iterator[Piece]:
        """The rows of some files, in ranges that together cover every item there could be."""
        pieces = self._buckets.pieces(files)
        with ThreadPoolExecutor(1) as thread:
            piece = next(pieces, None)
            while piece:
                ahead = thread.submit(next, pieces, None)
                yield piece
                piece = ahead.result()

    def _take(self, batches: list[pl.DataFrame]) -> None:
        if any(batch.schema != batches[0].schema for batch in batches):
            as_text = (pl.selectors.categorical() | pl.selectors.enum()).cast(pl.String)
            batches = [batch.with_columns(as_text) for batch in batches]
        rows = self._encoded(pl.concat(batches, how="diagonal_relaxed"))
        for part in measure(rows):
            self.extents.setdefault(part["file"], Extent()).add(part)
        self._buckets.add(rows)

    def _encoded(self, rows: pl.DataFrame) -> pl.DataFrame:
        rows = self._codebook.encode(rows)
        if "description" in rows.columns:
            # The text of an adjustment is a remark such as "damaged", not the item's name.
            is_sale = pl.col("price").fill_null(1) > 0 if "price" in rows.columns else pl.lit(True)
            self._codebook.describe(rows.lazy().filter(is_sale))
        if "time" in rows.columns:
            rows = rows.with_columns(second=pl.col("time").cast(pl.Int64) // 1_000_000_000)
        rows = rows.rename({"order": "order_code"}, strict=False)
        optional = [pl.col(name).cast(DETAILS[name]) for name in DETAILS if name in rows]
        if {"price", "order_code"} <= {*rows.columns} and (rows["price"] == 0).any():
            is_paid = (pl.col("price").max() > 0).over("file", "order_code")
            optional.append((is_paid & pl.col("order_code").is_not_null()).alias(IN_PAID_ORDER))
        return rows.select("file", "item_id", "location_id", "date", "quantity", *optional)


def completed(rows: pl.DataFrame) -> pl.DataFrame:
    """The rows with every optional column, null where no file had it."""
    absent = {name: dtype for name, dtype in DETAILS.items() if name not in rows.columns}
    return rows.with_columns(pl.lit(None, dtype).alias(name) for name, dtype in absent.items())


def _gathered(batches: Iterable[tuple[int, pl.DataFrame]]) -> Iterator[list[pl.DataFrame]]:
    """Small batches wait, to be encoded together."""
    waiting, rows = [], 0
    for file, batch in batches:
        if batch.height:
            numbered = batch.drop("line").with_columns(file=pl.lit(file, pl.Int32))
            waiting.append(with_location(numbered))
            rows += batch.height
        if rows >= BATCH_ROWS:
            yield waiting
            waiting, rows = [], 0
    if waiting:
        yield waiting
