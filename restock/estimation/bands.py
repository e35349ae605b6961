"""The mean and the quantiles of demand in each coming period."""

import numpy as np
from scipy.special import gammaincinv

from restock.estimation.distributions.base import Floats
from restock.estimation.distributions.demand_forecast import DemandForecast

QUANTILES = (0.1, 0.5, 0.9)
_COUNTED = 40  # beyond this mean, a gamma is close enough, and quicker than counting up


def bands(forecast: DemandForecast, periods: int) -> tuple[Floats, Floats]:
    """Means by series and period, and each of `QUANTILES` by series and period.

    The quantiles are those of one count distribution with the period's mean and variance.
    """
    zero = np.zeros(len(forecast.cumulative))
    each = (forecast.between(zero + period, zero + period + 1) for period in range(periods))
    mean, variance = np.transpose([(one.mean(), one.var()) for one in each], (1, 2, 0))
    return mean, _quantiles(mean.ravel(), variance.ravel()).reshape(-1, *mean.shape)


def _quantiles(mean: Floats, variance: Floats) -> Floats:
    levels = np.array(QUANTILES)[:, None]
    found = np.zeros((len(levels), len(mean)))
    smooth = (mean > _COUNTED) | (variance < 0.99 * mean)
    scale = np.maximum(variance[smooth] / mean[smooth], 1e-9)
    found[:, smooth] = np.rint(gammaincinv(mean[smooth] / scale, levels) * scale)

    rows = np.flatnonzero(~smooth & (mean > 0))
    odds = np.maximum(variance[rows] / mean[rows] - 1, 1e-8)
    size, ratio = mean[rows] / odds, odds / (1 + odds)
    chance = np.exp(-size * np.log1p(odds))
    below, count = chance, 0
    while len(rows):
        going = below < QUANTILES[-1]
        rows, below = rows[going], below[going]
        size, ratio, chance = size[going], ratio[going], chance[going]
        for column, level in zip(found, QUANTILES, strict=True):
            column[rows[below < level]] = count + 1
        chance = chance * ratio * (size + count) / (count + 1)
        below, count = below + chance, count + 1
    return found
