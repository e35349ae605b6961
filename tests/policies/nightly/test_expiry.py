"""Stock that expires, against a simulation that keeps every lot apart."""

import numpy as np
import pytest
from scipy import stats

from restock.policies.nightly.expiry import Lots, unsold
from restock.policies.nightly.levels import set_levels
from restock.policies.nightly.projection import ScheduledReceipts
from restock.policies.nightly.stock_projection import StockProjection

PATHS = 100_000


def play(lots, mean, variance, periods):
    """Sell lots of (quantity, arrival, expiry), oldest first. Gives shortages, and what is left."""
    demand = stats.nbinom(mean**2 / (variance - mean), mean / variance)
    short = demand.rvs((periods, PATHS), random_state=1).astype(float)
    left = np.array([np.full(PATHS, float(quantity)) for quantity, _, _ in lots])
    for period in range(periods):
        for lot, (_, arrival, expiry) in enumerate(lots):
            sold = np.minimum(left[lot], short[period]) * (arrival <= period < expiry)
            left[lot] -= sold
            short[period] -= sold
    return short, left.mean(axis=1)


@pytest.mark.parametrize(("mean", "variance"), [(2, 3), (10, 40), (200, 4000)])
def test_service_and_waste_match_simulation(cycle_of, mean, variance):
    """Two lots on the shelf and one on order, all ahead of tonight's. Goods keep 3 periods."""
    cycle = cycle_of(mean, variance, 2, service_level=0.9, lost=True, shelf_life=3.0)
    one = np.ones((1, 1))
    on_order = ScheduledReceipts(np.zeros(1, int), mean / 2 * one[0], one, one, one[0] > 0)
    lots = Lots(np.zeros(2, int), np.array([2.0, 1.0]) * mean, np.array([1.0, 2.0]))
    projection = StockProjection(cycle, set_levels(cycle), np.array([3.0 * mean]), on_order, lots)
    order = projection.refill()[0]
    held = [(2 * mean, 0, 1), (mean, 0, 2), (mean / 2, 1, 4)]
    short, left = play([*held, (order.item(), 2, 5)], mean, variance, 5)
    assert projection.outcome(order).service_level == pytest.approx(
        (short[2] == 0).mean(), abs=0.01
    )
    assert projection.waste(order) == pytest.approx(left[3], abs=0.015 * mean)
    assert projection.expiring == pytest.approx(left[:2].sum(), abs=0.015 * mean)
    one_less, _ = play([*held, (np.floor(0.97 * order.item()), 2, 5)], mean, variance, 3)
    assert (one_less[2] == 0).mean() - 0.01 < 0.9 < (short[2] == 0).mean() + 0.01


def test_each_lots_unsold_part_matches_simulation(cycle_of):
    lots = Lots(np.zeros(3, int), np.array([40.0, 30.0, 90.0]), np.array([2.0, 5.0, 9.0]))
    _, left = play(list(zip(lots.quantity, [0] * 3, lots.time, strict=True)), 10, 20, 9)
    assert unsold(cycle_of(10, 20, 1).forecast, lots) == pytest.approx(left, abs=1)
