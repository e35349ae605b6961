import numpy as np
import pytest

from restock.errors import InputError
from restock.policies import eoq

COSTS = {"rate": 12, "order_cost": 30, "holding_cost": 2, "backorder_cost": 5}


def test_figures_match_a_traced_sawtooth():
    lot = eoq(**COSTS, lead_time=3, unit_cost=4)
    net = lot.reorder_point - 12 * 3 + lot.quantity * (np.arange(100_000) + 0.5) / 100_000
    stock, backlog = np.maximum(net, 0), np.maximum(-net, 0)
    traced = {
        "cost": 12 * 4 + 30 / lot.cycle + 2 * stock.mean() + 5 * backlog.mean(),
        "fill_rate": (net > 0).mean(),
        "peak_stock": stock.max(),
        "mean_stock": stock.mean(),
        "time_in_stock": stock.mean() / 12,
        "turnover": 12 / stock.mean(),
        "cover": (net > 0).mean() * lot.cycle,
        "peak_backlog": backlog.max(),
        "mean_backlog": backlog.mean(),
        "mean_wait": backlog.mean() / 12,
        "mean_wait_if_waiting": backlog[net < 0].mean() / 12,
    }
    assert {name: getattr(lot, name) for name in traced} == pytest.approx(traced, rel=1e-4)


def test_a_wrong_lot_costs_the_mean_of_the_ratio_and_its_inverse():
    best, ratios = eoq(**COSTS), np.array([0.25, 0.9, 1, 3])
    costs = eoq(**COSTS, quantity=ratios * best.quantity).cost
    assert costs == pytest.approx(best.cost * (ratios + 1 / ratios) / 2)


@pytest.mark.parametrize("name", COSTS)
def test_elasticities_match_a_small_change(name):
    before, after = eoq(**COSTS), eoq(**COSTS | {name: COSTS[name] * 1.000001})
    assert (after.quantity / before.quantity - 1) * 1e6 == pytest.approx(
        before.elasticities[name], rel=1e-4
    )


def test_each_item_is_served_in_full_or_not_stocked():
    lots = eoq([10, 10, 0], order_cost=10, holding_cost=2, unit_cost=3, lost_sale_cost=[4, 6, 6])
    assert lots.quantity.tolist() == [0, 10, 0]
    assert lots.cost.tolist() == [40, 50, 0]
    assert lots.fill_rate.tolist() == [0, 1, 1]


def test_free_holding_is_refused():
    with pytest.raises(InputError, match="holding_cost"):
        eoq(1, order_cost=1, holding_cost=0)
