"""The rows of `excess_stock`: what is on hand and will not be needed for a long time."""

import numpy as np
import polars as pl

from restock.planning.inputs.line_settings import cycle_days
from restock.planning.inputs.preparation import PlanningInputs
from restock.planning.inputs.timeline import day_number
from restock.policies.ordering.excess import surplus


def excess_stock(lines: pl.DataFrame, inputs: PlanningInputs) -> pl.DataFrame:
    """`lines` are order lines with their `cycle_demand`."""
    held = lines.filter(pl.col("on_hand") > 0)
    if held.is_empty():
        return pl.DataFrame()
    first, last = inputs.timeline.span
    review = held.select(cycle_days(inputs.timeline.calendar)).to_series().to_numpy()
    found = surplus(
        on_hand=(held["on_hand"] - held["backorders"]).to_numpy(),
        order_up_to=held["order_up_to"].to_numpy(),
        per_day=held["cycle_demand"].to_numpy().mean(axis=1) / review,
        idle_days=day_number(last) - held["last_sold"].fill_null(first).to_physical().to_numpy(),
        least_order=held["minimum"].to_numpy(),
    )
    return held.select(
        "item",
        "location",
        "on_hand",
        "last_sold",
        kind=np.where(found.dead, "dead", "excess"),
        excess=found.excess,
        value=pl.col("unit_cost") * found.excess,
        cover=pl.Series(found.cover).fill_nan(None),
    ).filter(pl.col("excess") > 0)
