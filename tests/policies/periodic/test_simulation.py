import numpy as np
import pytest
from scipy import stats

from restock.policies import BaseStock, ConstantOrder, FixedQuantity, MinMax, evaluate, simulate

COSTS = {"holding_cost": 1, "shortage_cost": 7, "order_cost": 3}


@pytest.mark.parametrize(
    ("policy", "unmet", "lead_time"),
    [
        (BaseStock(9), "backorder", 1),
        (MinMax(6, 15, review=2), "backorder", 0),
        (FixedQuantity(9, 2), "backorder", 2),
        (MinMax(14, 20), "lost", 4),
        (FixedQuantity(12, 7, review=3), "lost", 4),
        (ConstantOrder(3), "lost", 2),
    ],
)
def test_simulation_agrees_with_exact_evaluation(policy, unmet, lead_time):
    arguments = {"demand": stats.poisson(4), "lead_time": lead_time, "unmet": unmet, **COSTS}
    exact, run = evaluate(policy, **arguments), simulate(policy, **arguments)
    for name, (low, high) in run.intervals.items():
        assert getattr(run, name) == pytest.approx(getattr(exact, name), abs=high - low + 1e-9)
        assert high - low <= 0.06 * getattr(exact, name)


def test_intervals_cover_as_often_as_they_say():
    arguments = {
        "policy": MinMax(3, 9),
        "demand": {0: 0.4, 2: 0.4, 5: 0.2},
        "lead_time": 2,
        **COSTS,
    }
    exact = evaluate(**arguments)
    runs = [simulate(**arguments, periods=3000, seed=seed).intervals for seed in range(200)]
    for name in ("cost", "fill_rate"):
        covered = [run[name][0] <= getattr(exact, name) <= run[name][1] for run in runs]
        assert 0.9 <= np.mean(covered) <= 0.99


def test_continuous_demand_meets_the_level_of_its_sum():
    run = simulate(BaseStock(stats.gamma.ppf(0.9, 6)), stats.gamma(2), lead_time=2)
    assert run.service_level == pytest.approx(0.9, abs=0.01)


def test_fractions_leave_no_dust_to_order():
    run = simulate(BaseStock(0.9), {0: 0.5, 0.3: 0.5}, lead_time=2)
    assert (run.order_rate, run.service_level) == (pytest.approx(0.5, abs=0.01), 1)


@pytest.mark.parametrize("overtaking", [True, False])
def test_stock_on_order_follows_littles_law(overtaking):
    run = simulate(BaseStock(40), 3, lead_time={1: 0.8, 6: 0.2}, overtaking=overtaking)
    assert (run.path.position - run.path.available).mean() == pytest.approx(
        3 * run.lead_time, rel=1e-3
    )
    assert (run.lead_time == pytest.approx(2, abs=0.03)) == overtaking


def test_levels_and_demand_may_follow_a_season():
    run = simulate(BaseStock([0, 0, 99]), stats.poisson([0, 0, 30]), periods=1000, unmet="lost")
    assert run.fill_rate == 1
    assert not run.path.orders[::3].any()
    assert run.path.demand[2::3].mean() == pytest.approx(30, rel=0.05)


def test_a_seed_fixes_the_run():
    costs = [
        simulate(BaseStock(5), stats.poisson(4), periods=500, seed=seed, **COSTS).cost
        for seed in (1, 1, 2)
    ]
    assert costs[0] == costs[1] != costs[2]


def test_a_drifting_rule_claims_no_interval():
    assert simulate(ConstantOrder(5), stats.poisson(4), periods=500).intervals is None
