"""The nightly lost-sales rule, given the true distribution, against the true optimum.

The optima are from Zipkin (2008), "Old and new methods for lost-sales inventory systems": mean
demand 5 and holding cost 1. Usage: python benchmarks/lost_sales.py
"""

import numpy as np

from restock.estimation.distributions.counts import Counts
from restock.estimation.distributions.demand_forecast import DemandForecast
from restock.policies.nightly.cycle import Cycle
from restock.policies.nightly.levels import set_levels
from restock.policies.nightly.projection import ScheduledReceipts
from restock.policies.nightly.stock_projection import StockProjection
from restock.policies.nightly.terms import PolicyKind, Terms

MEAN, SHOPS, WARM_UP, PERIODS = 5, 2000, 40, 250
VARIANCES = {"Poisson": 5, "geometric": 30}
OPTIMA = {
    "Poisson": {
        4: (4.04, 4.40, 4.60, 4.73),
        9: (5.44, 6.09, 6.53, 6.84),
        19: (6.68, 7.66, 8.36, 8.89),
        39: (7.84, 9.11, 10.04, 10.79),
    },
    "geometric": {
        4: (9.82, 10.24, 10.47, 10.61),
        9: (14.51, 15.50, 16.14, 16.58),
        19: (19.22, 20.89, 22.06, 22.95),
        39: (23.87, 26.21, 27.96, 29.36),
    },
}


class KnownDemand(DemandForecast):
    def __init__(self, series, mean, variance):
        self.cumulative = np.tile(mean * np.arange(7.0), (series, 1))
        self.dispersion = np.full(series, variance / mean)

    def between(self, start, end):
        mean = self.mean(end) - self.mean(start)
        return Counts(mean, mean * self.dispersion)


def nightly_orders(states, variance, shortage):
    """A state is the stock after this period's delivery, then what lands in each later one."""
    count, lead = states.shape
    one = np.ones(count)
    terms = Terms(
        lead * one[:, None],
        one[:, None],
        review=one,
        service_level=np.nan * one,
        fill_rate=np.nan * one,
        overage=one,
        underage=shortage * one,
        order_cost=0 * one,
        lost=one > 0,
        policy=np.full(count, PolicyKind.AUTO),
    )
    series, wait = np.nonzero(states[:, 1:])
    sure = np.ones((len(series), 1))
    due = ScheduledReceipts(
        series, states[series, wait + 1] * 1.0, wait[:, None] + sure, sure, sure[:, 0] > 0
    )
    cycle = Cycle(KnownDemand(count, MEAN, variance), terms)
    return StockProjection(cycle, set_levels(cycle), states[:, 0] * 1.0, due).refill()[0]


def cost(variance, shortage, lead, periods=PERIODS):
    """Simulated, with each period's cost replaced by its expectation given the stock."""
    demand, random = Counts(MEAN, variance), np.random.default_rng(0)
    levels = np.arange(200)
    expected, below = (
        demand.leftover(levels) + shortage * demand.shortage(levels),
        demand.cdf(levels),
    )
    orders = np.full((80,) * lead, -1, np.int8)
    states, total = np.full((SHOPS, lead), MEAN), 0.0
    for period in range(WARM_UP + periods):
        new = np.unique(states[orders[tuple(states.T)] < 0], axis=0)
        if len(new):
            orders[tuple(new.T)] = np.rint(nightly_orders(new, variance, shortage))
        total += expected[states[:, 0]].mean() * (period >= WARM_UP)
        wanted = np.searchsorted(below, (random.permutation(SHOPS) + random.random(SHOPS)) / SHOPS)
        left = np.maximum(states[:, 0] - wanted, 0)
        states = np.column_stack([states[:, 1:], orders[tuple(states.T)]])
        states[:, 0] += left
    return total / periods


if __name__ == "__main__":
    print("Cost above the optimum, at lead times 1 to 4")
    for name, table in OPTIMA.items():
        for shortage, optima in table.items():
            costs = [cost(VARIANCES[name], shortage, lead) for lead in (1, 2, 3, 4)]
            gaps = "  ".join(f"{a / b - 1:+.2%}" for a, b in zip(costs, optima, strict=True))
            print(f"{name:10} shortage cost {shortage:2}  {gaps}", flush=True)
