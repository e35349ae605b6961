"""Reduce a count of stock to what is free to sell."""

import re

import polars as pl

from restock.ingest.columns.layout import Layout
from restock.ingest.fields import HELD
from restock.ingest.rows.statuses import warn_of_unknown
from restock.ingest.tally import Tally
from restock.ingest.values.distinct import spread
from restock.ingest.vocabulary import meaning, means, mentions

_STATES = ("held", "reserved", "in_transit", "sellable", "in_stock", "out_of_stock", "inactive")
_PATH = re.compile(r"\s*[/\\>:]\s*")


def free_to_sell(rows: pl.DataFrame, layout: Layout, tally: Tally) -> pl.DataFrame:
    """on_hand without what is reserved, held or still on its way.

    A status stays only on the rows whose stock it holds back.
    """
    before = rows["on_hand"]
    if not mentions(layout.title("on_hand"), "net_of_reserved"):
        rows = _less_other_columns(rows)
    if "status" in rows:
        warn_of_unknown(rows["status"], _STATES, layout, tally, "count as free to sell")
    if "status" in rows or "location" in rows:
        rows = _by_state(rows)
    tally.count("hold stock that is not free to sell", int((rows["on_hand"] != before).sum()))
    rows = rows.drop(*HELD, "available", strict=False)
    if "location" in rows:
        outside = spread(rows["location"], _is_outside, pl.Boolean)
        rows = tally.set_aside_where(rows, pl.lit(outside), "not a location of the business")
    return rows


def _less_other_columns(rows: pl.DataFrame) -> pl.DataFrame:
    """Some systems count what is on order as available, so that column can only lower the stock."""
    on_hand = pl.col("on_hand")
    held = pl.sum_horizontal(0, *(name for name in HELD if name in rows))
    reserved = pl.col("reserved").fill_null(0) if "reserved" in rows else pl.lit(0)
    free = on_hand - reserved - held
    if "available" not in rows:
        return rows.with_columns(on_hand=free)
    # Others go below zero by the backorders, and those are counted by themselves.
    available = pl.col("available")
    if "backorders" in rows:
        available = pl.when(pl.col("backorders") > 0).then(available.clip(0)).otherwise(available)
    free = pl.min_horizontal(free, available)
    return rows.with_columns(on_hand=free, reserved=on_hand - held - free)


def _by_state(rows: pl.DataFrame) -> pl.DataFrame:
    """Move each row's count to where its status, or the name of its bin, says that it belongs."""
    words = [rows["status"].cast(pl.String)] if "status" in rows else []
    if "location" in rows:
        words.insert(0, spread(rows["location"], _held_bin, pl.String))
    word = pl.select(pl.coalesce(words)).to_series()
    state = spread(word, lambda text: meaning(text, *_STATES[:3]), pl.String)
    if not state.count():
        return rows.drop("status", strict=False)

    def gaining(field: str, when: str) -> pl.Expr:
        own = pl.col(field) if field in rows else pl.lit(None, pl.Float64)
        return pl.when(state == when).then(own.fill_null(0) + pl.col("on_hand")).otherwise(own)

    return rows.with_columns(
        status=pl.when(state.is_not_null()).then(word),
        on_hand=pl.when(state.is_null()).then("on_hand").otherwise(0.0),
        reserved=gaining("reserved", "reserved"),
        on_order=gaining("on_order", "in_transit"),
    )


def _held_bin(location: str) -> str | None:
    """The part of a path such as WH/Stock/Quarantine that holds its stock back."""
    return next((part for part in _PATH.split(location)[1:] if means(part, "held")), None)


def _is_outside(location: str) -> bool:
    root, *rest = _PATH.split(location)
    return bool(rest) and means(root, "outside")
