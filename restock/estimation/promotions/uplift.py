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
    """The series of the items that any promotion touches."""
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
    item = np.cumsum(np.diff(panel.series.item, prepend=-1) != 0) - 1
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
    if len(rows) == len(panel):
        return _uplift(panel, effects, demand, exposure, horizon)
    some = _uplift(panel.take(rows), effects, demand[rows], exposure[rows], horizon)
    past, future = np.ones(demand.shape, np.float32), np.ones((len(panel), horizon))
    sd = np.zeros(future.shape)
    past[rows], future[rows], sd[rows] = some.past, some.future, some.sd
    return some._replace(past=past, future=future, sd=sd, rows=rows)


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
    recent = (exposure * 0.5 ** (age / _RECENT_HALF_LIFE)).astype(np.float32)
    recent /= recent.sum(axis=1, keepdims=True) + 1e-30
    change = ahead.values - regression.known.values @ recent[..., None]
    variance = ((learnt.series.covariance @ change) * change).sum(axis=1)
    stated = np.log(np.where(ahead.stated > 0, ahead.stated, 1))
    variance += (effects.event_sd * (log_factor(change, learnt.series.mean) + stated)) ** 2

    # Price cuts that nobody lists will come again, if they came more than once in the last year.
    year = np.s_[:, -panel.calendar.per_year :]
    cut, seen = regression.known.unlisted[year], exposure[year] > 0
    cuts = (np.diff(cut > 0, axis=1, prepend=False) & (cut > 0)).sum(axis=1)
    weight = np.maximum(cuts - 1, 0) / np.maximum(cuts, 1) / np.maximum(seen.sum(axis=1), 1)
    extra = (past[year] - 1) * (cut > 0) * seen
    expected = 1 + weight * extra.sum(axis=1)
    variance += (_LASTING_SHARE * weight * (extra**2).sum(axis=1) / expected**2)[:, None]
    sd, rows = np.sqrt(np.maximum(variance, 0)), np.arange(len(panel))
    return Uplift(past, future * expected[:, None], sd, rows, ahead.terms, learnt)
