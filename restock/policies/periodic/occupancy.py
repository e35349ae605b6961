"""Where stock stands under a rule, from arithmetic on whole-valued distributions."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.lattice import lattice_sum
from restock.estimation.distributions.table import Tabulated

_ONCE = Tabulated([1], [1])


class Occupancy(NamedTuple):
    position: Tabulated
    """After ordering."""
    available: Tabulated
    """Net stock after the period's delivery and before its demand."""
    orders: float
    """The chance that the period has an order."""


def over(demand: Tabulated, periods: int) -> Tabulated:
    """Demand over several periods."""
    if periods <= 1:
        return demand if periods else Tabulated([0], [1])
    return Tabulated(*lattice_sum([(demand, Tabulated([periods], [1]))]))


def over_any(demand: Tabulated, periods: Sequence[int]) -> Tabulated:
    """Demand over a number of periods drawn evenly from a list."""
    if len(periods) == 1:
        return over(demand, periods[0])
    return Tabulated(*lattice_sum([(demand, Tabulated(periods, np.ones(len(periods))))]))


def less(stock: Tabulated, demand: Tabulated) -> Tabulated:
    """The difference of two independent quantities."""
    if min(stock.values.size, demand.values.size) == 1:
        masses = np.outer(stock.probabilities, demand.probabilities)
        return Tabulated(np.subtract.outer(stock.values, demand.values), masses)
    taken = Tabulated(-demand.values, demand.probabilities)
    return Tabulated(*lattice_sum([(stock, _ONCE), (taken, _ONCE)]))
