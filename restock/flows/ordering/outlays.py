"""Money beyond tonight: the orders of the coming weeks, and the stock that will not be needed."""

import numpy as np
import polars as pl

from restock.flows.surveying.night import Night
from restock.flows.surveying.settings import cycle_days
from restock.flows.surveying.timeline import day_number
from restock.policies.ordering.ahead import planned_orders
from restock.policies.ordering.excess import surplus
from restock.policies.ordering.packs import Packing

_MOST_CYCLES = 60
_LINES_AT_ONCE = 50_000


def cycles_ahead(night: Night) -> int:
    """The reviews within the horizon, for the line that is reviewed most often."""
    if night.lines["on_hand"].is_null().all():
        return 0
    review = _cycle_days(night.lines, night).min()
    return int(np.clip(np.ceil(night.horizon / review), 2, _MOST_CYCLES))


def orders_ahead(lines: pl.DataFrame, night: Night) -> pl.DataFrame:
    bought = lines.filter(pl.col("order_quantity").is_not_null(), pl.col("supply") == "buy")
    if "ahead" not in lines.columns or bought.is_empty():
        return pl.DataFrame()
    return pl.concat(_ahead(part, night) for part in bought.iter_slices(_LINES_AT_ONCE))


def excess_stock(lines: pl.DataFrame, night: Night) -> pl.DataFrame:
    held = lines.filter(pl.col("on_hand") > 0)
    if held.is_empty():
        return pl.DataFrame()
    first, last = map(day_number, night.timeline.span)
    review = _cycle_days(held, night)
    found = surplus(
        on_hand=(held["on_hand"] - held["backorders"]).to_numpy(),
        order_up_to=held["order_up_to"].to_numpy(),
        per_day=held["ahead"].to_numpy().mean(axis=1) / review,
        idle_days=last - held["last_sold"].fill_null(first).to_numpy(),
        least_order=held["least"].to_numpy(),
    )
    return held.select(
        "item",
        "location",
        "on_hand",
        kind=np.where(found.dead, "dead", "excess"),
        excess=found.excess,
        value=pl.col("unit_cost") * found.excess,
        cover=pl.Series(found.cover).fill_nan(None),
        last_sold=pl.col("last_sold").cast(pl.Int32).cast(pl.Date),
    ).filter(pl.col("excess") > 0)


def _cycle_days(lines: pl.DataFrame, night: Night) -> np.ndarray:
    return lines.select(cycle_days(night.timeline.calendar)).to_series().to_numpy()


def _ahead(lines: pl.DataFrame, night: Night) -> pl.DataFrame:
    def column(name: str) -> np.ndarray:
        return lines[name].to_numpy()

    review = _cycle_days(lines, night)
    demand, tonight = column("ahead").astype(float), column("order_quantity")
    packing = Packing(*map(column, Packing._fields))
    orders = planned_orders(
        demand,
        tonight=tonight,
        position=column("position"),
        safety_stock=column("safety_stock"),
        lead_time=column("ready_days") / review,
        packing=packing,
        max_stock=column("cap"),
        order_cost=column("order_cost"),
        holding=column("holding") * review,
        lost=column("lost"),
    )
    fresh = np.flatnonzero(column("policy") == "newsvendor")
    orders[fresh, 1:] = _fresh_orders(lines[fresh], demand[fresh], review[fresh])

    row, cycle = np.nonzero(orders)
    # A line that must wait for its supplier's order day has its first chance then.
    waits = ~column("order_day")[row]
    offset = np.where(waits, cycle - 1, cycle) * review[row] + column("wait")[row]
    return (
        lines.select("item", "location", "supplier", "unit_cost")[row]
        .with_columns(
            order_on=(day_number(night.timeline.start) + np.rint(offset)).astype("datetime64[D]"),
            quantity=orders[row, cycle],
        )
        .with_columns(value=pl.col("quantity") * pl.col("unit_cost"))
        .filter(offset < night.horizon)
        .drop("unit_cost")
    )


def _fresh_orders(lines: pl.DataFrame, demand: np.ndarray, review: np.ndarray) -> np.ndarray:
    """Nothing of a perishable is left over, so each later cycle needs its demand and margin."""
    lead, level, mean, pack, least, cap = (
        lines[name].to_numpy()[:, None]
        for name in ("lead_time_days", "base", "demand_mean", "pack", "least", "cap")
    )
    cycles, delay = demand.shape[1], np.rint(lead / review[:, None]).astype(int)
    served = np.take_along_axis(demand, np.minimum(np.arange(1, cycles) + delay, cycles - 1), 1)
    margin = (level / np.maximum(mean, 1e-9)).clip(0, 3)
    return Packing.of(pack, least, cap).up(served * margin)
