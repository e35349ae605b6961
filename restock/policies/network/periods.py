"""Order periods for the locations of a network that fit into one another."""

import numpy as np

from restock.estimation.distributions.base import Floats
from restock.policies.network.tree import Tree

_DOUBLINGS = 10


def nested_periods(
    tree: Tree, *, order_cost: Floats, holding: Floats, rate: Floats, base: Floats
) -> Floats:
    """By line, the cheapest `base` times a power of two, with no shop slower than its depot.

    This is `power_of_two` for many items at once. `rate` is each line's own demand, and `base`
    is the same throughout a network. A line's holding cost counts above that of its source.
    """
    source = np.where(tree.source >= 0, holding[tree.source], 0)
    slope = tree.upward(rate)[tree.node] * np.maximum(holding - source, 0) / 2
    periods = base[:, None] * 2.0 ** np.arange(_DOUBLINGS)
    cost = np.zeros((len(tree), _DOUBLINGS))
    cost[tree.node] = order_cost[:, None] / periods + slope[:, None] * periods
    for tier in tree.tiers:
        cost[tier.nodes] += tier.children.sum(np.minimum.accumulate(cost, axis=1))
    best = cost.argmin(axis=1)
    for tier in reversed(tree.tiers):
        nodes = tier.children.rows
        barred = np.arange(_DOUBLINGS) > best[tree.parent[nodes], None]
        best[nodes] = np.where(barred, np.inf, cost[nodes]).argmin(axis=1)
    return base * 2.0 ** best[tree.node]
