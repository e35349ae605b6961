"""One of several distributions, chosen at random."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from restock.estimation.distributions.base import Distribution


class Mixture(Distribution):
    """Component k with probability `weights[k]`, which may be an array."""

    def __init__(self, weights: Sequence[ArrayLike], components: Sequence[Distribution]) -> None:
        self.weights = [np.asarray(weight, dtype=float) for weight in weights]
        self.components = list(components)
        self.discrete = all(component.discrete for component in components)

    def mean(self) -> Any:
        return self._average(lambda part: part.mean())

    def var(self) -> Any:
        mean = self.mean()
        return self._average(lambda part: part.var() + (part.mean() - mean) ** 2)

    def cdf(self, x: ArrayLike) -> Any:
        return np.minimum(self._average(lambda part: part.cdf(x)), 1)

    def shortage(self, x: ArrayLike) -> Any:
        return self._average(lambda part: part.shortage(x))

    def _average(self, figure: Callable[[Distribution], Any]) -> Any:
        return sum(
            weight * np.where(weight > 0, figure(part), 0)
            for weight, part in zip(self.weights, self.components, strict=True)
        )
