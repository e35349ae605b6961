"""Reduce a count of stock to what is free to sell."""

import re
from functools import partial

import polars as pl

from restock.ingest.columns.layout import Layout
from restock.ingest.context import Context, key
from restock.ingest.fields import HELD, RESERVED
from restock.ingest.rows.wording import in_known_words
from restock.ingest.tally import Tally
from restock.ingest.values.distinct import spread
from restock.ingest.vocabulary import known_part, meaning, means, mentions

_NOT_FREE = ("held", "reserved", "in_transit")
_STATES = (*_NOT_FREE, "inactive", "sellable", "in_stock", "out_of_stock")
_PATH = re.compile(r"\s*[/\\>:]\s*")


def with_known_states(rows: pl.DataFrame, layout: Layout, tally: Tally) -> pl.DataFrame:
    """The rows with each status in known words. One such as "Discontinued" is also the item's."""
    if "status" not in rows:
        return rows
    outcome = "Such rows count as free to sell: if they should not, remove them."
    status = in_known_words(rows["status"], _STATES, layout, tally, outcome)
    ends = spread(status, lambda text: meaning(text, *_STATES) == "inactive", pl.Boolean)
    if ends.any():
        rows = rows.with_columns(active=pl.min_horizontal(~ends, pl.col("^active$")))
    return rows.with_columns(status)


def counted(rows: pl.DataFrame, layout: Layout, tally: Tally) -> pl.DataFrame:
    """The rows that have a count. An inactive item needs none, and nor do whole cases."""
    if not rows["on_hand"].has_nulls():
        return rows
    has_cases = pl.col("^cases$").is_not_null()
    needs_none = pl.any_horizontal(False, pl.col("^active$").eq_missing(False), has_cases)
    if layout.keyed:  # An empty cell under a location is no record.
        rows = rows.filter(pl.col("on_hand").is_not_null() | needs_none)
    reason = pl.lit(f'no on_hand: "{layout.title("on_hand")}" is empty')
    reasons = rows.select(pl.when(pl.col("on_hand").is_null(), ~needs_none).then(reason))
    return tally.reject(rows, reasons.to_series()).with_columns(pl.col("on_hand").fill_null(0))


def free_to_sell(
    rows: pl.DataFrame, layout: Layout, context: Context, tally: Tally
) -> pl.DataFrame:
    """on_hand without what is reserved, held or still on its way.

    A status stays only on the rows whose stock it holds back.
    """
    before = rows["on_hand"]
    if further := [name for name in RESERVED[1:] if name in rows]:
        rows = rows.with_columns(reserved=pl.sum_horizontal(pl.col("^reserved$"), *further))
    if not mentions(layout.title("on_hand"), "net_of_reserved"):
        rows = _less_other_columns(rows)
    if words := _state_words(rows, layout):
        rows = _by_state(rows, pl.select(pl.coalesce(words)).to_series())
    tally.count("hold stock that is not free to sell", int((rows["on_hand"] != before).sum()))
    rows = rows.drop(*HELD, *further, "available", "is_held", "bin", strict=False)
    if "location" in rows:
        reasons = spread(rows["location"], partial(_why_no_site, context), pl.String)
        rows = tally.set_aside(rows, reasons)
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


def _state_words(rows: pl.DataFrame, layout: Layout) -> list[pl.Series]:
    """What the location, the bin, a flag and the status of each row say of it, in that order."""
    readers = {"location": _held_in_path, "bin": _held_bin}
    words = [spread(rows[name], read, pl.String) for name, read in readers.items() if name in rows]
    if "is_held" in rows:
        is_held = rows["is_held"] != means(layout.title("is_held"), "free_to_sell")
        words.append(pl.select(pl.when(is_held).then(pl.lit("held"))).to_series())
    return words + ([rows["status"].cast(pl.String)] if "status" in rows else [])


def _by_state(rows: pl.DataFrame, word: pl.Series) -> pl.DataFrame:
    """Move each row's count to where its word says that it belongs."""
    state = spread(word, lambda text: meaning(text, *_NOT_FREE), pl.String)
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


def _held_bin(name: object) -> str | None:
    return str(name) if means(str(name), "held") else known_part(str(name), "held_place")


def _held_in_path(location: str) -> str | None:
    """The part of a path such as WH/Stock/Quarantine that holds its stock back."""
    return next(filter(None, map(_held_bin, _PATH.split(location)[1:])), None)


def _why_no_site(context: Context, location: str) -> str | None:
    root, *rest = _PATH.split(location)
    if rest and means(root, "outside"):
        return "not a location of the business"
    if known_part(root, "held_place") and key(location) not in context.codes("location"):
        return f'"{location}" holds stock that cannot be sold'
    return None
