"""The compiled core: each account as a renewal process in whole periods."""

import math

import numpy as np
from numba import njit

from restock.estimation.cyclic.gaps import LOGISTIC, GapDistribution
from restock.estimation.distributions.base import Flags, Floats, Ints

GAP, NEXT, ANY = range(3)
"""An account's tables by period: the chance of a gap so long, of its next order, of any order."""

# The columns of `accounts`, which has a row of `GapDistribution` for each.
_CYCLE, _SD, _MEAN, _BEAT, _SKIP, _STRAY, _LEAVE = map(
    GapDistribution._fields.index, ("cycle", "sd", "stray_mean", "beat", "skip", "stray", "leave")
)
_NEGLIGIBLE = 1e-7


@njit(cache=True, nogil=True, error_model="numpy")
def _unended(gaps: Floats, gap: int) -> float:
    """The chance that the customer orders again, after more than `gap` periods."""
    cycle, scale = gaps[_CYCLE], LOGISTIC * gaps[_SD]
    beat = 1 / (1 + math.exp(min((gap + 0.5 - cycle) / scale, 700)))
    skip = 1 / (1 + math.exp(min((gap + 0.5 - 2 * cycle) / (math.sqrt(2) * scale), 700)))
    if gap == 0:
        beat, skip = 1.0, 1.0
    return gaps[_BEAT] * beat + gaps[_SKIP] * skip + gaps[_STRAY] * math.exp(-gap / gaps[_MEAN])


@njit(cache=True, nogil=True, error_model="numpy")
def look_ahead(
    accounts: Floats,
    last: Ints,
    now: Ints,
    hidden: Flags,
    owner: Ints,
    tables: Floats,
    gone: Floats,
) -> None:
    """Fill each account's `tables` from period `now` on, and the chance that it is `gone`.

    No order was seen since period `last`, but some may have come in `hidden` periods.
    """
    reach = tables.shape[2]
    for account in range(len(accounts)):
        gaps, table, silence = accounts[account], tables[account], now[account] - last[account]
        unended, unseen = np.empty(silence + reach), np.zeros(silence)
        for gap in range(silence + reach):
            unended[gap] = _unended(gaps, gap)
        unseen[0], staying, leaving = 1.0, 0.0, 0.0
        for since in range(silence):
            chance = unseen[since]
            if chance == 0:
                continue
            for later in range(since + 1, silence):
                if hidden[owner[account], last[account] + later]:
                    unseen[later] += chance * (unended[later - since - 1] - unended[later - since])
            for period in range(reach):
                gap = silence + period - since
                table[NEXT, period] += chance * (unended[gap - 1] - unended[gap])
            staying += chance * unended[silence - since - 1]
            leaving += chance * gaps[_LEAVE]
        gone[account] = leaving / (leaving + staying)
        for period in range(reach):
            table[GAP, period] = unended[period - 1] - unended[period] if period else 0.0
            table[NEXT, period] /= leaving + staying
            chance = table[NEXT, period]
            for earlier in range(period):
                chance += table[ANY, earlier] * table[GAP, period - earlier]
            table[ANY, period] = chance


@njit(cache=True, nogil=True, error_model="numpy")
def count_orders(tables: Floats, start: Ints, end: Ints, weight: Floats, at_least: Floats) -> None:
    """Add `weight` times the chance of k + 1 or more orders in [start, end) to `at_least[:, k]`."""
    due = np.empty(tables.shape[2])
    for account in range(len(tables)):
        if weight[account] <= 0:
            continue
        table, low, high = tables[account], start[account], end[account]
        for period in range(low, high):
            chance = table[NEXT, period]
            for earlier in range(low):
                chance += table[ANY, earlier] * table[GAP, period - earlier]
            due[period] = chance
        for order in range(at_least.shape[1]):
            total = 0.0
            # Backwards, so that this order's chances can make way for those of the next.
            for period in range(high - 1, low - 1, -1):
                total += due[period]
                chance = 0.0
                for earlier in range(low, period):
                    chance += due[earlier] * table[GAP, period - earlier]
                due[period] = chance
            if total < _NEGLIGIBLE:
                break
            at_least[account, order] += weight[account] * total
