"""Plan one block. This is all that a worker does."""

from typing import NamedTuple

import polars as pl

from restock.estimation.model import Model
from restock.flows.network.depots import reach
from restock.flows.network.orders import supply
from restock.flows.network.placement import placement_rows
from restock.flows.network.pooling import pooling_rows, sold_together
from restock.flows.network.transfers import transfer_rows
from restock.flows.planning.columns import advised_lines
from restock.flows.planning.decision import (
    Stocked,
    estimator_for,
    set_stock_levels,
)
from restock.flows.planning.demand_tables import forecast_rows, moment_rows, trade_customer_rows
from restock.flows.surveying.block import Block


class Job(NamedTuple):
    """What every block of a run is asked for."""

    model: Model
    horizon: float
    """The days to forecast."""
    cycles: int
    """The reviews to plan ahead."""
    with_curves: bool
    """Whether a budget or a supplier's terms may still change the orders."""
    rebalance: bool = False


class Advice(NamedTuple):
    lines: pl.DataFrame
    tables: dict[str, pl.DataFrame]
    """Rows for the tables that show the current run alone, by table."""


def plan_block(block: Block, job: Job) -> Advice:
    seasons = job.model.seasons
    alone = levels_alone(block, job.model, job.horizon)
    pooling = pooling_rows(alone, seasons, sold_together(alone))
    supplied = supply(alone, seasons, job.rebalance)
    lines = advised_lines(supplied, job.cycles, job.with_curves)
    tables = {
        "forecasts": forecast_rows(alone, job.horizon),
        "customer_moments": moment_rows(alone),
        "trade_customers": trade_customer_rows(alone),
        "pooling": pooling,
        "transfers": transfer_rows(supplied),
        "placement": placement_rows(block, supplied.chain, lines["safety_stock"].to_numpy()),
    }
    return Advice(lines, tables)


def levels_alone(block: Block, model: Model, horizon: float) -> Stocked:
    """Each line's demand and levels, as if no location supplied another. `horizon` is in days."""
    history = block.history(model.categories)
    estimator = estimator_for(block, history, model, max(horizon, reach(block)))
    return set_stock_levels(block, history, estimator)
