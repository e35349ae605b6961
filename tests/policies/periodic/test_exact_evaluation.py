from collections import Counter

import numpy as np
import pytest
from scipy import sparse, stats

from restock.errors import InputError
from restock.policies import BaseStock, ConstantOrder, FixedQuantity, MinMax, evaluate
from restock.policies.periodic.markov import long_run_distribution

COSTS = {"holding_cost": 1, "shortage_cost": 7, "order_cost": 3}


def ordered(policy, position):
    match policy:
        case BaseStock(level):
            return max(level - position, 0)
        case MinMax(point, top):
            return top - position if position <= point else 0
        case FixedQuantity(point, lot):
            return next(n * lot for n in range(99) if position + n * lot > point)
    return policy.quantity


def history(policy, demand, lead_time, lost, start, periods):
    """Each period's expected figures, from every path of stock and open orders."""
    states, rows = {(start, (0,) * lead_time): 1.0}, []
    for t in range(periods):
        following, row = Counter(), np.zeros(5)
        for (net, due), chance in states.items():
            order = 0 if t % policy.review else ordered(policy, net + sum(due))
            arrival, *later = (*due, order)
            for wanted, share in demand.items():
                closing = net + arrival - wanted
                cost = max(closing, -7 * closing) + 3 * (order > 0)
                served = min(wanted, max(net + arrival, 0))
                figures = [cost, max(closing, 0), closing >= 0, served, net + sum(due) + order]
                row += chance * share * np.array(figures)
                following[max(closing, 0) if lost else closing, tuple(later)] += chance * share
        states = following
        rows.append(row)
    return np.array(rows)


def figures(found, demand):
    mean = sum(value * share for value, share in demand.items())
    return [
        found.cost,
        found.on_hand,
        found.service_level,
        found.fill_rate * mean,
        found.position.mean(),
    ]


@pytest.mark.parametrize("unmet", ["backorder", "lost"])
@pytest.mark.parametrize("seed", range(18))
def test_figures_match_every_path_followed_by_hand(unmet, seed):
    random = np.random.default_rng(seed)
    values = [0, 2, 4] if seed % 4 == 0 else [0, 1, 3]
    demand = dict(zip(values, random.dirichlet([9, 9, 9]), strict=True))
    point, lot, review, lead_time, start = random.integers(
        [-1, 1, 1, 0, 0], [5, 5, 4, 4, 9]
    ).tolist()
    policy = [
        BaseStock(point + lot, review),
        MinMax(point, point + lot, review),
        FixedQuantity(point, lot, review),
    ][seed % 3]
    rows = history(policy, demand, lead_time, unmet == "lost", start, 150)
    arguments = {"lead_time": lead_time, "unmet": unmet, "initial_stock": start, **COSTS}
    for period in (1, 2, 5):
        found = evaluate(policy, demand, periods=period, **arguments)
        assert figures(found, demand) == pytest.approx(rows[period - 1], abs=1e-9)
    found = evaluate(policy, demand, **arguments)
    assert figures(found, demand)[:4] == pytest.approx(rows[-60:, :4].mean(0), abs=2e-3)
    assert found.net_stock.shortage(0) == pytest.approx(found.on_hand)


@pytest.mark.parametrize(("lead_time", "review"), [(0, 1), (3, 1), (3, 2)])
def test_constant_orders_settle_only_when_sales_are_lost(lead_time, review):
    policy, demand = ConstantOrder(review, review), {0: 0.3, 3: 0.7}
    rows = history(policy, demand, lead_time, True, 0, 90)
    arguments = {"lead_time": lead_time, **COSTS}
    found = evaluate(policy, demand, unmet="lost", **arguments)
    assert figures(found, demand)[:4] == pytest.approx(rows[-2:, :4].mean(0))
    found = evaluate(policy, demand, unmet="lost", periods=6, **arguments)
    assert figures(found, demand) == pytest.approx(rows[5])
    with pytest.raises(InputError, match="no long run"):
        evaluate(policy, demand, **arguments)
    with pytest.raises(InputError, match="no long run"):
        evaluate(ConstantOrder(3), 3, unmet="lost")


@pytest.mark.parametrize("unmet", ["backorder", "lost"])
def test_no_demand_and_sure_demand_give_plain_answers(unmet):
    idle = evaluate(MinMax(2, 5), 0, lead_time=2, unmet=unmet, **COSTS)
    assert (idle.cost, idle.order_rate, idle.service_level, idle.fill_rate) == (5, 0, 1, 1)
    assert evaluate(MinMax(0, 6), 2, unmet=unmet, **COSTS).cost == pytest.approx(
        (4 + 2 + 0 + 3) / 3
    )


def test_a_huge_mean_matches_the_normal_newsvendor():
    found = evaluate(BaseStock(4_000_000), stats.poisson(1e6), lead_time=3, **COSTS)
    assert found.cost == pytest.approx(3 + 8 * 2000 * stats.norm.pdf(0), rel=1e-5)


def test_a_slow_seller_in_large_lots_sells_what_it_orders():
    found = evaluate(FixedQuantity(2, 900), stats.poisson(0.5), lead_time=3, unmet="lost")
    assert found.order_rate * 900 == pytest.approx(0.5 - found.lost_sales)


def test_a_shop_that_nearly_always_sells_out_still_settles():
    # Each unit is sold on the day it arrives and so comes round every four periods.
    found = evaluate(BaseStock(24), stats.poisson(22), lead_time=3, unmet="lost")
    assert found.lost_sales == pytest.approx(22 - 24 / 4, abs=1e-3)
    assert found.on_hand == pytest.approx(24 - 4 * (22 - found.lost_sales), abs=1e-7)


def test_a_chain_with_two_ends_is_shared_between_them():
    moves = sparse.csr_array([[0.2, 0.2, 0.6, 0], [0, 1, 0, 0], [0, 0, 0, 1], [0, 0, 1, 0]])
    assert long_run_distribution(moves, 0) == pytest.approx([0, 0.25, 0.375, 0.375])


@pytest.mark.parametrize(
    "arguments",
    [
        {"policy": BaseStock(400), "lead_time": 12, "unmet": "lost"},
        {"policy": BaseStock(10**9), "lead_time": 1, "unmet": "lost"},
        {"policy": MinMax(0, 10**9)},
        {"policy": BaseStock([3, 4])},
        {"policy": BaseStock(3.5)},
        {"demand": stats.gamma(3)},
        {"lead_time": {1: 0.5, 2: 0.5}},
    ],
)
def test_what_cannot_be_exact_is_sent_to_simulate(arguments):
    with pytest.raises(InputError, match="simulate"):
        evaluate(**{"policy": BaseStock(9), "demand": stats.poisson(30)} | arguments)


@pytest.mark.parametrize(
    ("make", "named"),
    [
        (lambda: MinMax(5, 4), "reorder_point"),
        (lambda: FixedQuantity(5, 0), "quantity"),
        (lambda: BaseStock(5, review=0), "review"),
        (lambda: MinMax([1, 2], [4, 5, 6]), "order_up_to"),
    ],
)
def test_impossible_rules_are_refused_by_name(make, named):
    with pytest.raises(InputError, match=named):
        make()
