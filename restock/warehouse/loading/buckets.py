"""Handing rows back by item, however many there are.

It is a bucket sort. Each chunk is sorted by item as it fills, and goes to disk once memory
is full; a range of items is then one slice of each chunk.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import NDArray

# Every piece visits every chunk, so large chunks keep the visits few.
CHUNK_ROWS = 4_000_000
PIECE_ROWS = 2_000_000
MEMORY_BYTES = 600_000_000
_RUNS_PER_PIECE = 8
_EVERY_ITEM = 2**31 - 1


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


class Buckets:
    """Rows with an item_id and the number of their file."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._bytes = folder, 0
        self._unsorted: list[pl.DataFrame] = []
        self._chunks: list[_Chunk] = []

    def add(self, rows: pl.DataFrame) -> None:
        self._unsorted.append(rows)
        if sum(part.height for part in self._unsorted) >= CHUNK_ROWS:
            self.flush()

    def flush(self) -> None:
        """Sort the rows that have not yet filled a chunk."""
        if self._unsorted:
            rows, self._unsorted = pl.concat(self._unsorted, how="diagonal", rechunk=True), []
            self._chunks.append(self._sorted(rows))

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

    def _sorted(self, rows: pl.DataFrame) -> _Chunk:
        ids, files = rows["item_id"].to_numpy(), frozenset(rows["file"].rle().struct["value"])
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
