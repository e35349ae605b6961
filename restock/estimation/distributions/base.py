"""What every distribution can answer. Parameters may be arrays, and broadcast as SciPy's do."""

from abc import ABC, abstractmethod
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri

from restock.estimation.distributions.search import least_integer, least_real

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]

# A probability this close to a target has reached it, so that rounding cannot break a tie.
TIE = 1e-10


class Distribution(ABC):
    """The distribution of a quantity, or of an array of quantities."""

    discrete: bool = False
    """Whether all values are whole numbers."""

    _labels: Any = None
    """The items' labels, where a model made this from labelled arguments."""

    @abstractmethod
    def mean(self) -> Any:
        """The expected value."""

    @abstractmethod
    def var(self) -> Any:
        """The variance."""

    @abstractmethod
    def cdf(self, x: ArrayLike) -> Any:
        """P(D ≤ x)."""

    @abstractmethod
    def shortage(self, x: ArrayLike) -> Any:
        """E(D − x)⁺: the expected units short with a stock of x."""

    def std(self) -> Any:
        """The standard deviation."""
        return np.sqrt(self.var())

    def leftover(self, x: ArrayLike) -> Any:
        """E(x − D)⁺: the expected units left from a stock of x."""
        return np.maximum(np.asarray(x) - self.mean() + self.shortage(x), 0)

    def ppf(self, q: ArrayLike) -> Any:
        """The smallest value whose probability reaches q."""
        q = np.asarray(q, dtype=float)
        if self.discrete:
            return self.whole_quantile(q)
        return least_real(lambda x: self.cdf(x) >= q, self.mean() + 0 * q, self.std())[()]

    def whole_quantile(self, q: ArrayLike) -> Any:
        """The smallest whole number whose probability reaches q."""
        q = np.asarray(q, dtype=float)
        reach = np.maximum(q - TIE, q / 2)
        sd = np.nan_to_num(self.std(), posinf=1)
        guess = self.mean() + ndtri(np.clip(q, 0.01, 0.99)) * sd
        return least_integer(lambda x: self.cdf(x) >= reach, guess, sd / 4)[()]

    def __repr__(self) -> str:
        mean, sd = (np.array2string(np.asarray(x), precision=4) for x in (self.mean(), self.std()))
        return f"Distribution(mean={mean}, sd={sd})"


def variance_of_sum(variances: Floats, sds: Floats, correlation: Floats) -> Floats:
    """Of equally correlated parts, from the sums of their variances and standard deviations."""
    return variances + correlation * (sds**2 - variances)
