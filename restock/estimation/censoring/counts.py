"""What closing stock counts say of when the shelf was empty.

Stock falls only by sales, so a count of zero dates the sell-out to the last sale before it. But
books are often wrong, and a false zero would inflate demand. So each *spell* (a run of counts with
none above zero) is first held against the sales.
"""

import math
from enum import IntEnum

import numpy as np
from numba import njit
from numpy.typing import NDArray

from restock.estimation.distributions.base import Flags, Floats, Ints

_LOOK_BACK_DAYS = 28  # an item silent for longer before its first count may have been withdrawn
_SURPRISING = 0.01  # the chance under which a silence is not put down to luck
_RECEIPT_LASTS_DAYS = 7  # a known receipt explains sales between two zeros for this long
_SHRINKAGE = 2.0  # units that may go missing between two counts, besides half of the first
_WORTH_A_WARNING = 3  # contradictions in one series
# A spell is stuck when, with no known receipt, it goes on selling over more than this many counts,
# for this many days, and for this many times as long as the series' other spells do.
_STUCK_COUNTS, _STUCK_DAYS, _STUCK_TIMES = 6, 14, 8
_FEWER_SALES = 1.5  # standard deviations by which a spell must sell less often than usual


class CountFault(IntEnum):
    """Why some of a series' counts of zero were not believed."""

    NONE = 0
    UNTRACKED = 1
    """Never counted above zero, although it sells."""
    STUCK = 2
    """Counted at zero for a long time, although it goes on selling."""
    VANISHED = 3
    """Falls to zero by far more than it sold."""


def read_counts(
    count: np.ndarray, sold: np.ndarray, received: Flags, days: float
) -> tuple[NDArray[np.float32], NDArray[np.int8]]:
    """The share of each period in stock, as in `Panel.in_stock`, and each series' `CountFault`.

    The tables are series by period of `days`. `count` is the closing stock, or NaN.
    """
    in_stock, fault = np.ones(count.shape, np.float32), np.zeros(len(count), np.int8)
    _read(
        count.astype(np.float32, copy=False),
        sold.astype(float, copy=False),
        received,
        days,
        in_stock,
        fault,
    )
    return in_stock, fault


@njit(cache=True, nogil=True, error_model="numpy")
def _read(
    counts: Floats,
    sales: Floats,
    receipts: Flags,
    days: float,
    in_stock: NDArray[np.float32],
    faults: NDArray[np.int8],
) -> None:
    spells = np.empty((counts.shape[1], 6), np.int64)
    for row in range(len(counts)):
        count, sold, received = counts[row], sales[row], receipts[row]
        found, frequency, unexplained, selling = _find_spells(count, sold, received, days, spells)
        if found == 1 and selling and not (count > 0).any():
            faults[row] = CountFault.UNTRACKED.value * (selling >= _WORTH_A_WARNING)
            continue
        vanished = 0
        for index in range(found):
            before, first, last, is_negative, periods, intervals = spells[index]
            if is_negative:
                continue
            others = (unexplained - intervals) / max(found - 1, 1)
            is_long = intervals > _STUCK_COUNTS and intervals > _STUCK_TIMES * others
            if is_long and (last - first) * days >= _STUCK_DAYS:
                faults[row] = CountFault.STUCK.value
                continue
            if before >= 0 and 2 * (sold[before : first + 1].sum() + _SHRINKAGE) < count[before]:
                vanished += 1 + periods
                if periods:
                    continue
                # Written off, so the shelf is empty from here on, though it did not sell out.
                before, first = first, first + 1
            usual = frequency * (last - first)
            quieter = periods < usual - _FEWER_SALES * math.sqrt(max(usual, 0) * (1 - frequency))
            for period in range(first, last + 1):
                if count[period] == 0:
                    if sold[period] or quieter or not periods:
                        _mark(before, period, count, sold, received, frequency, days, in_stock[row])
                    if quieter or not periods:
                        _mark_on(period, count, sold, received, frequency, days, in_stock[row])
                    before = period
        if vanished >= _WORTH_A_WARNING and not faults[row]:
            faults[row] = CountFault.VANISHED.value


@njit(cache=True, nogil=True, error_model="numpy")
def _find_spells(
    count: Floats, sold: Floats, received: Flags, days: float, spells: Ints
) -> tuple[int, float, int, int]:
    """Fill a row of `spells` for each: the count before it or -1, its first and last count,
    whether one is negative, and the periods and the intervals between counts that sold with no
    known receipt.

    Returns the number of spells, the share of the other periods that have a sale, the sum of the
    last column, and the periods within spells that have a sale.
    """
    found, before, is_open, receipt = 0, -1, False, -np.inf
    lived = sales = pending = pending_sales = within = selling = unexplained = 0
    for period in range(len(count)):
        receipt = period if received[period] else receipt
        if sold[period] > 0:
            sales, pending_sales = sales + 1, pending_sales + 1
            pending += (period - receipt) * days >= _RECEIPT_LASTS_DAYS
            lived += not lived
        lived += lived > 0
        if math.isnan(count[period]):
            continue
        if count[period] <= 0 and not is_open:
            spells[found, 0], spells[found, 1] = before, period
            for column in range(3, 6):
                spells[found, column] = 0
            found += 1
        elif count[period] <= 0:
            within, selling = within + (period - before) * (lived > 0), selling + pending_sales
            spells[found - 1, 4] += pending
            spells[found - 1, 5] += pending > 0
            unexplained += pending > 0
        is_open, before, pending, pending_sales = count[period] <= 0, period, 0, 0
        if is_open:
            spells[found - 1, 2] = period
            spells[found - 1, 3] |= count[period] < 0
    frequency = (sales - selling) / max(lived - within, sales - selling + 1)
    return found, frequency, unexplained, selling


@njit(cache=True, nogil=True, error_model="numpy")
def _mark(
    before: int,
    zero: int,
    count: Floats,
    sold: Floats,
    received: Flags,
    frequency: float,
    days: float,
    in_stock: Floats,
) -> None:
    """Mark what the count of `zero` shows, back to the count `before` it at most."""
    last = zero
    while last > before and not sold[last] and not received[last]:
        last -= 1
    silence = zero - last
    if last > before and not sold[last]:
        return
    if before < 0:
        is_dated = silence * days <= _LOOK_BACK_DAYS and (1 - frequency) ** silence < _SURPRISING
    else:
        # A day that sold all of its count was counted in the morning.
        is_dated = last > before or sold[before] >= count[before]
    if silence and not is_dated:
        in_stock[zero] = 0
        return
    for period in range(last + 1, zero + 1):
        in_stock[period] = 0
    if last > before or count[before] > 0:
        in_stock[last] = np.nan


@njit(cache=True, nogil=True, error_model="numpy")
def _mark_on(
    zero: int,
    count: Floats,
    sold: Floats,
    received: Flags,
    frequency: float,
    days: float,
    in_stock: Floats,
) -> None:
    """Mark the periods after the count of `zero`, until stock came.

    Without a receipt, that was the usual wait for a sale before the first sign of stock.
    """
    end, limit = zero + 1, min(len(count), zero + 1 + int(_LOOK_BACK_DAYS / days))
    while end < limit and math.isnan(count[end]) and not sold[end] and not received[end]:
        end += 1
    if end == limit or not received[end]:
        end -= round(1 / max(frequency, 1e-3) - 1)
    for period in range(zero + 1, end):
        in_stock[period] = 0
