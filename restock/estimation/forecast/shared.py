"""What the series of a business share, as retraining learns it, laid over a block's periods."""

from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import Floats, Ints
from restock.estimation.forecast import profiles
from restock.estimation.forecast.first_sales import FirstSales
from restock.estimation.forecast.profiles import TINY
from restock.estimation.forecast.seasons import Seasons
from restock.estimation.history.calendar import weekday
from restock.estimation.history.classes import in_buckets
from restock.estimation.history.panel import Panel
from restock.estimation.promotions.effects import Effects

_STRENGTH_SD, _STRONGEST = 0.4, 2  # of a series' strength of season, around 1
_STRENGTH_ROUNDS = 3  # of Newton's method
_POISSON_MONTHS = 2  # added to the measured dispersion, which a few months may put at nothing


class Shared(NamedTuple):
    seasons: Seasons
    effects: Effects
    first_sales: FirstSales


def weekday_factors(panel: Panel, seasons: Seasons, periods: Ints) -> np.ndarray:
    """Series by period."""
    logs = seasons.weekday[:, weekday(panel.calendar.start(periods))]
    return np.exp(logs).astype(np.float32)[panel.series.category + 1]


def holiday_factors(panel: Panel, seasons: Seasons, periods: Ints) -> np.ndarray:
    """Series by period: those of dates, and of the moving holidays that its location keeps."""
    calendar, group, local = panel.calendar, panel.series.category + 1, panel.trading.holidays
    factors = np.exp(seasons.of_holidays(calendar, periods)).astype(np.float32)[group]
    for holiday, kept in zip(local.occasions, local.kept.T, strict=True) if local else ():
        if holiday.name in seasons.moving:
            starts, _ = profiles.reach_of(holiday, calendar)
            logs = profiles.laid_out(seasons.moving[holiday.name], starts, periods)
            near = np.flatnonzero(logs.any(axis=0))
            factors[:, near] *= np.exp(logs[:, near][group] * kept[panel.series.location, None])
    return factors


def season_factors(
    panel: Panel, seasons: Seasons, periods: Ints, demand: np.ndarray, exposure: np.ndarray
) -> np.ndarray:
    """Series by period: its group's year, at the strength that it shows in the first periods."""
    logs, group = seasons.of_year(panel.calendar, periods), panel.series.category + 1
    if not logs.any():
        return np.ones((len(panel), len(periods)), np.float32)
    bucket = panel.calendar.bucket
    pattern = np.log(in_buckets(np.exp(logs[:, : demand.shape[1]]), bucket) / bucket)[group]
    sold, seen = in_buckets(demand, bucket), in_buckets(exposure, bucket)
    strength = _strength(sold, seen, pattern, panel.calendar.per_year // bucket)
    factors = logs.astype(np.float32)[group]
    factors *= strength.astype(np.float32)
    return np.exp(factors, out=factors)


def _strength(sold: Floats, seen: Floats, pattern: Floats, year: int) -> Floats:
    """The power to which each series follows its group's season: 1, unless it shows otherwise.

    It is a logistic regression on how neighbouring months split their sum, which a trend hardly
    enters.
    """
    month, power = year // 12, np.ones((len(sold), 1))
    sold, seen, pattern = (in_buckets(x, month) for x in (sold, seen, pattern * seen))
    pair, change = sold[:, 1:] + sold[:, :-1], np.diff(pattern / (seen + TINY), axis=1)
    odds = np.log((seen[:, 1:] + 1e-30) / (seen[:, :-1] + 1e-30))
    for _ in range(_STRENGTH_ROUNDS):
        share = 1 / (1 + np.exp(-odds - power * change))
        miss, weight = sold[:, 1:] - pair * share, pair * share * (1 - share)
        count = (weight > 1e-6).sum(axis=1)
        score, information = (miss * change).sum(axis=1), (weight * change**2).sum(axis=1) + TINY
        # The dispersion is what would be left at the best power.
        left = np.maximum((miss**2 / (weight + 1e-3)).sum(axis=1) - score**2 / information, 0)
        prior = (left + _POISSON_MONTHS) / np.maximum(count - 1, 1e-3) / _STRENGTH_SD**2
        power += ((score + prior * (1 - power[:, 0])) / (information + prior))[:, None]
        power = np.clip(power, 0, _STRONGEST)
    return power
