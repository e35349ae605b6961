"""Stock that will not be needed for a long time, or at all."""

from typing import NamedTuple

import numpy as np

from restock.policies.ordering.packs import TOLERANCE, Array

SELLING_DAYS = 90.0  # stock that sells down to its level within this is not excess
DEAD_AFTER = 180.0  # days without a sale


class Surplus(NamedTuple):
    """Units in `excess`, whether the stock is `dead`, and the days it covers (NaN: for ever)."""

    excess: Array
    dead: Array
    cover: Array


def surplus(
    *, on_hand: Array, order_up_to: Array, per_day: Array, idle_days: Array, least_order: Array
) -> Surplus:
    """What is on hand beyond the order-up-to level and a quarter's demand.

    What one smallest order leaves over is not excess: nobody could have bought less. Stock is
    dead, and all in excess, if it has not sold for half a year, and is more than both its level
    and the next half year's demand. A spare that is meant to be held is therefore alive.
    """
    stock = np.fmax(on_hand, 0)
    dead = (idle_days >= DEAD_AFTER) & (stock > np.maximum(order_up_to, per_day * DEAD_AFTER))
    keep = np.maximum(order_up_to, 0) + np.maximum(per_day * SELLING_DAYS, least_order - 1)
    over = np.maximum(np.floor(stock - keep + TOLERANCE), 0)
    cover = np.divide(stock, per_day, out=np.full(len(stock), np.nan), where=per_day > 0)
    return Surplus(np.where(dead, stock, over), dead, cover)
