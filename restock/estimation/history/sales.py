"""Rows of sales, and the netting of returns against them."""

from typing import NamedTuple

import numpy as np
from numba import njit

from restock.estimation.distributions.base import Floats, Ints
from restock.estimation.history.calendar import Calendar

_TOLERANCE = 1e-9


class Sales(NamedTuple):
    """Returns are negative. An unknown customer or order is -1."""

    series: Ints
    day: Ints
    second: Ints
    customer: Ints
    order: Ints
    quantity: Floats

    def take(self, rows: np.ndarray) -> "Sales":
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        return Sales._make(column[rows] for column in self)

    def totals(self, calendar: Calendar, shape: tuple[int, ...]) -> Floats:
        """Series by period: the quantity sold."""
        cell = self.series * np.int64(shape[1]) + calendar.index(self.day)
        return (
            np.bincount(cell, self.quantity, shape[0] * shape[1])
            .astype(float, copy=False)
            .reshape(shape)
        )


def net_returns(sales: Sales, item: Ints, within_days: float) -> Sales:
    """Take each return off its customer's latest earlier purchases of the item.

    Customers without a name count as one per location. What matches no purchase is left out.
    `item` gives the item of each series.
    """
    returned = sales.quantity < 0
    if not returned.any():
        return sales
    named = sales.customer >= 0
    owner = np.where(named, item[sales.series], sales.series).astype(np.int64)
    account = (owner << 32) + sales.customer + 1
    rows = np.flatnonzero(np.isin(account, account[returned]))
    keys = (sales.quantity, sales.series, returned, sales.second, sales.day, account)
    rows = rows[np.lexsort([key[rows] for key in keys])]
    quantity = sales.quantity.copy()
    quantity[rows] = _net(account[rows], sales.day[rows].astype(float), quantity[rows], within_days)
    return sales._replace(quantity=quantity).take(quantity > _TOLERANCE)


@njit(cache=True, nogil=True)
def _net(account: Ints, day: Floats, quantity: Floats, within_days: float) -> Floats:
    unreturned = np.empty(len(account), np.int64)
    top = 0
    for row in range(len(account)):
        if row and account[row] != account[row - 1]:
            top = 0
        if quantity[row] > 0:
            unreturned[top] = row
            top += 1
        while quantity[row] < 0 and top and day[row] - day[unreturned[top - 1]] <= within_days:
            sale = unreturned[top - 1]
            taken = min(quantity[sale], -quantity[row])
            quantity[sale] -= taken
            quantity[row] += taken
            top -= quantity[sale] == 0
    return quantity
