"""Where stock stands under a rule, and the arithmetic on whole-valued laws that leads there."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.lattice import lattice_sum
from restock.estimation.distributions.table import Table

_ONCE = Table([1], [1])


class Occupancy(NamedTuple):
    position: Table
    """After ordering."""
    available: Table
    """Net stock after the period's delivery and before its demand."""
    orders: float
    """The chance that the period has an order."""


def over(demand: Table, periods: int) -> Table:
    """Demand over several periods."""
    if periods <= 1:
        return demand if periods else Table([0], [1])
    return Table(*lattice_sum([(demand, Table([periods], [1]))]))


def over_any(demand: Table, periods: Sequence[int]) -> Table:
    """Demand over a number of periods drawn evenly from a list."""
    if len(periods) == 1:
        return over(demand, periods[0])
    return Table(*lattice_sum([(demand, Table(periods, np.ones(len(periods))))]))


def less(stock: Table, demand: Table) -> Table:
    """The difference of two independent quantities."""
    if min(stock.values.size, demand.values.size) == 1:
        masses = np.outer(stock.probabilities, demand.probabilities)
        return Table(np.subtract.outer(stock.values, demand.values), masses)
    taken = Table(-demand.values, demand.probabilities)
    return Table(*lattice_sum([(stock, _ONCE), (taken, _ONCE)]))
