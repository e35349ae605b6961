"""A block's rows of sales as a matrix of demand."""

from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from restock.estimation.history.panel import Panel, Series
from restock.estimation.history.record import History
from restock.estimation.history.sales import Sales, net_returns
from restock.planning.inputs.timeline import day_number
from restock.planning.tables import KEY

if TYPE_CHECKING:
    from restock.planning.blocks.block import Block


def history_of(block: "Block", categories: tuple[str, ...]) -> History:
    """Demand by line and period. `categories` are those that the model has patterns for."""
    lines = block.lines
    number = {name: index for index, name in enumerate(categories)}
    category = lines["category"].str.to_lowercase()
    category = category.replace_strict(number, default=-1, return_dtype=pl.Int64)
    places, location = np.unique(lines["location_id"].to_numpy(), return_inverse=True)
    series = Series(lines["item_id"].to_numpy(), location, category.to_numpy())
    rows = block.numbered(block.sales)
    names = ("series", "day", "second", "customer_id", "order_id", "quantity")
    sales = Sales(*(rows[name].to_numpy() for name in names))
    sales = _in_whole_periods(block, net_returns(sales, series.item, block.return_days))
    everywhere = block.missing.filter(pl.col("location_id").is_null()).drop("location_id")
    everywhere = everywhere.join(lines.select(KEY), on="item_id")
    gaps = block.numbered(pl.concat([block.missing, everywhere], how="diagonal"))
    missing = gaps["series"].to_numpy(), gaps["date"].to_physical().to_numpy()
    trading = block.timeline.trading.take(places)
    return History(Panel.of(series, trading, sales, missing, block.timeline.gap), sales)


def _in_whole_periods(block: "Block", sales: Sales) -> Sales:
    """An incomplete last period is left out, but a launch in it counts as just before."""
    last = day_number(block.timeline.span[1])
    early = sales.day <= last
    if early.all():
        return sales
    launched = ~np.isin(sales.series, sales.series[early])
    return sales._replace(day=np.minimum(sales.day, last)).take(early | launched)
