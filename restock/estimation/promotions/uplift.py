"""The factor that promotions put on each series' demand, in the past and in the periods ahead."""

from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import Floats, Ints
from restock.estimation.history.panel import Panel
from restock.estimation.promotions.effects import Effects, Learnt, Regression, learn, log_factor
from restock.estimation.promotions.regressors import Regressors, regressors

_RECENT_HALF_LIFE = 8  # buckets
_LARGEST = np.log(50)  # a log effect; the regression must not run away on a discount it never saw
# Of the scatter that unlisted price cuts give one period, the share that lasts through a window.
_LASTING_SHARE = 0.7


class Uplift(NamedTuple):
    """Series by period."""

    past: np.ndarray
    future: Floats
    sd: Floats
    """The standard deviation of `future`, relative to it."""
    rows: Ints
    """The series of the items that have a promotion; if none has, of those that compete."""
    terms: tuple[str, ...]
    learnt: Learnt
    """For those series and items."""


def regression_of(
    panel: Panel, demand: np.ndarray, exposure: np.ndarray, horizon: int = 0
) -> tuple[Regression, Regressors]:
    """For the last periods, of which these are given; and the regressors of the periods ahead."""
    assert panel.promotions is not None
    length, bucket = demand.shape[1], panel.calendar.bucket
    known = regressors(
        panel.promotions, panel.periods - length, length + panel.gap + horizon, bucket
    )
    item = panel.series.item_rank()
    past, ahead = known.during(slice(length)), known.during(slice(length + panel.gap, None))
    return Regression(demand, exposure, past, item, bucket), ahead


def touched(panel: Panel) -> Ints:
    """The series of every item that has a promotion, or competes with one, at any location."""
    if (promotions := panel.promotions) is None:
        return np.zeros(0, int)
    felt = np.isin(promotions.group, promotions.competition.group)
    felt[promotions.offers.series] = True
    return np.flatnonzero(np.isin(panel.series.item, panel.series.item[felt]))


def uplift(
    panel: Panel, effects: Effects, demand: np.ndarray, exposure: np.ndarray, horizon: int
) -> Uplift | None:
    """`demand` and `exposure` are those of the last periods. None if no series is touched."""
    if not len(rows := touched(panel)):
        return None
    assert panel.promotions
    past, future = np.ones(demand.shape, np.float32), np.ones((len(panel), horizon))
    sd, items = np.zeros(future.shape), panel.series.item
    # Most items only ever compete with promotions, and their regression has a single term.
    promoted = np.isin(items[rows], items[panel.promotions.offers.series])
    for part in filter(len, (rows[~promoted], rows[promoted])):
        some = _uplift(panel.take(part), effects, demand[part], exposure[part], horizon)
        past[part], future[part], sd[part] = some.past, some.future, some.sd
    return some._replace(past=past, future=future, sd=sd, rows=part)


def _uplift(
    panel: Panel, effects: Effects, demand: np.ndarray, exposure: np.ndarray, horizon: int
) -> Uplift:
    regression, ahead = regression_of(panel, demand, exposure, horizon)
    learnt = learn(regression, effects, panel.series.category)
    past, future = (
        np.exp(np.clip(log_factor(known.values, learnt.series.mean), -_LARGEST, _LARGEST))
        * known.stated
        for known in (regression.known, ahead)
    )
    # The rate is read from recent sales, so an error matters as far as the future differs from
    # them: not for a standing discount, but very much when one ends.
    age = np.arange(demand.shape[1])[::-1] / panel.calendar.bucket
    recent = exposure * (0.5 ** (age / _RECENT_HALF_LIFE)).astype(np.float32)
    recent /= recent.sum(axis=1, keepdims=True) + 1e-30
    change = ahead.values - regression.known.values @ recent[..., None]
    variance = ((learnt.series.covariance @ change) * change).sum(axis=1)
    stated = np.log(np.where(ahead.stated > 0, ahead.stated, 1))
    variance += (effects.event_sd * (log_factor(change, learnt.series.mean) + stated)) ** 2

    expected, scatter = _unlisted_cuts(regression, past, panel.calendar.per_year)
    variance += scatter[:, None]
    sd, rows = np.sqrt(np.maximum(variance, 0)), np.arange(len(panel))
    return Uplift(past, future * expected[:, None], sd, rows, ahead.terms, learnt)


def _unlisted_cuts(regression: Regression, factor: np.ndarray, year: int) -> tuple[Floats, Floats]:
    """The mean factor, and its relative variance, of the price cuts that nobody will list.

    They will come again if they came more than once in the last `year` periods.
    """
    expected, variance = np.ones(len(factor)), np.zeros(len(factor))
    rows = np.flatnonzero(regression.known.unlisted[:, -year:].any(axis=1))
    cut, seen = (x[rows, -year:] > 0 for x in (regression.known.unlisted, regression.exposure))
    cuts = (np.diff(cut, axis=1, prepend=False) & cut).sum(axis=1)
    weight = (cuts - 1) / cuts / np.maximum(seen.sum(axis=1), 1)
    extra = (factor[rows, -year:] - 1) * cut * seen
    expected[rows] += weight * extra.sum(axis=1)
    variance[rows] = _LASTING_SHARE * weight * (extra**2).sum(axis=1) / expected[rows] ** 2
    return expected, variance
