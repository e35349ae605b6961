"""Stock by age. What expires first is sold first, so a lot is lost if demand does not reach it."""

from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import Floats, Ints
from restock.estimation.distributions.demand_forecast import DemandForecast
from restock.estimation.distributions.extrapolated import Extrapolated


class Lots(NamedTuple):
    """Stock on hand that will expire, sorted by series and then by time. The rest keeps."""

    series: Ints
    quantity: Floats
    time: Floats
    """The periods until it can no longer be sold."""

    @classmethod
    def none(cls) -> "Lots":
        return cls(np.zeros(0, np.int64), np.zeros(0), np.zeros(0))

    def total(self, series: int, before: Floats | None = None) -> Floats:
        """By series: all of its lots, or those that expire `before` its time."""
        chosen = True if before is None else self.time < before[self.series]
        return np.bincount(self.series, self.quantity * chosen, series).astype(float)


def unsold(forecast: DemandForecast, lots: Lots) -> Floats:
    """By lot: how much of it is expected to expire.

    A lot is reached once the earlier ones are gone. Their waste is taken at its mean, which is
    exact for the first lot and where the earlier ones are sure to sell or sure to be left.
    """
    forecast, series = Extrapolated(forecast), len(forecast.cumulative)
    rank = np.arange(len(lots.series)) - np.searchsorted(lots.series, lots.series)
    waste, sold_before = np.zeros(len(rank)), np.zeros(series)
    for place in range(rank.max(initial=-1) + 1):
        nth = np.flatnonzero(rank == place)
        rows, (time, quantity) = lots.series[nth], np.zeros((2, series))
        time[rows], quantity[rows] = lots.time[nth], lots.quantity[nth]
        demand = forecast.over(time)
        sold = demand.shortage(sold_before) - demand.shortage(sold_before + quantity)
        sold = np.clip(sold, 0, quantity)
        waste[nth], sold_before = (quantity - sold)[rows], sold_before + sold
    return waste
