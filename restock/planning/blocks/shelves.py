"""A block's stock counts and availability rows as arrays by line."""

from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from restock.estimation.censoring.availability import Evidence, Outages, Spans
from restock.planning.tables import KEY

if TYPE_CHECKING:
    from restock.planning.blocks.block import Block


def evidence_of(block: "Block") -> Evidence | None:
    """None if there are neither."""
    outages = block.missing.filter(~pl.col("is_blank"))
    if outages.is_empty() and block.shelf_spans.is_empty():
        return None
    outages, rows = _by_line(block, outages), _by_line(block, block.shelf_spans)

    def spans(source: str) -> Spans:
        names = ("series", "first_date", "last_date", "on_shelf")
        return Spans(*_arrays(rows.filter(source=source), *names))

    outages = outages.unique(["series", "date"], keep="last", maintain_order=True)
    return Evidence(
        spans("count"),
        spans("receipt"),
        Outages(*_arrays(outages, "series", "date", "hours_out", "hours_open", "longest_out")),
        spans("availability"),
        block.hourly_traffic,
    )


def _by_line(block: "Block", rows: pl.DataFrame) -> pl.DataFrame:
    """Rows with no location stand for each of their item's, and come before the others."""
    everywhere = rows.filter(pl.col("location_id").is_null()).drop("location_id")
    everywhere = everywhere.join(block.lines.select(KEY), on="item_id")
    return block.numbered(pl.concat([everywhere, rows], how="diagonal"))


def _arrays(rows: pl.DataFrame, *names: str) -> list[np.ndarray]:
    """Dates become day numbers. One width of each type spares compiling for several."""
    columns = (rows[name].to_physical() for name in names)
    return [x.to_numpy().astype(float if x.dtype.is_float() else np.int64) for x in columns]
