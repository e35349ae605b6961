"""Which lines go on one purchase order, and how they share its cost."""

from datetime import timedelta

import numpy as np
import polars as pl

from restock.planning.inputs.routes import through_depots
from restock.planning.inputs.stand_ins import StandIns
from restock.planning.inputs.timeline import Timeline
from restock.planning.records import Records
from restock.planning.tables import KEY
from restock.policies.ordering.joint import share_order_cost

_RECENT_DAYS = 182  # of sales, by which lines share the cost


def with_shared_order_costs(
    records: Records, lines: pl.DataFrame, timeline: Timeline, stand_ins: StandIns
) -> pl.DataFrame:
    """Numbers the purchase orders, and gives each line its part of its supplier's order cost."""
    number = pl.struct("supplier_id", "location_id").rank("dense").cast(pl.Int64) - 1
    order = pl.when(pl.col("supplier_id").is_not_null()).then(number).otherwise(-1)
    lines = lines.with_columns(purchase_order=order, joint_days=0.0)
    if not lines["shares_order_cost"].any():
        return lines
    since = max(timeline.span[0], timeline.until - timedelta(_RECENT_DAYS))
    recent = stand_ins.explode(records.sales_by_series(since, timeline.until), "quantity")
    recent = recent.group_by(KEY).agg(pl.col("quantity").sum())
    sold = lines.join(recent, on=KEY, how="left", maintain_order="left")["quantity"]
    shares = (lines["shares_order_cost"] & (lines["requested_policy"] != "newsvendor")).to_numpy()
    shared = share_order_cost(
        np.where(shares, lines["purchase_order"], -1),
        order_cost=lines["order_cost"].to_numpy(),
        per_day=through_depots(lines, sold.fill_null(0).clip(0).to_numpy())
        / ((timeline.until - since).days + 1),
        holding=lines["holding_cost"].to_numpy(),
    )
    return lines.with_columns(
        order_cost=np.where(shares, shared.order_cost, lines["order_cost"]),
        joint_days=np.where(shares, shared.cycle, 0),
    )
