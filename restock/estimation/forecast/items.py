"""Sums and means over the locations of each item."""

import numpy as np
from numba import njit

from restock.estimation.distributions.base import Floats, Ints
from restock.estimation.history.panel import Panel


class Items:
    def __init__(self, panel: Panel) -> None:
        self._step = panel.step
        self.of_series = panel.series.item_rank()
        self.alone = bool(np.diff(self.of_series).all())
        """Whether each item has one series."""

    def total(self, values: Floats) -> Floats:
        """For each series, the sum over its item's series."""
        return np.bincount(self.of_series, values).astype(float, copy=False)[self.of_series]

    def mean(self, values: Floats) -> Floats:
        """For each series, the mean over its item's series."""
        return self.total(values) / self.total(np.ones(len(values)))

    def totals(
        self, sold: np.ndarray, exposure: np.ndarray, rate: Floats
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each item's demand in units, and its locations' exposure, weighted by their rates."""
        if self.alone:
            return sold * self._step.astype(sold.dtype)[:, None], exposure
        volume = rate * self._step
        share = volume / np.maximum(self.total(volume), 1e-300)
        return _sums(sold, self._step, self.of_series), _sums(exposure, share, self.of_series)


@njit(cache=True, nogil=True)
def _sums(values: np.ndarray, weight: Floats, item: Ints) -> np.ndarray:
    sums = np.zeros((item[-1] + 1, values.shape[1]), values.dtype)
    for row in range(len(values)):
        total, scale = sums[item[row]], weight[row]
        for column in range(values.shape[1]):
            total[column] += values[row, column] * scale
    return sums
