import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from restock.estimation.distributions.counts import Counts
from restock.estimation.distributions.groups import Groups
from restock.policies import mixed_placement, power_of_two
from restock.policies.network.curves import Curves
from restock.policies.network.drain import drawn_in_lots
from restock.policies.network.mixed_plan import mixed_plan
from restock.policies.network.periods import nested_periods
from restock.policies.network.pools import none_runs_out
from restock.policies.network.sharing import Claims, match, share_out
from restock.policies.network.tree import Tree
from restock.policies.ordering.packs import Packing

seeded = settings(derandomize=True, deadline=None, max_examples=40)
generators = st.integers(0, 10**6).map(np.random.default_rng)


def poisson_curves(means):
    stock = np.tile(np.arange(80.0), (len(means), 1))
    miss = stats.poisson.sf(stock, means[:, None])
    short = miss[:, ::-1].cumsum(axis=1)[:, ::-1]
    return Curves(stock, np.stack([miss / 0.05, miss / 0.05, miss * means[:, None], short]))


def claims(rng, packs):
    means, position = rng.uniform(0.3, 15, 12), rng.integers(0, 8, 12) * 1.0
    packing = Packing.of(rng.choice(packs, 12), rng.choice([0, packs[-1]], 12))
    wanted = packing.up(stats.poisson.ppf(0.95, means) - position)
    return Claims(wanted, position, np.ones(12), packing, poisson_curves(means))


@seeded
@given(generators)
def test_a_short_depot_sends_the_units_most_likely_to_sell(rng):
    asked = claims(rng, [1])
    held = np.floor(asked.wanted.sum() * rng.random(1))
    sent = share_out(asked, np.zeros(12, int), held)
    units = np.arange(80) - asked.position[:, None]
    benefit = asked.curves.figures[0] * (units >= 0)
    best = np.sort(benefit[units < asked.wanted[:, None]])[::-1][: int(held[0])].sum()
    assert sent.sum() == held[0]
    assert benefit[units < sent[:, None]].sum() == pytest.approx(best, rel=1e-6)


@seeded
@given(generators)
def test_shares_are_whole_packs_within_the_stock_and_leave_none_that_fits(rng):
    asked, depot = claims(rng, [0.5, 1, 6]), rng.integers(-1, 3, 12)
    held = rng.uniform(0, 40, 3).round(1)
    sent = share_out(asked, depot, held)
    left = held - np.bincount(depot + 1, sent, 4)[1:]
    assert (left > -1e-9).all()
    assert (sent == asked.packing.down(sent)).all()
    assert (sent <= asked.wanted).all()
    assert (sent == asked.wanted)[depot < 0].all()
    smallest = np.where(sent > 0, asked.packing.pack, asked.packing.minimum)
    assert (smallest > left[depot])[sent < asked.wanted].all()


@seeded
@given(generators)
def test_surpluses_meet_needs_within_their_group(rng):
    group, amount = rng.integers(-1, 4, 20), rng.integers(-9, 10, 20) * 1.0
    spare, need = amount.clip(0), (-amount).clip(0)
    moves = match(group, spare, need, rng.random(20), np.ones(20))
    assert (group[moves.source] == group[moves.target]).all()
    assert (np.bincount(moves.source, moves.quantity, 20) <= spare).all()
    assert (np.bincount(moves.target, moves.quantity, 20) <= need).all()
    possible = [min(spare[group == g].sum(), need[group == g].sum()) for g in range(4)]
    assert moves.quantity.sum() == sum(possible)


@seeded
@given(generators)
def test_order_periods_of_a_tree_of_outlets_are_those_of_the_library(rng):
    source = np.array([-1, *(rng.integers(0, node) for node in range(1, 7))])
    fee, rate, holding = rng.uniform(50, 900, 7), rng.uniform(1, 9, 7), np.full(7, 0.1)
    for node in range(1, 7):
        holding[node] = holding[source[node]] + rng.uniform(0, 0.2)
    found = nested_periods(
        Tree(source), order_cost=fee, holding=holding, rate=rate, base=np.ones(7)
    )
    expected = power_of_two(
        order_costs=dict(enumerate(fee)),
        holding_costs=dict(enumerate(holding)),
        rates=dict(enumerate(rate)),
        arcs=[(source[node], node) for node in range(1, 7)],
    )
    assert found.tolist() == [expected.periods[node] for node in range(7)]


@pytest.mark.parametrize("correlation", [0.0, 0.3, 0.9, 0.999])
def test_the_chance_that_no_shop_runs_out_matches_simulation(correlation):
    service, rng = np.linspace(0.85, 0.99, 8), np.random.default_rng(0)
    errors = rng.normal(size=(100_000, 9))
    errors = errors[:, :1] * correlation**0.5 + errors[:, 1:] * (1 - correlation) ** 0.5
    simulated = (errors <= stats.norm.ppf(service)).all(axis=1).mean()
    found = none_runs_out(service, Groups(np.zeros(8, int)), np.array([correlation]))
    assert found[0] == pytest.approx(simulated, abs=0.005)


@pytest.mark.parametrize(
    ("mean", "headroom", "lot"), [(0.2, 0, 12), (30, 5, 12), (200, 0, 6), (9, 4, 1)]
)
def test_what_a_shop_draws_in_lots_matches_enumeration(mean, headroom, lot):
    demand = np.arange(1000)
    exact = stats.poisson.pmf(demand, mean) @ (np.ceil((demand - headroom).clip(0) / lot) * lot)
    assert drawn_in_lots(Counts(mean, mean), headroom, lot) == pytest.approx(exact, rel=0.005)


def mixed(shops, lot, draw_cost):
    means, one = np.full(shops, float(lot)), np.ones(shops)
    return mixed_plan(
        poisson_curves(means),
        Groups(np.zeros(shops, int)),
        step=one,
        demand=means,
        correlation=np.zeros(1),
        holding=one,
        reserve_holding=np.ones(1),
        draw_cost=one * draw_cost,
    )


@pytest.mark.parametrize(("shops", "lot", "draw_cost"), [(10, 20, np.nan), (5, 4, 1), (30, 9, 3)])
def test_the_mixed_plan_meets_the_target_with_less_stock(shops, lot, draw_cost):
    plan = mixed(shops, lot, draw_cost)
    over = (np.random.default_rng(0).poisson(lot, (20_000, shops)) - plan.level).clip(0)
    failed = (over > 0) & (over.sum(axis=1, keepdims=True) > plan.reserve[0])
    assert failed.mean() < 0.055
    least = mixed_placement(shops, lot=lot, service_level=0.95).total_stock
    assert least <= plan.level.sum() + plan.reserve[0] < shops * stats.poisson.ppf(0.95, lot)


def test_dear_draws_leave_the_stock_in_the_shops():
    plan = mixed(10, 20, 1000)
    assert (plan.level[0], plan.reserve[0]) == (stats.poisson.ppf(0.95, 20), 0)
