"""The orders of the coming weeks: plausible for each line, and unbiased over many.

Playing the mean forecast forward does neither. A tenth of a unit sold would call for a whole pack
at once, and a line with stock to spare would never order, although a busy spell may use it up.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import betainc

from restock.policies.known_demand.wagner_whitin import cheapest_receipts
from restock.policies.ordering.packs import Array, Packing

_RECENT_CYCLES = 4  # whose mean demand goes on past the forecast
_CERTAIN = 6.0  # standard deviations, past which a need is sure to arise
_SHUFFLE = 1009  # makes of a threshold a second even spread, for rounding to whole steps


class Uncertainty(NamedTuple):
    """Of each line's demand, which comes in multiples of `step`.

    `dispersion` is its variance over its mean, in units. A line first orders when the chance that
    it has to reaches its `threshold`; spread evenly over (0, 1), these keep the total unbiased.
    """

    step: Array
    dispersion: Array
    threshold: Array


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
    forgone: Array | float = 0.0,
    served: Array | float = 1.0,
    uncertainty: Uncertainty | None = None,
) -> Array:
    """Quantities `[n, T]` to order at the start of each review cycle, the first being `tonight`.

    `demand[n, T]` is the mean for each cycle, and goes on at its recent average. `position` is
    taken before tonight's order. `lead_time` counts in cycles and `holding` is per unit and
    cycle. The room in `packing` is ignored: it follows from `max_stock` (NaN for no cap).
    `forgone` is what tonight's order leaves out of the level, as sales that will be lost, and
    `served` the share of later demand that will be sold, and so replaced.
    Without `uncertainty`, demand is taken to be certain.
    """
    cycles = demand.shape[1]
    # Lots near the horizon would come out short if the world ended there.
    starts = np.arange(2.0 * cycles)
    sold = _demand_until(demand, np.broadcast_to(starts, (len(demand), len(starts))))
    window = _demand_until(demand, starts + 1 + lead_time[:, None]) - sold
    sold = sold * np.reshape(served, (-1, 1))
    supply = position + tonight
    # Sales missed before tonight's order lands, or before the next one does, need no making up.
    first, second = _demand_until(demand, lead_time[:, None] + [0, 1]).T

    def missed(sales: Array) -> Array:
        short = np.minimum(sales, first) - position, np.minimum(sales, second) - supply
        return np.where(lost, np.maximum(*short).clip(0), 0)

    headroom = (supply + np.maximum(missed(second), forgone) - safety_stock)[:, None] - window
    required = _beyond(sold, headroom, uncertainty) if uncertainty else (sold - headroom).clip(0)
    required[:, 0] = 0
    required = np.maximum.accumulate(required, axis=1)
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


def _beyond(sold: Array, headroom: Array, uncertainty: Uncertainty) -> Array:
    """By how much demand passes the headroom, given that it does; 0 until that is likely enough.

    Demand is negative binomial in whole steps, with the mean `sold`.
    """
    step, dispersion, threshold = (np.broadcast_to(v[:, None], sold.shape) for v in uncertainty)
    mean, room = sold / step, np.rint(headroom / step)
    ratio = np.maximum(dispersion / step, 1 + 1e-6)
    excess = (mean - room).clip(0)
    unsure = (room >= 0) & (mean > 0) & (excess < _CERTAIN * np.sqrt(mean * ratio))
    m, k, fails = mean[unsure], room[unsure], 1 - 1 / ratio[unsure]
    size = m * (1 - fails) / fails
    chance = betainc(k + 1, size, fails)
    # E[D; D > k] is the mean times P(D' >= k), where D' has one more success to wait for.
    upper = m * np.where(k > 0, betainc(np.maximum(k, 1), size + 1, fails), 1)
    excess[unsure] = np.where(chance > threshold[unsure], upper / chance.clip(1e-300) - k, 0)
    return np.floor(excess + threshold * _SHUFFLE % 1) * step


def _demand_until(demand: Array, time: Array) -> Array:
    """Demand from now until each time, in cycles."""
    cycles, time = demand.shape[1], time.clip(0)
    rate = np.hstack([demand, demand[:, -_RECENT_CYCLES:].mean(axis=1, keepdims=True)])
    whole = np.minimum(time.astype(int), cycles)
    before = rate.cumsum(axis=1) - rate
    return np.take_along_axis(before, whole, 1) + (time - whole) * np.take_along_axis(
        rate, whole, 1
    )
