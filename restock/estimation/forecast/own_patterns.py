"""The own holidays and seasons of a block's items, laid over its series and periods."""

from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import Flags, Floats, Ints
from restock.estimation.forecast import profiles
from restock.estimation.forecast.items import Items
from restock.estimation.forecast.own_season import own_holiday, own_season
from restock.estimation.history.panel import Panel

_HOLIDAY_SD = 0.1  # of the extra demand of an item's own holiday, which takes two sightings


class OwnPatterns(NamedTuple):
    """For the few series that have any: rows by period, the past and then the future."""

    rows: Ints
    holiday: np.ndarray
    season: np.ndarray
    sd: Floats
    """Of the two factors together, relative to them. Future periods only."""
    seen_once: Flags
    """The future periods whose season has come only once."""


def own_patterns(
    panel: Panel, demand: np.ndarray, exposure: np.ndarray, periods: Ints
) -> OwnPatterns:
    """`demand` and `exposure` cover the first of `periods`, up to the end of the panel."""
    calendar, items, local = panel.calendar, Items(panel), panel.trading.holidays
    length = demand.shape[1]
    rate = demand.sum(axis=1).astype(float) / (exposure.sum(axis=1) + profiles.TINY)
    sold, seen = items.totals(demand, exposure, rate)
    seen, holidays = seen.copy(), []
    for holiday in local.occasions if local else ():
        found, logs = own_holiday(sold, seen, calendar, holiday, panel.periods)
        if len(found):
            logs = profiles.laid_out(logs, profiles.reach_of(holiday, calendar)[0], periods)
            seen[found] *= np.exp(logs[:, :length])
            holidays.append((found, logs))
    own = own_season(sold, seen, calendar, periods[length:] - panel.periods)

    chosen = np.unique(np.concatenate([own.rows if own else [], *(h[0] for h in holidays)]))
    holiday_factor, season = np.ones((2, len(chosen), len(periods)))
    for found, logs in holidays:
        holiday_factor[np.searchsorted(chosen, found)] *= np.exp(logs)
    variance = (_HOLIDAY_SD * np.maximum(1 - 1 / holiday_factor[:, length:], 0)) ** 2
    # Like a season, the holidays leave the mean of a year as it is.
    holiday_factor /= holiday_factor[:, :length].mean(axis=1, keepdims=True)
    seen_once = np.zeros(variance.shape, bool)
    if own:
        at = np.searchsorted(chosen, own.rows)
        season[at], seen_once[at] = np.hstack([own.past, own.future]), own.seen_once
        variance[at] += (own.sd / own.future) ** 2
    rows = np.flatnonzero(np.isin(items.of_series, chosen))
    at = np.searchsorted(chosen, items.of_series[rows])
    holiday_factor, season = holiday_factor.astype(np.float32), season.astype(np.float32)
    return OwnPatterns(rows, holiday_factor[at], season[at], np.sqrt(variance[at]), seen_once[at])
