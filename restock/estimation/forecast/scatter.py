"""How widely each series has scattered: from period to period, and in its rate."""

import numpy as np

from restock.estimation.distributions.base import Floats
from restock.estimation.distributions.demand_forecast import running_total
from restock.estimation.forecast.exposure import TINY, Exposed


def noise(past: Exposed, size: Floats) -> Floats:
    """Variance ÷ mean, from how neighbouring periods split their sum; drift hardly enters."""
    sold, usual = past.demand[:, -364:], past.past[:, -364:]
    age = np.arange(sold.shape[1] - 1, dtype=np.float32)[::-1]
    decay = 0.5 ** (age / max(sold.shape[1] / 3, 26))
    pair = sold[:, 1:] + sold[:, :-1]
    share = usual[:, 1:] / (usual[:, 1:] + usual[:, :-1] + 1e-30)
    expected = pair * share
    spread = expected * (1 - share)
    own = ((sold[:, 1:] - expected) ** 2 @ decay) / ((spread @ decay).astype(float) + TINY)
    pairs = ((spread > 0) @ decay).astype(float)
    # Before any evidence, a period's demand is taken to be Poisson, and good to 30% at best.
    guess = np.maximum(0.1 * size, 1)
    doubt = 2 / (1 + (pairs / 8) ** 2)
    return np.maximum((own * pairs + doubt * guess) / (pairs + doubt), 1e-3)


def wander(past: Exposed, noise: Floats, window: Floats) -> tuple[Floats, Floats]:
    """Squared errors of a plain forecast over `window` buckets, in the last two years.

    The first result is their part beyond noise, relative to the squared mean. The second is the
    whole of them, as a multiple of what noise explains.
    """
    sold, exposure = past.sold[:, -104:], past.exposure[:, -104:]
    length = sold.shape[1]
    gap = np.arange(length) - np.arange(length)[:, None]
    before = np.where(gap > 0, 0.5 ** (gap / 6), 0)
    known = exposure @ before
    actual, coming = (_next(values, np.rint(window).astype(int)) for values in (sold, exposure))
    reach = coming / (known + TINY)
    expected = sold @ before * reach
    weight = (known > 0) * 0.5 ** (np.arange(length)[::-1] / 20)
    size = (actual + expected) / 2
    error = np.einsum("ij,ij->i", weight, (actual - expected) ** 2)
    chance = noise * np.einsum("ij,ij,ij->i", weight, size, 1 + reach / 2)
    square = np.einsum("ij,ij,ij->i", weight, size, size)
    count = np.einsum("ij,ij->i", weight, size > 0) / window
    excess = (np.maximum(error - chance, 0) + 0.1 * chance) / (square + TINY)
    relative = (np.minimum(excess, 2) * count + 0.04 / (1 + count)) / (count + 1)
    return relative + 1e-5, ((error + TINY) / (chance + TINY) * count + 1) / (count + 1)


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
