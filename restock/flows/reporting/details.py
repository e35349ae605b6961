"""The charts and workings of the lines that matter most."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import polars as pl

from restock.flows.recalling.rework import Reworked, beside_stored
from restock.flows.recalling.workings import window_words, workings
from restock.flows.reporting.demand_chart import demand_charts
from restock.flows.reporting.sales_chart import sales_charts
from restock.flows.reporting.stock_chart import stock_charts
from restock.flows.surveying.block import Block
from restock.flows.surveying.night import Night
from restock.warehouse.queries import Connection

Details = dict[tuple[int, ...], dict[str, Any]]
"""By item id and location id."""

_ONE_BLOCK = 1000


def first_items(lines: pl.DataFrame, most: int) -> pl.Series:
    """The ids of the first items whose lines number at most this many, or of the very first."""
    sizes = lines.group_by("item_id", maintain_order=True).len()
    return sizes["item_id"].head(max(int((sizes["len"].cum_sum() <= most).sum()), 1))


def blocks_of(con: Connection, night: Night, items: pl.Series) -> Iterator[Block]:
    """These items at all their locations."""
    lines = night.lines.filter(pl.col("item_id").is_in(items.implode()))
    if lines.is_empty():
        return
    # A run splits even a small job, for its workers; here each block more only costs time.
    for part in replace(night, lines=lines).parts() if len(lines) > _ONE_BLOCK else [lines]:
        yield night.block(con, part)


def details(reworked: Reworked, night: Night, stored: pl.DataFrame) -> Details:
    """What no longer gives the stored advice is not shown as its workings."""
    alone, figures = reworked.alone, beside_stored(reworked.figures, stored)
    charts: dict[int, tuple[Any, ...]] = {}
    for scope in reworked.scopes:
        drawn = zip(
            sales_charts(scope, alone.history, night),
            stock_charts(scope, alone, figures),
            demand_charts(scope, figures),
            strict=True,
        )
        charts.update(zip(scope.rows.tolist(), drawn, strict=True))
    found: Details = {}
    for row, line in enumerate(figures.iter_rows(named=True)):
        sales, stock, demand = charts[row]
        detail = {"sales": sales, "agrees": line["agrees"]}
        detail |= {"source": line["source"], "supplies": line["supplies"]}
        if line["agrees"]:
            detail |= {"stock": stock, "demand": demand}
            detail |= {"window": window_words(line), "workings": workings(line)}
        found[line["item_id"], line["location_id"]] = detail
    return found
