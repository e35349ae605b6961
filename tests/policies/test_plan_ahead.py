import numpy as np
import pytest

from restock.policies.ordering.ahead import Uncertainty, planned_orders
from restock.policies.ordering.excess import surplus
from restock.policies.ordering.packs import Packing


def plan(demand, *, pack=1, least=0, **given):
    numbers = {
        "tonight": 0,
        "position": 25,
        "safety_stock": 5,
        "lead_time": 1,
        "max_stock": np.nan,
        "order_cost": 0,
        "holding": 1,
        "lost": False,
    } | given
    arrays = {name: np.array([value]) for name, value in numbers.items()}
    return planned_orders(np.array([demand], float), packing=Packing.of(pack, least), **arrays)[0]


def test_orders_run_a_lead_time_ahead_of_demand():
    assert plan([10, 10, 10, 40, 10, 10]).tolist()[:5] == [0, 10, 40, 10, 10]


def test_steady_demand_is_bought_in_economic_lots_up_to_the_horizon():
    orders = plan([10] * 8, order_cost=45)
    assert orders.tolist() == [0, 30, 0, 0, 30, 0, 0, 30]


def test_lost_sales_are_not_made_up_and_backorders_are():
    assert plan([10] * 3, position=0, lost=True).tolist() == [0, 15, 10]
    assert plan([10] * 3, position=0, tonight=15, lost=True).tolist() == [15, 10, 10]
    assert plan([10] * 3, position=0).tolist() == [0, 35, 10]


@pytest.mark.parametrize("seed", range(20))
def test_played_out_the_plan_keeps_its_safety_stock_its_packs_and_its_cap(seed):
    rng = np.random.default_rng(seed)
    demand = rng.uniform(0, 12, 12)
    orders = plan(
        demand, pack=6, least=12, order_cost=rng.choice([0, 200]), max_stock=60, position=30
    )
    stock, due = 30, 0
    for sold, order in zip(demand, orders, strict=True):
        stock, due = stock + due, order
        assert stock + due <= 60 + 1e-9
        stock -= sold
        assert stock >= 5 - 1e-9
    assert set(orders) <= {0, *range(12, 61, 6)}


@pytest.mark.parametrize(
    ("on_hand", "per_day", "idle", "least", "excess", "dead"),
    [
        (500, 2, 1, 1, 290, False),
        (200, 2, 1, 1, 0, False),
        (100, 0.1, 9, 100, 0, False),  # the smallest order allowed
        (40, 0, 400, 100, 40, True),
        (40, 1, 300, 1, 0, False),  # its season is coming
        (40, 0.1, 250, 1, 40, True),  # a forecast fades, but never to nothing
        (30, 0, 400, 1, 0, False),  # a spare held on purpose
        (-3, 0, 400, 1, 0, False),
        (np.nan, 0, 400, 1, 0, False),
    ],
)
def test_excess_and_dead_stock(on_hand, per_day, idle, least, excess, dead):
    found = surplus(
        on_hand=np.array([on_hand]),
        order_up_to=np.array([30]),
        per_day=np.array([per_day]),
        idle_days=np.array([idle]),
        least_order=np.array([least]),
    )
    assert (found.excess[0], found.dead[0]) == (excess, dead)


@pytest.mark.parametrize(
    ("mean", "dispersion", "most_spare", "pack"),
    [(0.1, 1.01, 0, 1), (0.2, 1.01, 5, 6), (1, 4, 16, 1), (3, 2, 11, 12)],
)
def test_over_many_lines_the_plan_buys_what_playing_the_rule_buys(
    mean, dispersion, most_spare, pack
):
    lines, cycles, rng = 40_000, 6, np.random.default_rng(0)
    each, spare = np.ones(lines), rng.integers(0, most_spare + 1, lines)
    sales = rng.negative_binomial(mean / (dispersion - 1), 1 / dispersion, (lines, cycles - 1))
    played = pack * np.ceil((sales.cumsum(axis=1) - spare[:, None]).clip(0) / pack)
    planned = planned_orders(
        np.full((lines, cycles), mean),
        tonight=0 * each,
        position=5.0 + spare,
        safety_stock=(5 - 2 * mean) * each,
        lead_time=each,
        packing=Packing.of(pack * each),
        max_stock=np.nan * each,
        order_cost=0 * each,
        holding=each,
        lost=False,
        uncertainty=Uncertainty(each, dispersion * each, rng.random(lines)),
    )
    bought = planned[:, 1:].cumsum(axis=1).mean(axis=0)
    truth = played.mean(axis=0)
    # After its first pack a line follows expected demand, so its second may come a cycle late.
    first_pack = truth < max(pack - mean, 1) if pack > 1 else truth > 0
    assert bought[first_pack] == pytest.approx(truth[first_pack], rel=0.1)
    assert bought == pytest.approx(truth, rel=0.1, abs=mean)
