"""How widely each series has scattered: from period to period, and in its rate."""

import numpy as np

from restock.estimation.distributions.base import Floats
from restock.estimation.distributions.demand_forecast import running_total
from restock.estimation.forecast.profiles import TINY

_PERIODS = 364  # that dispersion is measured on: a year of days, or all weeks or months
_SHORTEST_HALF_LIFE = 26  # periods; otherwise it is a third of those measured
# Before any evidence a period's demand is taken to be Poisson, and good to 30% at best. That guess
# counts for two pairs of periods at first, and fades once there are about eight.
_GUESSED_VARIANCE, _GUESS_PAIRS, _GUESS_FADES_AT = 0.1, 2, 8
_LEAST_DISPERSION = 1e-3  # a constant series still needs a distribution

_BUCKETS = 104  # that a plain forecast is tried on
_PLAIN_HALF_LIFE, _ERROR_HALF_LIFE = 6, 20  # buckets
_LEAST_EXCESS = 0.1  # of the error that chance explains, so that the head has something to scale
_MOST_LEVEL_VARIANCE, _LEAST_LEVEL_VARIANCE = 2, 1e-5
_GUESSED_LEVEL_VARIANCE = 0.04  # a level good to 20%, until there are windows to tell


def of_periods(demand: np.ndarray, exposure: np.ndarray, size: Floats) -> Floats:
    """Variance ÷ mean, from how neighbouring periods split their sum, which drift hardly enters.

    `size` is the usual demand of a period with a sale.
    """
    sold, usual = demand[:, -_PERIODS:], exposure[:, -_PERIODS:]
    age = np.arange(sold.shape[1] - 1, dtype=np.float32)[::-1]
    decay = 0.5 ** (age / max(sold.shape[1] / 3, _SHORTEST_HALF_LIFE))
    pair = sold[:, 1:] + sold[:, :-1]
    share = usual[:, 1:] / (usual[:, 1:] + usual[:, :-1] + 1e-30)
    expected = pair * share
    spread = expected * (1 - share)
    own = ((sold[:, 1:] - expected) ** 2 @ decay) / ((spread @ decay).astype(float) + TINY)
    pairs = ((spread > 0) @ decay).astype(float)
    guess = np.maximum(_GUESSED_VARIANCE * size, 1)
    weight = _GUESS_PAIRS / (1 + (pairs / _GUESS_FADES_AT) ** 2)
    return np.maximum((own * pairs + weight * guess) / (pairs + weight), _LEAST_DISPERSION)


def level_variance(
    sold: Floats, exposure: Floats, dispersion: Floats, window: Floats
) -> tuple[Floats, Floats]:
    """Squared errors of exponential smoothing over `window` buckets, in the recent past.

    The first result is their part beyond dispersion, relative to the squared mean. The second is
    the whole of them, as a multiple of what dispersion explains.
    """
    sold, exposure = sold[:, -_BUCKETS:], exposure[:, -_BUCKETS:]
    length = sold.shape[1]
    gap = np.arange(length) - np.arange(length)[:, None]
    before = np.where(gap > 0, 0.5 ** (gap / _PLAIN_HALF_LIFE), 0)
    known = exposure @ before
    actual, coming = (_next(values, np.rint(window).astype(int)) for values in (sold, exposure))
    reach = coming / (known + TINY)
    expected = sold @ before * reach
    weight = (known > 0) * 0.5 ** (np.arange(length)[::-1] / _ERROR_HALF_LIFE)
    size = (actual + expected) / 2
    error = np.einsum("ij,ij->i", weight, (actual - expected) ** 2)
    chance = dispersion * np.einsum("ij,ij,ij->i", weight, size, 1 + reach / 2)
    square = np.einsum("ij,ij,ij->i", weight, size, size)
    count = np.einsum("ij,ij->i", weight, size > 0) / window
    excess = (np.maximum(error - chance, 0) + _LEAST_EXCESS * chance) / (square + TINY)
    guess = _GUESSED_LEVEL_VARIANCE / (1 + count)
    relative = (np.minimum(excess, _MOST_LEVEL_VARIANCE) * count + guess) / (count + 1)
    misses = ((error + TINY) / (chance + TINY) * count + 1) / (count + 1)
    return relative + _LEAST_LEVEL_VARIANCE, misses


def _next(values: Floats, length: np.ndarray) -> Floats:
    """The sum of each value and those that follow it, up to its row's `length` in all."""
    running, columns = running_total(values), values.shape[1]
    sums = np.empty(values.shape)
    for each in np.unique(length):
        rows = running[length == each]
        sums[length == each] = (
            rows[:, np.minimum(np.arange(columns) + each, columns)] - rows[:, :-1]
        )
    return sums
