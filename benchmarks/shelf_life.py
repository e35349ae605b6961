"""The nightly rule for goods that expire, against the optimum by dynamic programming.

Sales are lost, the oldest is sold first, and an order is placed each period. A unit left over
costs 1 a period. Both costs are exact, by relative value iteration over the stock of each age.
Usage: python benchmarks/shelf_life.py
"""

from itertools import product

import numpy as np
from lost_sales import KnownDemand

from restock.estimation.distributions.counts import Counts
from restock.policies.nightly.cycle import Cycle
from restock.policies.nightly.expiry import Lots
from restock.policies.nightly.levels import set_levels
from restock.policies.nightly.projection import ScheduledReceipts
from restock.policies.nightly.stock_projection import StockProjection
from restock.policies.nightly.terms import PolicyKind, Terms

MEAN, MOST_STOCK = 3, 24
VARIANCES = (3, 9)
COSTS = ((9, 5), (9, 20), (39, 20), (39, 80))  # of a unit short, and of a unit that expires


class Shelf:
    """A state is the stock with 1, 2... periods left, up to MOST_STOCK in all.

    With no lead time, the order joins it at once as the freshest stock.
    """

    def __init__(self, life, lead, variance):
        self.life, self.lead, self.variance = life, lead, variance
        grid = np.indices((MOST_STOCK + 1,) * life).reshape(life, -1).T
        self.stocks = grid[grid.sum(axis=1) <= MOST_STOCK]
        self.number = np.full((MOST_STOCK + 1,) * life, -1)
        self.number[tuple(self.stocks.T)] = np.arange(len(self.stocks))
        self.states = self.stocks if lead else self.stocks[self.stocks[:, -1] == 0]
        self.demand, sizes = Counts(MEAN, variance), np.arange(MOST_STOCK + 1)
        self.chances = np.diff(self.demand.cdf(sizes[:-1]), prepend=0, append=1)
        unsold = np.maximum(self.stocks.cumsum(axis=1)[:, None] - sizes[:, None], 0)
        self.left = np.diff(unsold, axis=2)  # by stock, demand and age

    def cost(self, shortage, waste, orders=None):
        """The cost a period of these orders by state, or else of the best."""
        total, oldest = self.stocks.sum(axis=1), self.stocks[:, 0]
        demand = self.demand
        now = demand.leftover(total) + shortage * demand.shortage(total)
        now = now + waste * demand.leftover(oldest)
        room = MOST_STOCK - self.states.sum(axis=1, keepdims=True)
        choices = np.minimum(np.arange(MOST_STOCK + 1) if orders is None else orders[:, None], room)
        kept = self.number[..., 0][tuple(np.moveaxis(self.left, 2, 0))]
        # Stocks are numbered in sequence of their freshest part, so an order adds to the number.
        here = self.number[tuple(self.states.T)]
        value = np.zeros(len(self.stocks))
        while True:
            if self.lead:
                after = np.einsum(
                    "sdc,d->sc", value[kept[:, :, None] + choices[:, None]], self.chances
                )
                best = now + after.min(axis=1)
            else:
                best = (now + value[kept] @ self.chances)[here[:, None] + choices].min(axis=1)
            gain = best - value[here]
            if np.ptp(gain) < 1e-4:
                return gain.mean()
            value[here] = best - best[0] - gain / 4  # damped, as ordering can go in cycles

    def nightly_orders(self, shortage, waste):
        one = np.ones(len(self.states))
        terms = Terms(
            self.lead * one[:, None],
            one[:, None],
            review=one,
            service_level=np.nan * one,
            fill_rate=np.nan * one,
            overage=one,
            underage=shortage * one,
            order_cost=0 * one,
            lost=one > 0,
            policy=np.full(len(one), PolicyKind.AUTO),
            shelf_life=self.life * one,
            waste_cost=waste * one,
        )
        series, age = np.nonzero(self.states)
        lots = Lots(series, self.states[series, age] * 1.0, age + 1.0)
        none = np.zeros((0, 1))
        due = ScheduledReceipts(series[:0], none[:, 0], none, none, none[:, 0] > 0)
        cycle = Cycle(KnownDemand(len(one), MEAN, self.variance), terms)
        projection = StockProjection(
            cycle, set_levels(cycle), self.states.sum(axis=1) * 1.0, due, lots
        )
        need, triggered = projection.refill()
        return np.rint(need * triggered).astype(int)


if __name__ == "__main__":
    print("Cost above the optimum, at costs of shortage and waste of", *COSTS)
    for life, lead, variance in product((2, 3, 4), (0, 1), VARIANCES):
        shelf = Shelf(life, lead, variance)
        gaps = [shelf.cost(*c, shelf.nightly_orders(*c)) / shelf.cost(*c) - 1 for c in COSTS]
        row = "  ".join(f"{gap:+.2%}" for gap in gaps)
        print(f"life {life}  lead time {lead}  variance {variance}  {row}", flush=True)
