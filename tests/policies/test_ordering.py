import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

from restock.policies.ordering.budget import within_budget
from restock.policies.ordering.joint import joining, share_order_cost
from restock.policies.ordering.lines import Lines, ServiceCurves
from restock.policies.ordering.minimum_value import Verdict, meet_minimums
from restock.policies.ordering.order_days import day_set, next_chance
from restock.policies.ordering.packs import Packing

NAN = float("nan")


def short(mean, stock):
    units = np.arange(400)
    mean, stock = np.asarray(mean, float)[..., None], np.asarray(stock)[..., None]
    mass = np.exp(special.xlogy(units, mean) - mean - special.gammaln(units + 1))
    return (mass * np.maximum(units - stock, 0)).sum(axis=-1)


def lines_of(mean, wanted, *, cost=1, pack=1, least=0, room=NAN, order=-1, minimum=NAN, stock=0):
    mean, wanted = np.array(mean, float)[:, None], np.array(wanted, float)
    cost, pack, order, minimum, stock = (
        np.broadcast_to(values, wanted.shape) for values in (cost, pack, order, minimum, stock)
    )
    packing = Packing.of(pack, least, room)
    grid = packing.grid(wanted)
    level = grid + stock[:, None]
    missed = short(mean, level)
    curves = ServiceCurves(grid, missed, special.pdtr(np.floor(level), mean), 1 - missed / mean)
    return Lines(order, cost.astype(float), minimum, packing, curves), packing.up(wanted)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.integers(-5, 90), st.integers(1, 12), st.integers(0, 30), st.integers(-5, 80))
def test_rounding_picks_the_neighbours_that_enumeration_finds(wanted, pack, least, room):
    allowed = [0] + [q for q in range(pack, room + 1, pack) if q >= least]
    packing = Packing.of(pack / 10, least / 10, room / 10)
    above = min((q for q in allowed if q >= wanted), default=allowed[-1])
    below = max((q for q in allowed if q <= wanted), default=0)
    for dust in (-1e-12, 0, 1e-12):
        assert packing.up(wanted / 10 + dust)[0] == above / 10
        assert packing.down(wanted / 10 + dust)[0] == below / 10


def test_goods_by_weight_keep_their_fractions():
    assert Packing.of(0, NAN, NAN).up([2.345, 1e-12]).tolist() == [2.345, 0]


def test_under_costs_the_cheaper_side_wins():
    chosen = Packing.of(12).cheaper([13, 23, 2], lambda q: abs(q - np.array([13, 23, 2])))
    assert chosen.tolist() == [12, 24, 0]


def test_a_small_orders_grid_holds_every_pack():
    grid = Packing.of(6, 12).grid(np.array([90.0]))[0]
    assert set(grid) >= {0, *range(12, 97, 6)}
    assert (np.diff(grid) >= 0).all() and 6 not in grid


@pytest.mark.parametrize("days", [(0,), (0, 3), (4, 5, 6)])
@pytest.mark.parametrize("review", [0, 1, 7, 10])
def test_order_days_agree_with_walking_the_calendar(days, review):
    for weekday in range(7):
        open_days = [n for n in range(40) if (weekday + n) % 7 in days]
        second = next(n for n in open_days[1:] if n >= open_days[0] + review)
        chance = next_chance([day_set(days), 0], weekday=weekday, review=review)
        assert chance.due.tolist() == [weekday in days, True]
        assert chance.wait.tolist() == [open_days[0], 0]
        assert chance.review.tolist() == [second - open_days[0], review]


def test_a_weekly_run_orders_for_an_order_day_later_that_week():
    assert next_chance([day_set([3])], weekday=0, review=7, between_runs=7).due[0]


def test_shared_order_costs_give_the_cheapest_common_cycle():
    per_day, holding = np.array([2, 9, 0.5, 4]), np.array([0.1, 0.02, 0.3, 0.1])
    shared = share_order_cost(
        np.array([0, 0, 0, -1]), order_cost=np.full(4, 60), per_day=per_day, holding=holding
    )
    cycles = np.linspace(1, 60, 6000)
    best = cycles[np.argmin(60 / cycles + cycles * (per_day @ (holding * [1, 1, 1, 0])) / 2)]
    lots = np.sqrt(2 * shared.order_cost * per_day / holding)
    assert (lots / per_day)[:3] == pytest.approx(best, abs=0.01)
    assert [shared.order_cost[:3].sum(), shared.order_cost[3]] == pytest.approx([60, 60])


def test_lines_due_before_the_next_joint_order_ride_along():
    chosen = joining(
        np.array([0, 0, 0, 1, -1, -1]),
        due=np.array([1, 0, 0, 0, 1, 0], bool),
        headroom=np.array([0, 5, 50, 5, 0, 5]),
        per_day=np.ones(6),
        cycle=np.full(6, 14),
    )
    assert chosen.tolist() == [True, True, False, False, True, False]


def settle(minimum, *, stock=(0, 30, 90), **options):
    lines, wanted = lines_of(
        [7, 7, 7], [12, 0, 0], order=0, minimum=minimum, stock=stock, **options
    )
    return meet_minimums(lines, wanted, headroom=np.array([-11, 19, 79]), per_day=np.ones(3))


def test_a_top_up_goes_to_what_is_needed_soonest_and_no_further():
    settled = settle(50)
    assert settled.quantity.tolist() == [40, 10, 0]
    assert (settled.verdict == Verdict.TOPPED_UP).all()


@pytest.mark.parametrize(
    ("options", "verdict", "quantity"),
    [
        ({"minimum": 12}, Verdict.UNCHANGED, 12),
        ({"minimum": 50, "stock": (13, 30, 90)}, Verdict.HELD_BACK, 0),
        ({"minimum": 50, "room": 15}, Verdict.OUT_OF_REACH, 0),
        ({"minimum": 5000}, Verdict.OUT_OF_REACH, 0),
        ({"minimum": 50, "cost": [NAN, 1, 1]}, Verdict.UNPRICED, 12),
    ],
)
def test_an_order_that_is_not_topped_up_says_why(options, verdict, quantity):
    settled = settle(**options)
    assert (settled.verdict[0], settled.quantity.sum()) == (verdict, quantity)


def test_the_budget_matches_enumeration_when_packs_cost_the_same():
    mean, value = [3, 6, 9], np.array([5.0, 2, 1])
    lines, wanted = lines_of(mean, [6, 10, 14])
    choices = np.array(list(itertools.product(range(7), range(11), range(15))))
    losses = short(mean, choices) @ value
    for budget in (0, 4, 11, 23, 30):
        bought = within_budget(lines, wanted, shortage_value=value, budget=budget)
        best = losses[choices.sum(axis=1) <= budget].min()
        assert short(mean, bought.quantity) @ value == pytest.approx(best)
        given_up = short(mean, bought.quantity) - short(mean, wanted)
        assert bought.extra_short == pytest.approx(given_up.sum())


def test_money_that_cannot_open_a_suppliers_order_goes_elsewhere():
    lines, wanted = lines_of([30, 30], [40, 40], order=[0, 1], minimum=[35, 0])
    for budget, expected in ((30, [0, 30]), (36, [35, 1])):
        bought = within_budget(lines, wanted, shortage_value=np.array([3, 2.0]), budget=budget)
        assert bought.quantity.tolist() == expected


@pytest.mark.parametrize("seed", range(60))
def test_no_constraint_is_broken_and_no_affordable_pack_is_left(seed):
    rng = np.random.default_rng(seed)
    mean, order = rng.uniform(1, 80, 12), rng.integers(-1, 3, 12)
    cost, minimum = rng.uniform(0.1, 9, 12).round(2), np.array([0, 300, 900, 50])[order]
    wanted = mean * rng.choice([0, 1.3], 12)
    lines, wanted = lines_of(
        mean,
        wanted,
        cost=cost,
        pack=rng.choice([0, 1, 6], 12),
        least=rng.choice([0, 20], 12),
        room=rng.choice([NAN, 60], 12),
        order=order,
        minimum=minimum,
    )
    wanted = meet_minimums(lines, wanted, headroom=20 - mean, per_day=mean / 7).quantity
    budget = rng.uniform() * (cost @ wanted)
    bought = within_budget(lines, wanted, shortage_value=rng.uniform(0, 9, 12), budget=budget)
    for quantity in (wanted, bought.quantity):
        value = lines.order_value(quantity)
        assert (lines.packing.down(quantity) == quantity).all()
        assert ((value == 0) | (value >= minimum - 1e-9)).all()
    left = budget - cost @ bought.quantity
    assert left >= -1e-9 and (bought.quantity <= wanted).all()
    could_grow = (bought.quantity > 0) & (bought.quantity < wanted)
    assert (cost * lines.packing.pack > left)[could_grow].all()
