from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from restock.errors import InputError
from restock.policies import (
    BaseStock,
    FixedQuantity,
    MinMax,
    best_base_stock,
    best_fixed_quantity,
    best_min_max,
    evaluate,
)


@pytest.mark.parametrize("seed", range(5))
def test_no_rule_on_a_grid_is_cheaper(seed):
    random = np.random.default_rng(seed)
    values = [[0, 1, 2], [0, 2, 4], [2, 3], [0, 1], [2]][seed % 5]
    demand = dict(zip(values, random.dirichlet(np.full(len(values), 3)), strict=True))
    lead_time, review, shortage, order = random.integers([0, 1, 1, 0], [2, 3, 9, 12]).tolist()
    costs = {
        "lead_time": lead_time,
        "holding_cost": 2,
        "shortage_cost": shortage,
        "order_cost": order,
    }
    pairs = list(combinations(range(-4, 13), 2))
    for best, rules, unmet in [
        (best_min_max, [MinMax(low, high, review) for low, high in pairs], {}),
        (best_fixed_quantity, [FixedQuantity(low, high - low, review) for low, high in pairs], {}),
        (best_base_stock, [BaseStock(level, review) for level in range(14)], {}),
        (best_base_stock, [BaseStock(level, review) for level in range(14)], {"unmet": "lost"}),
    ]:
        least = min(evaluate(rule, demand, **costs, **unmet).cost for rule in rules)
        assert best(demand, review=review, **costs, **unmet).cost == pytest.approx(least)


@pytest.mark.parametrize(("mean", "cost"), [(21, 50.40602), (23, 52.756736), (63, 78.286828)])
def test_min_max_matches_costs_found_by_brute_force(mean, cost):
    best = best_min_max(stats.poisson(mean), order_cost=64, holding_cost=1, shortage_cost=9)
    assert best.cost == pytest.approx(cost)


@pytest.mark.parametrize(("lead_time", "optimum"), [(1, 5.44), (2, 6.09), (3, 6.53), (4, 6.84)])
def test_base_stock_with_lost_sales_lies_just_above_zipkins_optimum(lead_time, optimum):
    best = best_base_stock(
        stats.poisson(5), lead_time=lead_time, holding_cost=1, shortage_cost=9, unmet="lost"
    )
    assert optimum < best.cost < 1.07 * optimum


@pytest.mark.parametrize("best", [best_min_max, best_fixed_quantity, best_base_stock])
def test_no_demand_costs_nothing(best):
    assert (
        best(stats.poisson(0), order_cost=5, holding_cost=1, shortage_cost=9, lead_time=2).cost == 0
    )


def test_a_huge_mean_orders_every_period():
    costs = {"order_cost": 64, "holding_cost": 1, "shortage_cost": 9}
    distribution = stats.poisson(1e6)
    assert best_min_max(distribution, **costs).cost == pytest.approx(
        best_base_stock(distribution, **costs).cost
    )


def test_a_search_too_wide_is_refused_with_an_alternative():
    with pytest.raises(InputError, match="eoq"):
        best_min_max(stats.poisson(100), order_cost=1e12, holding_cost=1, shortage_cost=9)
