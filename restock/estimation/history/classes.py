"""Kinds of series, by which methods are chosen and results reported."""

import numpy as np
from numba import njit

from restock.estimation.distributions.base import Floats, Ints
from restock.estimation.history.panel import Panel

CLASSES = ("fast smooth", "fast lumpy", "slow smooth", "slow lumpy", "new")

# The cut-offs of Syntetos, Boylan and Croston (2005), applied to weeks (or months).
_FAST_SHARE = 1 / 1.32
_LUMPY_SPREAD = 0.49
_NEW_DAYS = 91


def classify(panel: Panel) -> Ints:
    """An index into `CLASSES`, from the last year."""
    bucket = panel.calendar.bucket
    sold, seen = (
        in_buckets(table[:, -panel.calendar.per_year :], bucket)
        for table in (panel.demand, panel.seen)
    )
    sales = (sold > 0).sum(axis=1)
    slow = sales < _FAST_SHARE * np.maximum((seen > 0).sum(axis=1), 1)
    lumpy = sales * (sold**2).sum(axis=1) > (1 + _LUMPY_SPREAD) * sold.sum(axis=1) ** 2
    age = (panel.periods - panel.seen.argmax(axis=1)) * panel.calendar.days
    return np.where(age < _NEW_DAYS, CLASSES.index("new"), 2 * slow + lumpy)


def in_buckets(values: np.ndarray, bucket: int) -> np.ndarray:
    """Sums of `bucket` neighbouring columns, the last sum ending with the last column."""
    if bucket == 1:
        return values.astype(float)
    sums = np.empty((len(values), -(-values.shape[1] // bucket)))
    _add_up(
        values if values.dtype == float else values.astype(np.float32, copy=False), bucket, sums
    )
    return sums


@njit(cache=True, nogil=True)
def _add_up(values: np.ndarray, bucket: int, sums: Floats) -> None:
    width = np.uint64(bucket)
    for row in range(len(values)):
        start = np.uint64(0)
        end = np.uint64(values.shape[1] - (sums.shape[1] - 1) * bucket)
        for column in range(sums.shape[1]):
            total = 0.0
            for period in range(start, end):
                total += values[row, period]
            sums[row, column], start, end = total, end, end + width
