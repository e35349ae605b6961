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
_FEWEST_SERIES = 30  # to tell how far the sizes of first sales are chance
_ROUNDS = 50  # of expectation and maximisation


@dataclass(frozen=True)
class FirstSales:
    weights: Floats
    """The share of first sales after which a series sold with each of the chances."""
    log_size: float = 0.0
    """The mean logarithm of the units in a sale."""
    reversion: float = 0.0
    """The share of the way from a first sale's log size to that mean by which later ones lie."""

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
        return cls(weights, *_sizes(panel))

    def next_size(self, size: Floats, sales: Floats) -> Floats:
        """The factor by which a series' next sale should differ from its past ones of this `size`.

        It is regression to the mean, which fades as `sales` add up. The size is in units.
        """
        pull = self.reversion / (self.reversion + (1 - self.reversion) * np.maximum(sales, 1))
        return np.exp(pull * (self.log_size - np.log(size)) * (sales > 0))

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


def _sizes(panel: Panel) -> tuple[float, float]:
    """`log_size` and `reversion`, from the first two sales of each series."""
    selling = panel.demand > 0
    rows = np.flatnonzero(selling.sum(axis=1) >= 2)
    if len(rows) < _FEWEST_SERIES:
        return 0.0, 0.0
    first = selling[rows].argmax(axis=1)
    second = (selling[rows] & (np.arange(panel.periods) > first[:, None])).argmax(axis=1)
    logs = np.log(panel.demand[rows, [first, second]] * panel.step[rows])
    slope = 1 - np.var(logs[1] - logs[0]) / 2 / (np.var(logs) + 1e-12)
    return float(logs.mean()), float(1 - np.clip(slope, 0, 1))


def _log_likelihood(sales: np.ndarray, periods: np.ndarray) -> Floats:
    """Series by chance."""
    return np.outer(sales, np.log(_CHANCES)) + np.outer(periods - sales, np.log1p(-_CHANCES))
