"""Forecasting by analogy: a new series follows a similar one until its own sales take over."""

import numpy as np

from restock.estimation.distributions.base import Distribution, Floats, Ints
from restock.estimation.distributions.demand_forecast import Blend, DemandForecast
from restock.estimation.distributions.extrapolated import counts, level_variance
from restock.estimation.history.panel import Panel

# How far a new item's rate may be from its like's, as a coefficient of variation, before any sale.
PRIOR_SPREAD = 0.4
_LASTING_SPREAD = 0.1  # the two never move quite together, however long both have sold
_HALF_LIFE_DAYS = 28  # of the sales that set their ratio: a launch's first rush soon passes
_OWN_AFTER_DAYS = 364  # with a year of its own, a series has seen its season too


class Borrowed(DemandForecast):
    """Each series is a multiple of the series `donor_rows` of `donors`, in its own steps.

    The multiple has a gamma prior with mean 1, and is updated with what both sold since the launch.
    """

    def __init__(
        self, panel: Panel, donors: Panel, donor_forecast: DemandForecast, donor_rows: Ints
    ) -> None:
        scale = donors.step[donor_rows] / panel.step
        self.dispersion = np.maximum(donor_forecast.dispersion[donor_rows] * scale, 1e-3)
        age = np.arange(panel.periods)[::-1] * panel.calendar.days
        both = (panel.seen & donors.seen[donor_rows]) * 0.5 ** (age / _HALF_LIFE_DAYS)
        own, theirs = ((both * x).sum(axis=1) for x in (panel.demand, donors.demand[donor_rows]))
        shape = PRIOR_SPREAD**-2 + own / self.dispersion
        multiple = scale * shape / (PRIOR_SPREAD**-2 + theirs * scale / self.dispersion)
        self.cumulative = donor_forecast.cumulative[donor_rows] * multiple[:, None]
        horizon = donor_forecast.cumulative.shape[1] - 1
        level = level_variance(donor_forecast.over(horizon), donor_forecast.dispersion)
        self._spread = level[donor_rows] + 1 / shape + _LASTING_SPREAD**2

    def between(self, start: Floats, end: Floats) -> Distribution:
        mean = np.maximum(self.mean(end) - self.mean(start), 0)
        return counts(mean, self.dispersion, self._spread * mean**2)


def with_analogies(
    own: DemandForecast,
    panel: Panel,
    donors: Panel,
    donor_forecast: DemandForecast,
    donor_rows: Ints,
) -> tuple[DemandForecast, Floats]:
    """The forecast of every series, and the weight of its donor; `donor_rows` is -1 for none."""
    lends = (donor_rows >= 0) & (donors.demand.sum(axis=1) > 0)[donor_rows]
    days_sold = np.count_nonzero(panel.seen, axis=1) * panel.calendar.days
    weight = lends * np.maximum(1 - days_sold / _OWN_AFTER_DAYS, 0)
    if not weight.any():
        return own, weight
    borrowed = Borrowed(panel, donors, donor_forecast, np.maximum(donor_rows, 0))
    return Blend([1 - weight, weight], [own, borrowed]), weight
