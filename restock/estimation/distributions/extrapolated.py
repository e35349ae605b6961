"""A demand forecast carried on beyond its horizon, at its average rate."""

import numpy as np
from numpy.typing import ArrayLike

from restock.estimation.distributions.base import Distribution, Floats
from restock.estimation.distributions.counts import Counts
from restock.estimation.distributions.demand_forecast import DemandForecast
from restock.estimation.distributions.mixture import Mixture


class Extrapolated(DemandForecast):
    """For spans such as a shelf life, which may be far longer than any order's window."""

    def __init__(self, forecast: DemandForecast) -> None:
        self._forecast, self._horizon = forecast, forecast.cumulative.shape[1] - 1
        total = forecast.cumulative[:, -1:]
        self.cumulative = np.hstack([forecast.cumulative, total * (1 + 1 / self._horizon)])
        self.dispersion = forecast.dispersion

    def mean(self, periods: ArrayLike) -> Floats:
        beyond = np.maximum(np.asarray(periods) / self._horizon, 1)
        return self._forecast.mean(np.minimum(periods, self._horizon)) * beyond

    def between(self, start: Floats, end: Floats) -> Distribution:
        within = self._forecast.between(*(np.minimum(t, self._horizon) for t in (start, end)))
        if not (beyond := end > self._horizon).any():
            return within
        mean = np.maximum(self.mean(end) - self.mean(start), 0)
        level = level_variance(self._forecast.over(self._horizon), self.dispersion)
        return Mixture([~beyond, beyond], [within, counts(mean, self.dispersion, level * mean**2)])


def level_variance(total: Distribution, dispersion: Floats) -> Floats:
    """The variance of a total's unknown rate, relative to its square: what dispersion leaves."""
    mean = total.mean()
    excess = np.nan_to_num(total.var() - dispersion * mean, posinf=0)
    return np.clip(excess / np.maximum(mean**2, 1e-12), 0, 1)


def counts(mean: Floats, dispersion: Floats, rate_variance: Floats) -> Counts:
    """A total with this mean, which scatters by `dispersion` around an uncertain rate."""
    return Counts(mean, dispersion * mean + rate_variance)
