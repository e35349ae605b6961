"""Items that stopped selling although counts show stock on the shelf.

Without counts a long silence may be a stock-out, after which sales come back, and every method
hedges for that. With them the zeros are true, and the hedge would only buy more of a dead item.
"""

import numpy as np

from restock.estimation.distributions.base import Distribution, Floats
from restock.estimation.distributions.counts import Counts
from restock.estimation.distributions.demand_forecast import (
    Blend,
    DemandForecast,
    read_curve,
    running_total,
)
from restock.estimation.history.panel import Panel

_SHORTEST_DAYS = 14
_LONGEST_DAYS = 120  # by then every method has given the item up, or is waiting for its season
_LIFE_DAYS, _FEWEST_PERIODS = 91, 6  # before the silence, over which the usual rate is taken
_RAREST_SILENT_DAY = 0.01
# Real items often come back from a silence with a chance of 10⁻⁶ by their own rate. The belief that
# one has stopped grows from none at the first of these powers of ten to `_SUREST` at the second.
_SURPRISES, _SUREST = (8, 40), 0.98


def unless_stopped(forecast: DemandForecast, panel: Panel) -> DemandForecast:
    """The forecast, blended with next to no demand where a series seems to have stopped."""
    if panel.stocked_silence is None:
        return forecast
    days = panel.stocked_silence * panel.calendar.days
    rows = np.flatnonzero((days >= _SHORTEST_DAYS) & (days <= _LONGEST_DAYS))
    weight, size = np.zeros((2, len(panel)))
    weight[rows], size[rows] = _belief(panel.take(rows), panel.stocked_silence[rows])
    if not weight.any():
        return forecast
    trading = running_total(panel.opens(forecast.cumulative.shape[1] - 1))
    stopped = _Stopped(trading, size / (panel.stocked_silence + 1), np.maximum(size, 1))
    weight *= stopped.cumulative[:, -1] < forecast.cumulative[:, -1]
    return Blend([1 - weight, weight], [forecast, stopped])


def _belief(panel: Panel, silence: Floats) -> tuple[Floats, Floats]:
    """The chance that each series has stopped, and its usual demand in a period with a sale."""
    calendar, demand, age = panel.calendar, panel.demand[:, ::-1], np.arange(panel.periods)
    since = (demand > 0).argmax(axis=1)[:, None]
    life = (age >= since) & (age < since + max(_LIFE_DAYS / calendar.days, _FEWEST_PERIODS))
    life &= panel.seen[:, ::-1]
    periods, sales = np.maximum(life.sum(axis=1), 1), ((demand > 0) & life).sum(axis=1)
    total, squares = ((x * life).sum(axis=1) for x in (demand, demand.astype(float) ** 2))
    mean = total / periods
    odds = np.maximum((squares / periods - mean**2) / (mean + 1e-9) - 1, 1e-6)
    # The chance of a silent period: as seen, or by the negative binomial where none was.
    chance = np.maximum(1 - sales / periods, np.exp(-mean * np.log1p(odds) / odds))
    surprise = -silence * np.log10(np.maximum(chance, _RAREST_SILENT_DAY**calendar.days))
    a_year_ago = (age >= calendar.per_year) & (age < calendar.per_year + since)
    paused = (demand * a_year_ago).sum(axis=1) < mean * (panel.seen[:, ::-1] & a_year_ago).sum(
        1
    ) / 4
    judged = ~paused & (periods >= _FEWEST_PERIODS)
    return np.interp(surprise, _SURPRISES, (0, _SUREST)) * judged, total / np.maximum(sales, 1)


class _Stopped(DemandForecast):
    """Sales of the usual size, at a rate that rests on one sale in the whole silence."""

    def __init__(self, trading: Floats, rate: Floats, size: Floats) -> None:
        self.cumulative, self.dispersion = trading * rate[:, None], size

    def between(self, start: Floats, end: Floats) -> Distribution:
        mean = np.maximum(read_curve(self.cumulative, end) - read_curve(self.cumulative, start), 0)
        return Counts(mean, mean * (self.dispersion + mean))
