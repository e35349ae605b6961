"""How far customers' cyclic orders run ahead of steady production."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats
from scipy.optimize import brentq
from scipy.special import betainc

from restock.errors import InputError
from restock.estimation.distributions.base import Distribution, Floats
from restock.estimation.distributions.convolution import Term, common_unit, exact_sum
from restock.estimation.distributions.frozen import Frozen
from restock.estimation.distributions.table import Tabulated

MOST_WORK, MOST_UNEQUAL, MOST_ENUMERATED = 2 * 10**9, 1000, 18


def unrelated_cycles(lots: Floats) -> Distribution:
    """The sum of independent deviations, each triangular on ± its lot."""
    sizes, counts = np.unique(lots, return_counts=True)
    terms = [
        Term(Frozen(stats.triang(0.5, -size, 2 * size)), Tabulated([count], [1]))
        for size, count in zip(sizes, counts, strict=True)
    ]
    return exact_sum(terms, "lots")


class CommonCycle(Distribution):
    """Orders so far less production so far, at a random moment of a shared cycle.

    The number k of the n customers who have ordered is uniform, they are a random subset, and the
    moment is then Beta(k + 1, n − k + 1). So this is a finite mixture of beta distributions.
    """

    def __init__(self, lots: Floats) -> None:
        self._lots, self._total = lots, float(lots.sum())
        ordered, self._units, weights = _subsets(lots)
        self._weights = weights / np.bincount(ordered, weights)[ordered] / (lots.size + 1)
        self._before, self._after = ordered + 1.0, lots.size - ordered + 1.0

    def mean(self) -> float:
        return 0.0

    def var(self) -> float:
        return float(self._lots @ self._lots) / 6

    def cdf(self, x: ArrayLike) -> Any:
        return np.clip(1 - self._ahead(x, 0) @ self._weights, 0, 1)

    def ppf(self, q: ArrayLike) -> Any:
        def root(level: float) -> float:
            reach = min(self.std() / np.sqrt(min(level, 1 - level)), self._total)  # Chebyshev
            return brentq(lambda x: self.cdf(x) - level, -reach, reach, xtol=1e-10 * reach)

        return np.vectorize(root)(q)[()]

    def shortage(self, x: ArrayLike) -> Any:
        made = self._total * self._before / (self._lots.size + 2) * self._ahead(x, 1)
        owed = (self._units - np.asarray(x)[..., None]) * self._ahead(x, 0)
        return np.maximum((owed - made) @ self._weights, 0)

    def _ahead(self, x: ArrayLike, moment: int) -> Floats:
        caught_up = np.clip((self._units - np.asarray(x)[..., None]) / self._total, 0, 1)
        return betainc(self._before + moment, self._after, caught_up)


def _subsets(lots: Floats) -> tuple[Any, Any, Any]:
    """The size and total of subsets of the lots, with weights in proportion to their number."""
    count = lots.size
    if np.ptp(lots) == 0:
        return np.arange(count + 1), np.arange(count + 1) * float(lots[0]), np.ones(count + 1)
    unit = float(common_unit([lots]) or 0)
    work = count**2 * lots.sum() / unit if unit else np.inf
    if count <= MOST_ENUMERATED and 2**count < work:
        chosen = np.arange(2**count)[:, None] >> np.arange(count) & 1
        return chosen.sum(1), chosen @ lots, np.ones(2**count)
    if work > MOST_WORK or count > MOST_UNEQUAL:
        raise InputError(
            f"lots are too many or too fine. The exact limits are {MOST_UNEQUAL:,} unequal "
            f"lots, and {MOST_WORK:,} for their number squared times their total in a common unit.",
            'Round the lots, or pass rule="normal".',
        )
    steps = np.sort(np.round(lots / unit).astype(np.int64))
    ways, reach = np.zeros((count + 1, steps.sum() + 1)), 1
    ways[0, 0] = 1
    for done, step in enumerate(steps, 1):
        ways[1 : done + 1, step : step + reach] += ways[:done, :reach].copy()
        reach += step
    sizes, totals = np.nonzero(ways > 1e-15 * ways.sum(1, keepdims=True))
    return sizes, totals * unit, ways[sizes, totals]
