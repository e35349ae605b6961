"""The demand forecast of many series, by the shared model."""

import numpy as np
from scipy.special import expit

from restock.estimation.distributions.base import Distribution, Floats
from restock.estimation.distributions.counts import Counts
from restock.estimation.distributions.demand_forecast import (
    DemandForecast,
    read_curve,
    remembered,
    running_total,
)
from restock.estimation.distributions.mixture import Mixture
from restock.estimation.forecast import likelihood
from restock.estimation.forecast.features import Description
from restock.estimation.forecast.perceptron import Perceptron
from restock.estimation.forecast.profiles import TINY

# A component's mean, and its variance ÷ mean, have a ceiling: the series' record, or this many
# times its usual demand.
_HEADROOM = 2


class Forecast(DemandForecast):
    def __init__(self, known: Description, perceptron: Perceptron, horizon: int) -> None:
        self._known, self._heads = known, perceptron.predict(known.features)
        heads, exposure = self._heads, known.exposure[:, :horizon]
        rate = known.base.blend(heads.shares)
        rate = np.repeat(rate, known.exposure.shape[1] // rate.shape[1], axis=1)[:, :horizon]
        own = known.window_of(0 * known.window, known.window)
        so_far = own._replace(reach=running_total(exposure).T / known.window_exposure)
        total = likelihood.mean(heads, so_far, running_total(rate * exposure).T).value
        surprise = expit(heads.surprise)
        self._weights = np.column_stack([1 - surprise, surprise])
        # The model may meet features that it never saw, and must not run away with them.
        usual = read_curve(total.T, known.window)
        self._ceiling = np.maximum(known.record, _HEADROOM * usual)
        highest = self._ceiling / np.maximum(usual, TINY)
        levels = np.minimum(likelihood.levels(heads, so_far), np.maximum(highest, 1)[:, None])
        level = (self._weights * levels).sum(axis=1)
        self._levels = levels / level[:, None]
        self.cumulative = np.maximum.accumulate((total * level).T, axis=1)
        spread = likelihood.spread(heads, own._replace(parameter_uncertainty=0 * level))
        self.dispersion = (self._weights * self._levels * (spread.unit + spread.dispersion)).sum(1)

    @remembered
    def between(self, start: Floats, end: Floats) -> Distribution:
        window = self._known.window_of(start, end)
        unit, dispersion, level_variance, *_ = likelihood.spread(self._heads, window)
        mean = np.maximum(self.mean(end) - self.mean(start), 0)[:, None] * self._levels
        ceiling = (self._ceiling * np.maximum(window.reach, 1))[:, None]
        ratio = np.minimum(unit + dispersion + level_variance * mean, np.maximum(ceiling, unit))
        return Mixture(list(self._weights.T), list(map(Counts, mean.T, (mean * ratio).T)))
