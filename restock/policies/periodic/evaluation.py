"""The exact cost and service of a reorder rule."""

from dataclasses import dataclass

import numpy as np

from restock.errors import InputError
from restock.estimation.distributions import checks, labels
from restock.estimation.distributions.adapter import DistributionLike, as_counts
from restock.estimation.distributions.table import Tabulated
from restock.policies.one_period.service import share_served
from restock.policies.periodic import backorders, lost_sales
from restock.policies.periodic.occupancy import Occupancy, less
from restock.policies.periodic.rules import Policy, as_policy, whole_levels
from restock.policies.periodic.terms import Costs, Unmet, has_long_run, is_lost, opening_stock
from restock.policies.results import Result

MOST_PERIODS = 10_000


@dataclass(frozen=True, repr=False)
class Evaluation(Result):
    """Expected figures for a period. Stock and backlog are counted at its close."""

    cost: float
    on_hand: float
    backlog: float
    lost_sales: float
    order_rate: float
    """Orders placed per period."""
    service_level: float
    fill_rate: float
    position: Tabulated
    """The distribution of the position after ordering; in the long run, at a review."""
    net_stock: Tabulated


@labels.labelled(demand=labels.distribution, lead_time=labels.distribution)
def evaluate(
    policy: Policy,
    demand: DistributionLike,
    *,
    lead_time: DistributionLike = 0,
    holding_cost: float = 0,
    shortage_cost: float = 0,
    order_cost: float = 0,
    unmet: Unmet = "backorder",
    initial_stock: int | None = None,
    periods: int | None = None,
) -> Evaluation:
    """A rule's long-run figures per period or, given `periods`, those of the last of so many.

    Each period receives what is due, orders, meets demand and pays. `shortage_cost` is per unit
    and period of backlog, or once per unit lost. The first period opens with `initial_stock`, by
    default the rule's highest position, and nothing on order.

    >>> from restock.policies import BaseStock
    >>> evaluate(BaseStock(2), {0: 0.5, 2: 0.5}, lead_time=1, holding_cost=1, shortage_cost=9).cost
    5.0
    """
    whole_levels(as_policy(policy))
    distribution, delay, lost = whole_demand(demand), fixed_lead_time(lead_time), is_lost(unmet)
    costs = Costs.checked(holding_cost, shortage_cost, order_cost)
    stock = np.asarray(opening_stock(policy, initial_stock, lost))
    start = int(checks.require(stock, stock % 1 == 0, "initial_stock", "a whole number"))
    model = lost_sales if lost else backorders
    if periods is not None:
        state = model.in_period(policy, distribution, delay, start, _horizon(periods))
    elif has_long_run(policy, distribution.mean(), lost):
        state = model.long_run(policy, distribution, delay, start)
    else:
        raise InputError(
            f"policy {policy} has no long run: its stock or backlog drifts without limit.",
            'It needs unmet="lost" and a quantity below mean demand. Otherwise pass periods.',
        )
    return _figures(state, distribution, costs, lost)


def whole_demand(demand: DistributionLike) -> Tabulated:
    return as_counts(demand, "demand", "Count it in whole units, or use simulate.")


def fixed_lead_time(lead_time: DistributionLike) -> int:
    distribution = as_counts(lead_time, "lead_time", "Give it in whole periods.")
    if distribution.values.size > 1:
        raise InputError("lead_time is random; exact work needs it fixed.", "Use simulate.")
    return int(distribution.values[0])


def _horizon(periods: int) -> int:
    if checks.count(periods, "periods", 1) > MOST_PERIODS:
        raise InputError(
            f"periods is above the limit of {MOST_PERIODS:,}.", "Leave it out for the long run."
        )
    return int(periods)


def _figures(state: Occupancy, demand: Tabulated, costs: Costs, lost: bool) -> Evaluation:
    stocks, chances = state.available.values, state.available.probabilities
    on_hand = float(chances @ demand.leftover(np.maximum(stocks, 0)))
    short = float(chances @ demand.shortage(stocks))
    unserved = chances @ demand.shortage(np.maximum(stocks, 0))
    net = less(state.available, demand)
    return Evaluation(
        cost=costs.holding * on_hand + costs.shortage * short + costs.order * state.orders,
        on_hand=on_hand,
        backlog=0.0 if lost else short,
        lost_sales=short if lost else 0.0,
        order_rate=state.orders,
        service_level=min(float(chances @ demand.cdf(stocks)), 1.0),
        fill_rate=float(share_served(unserved, demand.mean())),
        position=state.position,
        net_stock=Tabulated(np.maximum(net.values, 0), net.probabilities) if lost else net,
    )
