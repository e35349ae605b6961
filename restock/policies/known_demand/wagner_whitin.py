"""The dynamic programme behind lot sizing, for one series or many."""

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from restock.estimation.distributions.base import Floats


def cheapest_receipts(demand: ArrayLike, order_cost: ArrayLike, holding_cost: ArrayLike) -> Floats:
    """The cheapest arrivals that meet all demand, for series in rows and periods in columns.

    Demand is net of stock. Costs broadcast against it, so a cost per series is a column. An
    infinite order cost bars a period; a series that then cannot be served gets NaN.

    >>> cheapest_receipts([[5, 5, 0], [0, 5, 50]], 10, 1)
    array([[10.,  0.,  0.],
           [ 0.,  5., 50.]])
    """
    needs = np.array(demand, dtype=float, order="C")
    nothing = np.zeros(needs.shape)
    losing = np.where(needs > 0, np.inf, 0)
    fixed, holding = (np.add(nothing, cost, order="C") for cost in (order_cost, holding_cost))
    return solve(needs, fixed, holding, nothing, nothing, losing, False)


@njit(cache=True, nogil=True)
def solve(
    demand: Floats,
    fixed: Floats,
    holding: Floats,
    unit: Floats,
    waiting: Floats,
    losing: Floats,
    backorders: bool,
) -> Floats:
    """Arrivals by series and period. `losing` is the cost of leaving a whole period unserved.

    Costs are concave, so some best plan splits into runs of periods that one lot serves in full.
    """
    series, periods = demand.shape
    receipts = np.zeros((series, periods))
    best = np.zeros(periods + 1)  # the cost of the periods before this one, ending with no stock
    lot = np.zeros(periods + 1, np.int64)  # when the last of those was supplied, or -1 if never
    first = np.zeros(periods + 1, np.int64)  # the earliest period that a lot arriving here serves
    for row in range(series):
        need = demand[row]
        for t in range(1, periods + 1):
            best[t] = np.inf
        for t in range(periods + 1):
            opening, first[t] = best[t], t
            if backorders:
                late, owed = (unit[row, t] if t < periods else 0.0), 0.0
                for start in range(t - 1, -1, -1):
                    late += waiting[row, start]
                    owed += late * need[start]
                    if best[start] + owed < opening:
                        opening, first[t] = best[start] + owed, start
            if t == periods:
                break
            if best[t] + losing[row, t] <= best[t + 1]:
                best[t + 1], lot[t + 1] = best[t] + losing[row, t], -1
            total, each = opening + fixed[row, t], unit[row, t]
            for last in range(t, periods):
                total += each * need[last]
                each += holding[row, last]
                if total <= best[last + 1]:  # on a tie the later, smaller lot wins
                    best[last + 1], lot[last + 1] = total, t
        end = first[periods]
        if best[end] == np.inf:
            for t in range(periods):
                receipts[row, t] = np.nan
            continue
        while end > 0:
            arrival = lot[end]
            if arrival < 0:
                end -= 1
                continue
            for served in range(first[arrival], end):
                receipts[row, arrival] += need[served]
            end = first[arrival]
    return receipts
