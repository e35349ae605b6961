"""Exact distributions when unmet demand waits. The position is then the whole state."""

import math

import numpy as np

from restock.estimation.distributions.table import Tabulated
from restock.policies.periodic import renewal
from restock.policies.periodic.occupancy import Occupancy, less, over, over_any
from restock.policies.periodic.rules import UP_TO, Policy, order_size, whole_levels


def long_run(policy: Policy, demand: Tabulated, lead_time: int, start: int) -> Occupancy:
    """`start` matters only where demand cannot reach every position."""
    point, size = whole_levels(policy)
    between = over(demand, policy.review)
    if not demand.mean():
        position = Tabulated([start + order_size(policy._kind, point, size, start)], [1])
        return Occupancy(position, position, 0)
    if policy._kind == UP_TO:
        renewal.check_width(size - point, "policy")
        sold = np.arange(size - point)
        position = Tabulated(size - sold, renewal.visits(between.pmf(sold)))
    else:
        step = math.gcd(size, int(np.gcd.reduce(between.values.astype(np.int64))))
        renewal.check_width(size // step, "policy")
        places = np.arange(point + 1 + (start - point - 1) % step, point + size + 1, step)
        position = Tabulated(places, np.ones(places.size))
    orders = position.probabilities @ (1 - between.cdf(position.values - point - 1))
    earlier = over_any(demand, range(lead_time, lead_time + policy.review))
    return Occupancy(position, less(position, earlier), float(orders) / policy.review)


def in_period(
    policy: Policy, demand: Tabulated, lead_time: int, start: int, period: int
) -> Occupancy:
    """Period 1 opens with a net stock of `start` and nothing on order."""
    point, size = whole_levels(policy)
    position = supplied = Tabulated([start], [1])
    orders = 0.0
    for now in range(period):
        position, orders = less(position, demand) if now else position, 0.0
        if now % policy.review == 0:
            lots = np.array([order_size(policy._kind, point, size, x) for x in position.values])
            orders = float(position.probabilities @ (lots > 0))
            position = Tabulated(position.values + lots, position.probabilities)
        if now == period - 1 - lead_time:
            supplied = position
    return Occupancy(position, less(supplied, over(demand, min(lead_time, period - 1))), orders)
