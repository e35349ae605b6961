"""Stock that will not be needed for a long time, or at all."""

from typing import NamedTuple

import numpy as np

from restock.policies.ordering.packs import TOLERANCE, Array

SELLING_DAYS = 90.0  # stock that sells down to its level within this is not excess
DEAD_AFTER = 180.0  # days without a sale
_MONTH_DAYS = 365.25 / 12


class Surplus(NamedTuple):
    """Units in `excess`, whether the stock is `dead`, and the days it covers (NaN: for ever)."""

    excess: Array
    dead: Array
    cover: Array


def surplus(
    *,
    on_hand: Array,
    order_up_to: Array,
    per_day: Array,
    idle_days: Array,
    least_order: Array,
    by_month: Array | None = None,
) -> Surplus:
    """What is on hand beyond the order-up-to level and the coming year's busiest quarter.

    Demand runs at `per_day`, or as in `by_month` (line by coming month) where that is more. What
    one smallest order leaves over is not excess: nobody could have bought less. Stock is dead, and
    all in excess, if it has not sold for half a year, and is more than both its level and the
    coming year's demand, with no season to come. A spare that is meant to be held is alive.
    """
    stock = np.fmax(on_hand, 0)
    monthly = np.maximum(
        per_day[:, None] * _MONTH_DAYS, np.zeros(12) if by_month is None else by_month
    )
    so_far = np.pad(monthly.cumsum(axis=1), ((0, 0), (1, 0)))
    quarter = (so_far[:, 3:] - so_far[:, :-3]).max(axis=1) / (3 * _MONTH_DAYS) * SELLING_DAYS
    year = so_far[:, -1]
    # An item that sells most of its year in one quarter is bought for the whole season.
    waits = (quarter > year / 2) & (quarter >= 1)
    dead = (idle_days >= DEAD_AFTER) & (stock > np.maximum(order_up_to, year)) & ~waits
    keep = np.maximum(order_up_to, 0) + np.maximum(np.where(waits, year, quarter), least_order - 1)
    over = np.maximum(np.floor(stock - keep + TOLERANCE), 0)
    return Surplus(np.where(dead, stock, over), dead, _cover(stock, so_far))


def _cover(stock: Array, so_far: Array) -> Array:
    """The days until demand has taken the stock, if later years are like the coming one."""
    year = np.where(so_far[:, -1] > 0, so_far[:, -1], np.nan)
    years, rest = np.divmod(stock, year)
    monthly = np.maximum(np.diff(so_far, axis=1), 1e-300)
    months = np.clip(rest[:, None] - so_far[:, :-1], 0, monthly) / monthly
    return (12 * years + months.sum(axis=1)) * _MONTH_DAYS
