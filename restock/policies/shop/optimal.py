"""The monthly shop's best min-max rule, for one month or for the long run."""

from typing import Any, Literal

import numpy as np

from restock.estimation.distributions import checks, labels
from restock.estimation.distributions.adapter import DistributionLike, as_one_demand
from restock.estimation.distributions.base import TIE, Distribution
from restock.estimation.distributions.search import least_integer, least_real
from restock.policies.periodic import renewal
from restock.policies.periodic.rules import MinMax
from restock.policies.shop import cycle
from restock.policies.shop.accounts import Prices, ShopOutcome, outcome

_NEVER = MinMax(-1, 0)


@labels.labelled(demand=labels.distribution)
def shop_policy(
    demand: DistributionLike,
    *,
    price: float,
    unit_cost: float,
    holding_cost: float,
    order_cost: float = 0,
    refusal_cost: float = 0,
    horizon: Literal["long-run", "period"] = "long-run",
) -> ShopOutcome:
    """The most profitable min-max rule, and what it earns in the long run.

    `horizon="period"` is the classic rule, which looks one month ahead and so ignores that
    leftovers sell later. A reorder point of −1 means that ordering never pays.

    >>> from scipy.stats import randint
    >>> shop_policy(randint(0, 11), price=10, unit_cost=4, holding_cost=1, order_cost=8).policy
    MinMax(reorder_point=4, order_up_to=10, review=1)
    """
    checks.choice(horizon, "horizon", ("long-run", "period"))
    prices = Prices.checked(price, unit_cost, holding_cost, order_cost, refusal_cost)
    distribution = as_one_demand(demand, "demand")
    if horizon == "period":
        checks.positive(holding_cost + unit_cost, "holding_cost plus unit_cost")
        return outcome(_classic(distribution, prices), distribution, prices)
    checks.positive(holding_cost, "holding_cost")
    found = (
        outcome(policy, distribution, prices)
        for policy in (_NEVER, _long_run(distribution, prices))
    )
    return max(found, key=lambda result: result.profit)


def _classic(demand: Distribution, prices: Prices) -> MinMax:
    gain, cost = prices.price + prices.refusal_cost, prices.holding_cost + prices.unit_cost
    if cost > gain:
        return _NEVER
    step = cycle.unit(demand)
    # The largest stock whose last unit sells often enough: a tie goes up, unlike a quantile's.
    top = max(float(demand.ppf(min(1 - cost / gain + 2 * TIE, 1 - 1e-15))), 0)

    def short_of_top(stock: Any) -> Any:
        return gain * (demand.shortage(stock) - demand.shortage(top)) - cost * (top - stock)

    def stays(stock: Any) -> Any:
        return (stock >= top) | (short_of_top(stock) <= prices.order_cost + 1e-12 * gain * top)

    if stays(0.0):
        return _rule(-1, top, demand)
    if step:
        return _rule((least_integer(lambda n: stays(n * step), 0, 1) - 1) * step, top, demand)
    return _rule(least_real(stays, 0, top) if prices.order_cost else top, top, demand)


def _long_run(demand: Distribution, prices: Prices) -> MinMax:
    """Whatever is bought is sold in the end, so a lost sale costs its margin and the refusal."""
    margin = prices.price + prices.refusal_cost - prices.unit_cost
    holding, mean, step = prices.holding_cost, float(demand.shortage(0)), cycle.unit(demand)
    if margin <= holding or not mean:
        return _NEVER

    def cost(stock: Any) -> Any:
        return holding * stock + margin * demand.shortage(stock)

    dip = max(float(demand.ppf(1 - holding / margin)), 0)
    if not (step or prices.order_cost):
        return _rule(dip, dip, demand)
    # No position of the best rule costs more than the average of a fair one.
    lot = np.sqrt(2 * prices.order_cost * mean / holding) + (step or 0)
    bound = cost(dip) + min(prices.order_cost, 2 * holding * lot)
    low = max(float(least_real(lambda x: (x >= dip) | (cost(x) <= bound), dip, lot)), 0)
    high = float(least_real(lambda x: (x > dip) & (cost(x) > bound), dip, lot))
    cell = step or (high - low) / cycle.CELLS
    renewal.check_width((high - low) / cell, "The search for these costs and demand")
    stocks = np.arange(max(np.floor(low / cell) - 1, 0), np.ceil(high / cell) + 2) * cell
    masses = cycle.masses(demand, cell, stocks.size)
    point, top = stocks[list(renewal.zheng_federgruen(cost(stocks), masses, prices.order_cost))]
    return _rule(point if step or not point else point + cell / 2, top, demand)


def _rule(point: Any, top: float, demand: Distribution) -> MinMax:
    kind = round if demand.discrete else float
    return MinMax(kind(float(point)), kind(float(top)))
