"""A distribution given by a list of values and their probabilities."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from restock.errors import InputError
from restock.estimation.distributions import checks
from restock.estimation.distributions.base import TIE, Distribution, Floats

MOST_VALUES = 2**23
_TAIL = 1e-13


class Tabulated(Distribution):
    """Finitely many `values`, rising, each with its entry of `probabilities`.

    >>> Tabulated([0, 5], [0.75, 0.25]).ppf([0.75, 0.8])
    array([0., 5.])
    """

    def __init__(self, values: ArrayLike, probabilities: ArrayLike) -> None:
        distinct, place = np.unique(np.asarray(values, dtype=float), return_inverse=True)
        weights = np.bincount(place.ravel(), np.ravel(probabilities))
        self.values: Floats = distinct[weights > 0]
        self.probabilities: Floats = weights[weights > 0] / weights.sum()
        self.discrete = bool(np.all(self.values == np.floor(self.values)))
        # Summing each tail from its own end keeps small probabilities accurate.
        self._below = np.minimum(np.append(0, np.cumsum(self.probabilities)), 1)
        self._below[-1] = 1
        self._above = _sums_to_end(self.probabilities)
        self._excess = _sums_to_end(self._above[1:-1] * np.diff(self.values))

    def mean(self) -> float:
        return float(self.values @ self.probabilities)

    def var(self) -> float:
        return float((self.values - self.mean()) ** 2 @ self.probabilities)

    def cdf(self, x: ArrayLike) -> Any:
        return self._below[np.searchsorted(self.values, np.asarray(x), side="right")]

    def pmf(self, x: ArrayLike) -> Any:
        """P(D = x)."""
        place = self._next(x)
        return self.probabilities[place] * (self.values[place] == x)

    def ppf(self, q: ArrayLike) -> Any:
        q = checks.share(q, "q")
        return self.values[np.searchsorted(self._below[1:], np.maximum(q - TIE, q / 2))]

    def shortage(self, x: ArrayLike) -> Any:
        place = self._next(x)
        return self._excess[place] + self._above[place] * np.maximum(self.values[place] - x, 0)

    def _next(self, x: ArrayLike) -> Any:
        return np.minimum(np.searchsorted(self.values, np.asarray(x)), self.values.size - 1)


def _sums_to_end(terms: Floats) -> Floats:
    return np.append(np.cumsum(terms[::-1])[::-1], 0)


def tabulate(distribution: Distribution, name: str) -> Tabulated:
    """One whole-valued distribution as a table, less tails too thin to show in a float."""
    if isinstance(distribution, Tabulated):
        return distribution
    low = _tail_end(distribution, -1, name)
    values = np.arange(low, _tail_end(distribution, 1, name) + 1)
    below = np.maximum.accumulate(distribution.cdf(values))
    kept = slice(np.searchsorted(below, _TAIL), np.searchsorted(below, 1 - _TAIL) + 1)
    return Tabulated(values[kept], np.diff(below[kept], prepend=0))


def _tail_end(distribution: Distribution, side: int, name: str) -> float:
    reach = 4 * np.ceil(distribution.std()) + 1
    while reach <= MOST_VALUES / 2:
        end = np.round(distribution.mean()) + side * reach
        if (1 - distribution.cdf(end) if side > 0 else distribution.cdf(end)) < _TAIL:
            return float(end)
        reach *= 2
    raise InputError(
        f"{name} spreads over more than {MOST_VALUES:,} values, the limit for exact work.",
        "Count it in larger units, or use a normal approximation.",
    )
