"""Adding a file's counts, or its days in stock, to the record of availability.

Rows carry their load, and only loads that stand are read, so an undo needs no step here.
"""

from __future__ import annotations

from datetime import date, timedelta
from typing import TYPE_CHECKING, cast

import polars as pl

from restock.warehouse import queries, vintages
from restock.warehouse.keys import SERIES
from restock.warehouse.queries import Connection

if TYPE_CHECKING:
    from restock.warehouse.loading.ledger import Command, PendingLoad

_EVERYWHERE = -1
_FROZEN_COUNTS = 5  # equal counts of an item that sells, which are more than a coincidence
_FROZEN_SHARE = 0.9  # of the items that sold: with as many unchanged, two counts are enough


def add_counts(con: Connection, command: Command, entry: PendingLoad, lots: pl.DataFrame) -> None:
    """Record the closing stock of each day. `lots` are rows of _store.stock."""
    shelf = pl.col("on_hand") + pl.col("reserved").fill_null(0)
    counts = (
        lots.with_columns(date=_closing_day(con, command, lots["date"]))
        .drop_nulls("date")
        .group_by(*SERIES, "date")
        .agg(held=shelf.sum(), on_shelf=(shelf - pl.col("backorders").fill_null(0)).sum().round(6))
    )
    if counts.is_empty():
        return
    first, places = cast("date", counts["date"].min()), counts.select("location_id").unique()
    earlier = queries.frame(con, queries.sql("shelf_spans_latest"), {"day": first}, places=places)
    days = counts.drop("held").cast({"on_shelf": pl.Float32})
    _warn_if_frozen(con, entry, pl.concat([earlier.join(days, SERIES, "semi"), days]))
    if (counts["date"] == first).all():
        days = pl.concat([days, _left_out(earlier, days, first)])
    elif negative := (counts["held"] < 0).sum():
        entry.warn(
            "negative_stock",
            f"{entry.report.name} has counts below zero ({negative:,}), so its books were wrong "
            "there. They are not taken as stock-outs, nor are the zeros next to them.",
        )
    _add(con, entry, days, is_count=True)


def add_days_in_stock(con: Connection, entry: PendingLoad, rows: pl.DataFrame) -> None:
    """Record the days that an availability file lists as in stock, which overrule the counts."""
    place = pl.col("location_id").fill_null(_EVERYWHERE)
    days = rows.filter("in_stock").select("item_id", place, "date").unique()
    _add(con, entry, days.with_columns(on_shelf=1.0), is_count=False)


def _add(con: Connection, entry: PendingLoad, days: pl.DataFrame, *, is_count: bool) -> None:
    known = {"load_id": entry.load_id, "is_count": is_count}
    queries.value(con, queries.sql("shelf_spans_add"), known, days=days)


def _closing_day(con: Connection, command: Command, dates: pl.Series) -> pl.Expr:
    """A count with no date closes the last day of sales.

    One that is dated after the sales that came with it was taken before trading began, and so
    closes the day before its own.
    """
    night = command.for_night or vintages.last_sales_date(con)
    query = """
        SELECT max(load_id) > (SELECT coalesce(max(last_load_id), 0) FROM _store.runs)
        FROM _store.loads WHERE kind = 'sales' AND undone_at IS NULL
    """
    is_ahead = night and dates.n_unique() == 1 and (dates > night).any()
    early = timedelta(1 if is_ahead and queries.value(con, query) else 0)
    return (pl.col("date") - early).fill_null(pl.lit(night, pl.Date))


def _left_out(earlier: pl.DataFrame, days: pl.DataFrame, day: date) -> pl.DataFrame:
    """Zeros for what was counted before and is not listed now, unless the file is only a part."""
    absent = earlier.join(days, SERIES, "anti")
    is_part = (absent["on_shelf"] > 0).sum() > (earlier["on_shelf"] > 0).sum() / 2
    zeros = absent.with_columns(date=pl.lit(day), on_shelf=pl.lit(0, pl.Float32))
    return zeros.clear() if is_part else zeros


def _warn_if_frozen(con: Connection, entry: PendingLoad, days: pl.DataFrame) -> None:
    shelf = pl.col("on_shelf")
    counted = days.group_by(SERIES).agg(
        first_date=pl.col("date").min(),
        last_date=pl.col("date").max(),
        counts=pl.len(),
        is_frozen=(shelf.min() == shelf.max()) & (shelf.min() > 0),
    )
    counted = counted.filter(pl.col("counts") > 1)
    if not counted["is_frozen"].any():
        return
    since = {"since": counted["first_date"].min()}
    sold = queries.frame(con, queries.sql("sold_between_counts"), since, counted=counted)
    frozen = sold.filter("is_frozen")
    if len(frozen) < max(_FROZEN_SHARE * len(sold), _FROZEN_COUNTS):
        frozen = frozen.filter(pl.col("counts") >= _FROZEN_COUNTS)
    if len(frozen):
        entry.warn(
            "frozen_stock",
            f"{entry.report.name}: stock never changes although it sells, for {len(frozen):,} of "
            f"the items counted, such as {frozen['item'][0]}. Check that the export is up to date.",
        )
