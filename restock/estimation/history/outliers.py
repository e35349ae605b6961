"""One period that dwarfs all the others of its series: a slip, or a deal that will not recur."""

from dataclasses import replace

import numpy as np

from restock.estimation.distributions.base import Floats, Ints
from restock.estimation.history.panel import Panel

_TIMES_USUAL = 50
_TIMES_THE_NEXT = 10
_FEWEST_SALES = 20


def outliers(panel: Panel) -> tuple[Ints, Floats]:
    """The series that have one, and the largest demand of their other periods."""
    top, total = panel.demand.max(axis=1), panel.demand.sum(axis=1)
    sales = panel.sale_periods.number
    rows = np.flatnonzero(
        (sales > _FEWEST_SALES) & (top * (sales - 1) >= _TIMES_USUAL * (total - top))
    )
    following = np.sort(panel.demand[rows], axis=1)[:, -2:].min(axis=1)
    alone = top[rows] >= _TIMES_THE_NEXT * following
    return rows[alone], following[alone]


def without_outliers(panel: Panel) -> Panel:
    """Each is cut down to its series' next largest period."""
    rows, following = outliers(panel)
    if not len(rows):
        return panel
    demand = panel.demand.copy()
    demand[rows] = np.minimum(demand[rows], following[:, None])
    return replace(panel, demand=demand)
