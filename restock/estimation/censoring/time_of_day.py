"""How much of a day's trade had passed when the last unit was sold."""

import numpy as np

from restock.estimation.distributions.base import Flags, Floats, Ints
from restock.estimation.history.calendar import weekday
from restock.estimation.history.sales import Sales

_HOUR = 3600
_ROUNDS = 8
_PRIOR_SALES = 2  # in each hour: the weight of the location's pattern against the series' own
_FEWEST_HOURS = 3  # a location whose sales fall in fewer stamps them in batches
_LEAST_SHARE = 0.05
# A series that was seen to the end of fewer days cannot show that its trade stops when it sells
# out, so a share above `_NEARLY_ALL` is not believed of it.
_FEWEST_WHOLE_DAYS, _NEARLY_ALL = 5, 0.9


def shares_in_stock(
    sales: Sales, first_day: int, sold_out: Flags, whole: Flags, traffic: Floats, location: Ints
) -> Floats:
    """For each true cell of `sold_out`, in order: the share of its day's trade that had stock.

    It is NaN where the sales do not tell. `sold_out` and `whole` (in stock all day) are series by
    day. `traffic` is location by weekday by hour: the sales rows of all items.

    A series' pattern is its location's times a factor for each hour. Given its last sale, a
    sold-out day's earlier ones are a right-truncated sample of that pattern, which EM allows for.
    """
    series, days = sold_out.shape
    sales = sales.take(sales.second > 0)
    cell = sales.series.astype(np.int64) * days + sales.day - first_day
    # Totals by the hour are stamped with its start.
    hours = np.minimum(sales.second + (sales.second % _HOUR == 0) * _HOUR / 2, 86_399) / _HOUR
    end = np.zeros(sold_out.size)
    np.maximum.at(end, cell, hours)
    cut = sold_out.ravel()[cell]
    counted = whole.ravel()[cell] | (cut & (hours < end[cell]))
    seen = np.bincount(sales.series * 24 + hours.astype(int), counted, series * 24).reshape(-1, 24)
    number = np.bincount(cell, counted, sold_out.size)
    cells = np.flatnonzero((end > 0) & (sold_out | whole).ravel())
    end = np.where(sold_out.ravel()[cells], end[cells], 24 - 1e-9)
    hour, part = end.astype(int), end % 1
    place = (cells // days * 7 + weekday(first_day + cells % days)) * 24 + hour

    usual = (traffic + 1e-6 * traffic.sum(axis=1, keepdims=True) + 1e-12)[location]
    usual /= usual.sum(axis=2, keepdims=True)
    factor = np.ones((series, 1, 24))
    for _ in range(_ROUNDS):
        pattern = usual * factor
        passed = pattern.cumsum(axis=2).ravel()[place] - (1 - part) * pattern.ravel()[place]
        share = passed / pattern.sum(axis=2).ravel()[place // 24]
        size = number[cells] / np.maximum(passed, 1e-3)
        ending, partly = (
            np.bincount(place, x, usual.size).reshape(usual.shape) for x in (size, size * part)
        )
        later = ending.sum(axis=2, keepdims=True) - ending.cumsum(axis=2)
        expected = (usual * (later + partly)).sum(axis=1)
        factor = ((seen + _PRIOR_SALES) / (expected + _PRIOR_SALES))[:, None]

    by_hour = traffic.sum(axis=1)
    is_timed = (by_hour > 0.01 * by_hour.sum(axis=1, keepdims=True)).sum(axis=1) >= _FEWEST_HOURS
    row = cells // days
    is_known = np.bincount(row, whole.ravel()[cells], series) >= _FEWEST_WHOLE_DAYS
    told = is_timed[location[row]] & (is_known[row] | (share < _NEARLY_ALL))
    shares = np.full(sold_out.size, np.nan)
    shares[cells[told]] = np.clip(share[told], _LEAST_SHARE, 0.999)
    return shares[sold_out.ravel()]
