"""How much of an ordinary period each period is worth, given its weekday and season."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from restock.estimation.distributions.base import Floats
from restock.estimation.forecast.seasons import Seasons
from restock.estimation.history.calendar import weekday
from restock.estimation.history.classes import in_buckets
from restock.estimation.history.panel import Panel

TINY = 1e-9
_STRENGTH_SD = 0.4
_YEARS = {"day": 3.3, "week": 4.3, "month": 10}


class Exposed(NamedTuple):
    """A recent history and its future, series by period. Exposure is zero where nothing is seen.

    Days are also summed into weeks that end with the last day. These, or the weeks or months of
    other histories, are the *buckets*.
    """

    demand: np.ndarray
    past: np.ndarray
    future: Floats
    sold: Floats
    """Demand by bucket."""
    exposure: Floats
    """Past exposure by bucket."""
    season: Floats
    """The yearly and holiday factor of each future period."""
    recent_season: Floats
    """The yearly factor of the last four buckets."""
    bucket: int
    year: int
    """Buckets in a year."""


def expose(panel: Panel, seasons: Seasons, horizon: int) -> Exposed:
    calendar, now, bucket = panel.calendar, panel.periods, panel.calendar.bucket
    length = min(now, int(_YEARS[calendar.period] * calendar.per_year) // bucket * bucket)
    pad = ((0, 0), (-length % bucket, 0))
    before = np.arange(now - length - pad[1][0], now)
    after = now + panel.gap + np.arange(horizon + -horizon % bucket)
    group = panel.series.category + 1
    earlier, coming = (seasons.of_year(calendar, periods) for periods in (before, after))
    demand = np.pad(panel.demand[:, now - length :], pad)
    past = np.pad(panel.seen[:, now - length :], pad).astype(np.float32)
    sold, year = in_buckets(demand, bucket), calendar.per_year // bucket
    feasts, next_feasts = (np.exp(seasons.of_holidays(calendar, when)) for when in (before, after))
    past *= feasts.astype(np.float32)[group]
    strength = np.ones((len(panel), 1))
    if earlier.any():
        pattern = np.log(in_buckets(np.exp(earlier), bucket) / bucket)[group]
        strength = _strength(sold, in_buckets(past, bucket), pattern, year)
        past *= np.exp(earlier.astype(np.float32)[group] * strength.astype(np.float32))
    recent = earlier[:, -4 * bucket :].mean(axis=1)
    recent = np.exp(recent[group] * strength.ravel())
    season = np.exp(coming[group] * strength) * next_feasts[group]
    future = season * panel.opens(len(after))
    if bucket == 7:
        shared = np.exp(seasons.weekday[:, weekday(calendar.start(before[:7]))])[group]
        own = _weekdays(demand[:, -364:], past[:, -364:], shared)
        past *= np.tile(own.astype(np.float32), len(before) // 7)
        future *= own[:, (after - now) % 7]
    exposure = in_buckets(past, bucket)
    return Exposed(demand, past, future, sold, exposure, season, recent, bucket, year)


def _strength(sold: Floats, seen: Floats, pattern: Floats, year: int) -> Floats:
    """The power to which each series follows its group's seasons: 1, unless it shows otherwise.

    It is judged on the changes from one month to the next, which a trend hardly enters.
    """
    month, power = year // 12, np.ones((len(sold), 1))
    sold, seen, pattern = (in_buckets(x, month) for x in (sold, seen, pattern * seen))
    pair, change = sold[:, 1:] + sold[:, :-1], np.diff(pattern / (seen + TINY), axis=1)
    odds = np.log((seen[:, 1:] + 1e-30) / (seen[:, :-1] + 1e-30))
    for _ in range(3):
        share = expit(odds + power * change)
        miss, weight = sold[:, 1:] - pair * share, pair * share * (1 - share)
        count = (weight > 1e-6).sum(axis=1)
        score, grip = (miss * change).sum(axis=1), (weight * change**2).sum(axis=1) + TINY
        # The noise is what would be left at the best power; two Poisson months hold it up.
        left = np.maximum((miss**2 / (weight + 1e-3)).sum(axis=1) - score**2 / grip, 0)
        prior = (left + 2) / np.maximum(count - 1, 1e-3) / _STRENGTH_SD**2
        power += ((score + prior * (1 - power[:, 0])) / (grip + prior))[:, None]
        power = np.clip(power, 0, 2)
    return power


def _weekdays(demand: np.ndarray, exposure: np.ndarray, shared: Floats) -> Floats:
    """Each series' own weekday shape, drawn toward its group's by how noisy it is."""
    shape = (len(demand), demand.shape[1] // 7, 7)
    sold = demand.reshape(shape)
    usual = exposure * np.tile(shared.astype(np.float32), shape[1])
    by_week = in_buckets(usual, 7)
    usual *= np.repeat((in_buckets(demand, 7) / (by_week + TINY)).astype(np.float32), 7, axis=1)
    decay = (0.5 ** (np.arange(shape[1])[::-1] / 26)).astype(np.float32)
    total, expected = (decay @ sold).astype(float), (decay @ usual.reshape(shape)).astype(float)
    usual *= np.tile(((total + TINY) / (expected + TINY)).astype(np.float32), shape[1])
    error = (decay**2 @ ((demand - usual) ** 2).reshape(shape)).sum(axis=1)
    weeks = (by_week > 0).sum(axis=1)
    spare, volume = np.maximum(weeks - 1, 1), total.sum(axis=1) + TINY
    noise = error / volume * weeks / spare * 7 / 6 + TINY
    misfit = ((total - expected) ** 2 / (expected + TINY)).sum(axis=1)
    spread = np.maximum(misfit - (7 + 14 / spare) * noise, 0) * (weeks > 1)
    strength = (noise * volume / (spread + TINY**3))[:, None]
    own = shared * np.maximum((total + strength) / (expected + strength), 0.01)
    return own / own.mean(axis=1, keepdims=True)
