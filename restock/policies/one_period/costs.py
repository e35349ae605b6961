"""The newsvendor: one purchase that weighs leftovers against shortages."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from restock.estimation.distributions import checks, labels
from restock.estimation.distributions.adapter import DistributionLike, as_demand
from restock.estimation.distributions.base import Distribution, Floats
from restock.policies.one_period.penalty import cheapest_stock
from restock.policies.one_period.service import Stocking, check_tail, stocking
from restock.policies.results import plain

_LARGEST_RATIO = 1 - 1e-15


@labels.labelled(demand=labels.distribution)
def newsvendor(
    demand: DistributionLike,
    *,
    overage: ArrayLike,
    underage: ArrayLike | None = None,
    stockout_penalty: ArrayLike | None = None,
) -> Stocking:
    """Stock for one period at the least overage·E(q − D)⁺ + underage·E(D − q)⁺.

    The best quantity is the quantile of demand at underage / (overage + underage). With
    `stockout_penalty` in place of `underage`, a shortage costs the same whatever its size.

    >>> newsvendor({0: 0.2, 1: 0.4, 2: 0.2, 3: 0.2}, overage=1, underage=3).quantity
    2
    """
    distribution, over = as_demand(demand, "demand"), checks.positive(overage, "overage")
    name = checks.exactly_one(underage=underage, stockout_penalty=stockout_penalty)
    short = checks.non_negative(stockout_penalty if underage is None else underage, name)
    checks.common_shape(demand=distribution.mean(), overage=over, **{name: short})
    if underage is None:
        check_tail(distribution, name)
        best = stocking(distribution, cheapest_stock(distribution, over, short))
        return replace(best, cost=plain(over * best.leftover + short * (1 - best.service_level)))
    best = _at_critical_ratio(distribution, over, short)
    return replace(best, cost=plain(over * best.leftover + short * best.shortage))


@labels.labelled(demand=labels.distribution)
def purchase_newsvendor(
    demand: DistributionLike,
    *,
    unit_cost: ArrayLike,
    leftover_cost: ArrayLike,
    shortage_cost: ArrayLike,
) -> Stocking:
    """The least unit_cost·q + leftover_cost·E(q − D)⁺ + shortage_cost·E(D − q)⁺.

    A negative `leftover_cost` is a salvage value. Nothing is bought when a shortage costs no more
    than a unit.

    >>> purchase_newsvendor({1: 0.5, 3: 0.5}, unit_cost=4, leftover_cost=-3, shortage_cost=6).cost
    9.0
    """
    distribution, cost = as_demand(demand, "demand"), checks.non_negative(unit_cost, "unit_cost")
    left = checks.finite(leftover_cost, "leftover_cost")
    short = checks.non_negative(shortage_cost, "shortage_cost")
    checks.common_shape(
        demand=distribution.mean(), unit_cost=cost, leftover_cost=left, shortage_cost=short
    )
    checks.require(left, left > -cost, "leftover_cost", "above minus unit_cost")
    best = _at_critical_ratio(distribution, cost + left, short - cost)
    total = cost * best.quantity + left * best.leftover + short * best.shortage
    return replace(best, cost=plain(total))


@labels.labelled(demand=labels.distribution)
def profit_newsvendor(
    demand: DistributionLike,
    *,
    price: ArrayLike,
    unit_cost: ArrayLike,
    salvage: ArrayLike = 0,
    penalty: ArrayLike = 0,
    handling: ArrayLike = 0,
) -> Stocking:
    """The purchase with the greatest expected profit.

    `handling` is paid on each unit bought, `penalty` on each unit short, and `salvage` is earned
    on each unit left (negative for a disposal fee).

    >>> profit_newsvendor({1: 0.5, 3: 0.5}, price=10, unit_cost=4, salvage=1).profit
    9.0
    """
    distribution, earned = as_demand(demand, "demand"), checks.non_negative(price, "price")
    cost, fee = (
        checks.non_negative(unit_cost, "unit_cost"),
        checks.non_negative(handling, "handling"),
    )
    rest, fine = checks.finite(salvage, "salvage"), checks.non_negative(penalty, "penalty")
    checks.common_shape(
        demand=distribution.mean(),
        price=earned,
        unit_cost=cost,
        salvage=rest,
        penalty=fine,
        handling=fee,
    )
    paid = cost + fee
    checks.require(rest, rest < paid, "salvage", "below unit_cost plus handling")
    best = _at_critical_ratio(distribution, paid - rest, earned + fine - paid)
    takings = earned * (best.quantity - best.leftover) + rest * best.leftover
    return replace(best, profit=plain(takings - paid * best.quantity - fine * best.shortage))


def _at_critical_ratio(distribution: Distribution, overage: Floats, underage: Floats) -> Stocking:
    pays = underage > 0
    gain = np.where(pays, underage, overage)
    ratio = np.minimum(gain / (gain + overage), _LARGEST_RATIO)
    return stocking(distribution, np.where(pays, distribution.ppf(ratio), 0))
