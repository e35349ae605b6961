"""Whether a first sale begins a run, as at a launch, or is one of a rare few, as for a spare.

The business's own past first sales give a prior for how often a series sells after its first
(empirical Bayes, on a grid of chances).
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from restock.estimation.distributions.base import Floats
from restock.estimation.history.panel import Panel

_CHANCES = 0.95 * 0.6 ** np.arange(16)  # of a sale in a period, from daily to once in six years
_FOLLOWED_YEARS = 0.5  # after a first sale
_OPENING_DAYS = 28  # a first sale so soon after a location's sales begin is no news
# With no past first sales, one is taken for a launch. That counts as this many of them.
_DEFAULT, _DEFAULT_WEIGHT = _CHANCES / _CHANCES.sum(), 5
_ROUNDS = 50  # of expectation and maximisation


@dataclass(frozen=True)
class FirstSales:
    weights: Floats
    """The share of first sales after which a series sold with each of the chances."""

    @classmethod
    def untrained(cls) -> "FirstSales":
        return cls(_DEFAULT)

    @classmethod
    def of(cls, panel: Panel) -> "FirstSales":
        first = panel.seen.argmax(axis=1)
        opened = np.full(len(panel.trading.traded), panel.periods)
        np.minimum.at(opened, panel.series.location, np.where(panel.seen.any(1), first, opened[0]))
        rows = (first - opened[panel.series.location]) * panel.calendar.days > _OPENING_DAYS
        since = np.arange(panel.periods) - first[rows, None]
        followed = (since > 0) & (since <= _FOLLOWED_YEARS * panel.calendar.per_year)
        followed &= panel.seen[rows]
        sales = (followed & (panel.demand[rows] > 0)).sum(axis=1)
        likelihood = softmax(_log_likelihood(sales, followed.sum(axis=1)), axis=1)
        weights = _DEFAULT
        for _ in range(_ROUNDS):
            counts = weights * ((1 / (likelihood @ weights)) @ likelihood)
            weights = (counts + _DEFAULT_WEIGHT * _DEFAULT) / (len(sales) + _DEFAULT_WEIGHT)
        return cls(weights)

    def wait(self, sales: Floats, periods: Floats) -> Floats:
        """The periods without a sale that must be added to a series' life to give its true rate.

        No history shows the wait before a first sale, and without it one sale yesterday would
        read as one sale a day. `sales` counts the periods with a sale, among `periods`.
        """
        later = np.maximum(sales - 1, 0)
        logs = _log_likelihood(later, np.maximum(periods - 1, later)) + np.log(self.weights)
        chance = softmax(logs, axis=1) @ _CHANCES
        # The grid is coarse, so among many sales the wait is held to a few of their usual gaps.
        longest = np.where(later > 0, periods / np.maximum(later, 1) ** 2 * 100, np.inf)
        return np.clip(sales / chance - periods, 0, longest)


def _log_likelihood(sales: np.ndarray, periods: np.ndarray) -> Floats:
    """Series by chance."""
    return np.outer(sales, np.log(_CHANCES)) + np.outer(periods - sales, np.log1p(-_CHANCES))
