import numpy as np
import pytest

from restock.errors import InputError
from restock.policies import cyclic_stock, mixed_placement, safety_stock_placement


@pytest.mark.parametrize("cycles", ["common", "unrelated"])
@pytest.mark.parametrize("lots", [[7], [4] * 12, [1, np.pi, 9], [0.5, 2, 3, 8] * 6])
def test_backlog_and_room_match_simulated_order_times(lots, cycles):
    random, lots = np.random.default_rng(0), np.array(lots)
    moment = random.random((100_000, 1 if cycles == "common" else lots.size))
    ahead = ((random.random((100_000, lots.size)) < moment) - moment) @ lots
    found = cyclic_stock(lots, service_level=0.9, overflow_probability=0.03, cycles=cycles)
    assert found.stockout_probability == pytest.approx(0.1)
    assert (ahead > found.stock).mean() == pytest.approx(0.1, abs=0.004)
    assert np.maximum(ahead - found.stock, 0).mean() == pytest.approx(found.backlog, rel=0.04)
    assert (found.stock - ahead > found.room).mean() == pytest.approx(0.03, abs=0.002)


def test_costs_choose_the_cheapest_stock():
    arguments = {"lots": [3, 5, 8, 20], "holding_cost": 1, "backorder_cost": 9}
    best = cyclic_stock(**arguments)
    assert all(
        cyclic_stock(**arguments, stock=best.stock + x).cost > best.cost for x in (-0.1, 0.1)
    )


def test_normal_ranges_bracket_a_moderate_risk():
    found = cyclic_stock([5] * 40, stock=25)
    assert (
        found.normal_stockout_range[0] < found.stockout_probability < found.normal_stockout_range[1]
    )
    assert found.normal_backlog_range[0] < found.backlog < found.normal_backlog_range[1]


def test_too_many_unequal_lots_are_sent_to_the_normal_rule():
    with pytest.raises(InputError, match='rule="normal"'):
        cyclic_stock(np.arange(1, 900), stock=5)
    assert cyclic_stock(np.arange(1, 900), stock=0, rule="normal").stockout_probability == 0.5


def test_the_depot_wins_below_five_units_a_retailer():
    found = safety_stock_placement(20, lot=[99, 101], service_level=0.95)
    assert found.best.tolist() == ["central", "local"]
    assert (found.central_range[0] < found.local).all() and (
        found.local < found.central_range[1]
    ).all()


def reserves_needed(retailers, lot, level):
    """Draws made up to the first retailer's last one, and in all, in simulated cycles."""
    buyers = np.random.default_rng(0).integers(retailers, size=(40_000, 60), dtype=np.int8)
    sales = np.random.default_rng(1).poisson(retailers * lot, (40_000, 1))
    at = (buyers[..., None] == np.arange(retailers)) & (np.arange(60) < sales)[..., None]
    draws = at & (at.cumsum(1, dtype=np.int8) > level)
    running = draws.any(2).cumsum(1)
    return (running * draws[..., 0]).max(1), running[:, -1]


@pytest.mark.parametrize(
    ("retailers", "lot", "draw_cost"), [(4, 6, 0), (4, 6, 0.3), (6, 0.5, 0), (1, 9, 0)]
)
def test_mixed_placement_matches_simulated_sales(retailers, lot, draw_cost):
    plan = mixed_placement(retailers, lot=lot, service_level=0.9, draw_cost=draw_cost)
    needed, total = reserves_needed(retailers, lot, plan.level)
    assert (needed <= plan.reserve).mean() == pytest.approx(plan.service_level, abs=0.005)
    assert (needed < plan.reserve).mean() < 0.9 <= plan.service_level
    assert np.minimum(total, plan.reserve).mean() == pytest.approx(plan.draws, rel=0.02)


def test_dearer_draws_move_stock_from_the_reserve_to_the_retailers():
    plans = [mixed_placement(20, lot=30, service_level=0.95, draw_cost=x) for x in (0, 0.5, 1000)]
    assert plans[0].level == 0 < plans[1].level < plans[2].level
    assert plans[0].total_stock < plans[1].total_stock < plans[2].total_stock
    assert (plans[2].level, plans[2].reserve) == (39, 0)
