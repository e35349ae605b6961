"""ABC classes: items ranked by the value of their demand."""

from datetime import timedelta

import polars as pl

from restock.planning.inputs.timeline import Timeline
from restock.planning.records import Records
from restock.planning.tables import KEY

# The shares of the whole value that classes A, and A and B together, make up.
_CUTS = {"A": 0.8, "B": 0.95}
_YEAR_DAYS = 364  # a whole year, so that no item's class follows its season
_FEWEST_DAYS = 28  # a first sale yesterday is not a sale every day


def yearly_sales(records: Records, timeline: Timeline) -> pl.DataFrame:
    """item_id, location_id and quantity: the last year's sales, scaled up for a younger series."""
    until = timeline.until
    sold = records.sales_by_series(until - timedelta(_YEAR_DAYS - 1), until)
    days = ((until - pl.col("first_date")).dt.total_days() + 1).clip(_FEWEST_DAYS, _YEAR_DAYS)
    return sold.select(*KEY, pl.col("quantity").clip(0) * _YEAR_DAYS / days)


def with_classes(lines: pl.DataFrame, sold: pl.DataFrame) -> pl.DataFrame:
    """Adds abc, by unit cost or else price. An item with neither has the median of the others.

    An item with no sales in the year has no class.
    """
    worth = pl.coalesce(pl.when(pl.col(name) > 0).then(name) for name in ("unit_cost", "price"))
    value = pl.col("quantity") * pl.coalesce(worth, worth.median(), 1)
    items = (
        lines.select(*KEY, "item_key", "unit_cost", "price")
        .join(sold.filter(pl.col("quantity") > 0), KEY)
        .with_columns(value=value)
        .group_by("item_id", "item_key")
        .agg(pl.col("value").sum().round(6))
        .sort("value", "item_key", descending=[True, False])
    )
    ahead = (pl.col("value").cum_sum() - pl.col("value")) / pl.col("value").sum()
    named = [pl.when(ahead < cut).then(pl.lit(name)) for name, cut in _CUTS.items()]
    classes = items.select("item_id", abc=pl.coalesce(*named, pl.lit("C")))
    return lines.join(classes, on="item_id", how="left", maintain_order="left")
