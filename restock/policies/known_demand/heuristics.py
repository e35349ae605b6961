"""Rules of thumb for lot sizes, as found in planning software."""

import numpy as np

from restock.estimation.distributions.base import Floats


def silver_meal(need: Floats, order_cost: Floats, holding_cost: Floats) -> Floats:
    """Arrivals when each lot is extended while its cost per period falls."""
    receipts = np.zeros(need.size)
    end = 0
    for start in np.flatnonzero(need).tolist():
        if start < end:
            continue
        total, carrying, end = order_cost[start], 0.0, start + 1
        while end < need.size:
            carrying += holding_cost[end - 1]
            if carrying * need[end] >= total / (end - start):
                break
            total += carrying * need[end]
            end += 1
        receipts[start] = need[start:end].sum()
    return receipts


def periodic_eoq(need: Floats, order_cost: float, holding_cost: float, rate: float) -> Floats:
    """Arrivals one economic cycle apart, from the first period in need."""
    receipts = np.zeros(need.size)
    if need.any():
        cycle = np.sqrt(2 * order_cost / (holding_cost * rate)) if holding_cost else need.size
        starts = np.arange(np.flatnonzero(need)[0], need.size, max(1, int(cycle + 0.5)))
        receipts[starts] = np.add.reduceat(need, starts)
    return receipts
