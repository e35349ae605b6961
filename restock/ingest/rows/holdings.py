"""Reduce a count of stock to what is free to sell."""

import re

import polars as pl

from restock.ingest.columns.headers import fold
from restock.ingest.columns.layout import Layout
from restock.ingest.tally import Tally
from restock.ingest.values.distinct import spread

_HELD = re.compile(r"damaged|quarantined?|blocked|expired|(on)?hold|defective|reserved|committed")
_NET = re.compile(r"avail|free|frei|verfug|disponib")


def free_to_sell(frame: pl.DataFrame, layout: Layout, tally: Tally) -> pl.DataFrame:
    """on_hand without what is reserved or held. A status stays only where it holds the stock."""
    if "status" in frame.columns:
        held = spread(frame["status"], lambda text: bool(_HELD.fullmatch(fold(text))), pl.Boolean)
        tally.count("hold stock that cannot be sold", int(held.sum()))
        frame = frame.with_columns(
            status=pl.when(held).then("status"), on_hand=pl.when(held).then(0).otherwise("on_hand")
        )
    if "reserved" in frame.columns and not _NET.search(fold(layout.title("on_hand"))):
        frame = frame.with_columns(pl.col("on_hand") - pl.col("reserved").fill_null(0))
    return frame
