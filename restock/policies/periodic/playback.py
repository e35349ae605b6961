"""Play a reorder rule through given demands, period by period."""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from restock.estimation.distributions.base import Floats
from restock.policies.periodic.rules import Policy, order_size

_order_size = njit(inline="always")(order_size)
_TOLERANCE = 1e-9


class Path(NamedTuple):
    """What happened in each period. `net_stock` is at the close, and `position` after ordering."""

    demand: Floats
    orders: Floats
    position: Floats
    available: Floats
    net_stock: Floats

    def __repr__(self) -> str:
        return f"Path({self.demand.size:,} periods)"


def play(
    policy: Policy,
    demand: Floats,
    delays: NDArray[np.int64],
    start: float,
    lost: bool,
    overtaking: bool,
) -> tuple[Path, Floats]:
    """The path, and the lead time that each order really had. `delays` is by period of ordering."""
    points, sizes = (np.array(levels, ndmin=1) for levels in policy._levels())
    rule = (policy._kind, policy.review, points, sizes)
    orders, position, available, net, waits = _play(*rule, demand, delays, start, lost, overtaking)
    return Path(demand, orders, position, available, net), waits[orders > 0]


@njit(cache=True, nogil=True)
def _play(
    kind: int,
    review: int,
    points: Floats,
    sizes: Floats,
    demand: Floats,
    delays: NDArray[np.int64],
    net: float,
    lost: bool,
    overtaking: bool,
) -> Floats:
    periods = demand.size
    record, arriving = np.zeros((5, periods)), np.zeros(periods + 1)
    on_order, latest = 0.0, 0
    for t in range(periods):
        order = 0.0
        if t % review == 0:
            place = t % points.size
            order = _order_size(kind, points[place], sizes[place], net + on_order)
        if order > 0:
            latest = t + delays[t] if overtaking else max(latest, t + delays[t])
            arriving[min(latest, periods)] += order
        on_order += order - arriving[t]
        net += arriving[t]
        record[0, t], record[1, t], record[2, t] = order, net + on_order, net
        net -= demand[t]
        if abs(net) < _TOLERANCE or (lost and net < 0):
            net = 0.0
        record[3, t], record[4, t] = net, latest - t
    return record
