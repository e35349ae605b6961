"""One order cost shared by all the lines of a purchase order."""

from typing import NamedTuple

import numpy as np

from restock.policies.ordering.lines import order_total
from restock.policies.ordering.packs import Array


class SharedOrderCost(NamedTuple):
    """Each line's part of the order cost, and the economic days between its supplier's orders."""

    order_cost: Array
    cycle: Array


def share_order_cost(
    order: Array, *, order_cost: Array, per_day: Array, holding: Array
) -> SharedOrderCost:
    """Split each order's cost in proportion to demand × holding cost, both per day.

    Every line's economic lot then lasts the same time, the best common cycle.

    >>> two = np.ones(2)
    >>> shared = share_order_cost(np.zeros(2, int), order_cost=50 * two, per_day=np.array([1, 3]),
    ...                           holding=0.25 * two)
    >>> shared.order_cost.tolist(), shared.cycle.tolist()
    ([12.5, 37.5], [10.0, 10.0])
    """
    weight = np.nan_to_num(per_day * holding)
    total = order_total(order, weight)
    per_weight = np.divide(order_cost, total, out=np.zeros(len(order)), where=total > 0)
    return SharedOrderCost(per_weight * weight, np.sqrt(2 * per_weight))


def joining(order: Array, *, due: Array, headroom: Array, per_day: Array, cycle: Array) -> Array:
    """The lines to order tonight: those `due`, and those that should ride along with them.

    A line rides along if it would use up its `headroom` (position less reorder point) before the
    next joint order. Left to itself, it would soon cause an order, and a cost, of its own.
    """
    return due | (order_total(order, due) > 0) & (headroom < per_day * cycle)
