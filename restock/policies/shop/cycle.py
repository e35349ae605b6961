"""The shop's long-run stock, for demand in whole units, fractions or a continuum."""

import numpy as np

from restock.estimation.distributions.adapter import as_counts
from restock.estimation.distributions.base import Distribution, Floats
from restock.estimation.distributions.convolution import common_unit
from restock.estimation.distributions.table import Tabulated
from restock.policies.periodic import lost_sales, renewal
from restock.policies.periodic.rules import UP_TO, Policy, whole_levels

CELLS = 4000


def opening_distribution(policy: Policy, demand: Distribution) -> tuple[Tabulated, float]:
    """The distribution of stock after delivery, and the chance of an order, from a full shop."""
    point, top = policy._levels()
    if policy._kind != UP_TO or policy.review > 1 or point.ndim:
        whole_levels(policy)
        counts = as_counts(demand, "demand", "Use a MinMax rule, or simulate_shop.")
        state = lost_sales.long_run(policy, counts, 0, max(int(policy._ceiling()), 0))
        return state.available, state.orders
    if demand.shortage(0) == 0:
        return Tabulated([max(float(top), 0)], [1]), 0
    if point < 0 or top <= 0:
        return Tabulated([0], [1]), 0
    if point == top:
        return Tabulated([top], [1]), 1 - float(demand.cdf(0))
    if step := unit(demand):
        renewal.check_width(float(top - point) / step, "policy")
        sold = np.arange(max(int(np.ceil((top - point) / step - 1e-9)), 1)) * step
    else:  # the reorder point lies on a cell's edge, which makes the error second order
        step = float(top - point) / (CELLS - 0.5)
        sold = np.arange(CELLS) * step
    months = renewal.visits(masses(demand, step, sold.size))
    return Tabulated(top - sold, months), 1 / float(months.sum())


def unit(demand: Distribution) -> float | None:
    """A quantity of which every demand is a multiple, if there is one."""
    if isinstance(demand, Tabulated):
        return float(common_unit([demand.values]) or 0) or None
    return 1.0 if demand.discrete else None


def masses(demand: Distribution, step: float, count: int) -> Floats:
    """The chance of 0, 1, 2 ... steps. A demand between two is shared so that the mean is kept."""
    if unit(demand):
        below = demand.cdf((np.arange(count) + 0.5) * step)
    else:
        below = 1 + np.diff(demand.shortage(np.arange(count + 1) * step)) / step
    return np.diff(np.maximum.accumulate(np.clip(below, 0, 1)), prepend=0)
