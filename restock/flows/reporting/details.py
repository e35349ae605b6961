"""The charts and workings of the lines that matter most."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import polars as pl

from restock.estimation.model import Model
from restock.flows.planning.catalogue import KEY
from restock.flows.planning.decision import Stocked
from restock.flows.planning.night import Night
from restock.flows.recalling.rework import beside_stored, levels_again, rework
from restock.flows.recalling.workings import window_words, workings
from restock.flows.reporting.demand_chart import demand_charts
from restock.flows.reporting.sales_chart import sales_charts
from restock.flows.reporting.stock_chart import stock_charts
from restock.warehouse.queries import Connection

_ONE_BLOCK = 1000


def first_items(lines: pl.DataFrame, most: int) -> pl.Series:
    """The ids of the first items whose lines number at most this many, or of the very first."""
    sizes = lines.group_by("item_id", maintain_order=True).len()
    return sizes["item_id"].head(max(int((sizes["len"].cum_sum() <= most).sum()), 1))


def levels_of(con: Connection, night: Night, model: Model, items: pl.Series) -> Iterator[Stocked]:
    """These items at all their locations, a block at a time."""
    lines = night.lines.filter(pl.col("item_id").is_in(items.implode()))
    if lines.is_empty():
        return
    # A run splits even a small job, for its workers; here each block more only costs time.
    for part in replace(night, lines=lines).parts() if len(lines) > _ONE_BLOCK else [lines]:
        yield levels_again(night.block(con, part), model, night.horizon)


def details(
    stocked: Stocked, night: Night, stored: pl.DataFrame
) -> Iterator[tuple[tuple[int, ...], dict[str, Any]]]:
    """Each line's key and detail. What no longer gives the stored advice is not shown as it."""
    reworked = rework(stocked)
    figures = beside_stored(reworked.figures, stored)
    parts = zip(
        figures.iter_rows(named=True),
        sales_charts(stocked, night),
        stock_charts(reworked, figures["final"].cast(pl.Float64).to_numpy()),
        demand_charts(stocked),
        strict=True,
    )
    for line, sales, stock, demand in parts:
        detail = {"sales": sales, "agrees": line["agrees"]}
        if line["agrees"]:
            detail |= {"stock": stock, "demand": demand}
            detail |= {"window": window_words(line), "workings": workings(line)}
        yield tuple(line[name] for name in KEY), detail
