"""Plan one block of items. This is all that a worker does."""

from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

from restock.estimation.model import Model
from restock.planning.blocks.block import Block
from restock.planning.blocks.demand_tables import forecast_rows, moment_rows, trade_customer_rows
from restock.planning.blocks.judgement import with_steps_for_unsold
from restock.planning.blocks.knowledge_tables import expiring_rows, override_forecast_rows
from restock.planning.blocks.order_lines import order_lines
from restock.planning.blocks.targets import StockTargets, estimator_for, set_targets
from restock.planning.inputs.preparation import PlanningInputs
from restock.planning.network.depots import link, reach
from restock.planning.network.orders import BlockOrders, decide_orders
from restock.planning.network.placement import placement_rows
from restock.planning.network.pooling import pooling_rows, sold_together
from restock.planning.network.transfers import transfer_rows
from restock.planning.promotion_effects import own_effect_rows


class PlanOptions(NamedTuple):
    """What every block of a run is asked for."""

    model: Model
    horizon: float
    """The days to forecast."""
    rebalance: bool = False
    cycles: int = 0
    """The review periods to plan ahead."""
    with_curves: bool = False
    """Whether a budget or a supplier's terms may still change the orders."""

    @classmethod
    def of(cls, inputs: PlanningInputs, model: Model) -> "PlanOptions":
        return cls(model, inputs.horizon, bool(inputs.settings.rebalance))


class BlockSolution(NamedTuple):
    """A block's plan, with the distributions behind it."""

    standalone: StockTargets
    """Each line as if no location supplied another."""
    orders: BlockOrders
    lines: pl.DataFrame
    trace: pl.DataFrame


class BlockPlan(NamedTuple):
    """A block's plan as plain tables, which can travel between machines."""

    lines: pl.DataFrame
    trace: pl.DataFrame
    tables: dict[str, pl.DataFrame]
    """Rows for the views that show the current run alone, by view."""

    @classmethod
    def joined(cls, parts: Sequence["BlockPlan"]) -> "BlockPlan":
        tables = {
            name: pl.concat([part.tables[name] for part in parts], how="diagonal_relaxed")
            for name in parts[0].tables
        }
        return cls(pl.concat(p.lines for p in parts), pl.concat(p.trace for p in parts), tables)


def standalone_targets(block: Block, model: Model, horizon: float = 0) -> StockTargets:
    """Each line's demand and levels, as if no location supplied another. `horizon` is in days."""
    horizon, donors = max(horizon, reach(block), block.longest_window.max()), None
    if block.donors:
        horizon = max(horizon, block.donors.longest_window.max())
        donors = estimator_for(block.donors, block.donors.history(model.categories), model, horizon)
    history = with_steps_for_unsold(block, block.history(model.categories), donors)
    estimator = estimator_for(block, history, model, horizon)
    return set_targets(block, estimator.history, estimator, donors=donors)


def solve_block(block: Block, options: PlanOptions) -> BlockSolution:
    """Forecast, set levels, and order from the stock and open orders that the block has."""
    standalone = standalone_targets(block, options.model, options.horizon)
    targets, chain = link(standalone, options.model.seasons)
    orders = decide_orders(targets, chain, block.open_orders(targets.step), options.rebalance)
    lines, trace = order_lines(orders, options.cycles, options.with_curves)
    return BlockSolution(standalone, orders, lines, trace.frame())


def plan_block(block: Block, options: PlanOptions) -> BlockPlan:
    standalone, orders, lines, trace = solve_block(block, options)
    tables = {
        "forecasts": forecast_rows(standalone, options.horizon),
        "customer_moments": moment_rows(standalone),
        "trade_customers": trade_customer_rows(standalone),
        "own_promotion_effects": own_effect_rows(standalone),
        "pooling": pooling_rows(standalone, options.model.seasons, sold_together(standalone)),
        "expiring_stock": expiring_rows(orders),
        "override_record": override_forecast_rows(standalone),
        "transfers": transfer_rows(orders),
        "placement": placement_rows(block, orders.chain, lines["safety_stock"].to_numpy()),
    }
    return BlockPlan(lines, trace, tables)
