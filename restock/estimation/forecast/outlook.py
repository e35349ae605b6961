"""The forecast of many series, by the shared model."""

import numpy as np
from scipy.special import expit

from restock.estimation.distributions.base import Distribution, Floats
from restock.estimation.distributions.counts import Counts
from restock.estimation.distributions.demand_forecast import (
    DemandForecast,
    read_curve,
    running_total,
)
from restock.estimation.distributions.mixture import Mixture
from restock.estimation.forecast import law
from restock.estimation.forecast.exposure import TINY
from restock.estimation.forecast.features import Features
from restock.estimation.forecast.network import Network

# A component's mean, and its variance ÷ mean, have a ceiling: the series' record, or this many
# times its usual demand.
_HEADROOM = 2


class Forecast(DemandForecast):
    def __init__(self, features: Features, network: Network, horizon: int) -> None:
        self._features, self._heads = features, network.heads(features.traits)
        heads, exposure = self._heads, features.exposure[:, :horizon]
        rate = features.rivals.blend(law.shares(heads))
        rate = np.repeat(rate, features.exposure.shape[1] // rate.shape[1], axis=1)[:, :horizon]
        self._exposure = running_total(exposure)
        so_far = self._window(self._exposure.T, self._exposure.T)
        total = law.mean(heads, so_far, running_total(rate * exposure).T).value
        surprise = expit(heads[:, law.SURPRISE])
        self._weights = np.column_stack([1 - surprise, surprise])
        # The network may meet traits that it never saw, and must not run away with them.
        usual = read_curve(total.T, features.window)
        self._ceiling = np.maximum(features.record, _HEADROOM * usual)
        highest = self._ceiling / np.maximum(usual, TINY)
        levels = np.minimum(law.levels(heads, so_far), np.maximum(highest, 1)[:, None])
        level = (self._weights * levels).sum(axis=1)
        self._levels = levels / level[:, None]
        self.cumulative = np.maximum.accumulate((total * level).T, axis=1)
        known = law.spread(heads, self._window(0 * level, features.window_exposure))
        self.dispersion = (self._weights * self._levels * (known.unit + known.noise)).sum(axis=1)

    def between(self, start: Floats, end: Floats) -> Distribution:
        reach = read_curve(self._exposure, end)
        window = self._window(reach - read_curve(self._exposure, start), reach)
        unit, noise, wander = law.spread(self._heads, window)
        mean = np.maximum(self.mean(end) - self.mean(start), 0)[:, None] * self._levels
        ceiling = (self._ceiling * np.maximum(window.reach, 1))[:, None]
        variance = mean * np.minimum(unit + noise + wander * mean, np.maximum(ceiling, unit))
        return Mixture(list(self._weights.T), list(map(Counts, mean.T, variance.T)))

    def _window(self, exposure: Floats, reach: Floats) -> law.Window:
        known = self._features
        doubt = exposure / known.rivals.evidence
        return law.Window(
            known.noise, known.wander, known.leeway, doubt, reach / known.window_exposure
        )
