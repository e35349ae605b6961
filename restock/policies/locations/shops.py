"""The stock that a network of shops needs, when each customer buys at most one unit."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from restock.errors import InputError
from restock.estimation.distributions import checks, labels
from restock.estimation.distributions.base import TIE, Distribution, Floats
from restock.estimation.distributions.frozen import Frozen
from restock.estimation.distributions.student import Student
from restock.policies.locations.crowds import Crowd, independently
from restock.policies.one_period.service import service_stock, stocking
from restock.policies.results import Numbers, Result, plain


@dataclass(frozen=True, repr=False)
class ShopNetwork(Result):
    """The first three figures are per shop: arrays where `shares` or `stock` was a list."""

    stock: Numbers
    service_level: Numbers
    fill_rate: Numbers
    network_service_level: float
    total_stock: float
    total_safety_stock: float
    unserved: float


@labels.labelled()
def shop_network(
    model: Literal["registered", "registered-fixed", "competing-fixed", "competing"],
    *,
    shops: int,
    customers: int,
    probability: float,
    stock: ArrayLike | None = None,
    service_level: float | None = None,
    fill_rate: float | None = None,
    network_service_level: float | None = None,
    shares: ArrayLike | None = None,
    rule: Literal["exact", "normal", "poisson"] = "exact",
) -> ShopNetwork:
    """From a stock per shop or one of three targets, the others.

    Registered customers buy at their own shop, and competing ones at a random shop, by `shares`.
    In a fixed model exactly probability × customers buy. Unequal shops reach a network target at
    a common service level. The approximate rules also treat the shops as independent.

    >>> shop_network("competing", shops=10, customers=200, probability=0.3, fill_rate=0.99).stock
    11
    """
    goals = {"service_level": service_level, "fill_rate": fill_rate}
    given = {"stock": stock, "network_service_level": network_service_level, **goals}
    name = checks.exactly_one(**given)
    checks.choice(rule, "rule", ("exact", "normal", "poisson"))
    number = checks.count(shops, "shops", 1)
    unequal = shares is not None or np.ndim(0 if stock is None else stock) > 0
    size = number if unequal else 1
    held = np.zeros(size)
    if stock is not None:
        check = checks.non_negative if rule == "normal" else checks.whole
        held = checks.each(check(stock, "stock"), size, "stock")
    rows = np.column_stack([_shares(shares, model, number, size), held])
    kinds, kind, counts = np.unique(rows, axis=0, return_inverse=True, return_counts=True)
    chance = checks.single(checks.share(probability, "probability"), "probability")
    people = checks.count(customers, "customers", 1)
    crowd = Crowd(model, people, chance, kinds[:, 0], counts * (number // size))
    crowd.check()
    distribution = _approximated(crowd.demand(), rule)

    def network(stocks: Floats) -> float:
        if rule == "exact":
            return crowd.all_served(stocks)
        return independently(distribution.cdf(stocks), crowd.counts)

    stocks = kinds[:, 1]
    if stock is None:
        goal = checks.single(checks.target(given[name], name), name)
        if network_service_level is None:
            stocks = service_stock(distribution, **goals).quantity
        else:
            stocks = _for_network(distribution, network, goal, number)
    each = stocking(distribution, stocks)
    shown: Any = kind if unequal else 0
    return ShopNetwork(
        stock=plain(each.quantity[shown], whole=distribution.discrete),
        service_level=plain(each.service_level[shown]),
        fill_rate=plain(each.fill_rate[shown]),
        network_service_level=network(each.quantity),
        total_stock=plain(each.quantity @ crowd.counts, whole=distribution.discrete),
        total_safety_stock=float(each.safety_stock @ crowd.counts),
        unserved=float(each.shortage @ crowd.counts),
    )


def _shares(shares: ArrayLike | None, model: str, shops: int, size: int) -> Floats:
    if shares is None:
        return np.full(size, 1 / shops)
    if model in ("registered", "registered-fixed"):
        raise InputError("shares was given for registered customers.", "Use a competing model.")
    parts = checks.each(checks.share(shares, "shares"), shops, "shares")
    if abs(parts.sum() - 1) > 1e-8:
        raise InputError(f"shares sum to {parts.sum():.10g}.", "They must sum to 1.")
    return parts / parts.sum()


def _approximated(distribution: Distribution, rule: str) -> Distribution:
    if rule == "normal":
        return Student(distribution.mean(), distribution.std())
    return Frozen(stats.poisson(distribution.mean())) if rule == "poisson" else distribution


def _for_network(
    distribution: Distribution, network: Callable[[Floats], float], goal: float, shops: int
) -> Floats:
    """The stocks at the least common service level that reaches the goal."""
    if not distribution.discrete:
        return distribution.ppf(
            goal
            ** (1 / max(np.count_nonzero(distribution.std()) / distribution.std().size * shops, 1))
        )
    # No shop may do worse than the network, and Boole's inequality gives a level that suffices.
    low, high = distribution.ppf(goal), distribution.ppf(1 - (1 - goal) / shops) + 1
    candidates = low + np.arange(np.max(high - low) + 1)[:, None]
    levels = distribution.cdf(candidates)
    levels[-1] = 1
    common = np.unique(levels)

    def stocks_at(level: float) -> Floats:
        return low + np.argmax(levels >= level, axis=0)

    place = bisect_left(common, True, key=lambda level: network(stocks_at(level)) >= goal - TIE)
    return stocks_at(common[min(place, common.size - 1)])
