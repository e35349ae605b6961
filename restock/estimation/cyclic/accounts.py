"""Each named customer's orders of each series. All that they buy in a period is one order."""

from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import Floats, Ints
from restock.estimation.history.record import History

FEWEST_ORDERS = 5
_TOP_UP = 0.25  # of a customer's mean order: anything smaller does not restart their cycle
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Orders(NamedTuple):
    """Sorted by series, customer and period. An *account* is one customer of one series."""

    series: Ints
    customer: Ints
    period: Ints
    day: Ints
    lot: Floats
    """In steps."""

    def take(self, rows: np.ndarray) -> "Orders":
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        return Orders._make(column[rows] for column in self)

    def accounts(self) -> tuple[Ints, Ints]:
        """The first row of each account, and its number of rows."""
        first = _starts(self.series, self.customer)
        return first, np.diff(first, append=len(self.series))


def repeat_orders(history: History) -> Orders:
    """The orders, top-ups aside, of the accounts that have enough of them to show a rhythm."""
    sales, panel = history.sales, history.panel
    rows = np.flatnonzero(sales.customer >= 0)
    account = (sales.series[rows].astype(np.int64) << 32) + sales.customer[rows]
    frequent = _may_repeat(account)
    rows, account = rows[frequent], account[frequent]
    day = sales.day[rows].astype(np.int64)
    if not len(rows):
        return Orders(day, day, day, day, np.zeros(0))
    since = day - day.min()
    order = np.argsort(_packed(account) * (since.max() + 1) + since)
    rows, account, day = rows[order], account[order], day[order]
    period = panel.calendar.index(day)
    first = _starts(account, period)
    series, customer = account[first] >> 32, account[first] & 0xFFFFFFFF
    # Rounding makes the sum the same in whatever order a day's rows come.
    lot = np.round(np.add.reduceat(sales.quantity[rows], first) / panel.step[series], 6)
    orders = Orders(series, customer, period[first], day[first], lot)
    first, count = orders.accounts()
    full = lot >= _TOP_UP * np.repeat(np.add.reduceat(lot, first) / count, count)
    enough = np.add.reduceat(full, first, dtype=np.int64) >= FEWEST_ORDERS
    return orders.take(full & np.repeat(enough, count))


def _may_repeat(account: Ints) -> np.ndarray:
    """Counting by hash spares most one-off buyers the sort. A collision only lets one more in."""
    bits = max(len(account).bit_length(), 1)
    slot = ((account.view(np.uint64) * _MIXER) >> np.uint64(64 - bits)).view(np.int64)
    return np.bincount(slot)[slot] >= FEWEST_ORDERS


def _packed(account: Ints) -> Ints:
    customer = account & 0xFFFFFFFF
    return (account >> 32) * (customer.max() + 1) + customer


def _starts(one: Ints, other: Ints) -> Ints:
    changed = np.ones(len(one), bool)
    changed[1:] = (one[1:] != one[:-1]) | (other[1:] != other[:-1])
    return np.flatnonzero(changed)
