"""Prices that dropped and came back: promotions that nobody listed."""

from typing import NamedTuple

import numpy as np
from numba import njit

from restock.estimation.distributions.base import Floats, Ints
from restock.estimation.history.calendar import Calendar

_CUT, _RESTORED = 0.9, 0.95  # shares of the regular price
_REGULAR_PERIODS = 5  # with a sale, whose median is the regular price
_FEWEST_REGULAR = 3
_LONGEST_DAYS = 63  # a price that stays down for longer is a new price
# Periods with a sale. For a day or two, the only buyers may be those with a quantity discount.
_SHORTEST = {"day": 3, "week": 1, "month": 1}


class PriceCuts(NamedTuple):
    series: Ints
    start: Ints
    end: Ints
    """The period after it."""
    discount: Floats


def price_cuts(
    series: Ints, period: Ints, lowest: Floats, highest: Floats, calendar: Calendar
) -> PriceCuts:
    """The arguments are the prices paid in each period with a sale, by series and then by period.

    In a cut, even the highest price paid is well under the lowest that is usually paid.
    """
    longest, shortest = round(_LONGEST_DAYS / calendar.days), _SHORTEST[calendar.period]
    ends, discount = _find(series, period, lowest, highest, shortest, longest)
    first = np.flatnonzero(ends)
    after = ends[first]
    # The price changed at some time between two sales.
    start, end = (
        (period[first - 1] + period[first] + 2) // 2,
        (period[after - 1] + period[after] + 1) // 2,
    )
    return PriceCuts(series[first], start, end, discount[first])


@njit(cache=True, nogil=True)
def _find(
    series: Ints, period: Ints, lowest: Floats, highest: Floats, shortest: int, longest: int
) -> tuple[Ints, Floats]:
    """At the first row of each cut: the row after it, and its mean discount."""
    ends, discount = np.zeros(len(series), np.int64), np.zeros(len(series))
    recent, known, row = np.empty(_REGULAR_PERIODS), 0, 0
    while row < len(series):
        if row and series[row] != series[row - 1]:
            known = 0
        if known >= _FEWEST_REGULAR and highest[row] <= _CUT * recent[:known].max():
            regular, back = np.median(recent[:known]), row
            while (
                back < len(series)
                and series[back] == series[row]
                and highest[back] < _RESTORED * regular
                and period[back] - period[row] < longest
            ):
                back += 1
            restored = back < len(series) and series[back] == series[row]
            if restored and back - row >= shortest and highest[back] >= _RESTORED * regular:
                share = highest[row:back].mean() / regular
                if share <= _CUT:
                    ends[row], discount[row], row = back, 1 - share, back
        recent[known % _REGULAR_PERIODS] = lowest[row]
        known, row = known + 1, row + 1
    return ends, discount
