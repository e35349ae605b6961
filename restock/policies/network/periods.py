"""Order periods for the locations of a network that fit into one another."""

import numpy as np

from restock.estimation.distributions.base import Floats
from restock.policies.known_demand.ideal_periods import ideal_periods, rounded_periods
from restock.policies.network.tree import Tree

_LONGEST = 512  # base periods; where holding is free, the best period is infinite


def nested_periods(
    tree: Tree, *, order_cost: Floats, holding: Floats, rate: Floats, base: Floats
) -> Floats:
    """By line, the cheapest `base` times a power of two, with no shop slower than its depot.

    This is `power_of_two` for many items at once. `rate` is each line's own demand, and `base`
    is the same throughout a network. A line's holding cost counts above that of its source.
    """
    source = np.where(tree.source >= 0, holding[tree.source], 0)
    slope = tree.upward(rate)[tree.node] * np.maximum(holding - source, 0) / 2
    fixed, slopes = np.zeros((2, len(tree)))
    fixed[tree.node], slopes[tree.node] = order_cost, slope
    ideal = ideal_periods(tree.parent, np.ones(len(tree), bool), fixed, slopes)[tree.node]
    return np.clip(rounded_periods(ideal, base), base, base * _LONGEST)
