"""Lot sizes for demand that is known and varies by period."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from restock.errors import InputError
from restock.estimation.distributions import checks, labels
from restock.estimation.distributions.base import Floats
from restock.policies.known_demand import heuristics, wagner_whitin
from restock.policies.results import Result

MOST_PERIODS = 50_000


@dataclass(frozen=True, repr=False)
class LotPlan(Result):
    """Units by period: ordered, arriving, on hand and owed at the close, and lost."""

    cost: float
    orders: list[float]
    receipts: list[float]
    on_hand: list[float]
    backlog: list[float]
    lost_sales: list[float]


@labels.labelled()
def lot_sizes(
    demand: ArrayLike,
    *,
    order_cost: ArrayLike,
    holding_cost: ArrayLike,
    unit_cost: ArrayLike = 0,
    initial_stock: float = 0,
    lead_time: int = 0,
    backorder_cost: ArrayLike | None = None,
    lost_sale_cost: ArrayLike | None = None,
    stockout_penalty: ArrayLike | None = None,
    interest: float = 0,
    method: Literal["exact", "silver-meal", "periodic-eoq"] = "exact",
) -> LotPlan:
    """The cheapest orders for a known list of demands (Wagner–Whitin).

    Each cost is a number or a list by period. Holding is paid on closing stock, and an order in
    the period when it arrives. All demand is met on time unless a shortage has a price:
    `backorder_cost` per unit and period, `lost_sale_cost` per unit, or `stockout_penalty` per
    period that loses a sale. Period t's costs are divided by (1 + interest)^t.

    >>> lot_sizes([10, 20, 0, 40], order_cost=50, holding_cost=1).orders
    [30.0, 0.0, 0.0, 40.0]
    """
    wanted = checks.listed(checks.non_negative(demand, "demand"), "demand")
    delay = min(checks.count(lead_time, "lead_time"), wanted.size)
    opening = checks.amount(initial_stock, "initial_stock")
    discount = (1 + checks.amount(interest, "interest")) ** -np.arange(float(wanted.size))
    waits = backorder_cost is not None
    loses = lost_sale_cost is not None or stockout_penalty is not None
    _check_variant(method, wanted.size, waits, loses)

    def by_period(cost: ArrayLike | None, name: str) -> Floats:
        return checks.each(checks.non_negative(cost, name), wanted.size, name) * discount

    def optional(cost: ArrayLike | None, name: str) -> Floats:
        return by_period(0 if cost is None else cost, name)

    fixed, holding = by_period(order_cost, "order_cost"), by_period(holding_cost, "holding_cost")
    unit, waiting = by_period(unit_cost, "unit_cost"), optional(backorder_cost, "backorder_cost")
    refusal = optional(lost_sale_cost, "lost_sale_cost")
    penalty = optional(stockout_penalty, "stockout_penalty")
    tolerance = 1e-12 * wanted.sum()
    uncovered = _above(np.cumsum(wanted) - opening, tolerance)
    need = np.where(uncovered >= wanted - tolerance, wanted, uncovered)
    if need[:delay].any() and not (waits or loses):
        raise InputError(
            f"With a lead_time of {lead_time}, {need[:delay].sum():g} units are needed before any "
            "order can arrive.",
            "Cover them with initial_stock, or pass backorder_cost or lost_sale_cost.",
        )
    if method == "silver-meal":
        receipts = heuristics.silver_meal(need, fixed, holding)
    elif method == "periodic-eoq":
        means = (float(np.asarray(x).mean()) for x in (order_cost, holding_cost, wanted))
        receipts = heuristics.periodic_eoq(need, *means)
    else:
        losing = np.where(need > 0, refusal * need + penalty if loses else np.inf, 0)
        barred = np.where(np.arange(need.size) < delay, np.inf, fixed)
        receipts = wagner_whitin.solve(
            need[None], barred[None], holding[None], unit[None], waiting[None], losing[None], waits
        )[0]
    stock, backlog, lost = _play(opening + np.cumsum(receipts - wanted), loses, tolerance)
    cost = fixed @ (receipts > 0) + unit @ receipts + holding @ stock
    cost += waiting @ backlog + refusal @ lost + penalty @ (lost > 0)
    orders = np.append(receipts[delay:], np.zeros(delay))
    return LotPlan(float(cost), *(x.tolist() for x in (orders, receipts, stock, backlog, lost)))


def _check_variant(method: str, periods: int, waits: bool, loses: bool) -> None:
    checks.choice(method, "method", ("exact", "silver-meal", "periodic-eoq"))
    if waits and loses:
        raise InputError(
            "backorder_cost was given with lost_sale_cost or stockout_penalty.",
            "Unmet demand either waits or is lost: pass the costs of one.",
        )
    if method != "exact" and (waits or loses):
        raise InputError(f"method {method!r} plans no shortages.", 'Use method="exact".')
    if method == "exact" and periods > MOST_PERIODS:
        raise InputError(
            f"demand has {periods:,} periods; the exact method takes {MOST_PERIODS:,}.",
            'Use method="silver-meal", or longer periods.',
        )


def _play(net: Floats, loses: bool, tolerance: float) -> tuple[Floats, Floats, Floats]:
    """Closing stock, backlog and lost sales, from the running balance of supply and demand."""
    gone = np.maximum.accumulate(np.maximum(-net, 0)) * loses
    stock, backlog = _above(net + gone, tolerance), _above(-net - gone, tolerance)
    return stock, backlog, _above(np.diff(gone, prepend=0), tolerance)


def _above(units: Floats, tolerance: float) -> Floats:
    """The positive part. A rounding error must not trigger an order or a penalty."""
    return np.where(units > tolerance, units, 0.0)
