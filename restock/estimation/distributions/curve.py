"""A continuous distribution known on a fine grid."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from restock.estimation.distributions import checks
from restock.estimation.distributions.base import TIE, Distribution, Floats


class Curve(Distribution):
    """A cdf that runs straight from knot to knot, and jumps at a repeated knot.

    The exact mean and variance are given, since the grid would blur them.
    """

    def __init__(self, knots: Floats, levels: Floats, mean: float, variance: float) -> None:
        self._knots, self._levels, self._mean, self._variance = knots, levels, mean, variance
        areas = np.diff(knots) * (1 - (levels[1:] + levels[:-1]) / 2)
        self._excess = np.append(np.cumsum(areas[::-1])[::-1], 0)

    def mean(self) -> float:
        return self._mean

    def var(self) -> float:
        return self._variance

    def cdf(self, x: ArrayLike) -> Any:
        return np.interp(np.asarray(x, dtype=float), self._knots, self._levels)

    def ppf(self, q: ArrayLike) -> Any:
        q = checks.share(q, "q")
        after = np.maximum(np.searchsorted(self._levels, q - TIE), 1)
        low, rise = self._levels[after - 1], self._levels[after] - self._levels[after - 1]
        part = np.minimum((q - low) / np.where(rise > 0, rise, 1), 1)
        return self._knots[after - 1] + part * (self._knots[after] - self._knots[after - 1])

    def shortage(self, x: ArrayLike) -> Any:
        x = np.asarray(x, dtype=float)
        after = np.minimum(np.searchsorted(self._knots, x), self._knots.size - 1)
        above = 1 - (self.cdf(x) + self._levels[after]) / 2
        return self._excess[after] + np.maximum(self._knots[after] - x, 0) * above
