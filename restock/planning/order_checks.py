"""Notices about a run's orders as a whole."""

import numpy as np
import polars as pl

from restock.planning.inputs.preparation import PlanningInputs
from restock.planning.notices import Notices

_WELL_UNDER = 0.1  # the gap between target and predicted service that is worth a warning
_JUMP = 2.5  # times the largest recent order
_FEWEST_NIGHTS, _MOST_NIGHTS = 3, 14  # of earlier orders, to know what is usual

IS_CAPPED = pl.col("active") & (
    (pl.col("max_position") < pl.col("base_stock"))
    | (pl.col("can_order") & (pl.col("maximum") < pl.col("net_requirement") - 1e-6)).fill_null(
        False
    )
)
"""Whether max_stock holds down a line's level or its order."""

IS_OUTLIVED = (pl.col("shelf_life") < pl.col("review_days") - 1e-6).fill_null(False)
"""Whether a line's goods expire before its next delivery."""


def order_totals(lines: pl.DataFrame) -> pl.DataFrame:
    """One row: the number, value and units of the lines to buy."""
    bought = (pl.col("supply") == "buy") & (pl.col("order_quantity") > 0)
    value = (pl.col("order_quantity") * pl.col("unit_cost")).filter(bought)
    return lines.select(
        order_lines=bought.sum(),
        order_value=pl.when(pl.col("unit_cost").is_not_null().any()).then(value.sum()),
        order_units=pl.col("order_quantity").filter(bought).sum(),
    )


def note_shortfalls(lines: pl.DataFrame, notices: Notices) -> None:
    """Warn of lines that limits, not demand, leave well under their target."""
    target = pl.col("target_value").fill_null(pl.col("critical_ratio"))
    under = pl.col("base_stock") > pl.col("position").fill_null(0)
    under &= pl.col("service_level") < target - _WELL_UNDER
    causes = {
        "held_down_by_max_stock": pl.col("can_order") & IS_CAPPED,
        "waiting_for_order_day": ~pl.col("can_order") & (pl.col("stockout_risk") > 0.5),
    }
    for code, cause in causes.items():
        if len(items := lines.filter(under, "active", cause)["item"]):
            notices.add(code, items=items)


def without_blind_promises(lines: pl.DataFrame, notices: Notices) -> pl.DataFrame:
    """A line with no sales, no like and no override promises no service."""
    unknown = pl.col("last_sold").is_null() & (pl.col("demand_mean") < pl.col("firm_demand") + 1e-6)
    waiting = pl.col("active") & (pl.col("on_hand").fill_null(0) == 0) & pl.col("donor").is_null()
    if len(items := lines.filter(unknown, waiting, pl.col("supplied_lines") == 0)["item"]):
        notices.add("nothing_known", items=items)
    return lines.with_columns(pl.when(~unknown).then(pl.col("service_level", "fill_rate")))


def note_expiry(lines: pl.DataFrame, expiring: pl.DataFrame, notices: Notices) -> None:
    """Warn of goods that expire before the next delivery, and of dated lots that will be left."""
    if len(items := lines.filter(IS_OUTLIVED, "active")["item"]):
        notices.add("shorter_than_review", items=items)
    if len(expiring):
        left = expiring.group_by("item", "location", maintain_order=True).agg(
            pl.col("expected_waste").filter(~pl.col("is_estimated")).sum()
        )
        fresh = left.join(lines.select("item", "location", "expired"), ["item", "location"])
        if len(
            items := fresh.filter(pl.col("expected_waste") >= pl.col("expired") + 1)["item"].sort()
        ):
            notices.add("will_expire", items=items)


def note_transfers(lines: pl.DataFrame, notices: Notices) -> None:
    """Tell of depots that are short, and of moves between shops."""
    if len(short := lines.filter(pl.col("rationed") > 0)):
        notices.add("short_depot", depots=short["source"], items=short["item"])
    if len(moved := lines.filter(pl.col("moved_in") > 0)["item"]):
        notices.add("rebalanced", items=moved)


def note_unusual_total(inputs: PlanningInputs, totals: pl.DataFrame, notices: Notices) -> None:
    """Warn of `order_totals` far from those of recent nights."""
    name = "order_units" if totals["order_value"][0] is None else "order_value"
    usual = inputs.records.order_totals(inputs.timeline.as_of)[name].drop_nulls().to_numpy()
    usual, tonight = usual[usual > 0][-_MOST_NIGHTS:], totals[name][0]
    if len(usual) < _FEWEST_NIGHTS:
        return
    middle = np.median(usual)
    high = tonight > _JUMP * np.quantile(usual, 0.9)
    # Where orders are as a rule even, a collapse is as suspect as a jump.
    even = usual.min() > middle / 2 and inputs.lines["on_hand"].is_not_null().any()
    if high or (even and tonight < usual.min() / _JUMP**2):
        notices.add(f"unusual_{name}", tonight=tonight, usual=middle)
