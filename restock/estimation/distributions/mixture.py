"""One of several distributions, chosen at random."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from restock.estimation.distributions.base import Distribution
from restock.estimation.distributions.search import IDLE


class Mixture(Distribution):
    """Component k with probability `weights[k]`, which may be an array."""

    def __init__(self, weights: Sequence[ArrayLike], components: Sequence[Distribution]) -> None:
        self.weights = [np.asarray(weight, dtype=float) for weight in weights]
        self._used = [None if weight.all() else weight > 0 for weight in self.weights]
        self.components = list(components)
        self.discrete = all(component.discrete for component in components)

    def mean(self) -> Any:
        return self._moments[0]

    def var(self) -> Any:
        return self._moments[1]

    def cdf(self, x: ArrayLike) -> Any:
        return np.minimum(self._average(lambda part, at: part.cdf(at), x), 1)

    def shortage(self, x: ArrayLike) -> Any:
        return self._average(lambda part, at: part.shortage(at), x)

    @cached_property
    def _moments(self) -> tuple[Any, Any]:
        mean = self._average(lambda part, _: part.mean())
        return mean, self._average(lambda part, _: part.var() + (part.mean() - mean) ** 2)

    def _average(self, figure: Callable[[Distribution, Any], Any], x: ArrayLike = 0) -> Any:
        total: Any = 0
        for weight, used, part in zip(self.weights, self._used, self.components, strict=True):
            if used is None:
                total = total + weight * figure(part, x)
            else:
                total = total + weight * np.where(used, figure(part, np.where(used, x, IDLE)), 0)
        return total
