"""Record the rules that act within a block, from each line's expected demand to its order.

Each step is a figure that its rule worked out, on the lines where that rule applies. None is a
remainder, so a rule that is missing here leaves a trace that does not end at the order.
"""

from collections.abc import Callable

import numpy as np
import polars as pl

from restock.planning.trace import Rule, Trace
from restock.policies.ordering.packs import Packing

Getter = Callable[[str], np.ndarray]


def trace_orders(lines: pl.DataFrame) -> Trace:
    """`lines` are order lines, with the working columns that `order_lines` keeps for this."""

    def column(name: str) -> np.ndarray:
        return lines[name].to_numpy()

    def equals(name: str, value: str) -> np.ndarray:
        return (lines[name] == value).to_numpy()

    trace, ordering = Trace(lines), ~np.isnan(column("order_quantity"))
    perishable, by_cost = equals("policy", "newsvendor"), equals("target_kind", "costs")
    by_fill = equals("target_kind", "fill_rate")
    served = np.fmin(column("review_days"), column("shelf_life"))
    known = {
        Rule.SELLING_LIFE: -column("outside_life"),
        Rule.OVERRIDE: column("overridden"),
        Rule.FIRM_ORDERS: column("firm_demand"),
    }
    usual = column("demand_mean") - sum(known.values())
    trace.record(Rule.DEMAND, usual, parameter=served + column("ready_days") * ~perishable)
    for rule, change in known.items():
        trace.add(rule, change)
    for rule, applies in (
        (Rule.SERVICE_LEVEL, ~by_fill & ~by_cost),
        (Rule.FILL_RATE, by_fill),
        (Rule.COSTS, by_cost),
    ):
        for_service = column("base_stock") - column("display_stock")
        trace.record(rule, for_service, applies, column("target_value"))
    trace.record(Rule.DISPLAY, column("base_stock"), parameter=column("min_stock"))

    # Without a stock figure the answer is a level.
    level, highest = column("order_up_to"), column("max_position")
    trace.record(Rule.LOT_ALLOWANCE, level, ~ordering & (level > trace.quantity))
    _net_off_stock(trace, column, ordering, perishable)
    _project(trace, column, ordering, by_cost)

    need = column("net_requirement")
    waits = ordering & (need == 0)
    trace.record(Rule.JUST_ORDERED, 0, waits & column("just_ordered"))
    trace.record(Rule.REORDER_POINT, 0, waits, column("reorder_point"))
    trace.record(Rule.FIXED_LOTS, need, equals("policy", "fixed-quantity"))
    trace.record(Rule.ECONOMIC_LOT, need, equals("policy", "min-max"))

    packing = Packing(*map(column, Packing._fields))
    trace.record(Rule.PACKS, Packing.of(packing.pack).up(need), ordering, column("pack_size"))
    unlimited = packing._replace(maximum=np.full(len(need), np.inf))
    trace.record(Rule.MIN_ORDER, unlimited.up(need), ordering, column("min_order"))
    allowed = np.where(ordering, packing.up(need), level)
    trace.record(Rule.INACTIVE, allowed, ~column("active"))
    trace.record(Rule.ORDER_DAY, allowed, ordering & ~column("can_order"), column("wait_days"))
    trace.record(Rule.MAX_STOCK, allowed, np.isfinite(highest), highest)

    from_shops = column("moved_in") * equals("supply", "transfer")
    wanted = column("order_quantity") - from_shops + column("rationed")
    trace.record(Rule.ROUNDED_DOWN, wanted, by_cost & (wanted < trace.quantity))
    trace.add(Rule.RATIONED, -column("rationed"), ordering)
    trace.add(Rule.REBALANCED, from_shops, ordering)
    return trace


def _net_off_stock(
    trace: Trace, column: Getter, ordering: np.ndarray, perishable: np.ndarray
) -> None:
    trace.add(Rule.ON_HAND, -column("on_hand") - column("expired"), ordering)
    for rule, name, sign in (
        (Rule.EXPIRED, "expired", 1),
        (Rule.BACKORDERS, "backorders", 1),
        (Rule.ON_ORDER, "on_order", -1),
        (Rule.MOVED_OUT, "moved_out", 1),
        (Rule.MOVED_IN, "moved_in", -1),
    ):
        trace.add(rule, sign * column(name), ordering)
    gap = column("base_stock") - column("usable_position")
    trace.record(Rule.NOT_FRESH, gap, perishable)
    trace.record(Rule.ECHELON_STOCK, gap, column("supplied_lines") > 0)
    trace.add(Rule.EXPIRING, column("expiring").round(1), ordering)
    trace.record(Rule.SURPLUS, np.maximum(trace.quantity, 0), ordering)


def _project(trace: Trace, column: Getter, ordering: np.ndarray, by_cost: np.ndarray) -> None:
    """Following the shelf through time can call for less than the position does, or for more."""
    least = column("least_order")
    saved = np.maximum(trace.quantity - least, 0)
    trace.add(Rule.LOST_SALES, -np.minimum(column("lost_before_arrival").round(1), saved), ordering)
    trace.record(Rule.DISPLAY_KEPT, least, least > column("service_order"), column("min_stock"))
    ages = ~np.isnan(column("shelf_life")) | (column("expiring") > 0)
    trace.record(Rule.WASTE, least, ages & by_cost & (least < trace.quantity))
    trace.record(Rule.EXPIRY_RISK, least, column("expiring") > 0)
    lower = least < trace.quantity
    trace.record(Rule.SHORTER_EXPOSURE, least, lower & ~by_cost)
    trace.record(Rule.LEFTOVERS, least, lower & by_cost)
    trace.record(Rule.LATE_RECEIPTS, least, least > trace.quantity)
