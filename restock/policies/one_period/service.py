"""The service that a stock gives in one period, and the stock that a target needs."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from restock.errors import InputError
from restock.estimation.distributions import checks, labels
from restock.estimation.distributions.adapter import DistributionLike, as_demand
from restock.estimation.distributions.base import TIE, Distribution, Floats
from restock.estimation.distributions.search import least_integer, least_real
from restock.policies.results import Numbers, Result, plain


@dataclass(frozen=True, repr=False)
class Service(Result):
    """The chance of no shortage in a period, and the share of units served at once."""

    service_level: Numbers
    fill_rate: Numbers


@dataclass(frozen=True, repr=False)
class Stocking(Result):
    """A stock for one period. `shortage` and `leftover` are expected units."""

    quantity: Numbers
    service_level: Numbers
    fill_rate: Numbers
    safety_stock: Numbers
    shortage: Numbers
    leftover: Numbers
    cost: Numbers = None
    profit: Numbers = None


@labels.labelled(demand=labels.distribution)
def service_stock(
    demand: DistributionLike,
    *,
    service_level: ArrayLike | None = None,
    fill_rate: ArrayLike | None = None,
) -> Stocking:
    """The least stock that reaches P(D ≤ q) ≥ `service_level` or E min(D, q) / E D ≥ `fill_rate`.

    >>> service_stock({0: 0.2, 1: 0.4, 2: 0.2, 3: 0.2}, service_level=0.8).quantity
    2
    """
    distribution = as_demand(demand, "demand")
    name = checks.exactly_one(service_level=service_level, fill_rate=fill_rate)
    goal = checks.target(fill_rate if service_level is None else service_level, name)
    checks.common_shape(demand=distribution.mean(), **{name: goal})
    return stocking(
        distribution, distribution.ppf(goal) if fill_rate is None else _filling(distribution, goal)
    )


@labels.labelled(demands=labels.observations)
def observed_service(demands: ArrayLike, *, stock: ArrayLike) -> Service:
    """The service that starting each past period with `stock` would have given.

    Periods run along the last axis; earlier axes are items, and broadcast with `stock`.

    >>> observed_service([6, 12, 14, 9, 10], stock=10)
    Service(service_level=0.6, fill_rate=0.882353)
    """
    past, held = checks.non_negative(demands, "demands"), checks.non_negative(stock, "stock")
    checks.listed(past.ravel() if past.ndim else past, "demands")
    checks.common_shape(demands=past[..., 0], stock=held)
    short = np.maximum(past - held[..., None], 0)
    filled = share_served(short.sum(-1), past.sum(-1))
    return Service(plain((short == 0).mean(-1)), plain(filled))


def stocking(distribution: Distribution, quantity: ArrayLike) -> Stocking:
    """What follows from holding `quantity`, or nothing where that is negative."""
    held, mean = np.maximum(quantity, 0), distribution.mean()
    short = distribution.shortage(held)
    shape = np.shape(short)
    return Stocking(
        quantity=plain(held, shape, whole=distribution.discrete),
        service_level=plain(distribution.cdf(held), shape),
        fill_rate=plain(share_served(short, mean)),
        safety_stock=plain(held - mean, shape),
        shortage=plain(short),
        leftover=plain(np.maximum(held - mean + short, 0)),
    )


def share_served(unserved: Any, demand: Any) -> Any:
    """The fill rate. With no demand, nobody was let down."""
    return np.where(demand > 0, np.clip(1 - unserved / np.where(demand > 0, demand, 1), 0, 1), 1.0)


def check_tail(distribution: Distribution, goal: str) -> None:
    """Student's t from two observations has quantiles, but no finite expected shortage."""
    if not np.all(np.isfinite(distribution.shortage(distribution.mean()))):
        raise InputError(
            f"demand has too heavy a tail for a {goal}.",
            "Aim at a service_level, or estimate from at least 3 observations.",
        )


def _filling(distribution: Distribution, goal: Floats) -> Floats:
    mean = distribution.mean()
    check_tail(distribution, "fill_rate")
    allowed = np.where(mean > 0, (1 - goal + TIE * distribution.discrete) * mean, np.inf)
    search = least_integer if distribution.discrete else least_real
    guess = mean + np.zeros(allowed.shape)
    found = search(
        lambda x: (x >= 0) & (distribution.shortage(x) <= allowed), guess, distribution.std()
    )
    return np.where(mean > 0, found, 0)
