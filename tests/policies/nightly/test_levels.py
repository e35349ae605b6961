import numpy as np
import pytest
from scipy import stats

from restock import estimation, policies
from restock.policies.nightly.levels import set_levels
from restock.policies.nightly.stock_projection import at_position
from restock.policies.nightly.terms import PolicyKind


def test_a_random_lead_time_mixes_windows(cycle_of):
    levels = set_levels(cycle_of(5, 5, {1: 0.6, 2: 0.3, 9: 0.1}, service_level=0.95))
    window = estimation.lead_time_demand(stats.poisson(5), lead_time={2: 0.6, 3: 0.3, 10: 0.1})
    assert levels.order_up_to == [policies.service_stock(window, service_level=0.95).quantity]
    assert levels.reorder_point == levels.order_up_to - 1


@pytest.mark.parametrize("lead", [0, 2, 8])
def test_a_fill_rate_takes_the_least_level_that_the_exact_chain_accepts(cycle_of, lead):
    cycle = cycle_of(5, 5, lead, fill_rate=0.95)
    levels = set_levels(cycle)
    under, at = (
        policies.evaluate(
            policies.BaseStock(int(levels.order_up_to[0]) - less),
            stats.poisson(5),
            lead_time=lead,
            holding_cost=1,
            shortage_cost=1,
        )
        for less in (1, 0)
    )
    assert under.fill_rate < 0.95 <= at.fill_rate
    predicted = at_position(cycle, levels, levels.order_up_to)
    assert predicted.fill_rate == pytest.approx([at.fill_rate])
    assert predicted.service_level == pytest.approx([at.service_level])


@pytest.mark.parametrize(("mean", "order_cost"), [(0.5, 20), (5, 20), (5, 200), (20, 64)])
def test_levels_from_costs_come_near_the_best_min_max(cycle_of, mean, order_cost):
    levels = set_levels(cycle_of(mean, mean, 2, overage=1.0, underage=9.0, order_cost=order_cost))
    given = {"lead_time": 2, "holding_cost": 1, "shortage_cost": 9, "order_cost": order_cost}
    policy = policies.MinMax(int(levels.reorder_point[0]), int(levels.order_up_to[0]))
    assert levels.lot == [round((2 * mean * order_cost) ** 0.5)]
    best = policies.best_min_max(stats.poisson(mean), **given)
    assert policies.evaluate(policy, stats.poisson(mean), **given).cost < 1.06 * best.cost


def test_continuous_review_reorders_at_the_quantile_of_lead_time_demand(cycle_of):
    cycle = cycle_of(5, 5, 3, review=0.0, service_level=0.9, overage=1.0, order_cost=40.0)
    levels = set_levels(cycle)
    assert (levels.reorder_point, levels.lot) == ([stats.poisson.ppf(0.9, 15)], [20])


def test_a_perishable_is_a_newsvendors_purchase_whatever_its_lead_time(cycle_of):
    cycle = cycle_of(40, 40, 3, overage=7.0, underage=18.0, policy=PolicyKind.NEWSVENDOR)
    best = policies.profit_newsvendor(stats.poisson(40), price=30, unit_cost=12, salvage=5)
    assert set_levels(cycle).order_up_to == [best.quantity]


def test_nothing_is_stocked_that_sells_at_a_loss(cycle_of):
    cycle = cycle_of(40, 40, 0, overage=7.0, underage=-1.0, policy=PolicyKind.NEWSVENDOR)
    assert np.array_equal(set_levels(cycle).order_up_to, [0])
