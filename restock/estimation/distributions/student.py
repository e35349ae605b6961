"""Student's distribution, and the normal as its limit."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri, poch, stdtr, stdtrit

from restock.estimation.distributions.base import Distribution, Floats


class Student(Distribution):
    """loc + scale·t on `df` degrees of freedom; the normal where `df` is infinite.

    >>> round(float(Student(100, 10, 7).ppf(0.95)), 2), round(float(Student(100, 10).ppf(0.95)), 2)
    (118.95, 116.45)
    """

    def __init__(self, loc: ArrayLike, scale: ArrayLike, df: ArrayLike = np.inf) -> None:
        self.arguments = self.loc, self.scale, self.df = np.broadcast_arrays(
            *(np.asarray(x, dtype=float) for x in (loc, scale, df))
        )
        self._normal = np.isinf(self.df)
        self._finite_df = np.where(self._normal, 3.0, self.df)

    def mean(self) -> Any:
        return self.loc[()]

    def var(self) -> Any:
        df = self._finite_df
        widening = np.where(df > 2, df / np.where(df > 2, df - 2, 1), np.inf)
        return (self.scale**2 * np.where(self._normal | (self.scale == 0), 1, widening))[()]

    def cdf(self, x: ArrayLike) -> Any:
        return np.where(self.scale > 0, self._below(self._standard(x)), self.loc <= x)[()]

    def ppf(self, q: ArrayLike) -> Any:
        t = ndtri(q) if self._normal.all() else stdtrit(self.df, q)
        return (self.loc + self.scale * np.where(self.scale > 0, t, 0))[()]

    def shortage(self, x: ArrayLike) -> Any:
        t, df = self._standard(x), self._finite_df
        density = poch(df / 2, 0.5) / np.sqrt(df * np.pi) * (1 + t * t / df) ** (-(df + 1) / 2)
        heavy = np.where(df > 1, (df + t * t) * density / np.where(df > 1, df - 1, 1), np.inf)
        beyond = np.where(self._normal, np.exp(-t * t / 2) / np.sqrt(2 * np.pi), heavy)
        spread = self.scale * np.where(self.scale > 0, beyond - t * self._below(-t), 0)
        return np.maximum(np.where(self.scale > 0, spread, self.loc - np.asarray(x)), 0)[()]

    def _standard(self, x: ArrayLike) -> Floats:
        return (np.asarray(x) - self.loc) / np.where(self.scale > 0, self.scale, 1)

    def _below(self, t: Floats) -> Floats:
        return ndtr(t) if self._normal.all() else stdtr(self.df, t)
