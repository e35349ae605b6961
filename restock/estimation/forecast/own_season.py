"""An item's own season and holidays, where they are plain and unlike those that it shares.

Rows are items, with all their locations summed. A faint season is left to the base forecasts that
look at earlier years, whose weight the neural model learns.
"""

from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import Flags, Floats, Ints
from restock.estimation.forecast import profiles
from restock.estimation.forecast.profiles import TINY, aligned, box
from restock.estimation.history.calendar import YEAR, Calendar
from restock.estimation.history.classes import in_buckets
from restock.estimation.history.holidays import Holiday

_WIDTHS = {"day": (45, 15, 5, 1), "week": (7, 3, 1), "month": (3, 1)}
_DETAIL = 4  # squared standard errors for a detail, once the season as a whole has proved itself
_LEAST_FACTOR = 0.003  # out of season, so that a stray sale does not make the rate infinite
# A season's swing must be this many times the chance variance of a year of buckets, and repeat
# with this correlation, which items that merely drift seldom reach.
_LEAST_SWING, _LEAST_REPEAT = 1.5, 0.8
_FEWEST_SALES = 8  # selling periods; fewer may well meet in one week of the year by chance
# A season seen once counts only if its peak is this many times the item's median and is over.
_LONE_PEAK, _LONE_PEAK_AGE_YEARS, _LONE_AGE_YEARS = 5, 0.4, 0.7
_ONCE_SEEN_REPEAT = 0.5  # the correlation assumed for a time of year that has come only once
# How much of a season seen once is expected back, and the standard deviation of that share.
_ONCE_SEEN_SHARE, _ONCE_SEEN_SD = 0.7, 0.35
_LEAST_SD = 0.08  # of the share of a season that comes back, however well its years have agreed
_MOST_GROWTH = 3  # from one year to the next, as far as it is taken out before comparing them
# An item follows a moving holiday if its years differ this many times less when they are lined up
# on the holiday than on the date, by this many times its dispersion.
_HOLIDAY_FIT, _HOLIDAY_EVIDENCE = 3, 25


class OwnSeason(NamedTuple):
    """For the items that have one. Factors are by period, and average 1 over a year."""

    rows: Ints
    past: Floats
    future: Floats
    sd: Floats
    """Of `future`."""
    seen_once: Flags
    """The future periods whose factor rests on one past season."""


def own_season(
    sold: np.ndarray, exposure: np.ndarray, calendar: Calendar, ahead: Ints
) -> OwnSeason | None:
    """`ahead` counts the future periods from the end of `sold`."""
    cycle, length = YEAR / calendar.days, sold.shape[1]
    if length < _LONE_AGE_YEARS * cycle:
        return None
    rows, repeat, growth = _seasonal_items(sold, exposure, calendar)
    if not len(rows):
        return None
    sold, exposure, past = sold[rows], exposure[rows], np.arange(-length, 0)
    trended = exposure * growth[:, None] ** (past / cycle)
    usual = trended * (sold.sum(axis=1) / trended.sum(axis=1))[:, None]
    by_year, usual_by_year = (_by_year(values, cycle) for values in (sold, usual))
    dispersion = dict.fromkeys(_WIDTHS[calendar.period], dispersion_of(sold, usual))
    factor = profiles.profile(by_year, usual_by_year, dispersion, _DETAIL, circular=True)
    times = (box(usual_by_year, calendar.bucket, circular=True) > 0).sum(axis=1)
    latest = factor[:, -calendar.bucket :].mean(axis=1, keepdims=True)
    factor = np.where(times > 0, factor, latest)
    scale = factor.mean(axis=1, keepdims=True)
    factor, latest = (np.maximum(values / scale, _LEAST_FACTOR) for values in (factor, latest))

    def slots(periods: Ints) -> Ints:
        since = periods - np.rint(np.floor((periods + 0.5) / cycle) * cycle).astype(int)
        return np.clip(since, 0, factor.shape[1] - 1)

    change = factor[:, slots(ahead)] - latest
    once = (times[:, slots(ahead)] < 2) | (repeat < _LEAST_REPEAT)[:, None]
    sd = np.where(once, _ONCE_SEEN_SD, np.maximum(np.sqrt(1 - repeat) / 2, _LEAST_SD)[:, None])
    future = latest + change * np.where(once, _ONCE_SEEN_SHARE, 1)
    matters = np.abs(change) > np.maximum(latest, 1) / 2
    sd = np.minimum(sd * np.abs(change), future)
    return OwnSeason(rows, factor[:, slots(past)], future, sd, once & matters)


def own_holiday(
    sold: np.ndarray, exposure: np.ndarray, calendar: Calendar, holiday: Holiday, now: int
) -> tuple[Ints, Floats]:
    """The items that follow this holiday as it moves, and the logarithms of their profiles.

    `now` is the period after the last of `sold`.
    """
    starts, length = profiles.reach_of(holiday, calendar)
    starts = starts - (now - sold.shape[1])
    starts = starts[(starts + length > 0) & (starts < sold.shape[1])]
    none = np.zeros(0, int), np.zeros((0, length))
    if len(starts) < 2:
        return none
    years = np.arange(len(starts)) * YEAR / calendar.days
    dated = np.rint((starts - years).mean() + years).astype(int)
    by_holiday, by_date = (
        _disagreement(aligned(sold, first, length), aligned(exposure, first, length), calendar)
        for first in (starts, dated)
    )
    rows = np.flatnonzero(by_date > _HOLIDAY_FIT * by_holiday)
    dispersion = dispersion_of(sold[rows], exposure[rows])
    proven = (by_date - by_holiday)[rows] > _HOLIDAY_EVIDENCE * dispersion
    rows, dispersion = rows[proven], dispersion[proven]
    if not len(rows):
        return none
    near, usual = profiles.around(sold[rows], exposure[rows], starts, length, calendar)
    widths = dict.fromkeys(profiles.HOLIDAY_WIDTHS[calendar.period], dispersion)
    factor = profiles.profile(near, usual, widths, _DETAIL)
    # A holiday that merely found the item out of stock or unlisted shows no rise.
    repeated = (near.sum(axis=2) > usual.sum(axis=2)).sum(axis=1) >= 2
    return rows[repeated], np.log(np.maximum(factor[repeated], _LEAST_FACTOR))


def dispersion_of(sold: np.ndarray, exposure: np.ndarray) -> Floats:
    """Variance ÷ mean, from how neighbouring periods split their sum."""
    pair = sold[:, 1:] + sold[:, :-1]
    share = exposure[:, 1:] / (exposure[:, 1:] + exposure[:, :-1] + 1e-30)
    error, chance = (sold[:, 1:] - pair * share) ** 2, pair * share * (1 - share)
    return (error.sum(axis=1, dtype=float) + TINY) / (chance.sum(axis=1, dtype=float) + TINY)


def _by_year(values: np.ndarray, cycle: float) -> np.ndarray:
    """Row by year by time of year. The first year ends with the last column."""
    back = np.arange(1, np.ceil(values.shape[1] / cycle) + 1)
    return aligned(values, values.shape[1] - np.rint(back * cycle).astype(int), int(cycle))


def _seasonal_items(
    sold: np.ndarray, exposure: np.ndarray, calendar: Calendar
) -> tuple[Ints, Floats, Floats]:
    """The items with a plain season, the correlation between their years, and yearly growth."""
    cycle = YEAR / calendar.days / calendar.bucket
    total, seen = (_by_year(in_buckets(x, calendar.bucket), cycle) for x in (sold, exposure))
    year = total.shape[2]
    # Growth is measured between the same times of year, so that the season cannot enter it.
    overlap = np.minimum(seen[:, :-1], seen[:, 1:])
    rate = total / (seen + TINY)
    later, earlier = ((x * overlap).sum(axis=(1, 2)) for x in (rate[:, :-1], rate[:, 1:]))
    steadying = 0.1 * total.sum(axis=(1, 2)) + TINY
    growth = np.clip((later + steadying) / (earlier + steadying), 1 / _MOST_GROWTH, _MOST_GROWTH)
    time = np.arange(year) / year - np.arange(total.shape[1])[:, None] - 1
    usual = seen * growth[:, None, None] ** time
    usual *= (total.sum(axis=(1, 2)) / (usual.sum(axis=(1, 2)) + TINY))[:, None, None]

    width = 3 if calendar.period != "month" else 1
    total, usual = (box(values, width, circular=True) for values in (total, usual))
    ratio = np.sqrt(total / (usual + TINY))
    centre = (ratio * usual).sum(axis=(1, 2)) / (usual.sum(axis=(1, 2)) + TINY)
    swing = 2 * np.sqrt(usual) * (ratio - centre[:, None, None])
    times, square = (usual > 0).sum(axis=1), (swing**2).sum(axis=1)
    product = (swing.sum(axis=1) ** 2 - square) / np.maximum(times - 1, 1)
    agreed = np.where(times > 1, product, _ONCE_SEEN_REPEAT * square).sum(axis=1)
    repeat = np.minimum(agreed / (square.sum(axis=1) + TINY), 1)

    latest = ratio[:, 0] ** 2
    seen_once = (square * (times == 1)).sum(axis=1) > square.sum(axis=1) / 2
    lone = (
        seen_once
        & (repeat >= _ONCE_SEEN_REPEAT - 0.05)
        & ((usual[:, 0] > 0).mean(axis=1) >= _LONE_AGE_YEARS)
        & (latest.max(axis=1) > _LONE_PEAK * np.median(latest, axis=1))
        & (latest.argmax(axis=1) < (1 - _LONE_PEAK_AGE_YEARS) * year)
    )
    rows = np.flatnonzero(lone | (repeat >= _LEAST_REPEAT))
    chance = dispersion_of(sold[rows], exposure[rows]) * year * width
    swings = square[rows].sum(axis=1) > _LEAST_SWING * chance * np.where(lone[rows], 3, 1)
    rows = rows[swings & (np.count_nonzero(sold[rows], axis=1) >= _FEWEST_SALES)]
    return rows, repeat[rows], growth[rows]


def _disagreement(sold: np.ndarray, exposure: np.ndarray, calendar: Calendar) -> Floats:
    """Pearson's chi-square against the occurrences all having one shape, each at its own level."""
    step = 3 if calendar.period == "day" else 1
    sold, exposure = (
        in_buckets(x.reshape(-1, x.shape[2]), step).reshape(*x.shape[:2], -1)
        for x in (sold, exposure)
    )
    shape = sold.sum(axis=1, keepdims=True) / (exposure.sum(axis=1, keepdims=True) + TINY)
    usual = exposure * shape
    usual *= sold.sum(axis=2, keepdims=True) / (usual.sum(axis=2, keepdims=True) + TINY)
    return ((sold - usual) ** 2 / (usual + TINY)).sum(axis=(1, 2))
