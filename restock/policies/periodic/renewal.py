"""Min-max rules through renewal theory: each order starts the same cycle afresh."""

import numpy as np
from scipy.signal import lfilter

from restock.errors import InputError
from restock.estimation.distributions.base import Floats

WIDEST = 200_000


def check_width(units: float, name: str) -> None:
    if units > WIDEST:
        raise InputError(
            f"{name} spans {units:,.0f} stock levels; the limit for exact work is {WIDEST:,}.",
            "Count in larger units, or take the lot from eoq and check it with simulate.",
        )


def visits(masses: Floats) -> Floats:
    """The expected reviews in a cycle that find 0, 1, 2 ... units sold, from P(demand = each)."""
    feedback = np.trim_zeros(np.append(1 - masses[0], -masses[1:]), "b")
    return lfilter([1.0], feedback, np.eye(1, masses.size)[0])


def zheng_federgruen(costs: Floats, masses: Floats, order_cost: float) -> tuple[int, int]:
    """The best reorder point and order-up-to level, as places in `costs`.

    `costs` is a review's cost by position after ordering, and has one dip. Its first place may be
    a reorder point but never a position. `masses` are those of demand, at the same length.
    """
    weights = visits(masses)
    lengths, falling = np.cumsum(weights), costs[::-1].copy()

    def average(point: int, top: int) -> float:
        held = weights[: top - point] @ falling[costs.size - 1 - top : costs.size - 1 - point]
        return (order_cost + held) / lengths[top - point - 1]

    best = int(np.argmin(costs[1:])) + 1
    point = best - 1
    while point > 0 and average(point, best) > costs[point]:
        point -= 1
    least = average(point, best)
    for top in range(best + 1, costs.size):
        if costs[top] > least:
            break
        if average(point, top) < least * (1 - 1e-13):
            best = top
            while point + 1 < top and average(point, top) <= costs[point + 1]:
                point += 1
            least = average(point, top)
    return point, best
