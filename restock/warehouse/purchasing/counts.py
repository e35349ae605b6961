"""The count in force for some series, placed in time against the sales."""

import polars as pl

from restock.warehouse import queries, vintages
from restock.warehouse.keys import SERIES
from restock.warehouse.queries import Connection


def kit_parts(con: Connection) -> pl.DataFrame:
    """kit_id, item_id and factor: the units of the item in one of the kit."""
    components = vintages.table(con, "components", vintages.Vintage())
    return queries.frame(con, queries.sql("purchasing/kit_parts"), components=components)


def latest(con: Connection, series: pl.DataFrame) -> pl.DataFrame:
    """For each series: count_load, count_date, through, stock, listed and row_days.

    `through` is the last day whose sales the count reflects, `stock` is on hand less backorders,
    with what counted kits hold, and `listed` is what orders files have open. All but `listed` are
    null where nothing is counted.
    """
    now = vintages.Vintage()
    chosen = vintages.snapshots(con, "stock", now)
    known = {"last_sale": vintages.last_sales_date(con)}
    days = queries.frame(con, queries.sql("purchasing/count_days"), known, wanted=chosen)
    counts = vintages.counts(con, now)
    if counts is None:
        counts = queries.frame(con, "FROM _store.stock LIMIT 0")
    net = pl.col("on_hand") - pl.col("backorders").fill_null(0)
    in_kits = (
        counts.rename({"item_id": "kit_id"})
        .join(kit_parts(con), "kit_id")
        .group_by(SERIES)
        .agg(in_kits=(pl.col("on_hand").clip(0) * pl.col("factor")).sum())
    )
    held = pl.col("stock").fill_null(0) + pl.col("in_kits").fill_null(0)
    opened = vintages.order_lines(con, now).filter(pl.col("received_on").is_null())
    dated, sold_through = pl.coalesce("date", "load_date"), pl.col("sold_through")
    return (
        series.select(SERIES)
        .unique()
        .join(chosen.join(days, "load_id"), "location_id", "left")
        .join(counts.select(*SERIES, "date", stock=net), SERIES, "left")
        .join(in_kits, SERIES, "left")
        .join(opened.group_by(SERIES).agg(listed=pl.col("quantity").sum()), SERIES, "left")
        .select(
            *SERIES,
            "row_days",
            count_load="load_id",
            count_date=dated,
            # A count on a day with sales is its closing stock, and a later one a morning's.
            through=pl.when(dated <= sold_through)
            .then(dated)
            .otherwise(pl.coalesce(dated - pl.duration(days=1), sold_through)),
            stock=pl.when(pl.col("load_id").is_not_null()).then(held),
            listed=pl.col("listed").fill_null(0),
        )
    )
