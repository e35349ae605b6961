"""A block's rows of `expiring_stock`, and the forecasts that its overrides are to be judged by."""

import numpy as np
import polars as pl

from restock.planning.blocks.judgement import coming_overrides
from restock.planning.blocks.targets import StockTargets
from restock.planning.network.depots import depot_waste
from restock.planning.network.orders import BlockOrders
from restock.planning.tables import KEY
from restock.policies.nightly.expiry import unsold

_WORTH_LISTING = 0.05  # the share of a lot that is expected to be left


def expiring_rows(orders: BlockOrders) -> pl.DataFrame:
    """The lots that have expired, or of which a fair part will."""
    targets, block = orders.targets, orders.targets.block
    if block.lots.is_empty():
        return pl.DataFrame()
    lots = block.stock_lots(targets.step)
    waste = unsold(targets.cycle.forecast, lots) * targets.step[lots.series]
    for depots in orders.chain.depots if orders.chain else ():
        at_depot, wasted = depot_waste(depots, lots, targets.step)
        waste[at_depot] = wasted
    expired = block.numbered(block.lots.filter(pl.col("days") <= 0))
    rows = pl.concat(
        [
            expired.with_columns(expected_waste="quantity"),
            block.fresh_lots.with_columns(expected_waste=np.round(waste, 3)),
        ]
    )
    return (
        rows.filter(pl.col("expected_waste") > _WORTH_LISTING * pl.col("quantity"))
        .join(block.lines.select(*KEY, "item", "location", "unit_cost"), KEY)
        .select(
            *("item", "location", "expires_on", "is_estimated", "expected_waste"),
            quantity=pl.col("quantity").round(3),
            value=pl.col("expected_waste") * pl.col("unit_cost"),
        )
    )


def override_forecast_rows(targets: StockTargets) -> pl.DataFrame:
    """For each override that has not begun, what was forecast for its span without it."""
    if not targets.adjusted:
        return pl.DataFrame()
    spans = coming_overrides(targets.block)
    forecast = targets.adjusted.replaced * targets.step[spans["series"].to_numpy()]
    ahead = pl.col("start") >= targets.block.timeline.start
    whole = pl.col("quantity") + pl.col("forecast") * pl.col("is_extra")
    rows = spans.with_columns(forecast=forecast).with_columns(whole)
    return rows.filter(ahead).drop("series", "is_extra")
