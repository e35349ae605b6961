"""The orders of the coming weeks, should demand follow its forecast."""

import numpy as np

from restock.policies.known_demand.wagner_whitin import cheapest_receipts
from restock.policies.ordering.packs import Array, Packing


def planned_orders(
    demand: Array,
    *,
    tonight: Array,
    position: Array,
    safety_stock: Array,
    lead_time: Array,
    packing: Packing,
    max_stock: Array,
    order_cost: Array,
    holding: Array,
    lost: Array | bool = True,
) -> Array:
    """Quantities `[n, T]` to order at the start of each review cycle, the first being `tonight`.

    `demand[n, T]` is the mean for each cycle, and goes on at its recent average. `position` is
    taken before tonight's order. `lead_time` counts in cycles and `holding` is per unit and
    cycle. The room in `packing` is ignored: it follows from `max_stock` (NaN for no cap).
    """
    cycles = demand.shape[1]
    # Lots near the horizon would come out short if the world ended there.
    starts = np.arange(2.0 * cycles)
    sold = _demand_until(demand, np.broadcast_to(starts, (len(demand), len(starts))))
    covered = _demand_until(demand, starts + 1 + lead_time[:, None])
    supply = position + tonight
    # Sales missed before tonight's order lands, or before the next one does, need no making up.
    first, second = _demand_until(demand, lead_time[:, None] + [0, 1]).T

    def missed(sales: Array) -> Array:
        short = np.minimum(sales, first) - position, np.minimum(sales, second) - supply
        return np.where(lost, np.maximum(*short).clip(0), 0)

    required = np.maximum(covered + (safety_stock - supply - missed(second))[:, None], 0)
    required[:, 0] = 0
    lots = np.diff(required, prepend=0)
    sized = (order_cost > 0) & (holding > 0)
    if sized.any():
        lots[sized] = cheapest_receipts(lots[sized], order_cost[sized, None], holding[sized, None])

    goal = lots.cumsum(axis=1)
    orders = np.zeros(demand.shape)
    orders[:, 0] = tonight
    bought = np.zeros(len(demand))
    for cycle in range(1, cycles):
        left = supply + bought - sold[:, cycle] + missed(sold[:, cycle])
        left = np.where(lost, np.maximum(left, 0), left)
        allowed = Packing.of(packing.pack, packing.minimum, max_stock - left)
        # What rounding up left over may put the next lot off.
        needed = allowed.up(required[:, cycle] - bought) > 0
        orders[:, cycle] = np.where(needed, allowed.up(goal[:, cycle] - bought), 0)
        bought += orders[:, cycle]
    return orders


def _demand_until(demand: Array, time: Array) -> Array:
    """Demand from now until each time, in cycles."""
    cycles = demand.shape[1]
    rate = np.hstack([demand, demand[:, -4:].mean(axis=1, keepdims=True)])
    whole = np.minimum(time.astype(int), cycles)
    before = rate.cumsum(axis=1) - rate
    return np.take_along_axis(before, whole, 1) + (time - whole) * np.take_along_axis(
        rate, whole, 1
    )
