"""The rows of `excess_stock`: what is on hand and will not be needed for a long time."""

import numpy as np
import polars as pl

from restock.planning.inputs.line_settings import cycle_days
from restock.planning.inputs.preparation import PlanningInputs
from restock.planning.inputs.timeline import day_number
from restock.planning.tables import KEY
from restock.policies.ordering.excess import surplus


def excess_stock(lines: pl.DataFrame, inputs: PlanningInputs) -> pl.DataFrame:
    """`lines` are order lines with their `cycle_demand`."""
    is_held = (lines["on_hand"] > 0).fill_null(False).to_numpy()
    held = lines.filter(is_held)
    if held.is_empty():
        return pl.DataFrame()
    by_month = _with_supplied(lines, lines["monthly_demand"].to_numpy())[is_held]
    seasonal = _with_supplied(lines, lines["has_own_season"].to_numpy())[is_held] > 0
    first, last = inputs.timeline.span
    review = held.select(cycle_days(inputs.timeline.calendar)).to_series().to_numpy()
    found = surplus(
        on_hand=(held["on_hand"] - held["backorders"]).to_numpy(),
        order_up_to=held["order_up_to"].to_numpy(),
        # The next weeks say nothing of the rest of the year for an item with its own season.
        per_day=np.where(seasonal, 0, held["cycle_demand"].to_numpy().mean(axis=1) / review),
        by_month=by_month,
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


def _with_supplied(lines: pl.DataFrame, values: np.ndarray) -> np.ndarray:
    """Each line's values, plus at a depot those of every line that it supplies, at any depth."""
    numbered = lines.select("item_id", "location_id", "source_id").with_row_index("row")
    links = numbered.join(numbered, left_on=["item_id", "source_id"], right_on=KEY)
    child, depot = links["row"].to_numpy(), links["row_right"].to_numpy()
    total = passed = values.astype(float)
    while passed[child].any():
        below, passed = passed[child], np.zeros(total.shape)
        np.add.at(passed, depot, below)
        total = total + passed
    return total
