"""Whole-number demand with any mean and variance."""

import math
from typing import Any

import numpy as np
from numba import njit
from numpy.typing import ArrayLike
from scipy.special import betainc

from restock.estimation.distributions.base import Distribution, Floats

# Poisson is the limit of both neighbours; this near it, the negative binomial stands in.
_POISSON = 1e-8
_ADDED = 150


class Counts(Distribution):
    """Negative binomial, Poisson or binomial, as the variance is above, at or below the mean.

    Where a binomial's trials are not whole, it has one more with the fractional part as its
    chance. That keeps the mean, and adds at most a quarter to the variance.

    >>> [float(Counts(5, variance).ppf(0.95)) for variance in (0, 5, 30)]
    [5.0, 9.0, 16.0]
    """

    discrete = True

    def __init__(self, mean: ArrayLike, variance: ArrayLike) -> None:
        mean, variance = np.broadcast_arrays(np.asarray(mean, float), np.asarray(variance, float))
        self.arguments, self._mean = (mean, variance), mean
        excess = np.where(mean > 0, variance / np.where(mean > 0, mean, 1) - 1, 0.0)
        self._steady = excess < -_POISSON
        excess = np.where(self._steady, -excess, np.maximum(excess, _POISSON))
        size = mean / excess
        self._size = np.where(self._steady, np.floor(size + 1e-9), size)
        self._extra = np.maximum(size - self._size, 0)
        self._chance = np.where(self._steady, excess, excess / (1 + excess))
        self._spread = np.where(self._steady, 1 - excess, 1 + excess)

    def mean(self) -> Any:
        return self._mean[()]

    def var(self) -> Any:
        return (self._mean * self._spread + self._extra * (1 - self._extra) * self._chance**2)[()]

    def cdf(self, x: ArrayLike) -> Any:
        return (1 - self._above(np.floor(x), 0, self._extra))[()]

    def shortage(self, x: ArrayLike) -> Any:
        whole = np.floor(x)
        # Weighting by size gives the same family, with one trial fewer or one success more.
        extra = self._extra * (self._size + 1) / np.maximum(self._size + self._extra, 1e-300)
        weighted = self._above(whole - 1, np.where(self._steady, -1, 1), extra)
        return np.maximum(
            self._mean * weighted - np.asarray(x) * self._above(whole, 0, self._extra), 0
        )

    def _above(self, whole: Floats, shift: ArrayLike, extra: Floats) -> Floats:
        other = self._size + shift - np.where(self._steady, whole, 0)
        tail = self._tail(whole, other)
        if extra.any():
            tail += extra * (self._tail(whole, np.where(extra > 0, other + 1, 0)) - tail)
        return tail

    def _tail(self, whole: Floats, other: Floats) -> Floats:
        """The regularised incomplete beta function, which gives both families' tails."""
        table = np.empty((3, *other.shape))
        table[0], table[1], table[2] = whole, other, self._chance
        counts, others, chances = table.reshape(3, -1)
        tail = np.empty(len(counts))
        _add_up(counts, others, chances, tail)
        far = np.flatnonzero(tail < 0)
        if len(far):
            tail[far] = betainc(counts[far] + 1, others[far], chances[far])
        return tail.reshape(other.shape)


@njit(cache=True, nogil=True, error_model="numpy")
def _add_up(counts: Floats, others: Floats, chances: Floats, tail: Floats) -> None:
    """Term by term, which is several times quicker than SciPy for small counts; else -1."""
    for row in range(len(tail)):
        count, other, chance = counts[row], others[row], chances[row]
        if count < 0 or not other > 0:
            tail[row] = count < 0
        elif not count <= _ADDED:
            tail[row] = -1
        else:
            term = total = math.exp(other * math.log1p(-chance))
            for value in range(int(count)):
                term *= chance * (other + value) / (value + 1)
                total += term
            tail[row] = max(1 - total, 0.0)
