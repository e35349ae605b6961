"""The rows of `planned_orders`: the purchases of the coming weeks."""

import numpy as np
import polars as pl

from restock.planning.inputs.line_settings import cycle_days
from restock.planning.inputs.preparation import PlanningInputs
from restock.planning.inputs.timeline import day_number
from restock.policies.ordering.ahead import Uncertainty, planned_orders
from restock.policies.ordering.packs import Packing

# Memory bounds the plan: each line keeps this many cycles, and more if all fit in the cells.
_ASSURED_CYCLES, _MOST_CELLS = 60, 6_000_000
_CELLS_AT_ONCE = 1_000_000
# Where sales are lost, an order stops short of the level by what the shelf will fail to sell.
_FORGONE = (
    pl.when("lost_sales", "can_order")
    .then((pl.col("base_stock") - pl.col("position") - pl.col("net_requirement")).clip(0))
    .otherwise(0)
)
# Tonight's fill rate stands for later ones, unless a limit has kept the order from its target.
_SERVED = (
    pl.when("lost_sales", "can_order", pl.col("order_quantity") >= pl.col("net_requirement"))
    .then("fill_rate")
    .otherwise(1)
    .fill_null(1)
)


def cycles_ahead(inputs: PlanningInputs) -> int:
    """The reviews within the horizon, for the line that is reviewed most often."""
    if inputs.lines["on_hand"].is_null().all():
        return 0
    review = _cycle_days(inputs.lines, inputs).min()
    most = max(_ASSURED_CYCLES, _MOST_CELLS // len(inputs.lines))
    # One more, for a line whose first cycle is only the wait for its order day.
    return int(np.clip(np.ceil(inputs.horizon / review) + 1, 2, most))


def orders_ahead(lines: pl.DataFrame, inputs: PlanningInputs) -> pl.DataFrame:
    bought = lines.filter(pl.col("order_quantity").is_not_null(), pl.col("supply") == "buy")
    if "cycle_demand" not in lines.columns or bought.is_empty():
        return pl.DataFrame()
    rows = max(_CELLS_AT_ONCE // len(bought["cycle_demand"][0]), 1)
    return pl.concat(_ahead(part, inputs) for part in bought.iter_slices(rows))


def _cycle_days(lines: pl.DataFrame, inputs: PlanningInputs) -> np.ndarray:
    return lines.select(cycle_days(inputs.timeline.calendar)).to_series().to_numpy()


def _ahead(lines: pl.DataFrame, inputs: PlanningInputs) -> pl.DataFrame:
    def column(name: str) -> np.ndarray:
        return lines[name].to_numpy()

    review = _cycle_days(lines, inputs)
    demand, tonight = column("cycle_demand").astype(float), column("order_quantity")
    packing = Packing(*map(column, Packing._fields))
    # A line that must wait for its supplier's order day has its first chance then, in place of the
    # next review. For one that orders tonight, the wait is part of its lead time already.
    waits, wait = ~column("can_order"), column("wait_days")
    orders = planned_orders(
        demand,
        tonight=tonight,
        position=column("position") - column("expiring"),
        safety_stock=column("safety_stock"),
        lead_time=(column("ready_days") + waits * (wait - review)) / review,
        packing=packing,
        max_stock=column("max_position"),
        order_cost=column("order_cost"),
        holding=column("holding_cost") * review,
        lost=column("lost_sales"),
        forgone=lines.select(_FORGONE).to_series().to_numpy(),
        served=lines.select(_SERVED).to_series().to_numpy(),
        uncertainty=_uncertainty(lines),
    )
    perishable = np.flatnonzero(column("policy") == "newsvendor")
    orders[perishable, 1:] = _perishable_orders(
        lines[perishable], demand[perishable], review[perishable]
    )

    row, cycle = np.nonzero(orders)
    offset = (cycle - waits[row]) * review[row] + wait[row]
    order_day = day_number(inputs.timeline.start) + np.rint(offset)
    transit = np.ceil(column("lead_time_days") - ~waits * wait - 1e-6)
    return (
        lines.select("item", "location", "supplier", "unit_cost", "sells_until")[row]
        .with_columns(
            order_on=order_day.astype("datetime64[D]"),
            expected_on=(order_day + transit[row]).astype("datetime64[D]"),
            quantity=orders[row, cycle],
        )
        .with_columns(value=pl.col("quantity") * pl.col("unit_cost"))
        .filter(
            offset < inputs.horizon,
            (pl.col("expected_on") <= pl.col("sells_until")).fill_null(True),
        )
        .drop("unit_cost", "sells_until")
    )


def _uncertainty(lines: pl.DataFrame) -> Uncertainty:
    """Thresholds are an additive sequence over the ids: even, and the same from run to run."""
    dispersion = (pl.col("demand_sd") ** 2 / pl.col("demand_mean")).fill_nan(0).fill_null(0)
    turn = (pl.col("item_id") + 1) * (np.sqrt(5) - 1) / 2 + pl.col("location_id") * np.sqrt(2)
    columns = lines.select("step", dispersion=dispersion.replace(np.inf, 0), threshold=turn % 1)
    return Uncertainty(*(column.to_numpy() for column in columns))


def _perishable_orders(lines: pl.DataFrame, demand: np.ndarray, review: np.ndarray) -> np.ndarray:
    """Nothing of a perishable is left over, so each later cycle needs its demand and margin."""
    lead, level, mean, pack, least, cap = (
        lines[name].to_numpy()[:, None]
        for name in (
            "lead_time_days",
            "base_stock",
            "demand_mean",
            "pack",
            "minimum",
            "max_position",
        )
    )
    cycles, delay = demand.shape[1], np.rint(lead / review[:, None]).astype(int)
    served = np.take_along_axis(demand, np.minimum(np.arange(1, cycles) + delay, cycles - 1), 1)
    margin = (level / np.maximum(mean, 1e-9)).clip(0, 3)
    return Packing.of(pack, least, cap).up(served * margin)
