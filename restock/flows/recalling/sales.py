"""What each line sold, period by period, and when it could not sell."""

from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import Floats
from restock.estimation.history.record import History
from restock.estimation.history.trading import Flags


class Sold(NamedTuple):
    """Series by period."""

    units: Floats
    """Net of returns. Unlike demand, it includes what sold while running out."""
    out: Flags
    """Out of stock or unknown, on a trading day after the launch."""


def sold_by_period(history: History) -> Sold:
    panel, sales = history.panel, history.sales
    cell = sales.series.astype(np.int64) * panel.periods + panel.calendar.index(sales.day)
    units = np.bincount(cell, sales.quantity, panel.seen.size).astype(float)
    units = units.reshape(panel.seen.shape)
    launched = np.logical_or.accumulate(units > 0, axis=1)
    return Sold(units, launched & ~panel.seen & panel.trading.traded[panel.series.location])
