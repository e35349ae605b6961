"""A frozen SciPy distribution, with the expected shortage that SciPy lacks."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from restock.estimation.distributions.base import TIE, Distribution, Floats

# For these families E(D − x)⁺ = (mean − x)·P(D > x) + kernel(x)·density(x), in standard form.
_KERNELS: dict[str, Callable[..., Any]] = {
    "poisson": lambda x, mean: mean,
    "binom": lambda x, n, p: (n - x) * p,
    "nbinom": lambda x, n, p: (n + x) * (1 - p) / p,
    "geom": lambda x, p: x * (1 - p) / p,
    "randint": lambda x, low, high: (x + 1 - low) * (high - 1 - x) / 2,
    "hypergeom": lambda x, total, good, drawn: (good - x) * (drawn - x) / total,
    "expon": lambda x: x,
    "gamma": lambda x, shape: x,
    "erlang": lambda x, shape: x,
    "uniform": lambda x: x * (1 - x) / 2,
    "t": lambda x, df: (df + x * x) / (df - 1),
}
_CELLS_AT_ONCE, _CELLS_A_POINT = 2**20, 100


def parameters(frozen: Any) -> tuple[list[Floats], Floats, Floats]:
    """The shapes, location and scale of a frozen distribution, however they were passed."""
    shapes = (frozen.dist.shapes or "").replace(",", " ").split()
    given = dict(zip([*shapes, "loc", "scale"], frozen.args, strict=False))
    given = {"loc": 0, "scale": 1} | given | frozen.kwds
    *values, loc, scale = (np.asarray(given[key], dtype=float) for key in [*shapes, "loc", "scale"])
    return values, loc, scale


class Frozen(Distribution):
    """Any of SciPy's families. Its parameters may be arrays."""

    def __init__(self, frozen: Any) -> None:
        self._frozen = frozen
        self._family = frozen.dist
        self._shapes, self._loc, self._scale = parameters(frozen)
        self._counts = hasattr(self._family, "pmf")
        self.discrete = self._counts and bool(np.all(self._loc == np.floor(self._loc)))
        with np.errstate(all="ignore"):  # SciPy works out skewness too, which may divide by zero
            self._mean, self._var = frozen.stats("mv")

    def mean(self) -> Any:
        return self._mean

    def var(self) -> Any:
        return self._var

    def cdf(self, x: ArrayLike) -> Any:
        x = np.asarray(np.floor(x) if self.discrete else x)
        if self.discrete and self._family.name not in _KERNELS and not np.ndim(self._mean):
            # Where a family has no closed form, SciPy sums the masses afresh for every x.
            low = self._frozen.support()[0]
            if 0 < x.max(initial=low) - low < x.size * _CELLS_A_POINT:
                below = np.append(0, np.cumsum(self._frozen.pmf(np.arange(low, x.max() + 1))))
                return np.minimum(below[np.maximum(x - low + 1, 0).astype(np.int64)], 1)
        return self._frozen.cdf(x)

    def ppf(self, q: ArrayLike) -> Any:
        q = np.asarray(q, dtype=float)
        found = self._frozen.ppf(np.maximum(q - TIE, q / 2) if self._counts else q)
        return np.maximum(found, self._frozen.support()[0])

    def shortage(self, x: ArrayLike) -> Any:
        z = (np.asarray(x, dtype=float) - self._loc) / self._scale
        mean = (self._mean - self._loc) / self._scale
        if self._family.name in _KERNELS:
            excess = self._by_kernel(z, mean)
        elif self._counts:
            excess = mean - z + self._summed_leftover(z)
        else:
            excess = self._integrated(z)
        return self._scale * np.maximum(excess, 0)

    def _by_kernel(self, z: Floats, mean: Floats) -> Floats:
        at = np.floor(z) if self._counts else z
        density = (self._family.pmf if self._counts else self._family.pdf)(at, *self._shapes)
        kernel = _KERNELS[self._family.name](at, *self._shapes)
        inside = kernel * np.where(kernel == 0, 0, density)
        return (mean - z) * self._family.sf(at, *self._shapes) + inside

    def _summed_leftover(self, z: Floats) -> Floats:
        """Sums the lower tail, which is short even where the upper one is heavy."""
        low, z = np.broadcast_arrays(self._family.ppf(1e-16, *self._shapes), z)
        total = np.zeros(z.shape)
        span, stride = int(np.max(z - low, initial=0)) + 1, max(_CELLS_AT_ONCE // z.size, 1)
        for start in range(0, span, stride):
            values = np.add.outer(np.arange(start, min(start + stride, span)), low)
            total += (np.maximum(z - values, 0) * self._family.pmf(values, *self._shapes)).sum(0)
        return total

    def _integrated(self, z: Floats) -> Floats:
        """Integrates over probability, so that the answer does not depend on the units."""
        from scipy.integrate import tanhsinh

        def excess(tail: Floats, z: Floats, *shapes: Floats) -> Floats:
            return self._family.isf(tail, *shapes) - z

        tail = self._family.sf(z, *self._shapes)
        found = tanhsinh(excess, 0, tail, args=(z, *self._shapes), atol=1e-13, maxlevel=7)
        return np.where(tail > 1e-300, found.integral, 0)
