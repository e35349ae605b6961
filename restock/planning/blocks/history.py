"""A block's rows of sales as a matrix of demand."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from restock.estimation.censoring.availability import availability, stocked_silence
from restock.estimation.history.panel import Panel, Series
from restock.estimation.history.record import History
from restock.estimation.history.sales import Sales, net_returns
from restock.planning.blocks.shelves import evidence_of
from restock.planning.inputs.timeline import day_number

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
    blank = block.numbered(block.missing.filter("is_blank"))
    missing = blank["series"].to_numpy(), blank["date"].to_physical().to_numpy()
    timeline, evidence = block.timeline, evidence_of(block)
    parts = series, timeline.trading.take(places), sales, missing, timeline.gap
    if evidence is None:
        return History(Panel.of(*parts), sales)
    span = timeline.calendar, timeline.periods, timeline.spacing
    in_stock, faults = availability(evidence, sales, lines["location_id"].to_numpy(), *span)
    panel = Panel.of(*parts, in_stock)
    panel = replace(panel, stocked_silence=stocked_silence(evidence.counts, panel))
    return History(panel, sales, faults)


def _in_whole_periods(block: "Block", sales: Sales) -> Sales:
    """An incomplete last period is left out, but a launch in it counts as just before."""
    last = day_number(block.timeline.span[1])
    early = sales.day <= last
    if early.all():
        return sales
    launched = ~np.isin(sales.series, sales.series[early])
    return sales._replace(day=np.minimum(sales.day, last)).take(early | launched)
