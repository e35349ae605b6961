"""One of SciPy's random variables, such as `scipy.stats.Uniform(a=0, b=9)`."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from restock.estimation.distributions.base import Distribution, Floats

_CELLS_AT_ONCE = 2**20


class Variable(Distribution):
    """Its parameters may be arrays."""

    def __init__(self, variable: Any) -> None:
        self._variable = variable
        self._mean, self._var = variable.mean(), variable.variance()
        # SciPy does not export the class that tells the two kinds apart.
        self.discrete = any(
            kind.__name__ == "DiscreteDistribution" for kind in type(variable).mro()
        )

    def mean(self) -> Any:
        return self._mean

    def var(self) -> Any:
        return self._var

    def cdf(self, x: ArrayLike) -> Any:
        x = np.asarray(x, dtype=float)
        return self._variable.cdf(np.floor(x) if self.discrete else x)

    def ppf(self, q: ArrayLike) -> Any:
        return self.whole_quantile(q) if self.discrete else self._variable.icdf(np.asarray(q))

    def shortage(self, x: ArrayLike) -> Any:
        x = np.asarray(x, dtype=float) + np.zeros(np.shape(self._mean))
        excess = self._mean - x + self._summed_leftover(x) if self.discrete else self._integrated(x)
        return np.maximum(excess, 0)

    def _summed_leftover(self, x: Floats) -> Floats:
        """The area under the distribution function, up to x."""
        low, total = self.whole_quantile(1e-16) + 0 * x, np.zeros(x.shape)
        span, stride = int(np.max(x - low, initial=0)) + 1, max(_CELLS_AT_ONCE // x.size, 1)
        for start in range(0, span, stride):
            values = np.add.outer(np.arange(start, min(start + stride, span)), low)
            total += (np.clip(x - values, 0, 1) * self.cdf(values)).sum(0)
        return total

    def _integrated(self, x: Floats) -> Floats:
        """Integrates over probability, so that the answer does not depend on the units."""
        from scipy.integrate import tanhsinh

        def excess(tail: Floats) -> Floats:
            if tail.ndim == x.ndim:
                return self._variable.iccdf(tail) - x
            return np.moveaxis(self._variable.iccdf(np.moveaxis(tail, -1, 0)) - x, 0, -1)

        tail = self._variable.ccdf(x)
        found = tanhsinh(excess, 0, tail, atol=1e-13, maxlevel=7, preserve_shape=True)
        return np.where(tail > 1e-300, found.integral, 0)
