"""Exposure: how much of an ordinary period each period is worth to each series.

It is the product of the factors of weekday, holiday, season, promotion, and trend or step. Once
it is divided out, what is left of a series should be steady.
"""

from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import Flags, Floats, Ints
from restock.estimation.forecast import dispersion, shared, trends
from restock.estimation.forecast.own_patterns import OwnPatterns, own_patterns
from restock.estimation.forecast.profiles import TINY
from restock.estimation.forecast.shared import Shared
from restock.estimation.forecast.weekdays import own_weekdays
from restock.estimation.history.classes import in_buckets
from restock.estimation.history.panel import Panel
from restock.estimation.promotions.uplift import Uplift, uplift

_YEARS = {"day": 3.3, "week": 4.3, "month": 10}  # that are read: enough to see a season thrice
_SIZE_HALF_LIFE = 100  # buckets
RECENT_BUCKETS = 4  # with whose season and promotions the coming window's are compared


class Drivers(NamedTuple):
    """What makes the future differ from an ordinary period. Arrays are series by future period."""

    season: np.ndarray
    holiday: np.ndarray
    promotion: np.ndarray
    season_sd: np.ndarray
    """Of an item's own season and holidays, relative to their factor."""
    promotion_sd: np.ndarray
    seen_once: Flags
    """Where the item's own season has come only once."""
    own_season: Flags
    """By series: whether its item has a season or a holiday of its own."""


class Exposed(NamedTuple):
    """A recent history and its future, series by period. Exposure is zero where nothing is seen.

    Days are also summed into weeks that end with the last day. These, or the weeks or months of
    other histories, are the *buckets*.
    """

    demand: np.ndarray
    """With promotions divided out."""
    past: np.ndarray
    future: Floats
    coming_year: Floats
    """The exposure of its buckets, without promotions or trend."""
    sold: Floats
    """Demand by bucket."""
    sales: Floats
    """The periods with a sale, by bucket."""
    exposure: Floats
    """Past exposure by bucket."""
    size: Floats
    """The usual demand of a period with a sale."""
    dispersion: Floats
    """Variance ÷ mean of a period's demand, given its rate."""
    recent_season: Floats
    """The mean factor of the season over the last few buckets."""
    drivers: Drivers
    course: trends.Course
    uplift: Uplift | None
    bucket: int
    year: int
    """Buckets in a year."""


def recent_past(panel: Panel) -> tuple[Ints, np.ndarray, np.ndarray]:
    """The periods that are read, in whole buckets, with their demand and whether it was seen."""
    calendar, now, bucket = panel.calendar, panel.periods, panel.calendar.bucket
    length = min(now, int(_YEARS[calendar.period] * calendar.per_year) // bucket * bucket)
    demand, seen = (np.zeros((len(panel), length + -length % bucket), np.float32) for _ in range(2))
    demand[:, -length:], seen[:, -length:] = panel.demand[:, -length:], panel.seen[:, -length:]
    return np.arange(now - demand.shape[1], now), demand, seen


def expose(panel: Panel, learnt: Shared, horizon: int) -> Exposed:
    """Each factor is estimated from what the earlier ones leave."""
    per_year, bucket = panel.calendar.per_year, panel.calendar.bucket
    before, demand, past = recent_past(panel)
    horizon += -horizon % bucket
    after = panel.periods + panel.gap + np.arange(max(horizon, per_year))
    periods, then = np.r_[before, after], np.s_[:, : len(before)]

    holiday = shared.holiday_factors(panel, learnt.seasons, periods)
    past *= holiday[then]
    season = shared.season_factors(panel, learnt.seasons, periods, demand, past)
    past *= season[then]

    week = shared.weekday_factors(panel, learnt.seasons, before[:bucket])
    promoted = None
    if panel.promotions:
        ordinary = past * np.tile(week, len(before) // bucket)
        promoted = uplift(panel, learnt.effects, demand, ordinary, horizon)
    if promoted:
        # A promoted period counts as one ordinary period, however much it sold: its error is
        # mostly that of the promotion's effect.
        demand = demand / np.maximum(promoted.past, 1) * (promoted.past > 0)
        past *= np.minimum(promoted.past, 1)
    if bucket == 7:
        week = own_weekdays(demand, past, week.astype(float)).astype(np.float32)
        past *= np.tile(week, len(before) // 7)

    own = own_patterns(panel, demand, past, periods)
    factor = own.holiday[then] * own.season[then]
    lull = past[own.rows] * np.maximum(1 - factor, 0)
    past[own.rows] *= factor
    holiday[own.rows] *= own.holiday
    season[own.rows] *= own.season

    sold, sales = in_buckets(demand, bucket), in_buckets(demand > 0, bucket)
    decay = 0.5 ** (np.arange(sold.shape[1])[::-1] / _SIZE_HALF_LIFE)
    size = (sold @ decay + TINY) / (sales @ decay + TINY)
    scatter = dispersion.of_periods(demand, past, size)
    exposure = in_buckets(past, bucket)
    course = trends.course(sold, exposure, scatter, per_year // bucket)
    past[course.rows] *= np.repeat(course.past.astype(np.float32), bucket, axis=1)
    exposure[course.rows] *= course.past

    if len(own.rows):
        # Out of season nothing is learnt of the rate, so the last year's stands in for it.
        last_year = np.s_[own.rows, -per_year:]
        rate = demand[last_year].sum(axis=1) / (past[last_year].sum(axis=1) + TINY)
        demand[own.rows] += lull * rate[:, None]
        past[own.rows] += lull
        for table, values in ((sold, demand), (sales, demand > 0), (exposure, past)):
            table[own.rows] = in_buckets(values[own.rows], bucket)

    opens = panel.opens(len(after)) * week[:, (after - panel.periods) % bucket]
    coming = opens * holiday[:, len(before) :] * season[:, len(before) :]
    drivers = _drivers(season, holiday, own, promoted, len(before), horizon)
    growth = course.ahead((after[:horizon] - panel.periods + 0.5) / bucket, per_year // bucket)
    return Exposed(
        demand=demand,
        past=past,
        future=coming[:, :horizon] * drivers.promotion * growth,
        coming_year=in_buckets(coming[:, :per_year], bucket),
        sold=sold,
        sales=sales,
        exposure=exposure,
        size=size,
        dispersion=scatter,
        recent_season=season[then][:, -RECENT_BUCKETS * bucket :].mean(axis=1),
        drivers=drivers,
        course=course,
        uplift=promoted,
        bucket=bucket,
        year=per_year // bucket,
    )


def _drivers(
    season: np.ndarray,
    holiday: np.ndarray,
    own: OwnPatterns,
    promoted: Uplift | None,
    first: int,
    horizon: int,
) -> Drivers:
    """For `horizon` periods from column `first` of the factors."""
    shape = (len(season), horizon)
    season_sd, seen_once = np.zeros(shape), np.zeros(shape, bool)
    season_sd[own.rows], seen_once[own.rows] = own.sd[:, :horizon], own.seen_once[:, :horizon]
    return Drivers(
        season=season[:, first : first + horizon].copy(),
        holiday=holiday[:, first : first + horizon].copy(),
        promotion=promoted.future if promoted else np.ones(shape),
        season_sd=season_sd,
        promotion_sd=promoted.sd if promoted else np.zeros(shape),
        seen_once=seen_once,
        own_season=np.isin(np.arange(len(season)), own.rows),
    )
