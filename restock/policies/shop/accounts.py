"""What a reorder rule earns in the monthly shop."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from restock.errors import InputError
from restock.estimation.distributions import checks, labels
from restock.estimation.distributions.adapter import DistributionLike, as_one_demand
from restock.estimation.distributions.base import Distribution
from restock.estimation.distributions.table import Tabulated
from restock.policies.periodic.rules import Policy, as_policy
from restock.policies.periodic.simulation import Intervals, run_policy
from restock.policies.periodic.terms import has_long_run
from restock.policies.results import Result
from restock.policies.shop.cycle import opening_distribution


@dataclass(frozen=True, repr=False)
class ShopOutcome(Result):
    """Long-run figures per month."""

    policy: Policy
    profit: float
    sales: float
    lost_sales: float
    order_rate: float
    opening_stock: Tabulated
    """The stationary distribution of opening stock, after delivery."""
    intervals: Intervals | None = None
    """From simulation only: 95% confidence intervals by figure."""


class Prices(NamedTuple):
    price: float
    unit_cost: float
    holding_cost: float
    order_cost: float
    refusal_cost: float

    @classmethod
    def checked(cls, *values: float) -> Self:
        return cls(*map(checks.amount, values, cls._fields))

    def profit(self, sales: Any, lost: Any, stock: Any, bought: Any, orders: Any) -> Any:
        costs = self.holding_cost * stock + self.unit_cost * bought + self.order_cost * orders
        return self.price * sales - self.refusal_cost * lost - costs


@labels.labelled(demand=labels.distribution)
def evaluate_shop(
    policy: Policy,
    demand: DistributionLike,
    *,
    price: float,
    unit_cost: float,
    holding_cost: float,
    order_cost: float = 0,
    refusal_cost: float = 0,
) -> ShopOutcome:
    """A rule's long-run profit, when sales are lost and holding is paid on opening stock.

    >>> from restock.policies import BaseStock
    >>> evaluate_shop(BaseStock(2), {0: 0.5, 4: 0.5}, price=10, unit_cost=4, holding_cost=1).profit
    4.0
    """
    prices = Prices.checked(price, unit_cost, holding_cost, order_cost, refusal_cost)
    distribution = as_one_demand(demand, "demand")
    if not has_long_run(as_policy(policy), distribution.mean(), lost=True):
        raise InputError(f"policy {policy} piles up stock for ever.", "Order below mean demand.")
    return outcome(policy, distribution, prices)


def outcome(policy: Policy, demand: Distribution, prices: Prices) -> ShopOutcome:
    stock, orders = opening_distribution(policy, demand)
    lost = float(stock.probabilities @ demand.shortage(stock.values))
    sales = max(float(demand.shortage(0)) - lost, 0.0)  # a normal's negative tail is no demand
    profit = prices.profit(sales, lost, stock.mean(), sales, orders)
    return ShopOutcome(policy, profit, sales, lost, float(orders), stock)


@labels.labelled(demand=labels.distribution_or_list)
def simulate_shop(
    policy: Policy,
    demand: DistributionLike | ArrayLike,
    *,
    price: float,
    unit_cost: float,
    holding_cost: float,
    order_cost: float = 0,
    refusal_cost: float = 0,
    initial_stock: float | None = None,
    periods: int | None = None,
    warm_up: int | None = None,
    seed: int | None = 0,
) -> ShopOutcome:
    """The figures of `evaluate_shop` by simulation, with the options of `simulate`.

    >>> from restock.policies import BaseStock
    >>> simulate_shop(BaseStock(2), [1, 4], price=10, unit_cost=4, holding_cost=1).profit
    11.0
    """
    prices = Prices.checked(price, unit_cost, holding_cost, order_cost, refusal_cost)
    run = run_policy(policy, demand, 0, True, initial_stock, periods, warm_up, False, seed)
    path, lost = run.path, run.unserved()
    sales, ordered = path.demand - lost, path.orders > 0
    profit = prices.profit(sales, lost, path.available, path.orders, ordered)
    figures = {"profit": profit, "sales": sales, "lost_sales": lost, "order_rate": ordered}
    return ShopOutcome(
        policy,
        **{name: float(values.mean()) for name, values in figures.items()},
        opening_stock=Tabulated(path.available, np.ones(lost.size)),
        intervals=run.intervals(figures),
    )
