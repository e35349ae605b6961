from itertools import combinations, pairwise

import numpy as np
import pytest
from scipy import stats

from restock.policies import (
    BaseStock,
    ConstantOrder,
    FixedQuantity,
    MinMax,
    evaluate_shop,
    shop_policy,
    simulate_shop,
)

PRICES = {"price": 10, "unit_cost": 4, "holding_cost": 1, "order_cost": 8, "refusal_cost": 2}


def random_shop(seed):
    random = np.random.default_rng(seed)
    demand = dict(enumerate(random.dirichlet(np.full(7, 0.7))))
    return demand, dict(
        zip(PRICES, random.integers([4, 0, 1, 0, 0], [16, 5, 3, 15, 4]).tolist(), strict=True)
    )


@pytest.mark.parametrize(
    ("policy", "demand"),
    [
        (MinMax(2, 9), stats.poisson(0.5)),
        (MinMax(0, 9), stats.gamma(2, scale=2)),
        (MinMax(2.5, 11.2), stats.norm(4, 3)),
        (MinMax(0.5, 2), {0: 0.2, 0.25: 0.3, 1.5: 0.5}),
        (BaseStock(6.5), stats.lognorm(0.5, scale=5)),
        (FixedQuantity(3, 4), stats.poisson(4)),
        (MinMax(4, 12, review=2), stats.poisson(4)),
        (ConstantOrder(2), stats.poisson(4)),
    ],
)
def test_exact_figures_agree_with_simulation(policy, demand):
    exact, run = evaluate_shop(policy, demand, **PRICES), simulate_shop(policy, demand, **PRICES)
    for name, (low, high) in run.intervals.items():
        assert getattr(run, name) == pytest.approx(getattr(exact, name), abs=high - low + 1e-4)
    assert run.opening_stock.mean() == pytest.approx(exact.opening_stock.mean(), rel=0.01)


def test_exponential_demand_matches_its_closed_form():
    # Stock opens at 9, or with density 1/2 anywhere down to 3: four months a cycle.
    found = evaluate_shop(MinMax(3, 9), stats.expon(scale=2), **PRICES)
    assert (found.order_rate, found.opening_stock.mean()) == pytest.approx((1 / 4, (9 + 3 * 6) / 4))
    assert found.lost_sales == pytest.approx(2 * np.exp(-3 / 2) / 4)


@pytest.mark.parametrize("seed", range(12))
def test_no_min_max_earns_more_in_the_long_run(seed):
    demand, prices = random_shop(seed)
    rules = [MinMax(*pair) for pair in combinations(range(-1, 16), 2)]
    most = max(evaluate_shop(rule, demand, **prices).profit for rule in rules)
    assert shop_policy(demand, **prices).profit == pytest.approx(most)


@pytest.mark.parametrize("seed", range(12))
def test_the_classic_rule_is_best_for_one_month_and_holds_middling_stock(seed):
    demand, prices = random_shop(seed)
    gain, outlay = (
        prices["price"] + prices["refusal_cost"],
        prices["holding_cost"] + prices["unit_cost"],
    )
    month = [gain * sum(p * min(d, y) for d, p in demand.items()) - outlay * y for y in range(9)]
    top = int(np.argmax(month))
    pays = [stock for stock in range(top) if month[top] - prices["order_cost"] > month[stock]]
    classic = shop_policy(demand, **prices, horizon="period").policy
    assert classic == MinMax(max(pays, default=-1), top)
    if pays:
        distributions = [
            evaluate_shop(rule, demand, **prices).opening_stock
            for rule in (MinMax(0, top), classic, BaseStock(top))
        ]
        assert all(
            (low.cdf(range(9)) >= high.cdf(range(9)) - 1e-12).all()
            for low, high in pairwise(distributions)
        )


def test_a_last_unit_that_just_breaks_even_is_stocked():
    found = shop_policy(
        stats.randint(0, 10), price=10, unit_cost=4, holding_cost=1, horizon="period"
    )
    assert found.policy.order_up_to == 5


def test_continuous_rules_meet_their_conditions():
    distribution = stats.uniform(0, 10)
    classic = shop_policy(distribution, **PRICES, horizon="period").policy
    assert classic.order_up_to == pytest.approx(10 * (1 - 5 / 12))
    assert classic.order_up_to - classic.reorder_point == pytest.approx(np.sqrt(8 / 0.6))
    best = shop_policy(distribution, **PRICES)
    point, top = best.policy.reorder_point, best.policy.order_up_to
    for down, up in [(0.05, 0), (-0.05, 0), (0, 0.05), (0, -0.05)]:
        assert (
            evaluate_shop(MinMax(point + down, top + up), distribution, **PRICES).profit
            < best.profit
        )


@pytest.mark.parametrize("horizon", ["period", "long-run"])
def test_a_shop_without_demand_or_margin_stocks_nothing(horizon):
    assert shop_policy(0, **PRICES, horizon=horizon).profit == 0
    assert shop_policy(5, **PRICES | {"price": 1}, horizon=horizon).profit == -10
