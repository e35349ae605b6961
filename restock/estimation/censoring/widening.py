"""A wider forecast for the series whose recent demand was mostly estimated rather than seen."""

import numpy as np

from restock.estimation.distributions.base import Distribution, Floats
from restock.estimation.distributions.counts import Counts
from restock.estimation.distributions.demand_forecast import DemandForecast
from restock.estimation.distributions.mixture import Mixture
from restock.estimation.history.panel import Panel

_NEGLIGIBLE = 1e-4  # a relative variance: the rate is known to 1%


def widened(forecast: DemandForecast, panel: Panel) -> DemandForecast:
    """The forecast of a restored panel, with the uncertainty of the restoring added."""
    if panel.restored is None or not (panel.restored.level_variance > _NEGLIGIBLE).any():
        return forecast
    variance = panel.restored.level_variance
    return Widened(forecast, np.where(variance > _NEGLIGIBLE, variance, 0))


class Widened(DemandForecast):
    """The same means, and variances larger by `level_variance` · mean² (Rubin's rule).

    Each window keeps its own distribution for the share of the variance that it had, and is
    otherwise a wider negative binomial.
    """

    def __init__(self, forecast: DemandForecast, level_variance: Floats) -> None:
        self._forecast, self._level_variance = forecast, level_variance
        self.cumulative, self.dispersion = forecast.cumulative, forecast.dispersion

    def between(self, start: Floats, end: Floats) -> Distribution:
        known = self._forecast.between(start, end)
        mean, variance = known.mean(), known.var()
        added = self._level_variance * mean**2
        share = np.nan_to_num(added / (variance + added + 1e-300))
        wide = Counts(mean, np.where(share > 0, 2 * variance + added, mean))
        return Mixture([1 - share, share], [known, wide])
