"""Whole-number demand with any mean and variance."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc

from restock.estimation.distributions.base import Distribution, Floats

# Poisson is the limit of both neighbours; this near it, the negative binomial stands in.
_POISSON = 1e-8


class Counts(Distribution):
    """Negative binomial, Poisson or binomial, as the variance is above, at or below the mean.

    A binomial needs a whole number of trials. They are rounded up, so its variance may be a
    little more than was asked for.

    >>> float(Counts(5, 5).ppf(0.95)), float(Counts(5, 30).ppf(0.95)), float(Counts(5, 0).ppf(0.95))
    (9.0, 16.0, 5.0)
    """

    discrete = True

    def __init__(self, mean: ArrayLike, variance: ArrayLike) -> None:
        mean, variance = np.broadcast_arrays(np.asarray(mean, float), np.asarray(variance, float))
        self._mean = mean
        safe = np.where(mean > 0, mean, 1.0)
        excess = np.where(mean > 0, variance / safe - 1, 0.0)
        self._steady = excess < -_POISSON
        excess = np.where(self._steady, excess, np.maximum(excess, _POISSON))
        trials = np.maximum(np.ceil(safe / np.abs(excess) - 1e-9), 1)
        self._size = np.where(self._steady, trials, safe / excess)
        chance = np.where(self._steady, safe / trials, excess / (1 + np.abs(excess)))
        self._chance = np.where(mean > 0, np.minimum(chance, 1), 0.0)

    def mean(self) -> Any:
        return self._mean[()]

    def var(self) -> Any:
        rest = 1 - self._chance
        return (self._mean * np.where(self._steady, rest, 1 / np.maximum(rest, 1e-300)))[()]

    def cdf(self, x: ArrayLike) -> Any:
        return (1 - self._above(np.floor(x), self._size))[()]

    def shortage(self, x: ArrayLike) -> Any:
        whole = np.floor(x)
        # Weighting by size gives the same family, with one trial fewer or one success more.
        weighted = self._above(whole - 1, self._size + np.where(self._steady, -1, 1))
        return np.maximum(self._mean * weighted - np.asarray(x) * self._above(whole, self._size), 0)

    def _above(self, whole: Floats, size: Floats) -> Floats:
        other = np.where(self._steady, size - whole, size)
        tail = np.array(np.broadcast_to(whole < 0, other.shape), dtype=float)
        return betainc(whole + 1, other, self._chance, out=tail, where=(whole >= 0) & (other > 0))
