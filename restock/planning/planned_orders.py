"""The rows of `planned_orders`: the purchases of the coming weeks."""

import numpy as np
import polars as pl

from restock.planning.inputs.line_settings import cycle_days
from restock.planning.inputs.preparation import PlanningInputs
from restock.planning.inputs.timeline import day_number
from restock.policies.ordering.ahead import planned_orders
from restock.policies.ordering.packs import Packing

_MOST_CYCLES = 60
_LINES_AT_ONCE = 50_000


def cycles_ahead(inputs: PlanningInputs) -> int:
    """The reviews within the horizon, for the line that is reviewed most often."""
    if inputs.lines["on_hand"].is_null().all():
        return 0
    review = _cycle_days(inputs.lines, inputs).min()
    return int(np.clip(np.ceil(inputs.horizon / review), 2, _MOST_CYCLES))


def orders_ahead(lines: pl.DataFrame, inputs: PlanningInputs) -> pl.DataFrame:
    bought = lines.filter(pl.col("order_quantity").is_not_null(), pl.col("supply") == "buy")
    if "cycle_demand" not in lines.columns or bought.is_empty():
        return pl.DataFrame()
    return pl.concat(_ahead(part, inputs) for part in bought.iter_slices(_LINES_AT_ONCE))


def _cycle_days(lines: pl.DataFrame, inputs: PlanningInputs) -> np.ndarray:
    return lines.select(cycle_days(inputs.timeline.calendar)).to_series().to_numpy()


def _ahead(lines: pl.DataFrame, inputs: PlanningInputs) -> pl.DataFrame:
    def column(name: str) -> np.ndarray:
        return lines[name].to_numpy()

    review = _cycle_days(lines, inputs)
    demand, tonight = column("cycle_demand").astype(float), column("order_quantity")
    packing = Packing(*map(column, Packing._fields))
    orders = planned_orders(
        demand,
        tonight=tonight,
        position=column("position"),
        safety_stock=column("safety_stock"),
        lead_time=column("ready_days") / review,
        packing=packing,
        max_stock=column("max_position"),
        order_cost=column("order_cost"),
        holding=column("holding_cost") * review,
        lost=column("lost_sales"),
    )
    perishable = np.flatnonzero(column("policy") == "newsvendor")
    orders[perishable, 1:] = _perishable_orders(
        lines[perishable], demand[perishable], review[perishable]
    )

    row, cycle = np.nonzero(orders)
    # A line that must wait for its supplier's order day has its first chance then.
    waits = ~column("can_order")[row]
    offset = np.where(waits, cycle - 1, cycle) * review[row] + column("wait_days")[row]
    return (
        lines.select("item", "location", "supplier", "unit_cost")[row]
        .with_columns(
            order_on=(day_number(inputs.timeline.start) + np.rint(offset)).astype("datetime64[D]"),
            quantity=orders[row, cycle],
        )
        .with_columns(value=pl.col("quantity") * pl.col("unit_cost"))
        .filter(offset < inputs.horizon)
        .drop("unit_cost")
    )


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
