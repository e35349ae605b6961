import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from restock.errors import InputError
from restock.estimation import sample_total
from restock.estimation.distributions.counts import Counts
from restock.policies import (
    newsvendor,
    observed_service,
    profit_newsvendor,
    purchase_newsvendor,
    service_stock,
)

quick = settings(derandomize=True, deadline=None, max_examples=50)
# Equally likely outcomes and whole costs keep the arithmetic exact, and make ties common.
outcomes = st.lists(st.integers(0, 15), min_size=1, max_size=10)
costs = st.integers(1, 9)


def distribution_of(days):
    return {value: days.count(value) / len(days) for value in days}


def cheapest(days, cost):
    total, stock = min((sum(cost(q, d) for d in days), q) for q in range(17))
    return stock, pytest.approx(total / len(days))


@quick
@given(outcomes, costs, st.integers(0, 9))
def test_newsvendor_is_the_least_of_the_cheapest_stocks(days, over, under):
    best = newsvendor(distribution_of(days), overage=over, underage=under)
    assert (best.quantity, best.cost) == cheapest(
        days, lambda q, d: max(over * (q - d), under * (d - q))
    )


@quick
@given(outcomes, costs, st.integers(0, 60))
def test_a_flat_penalty_finds_the_lowest_of_several_dips(days, over, penalty):
    best = newsvendor(distribution_of(days), overage=over, stockout_penalty=penalty)
    assert (best.quantity, best.cost) == cheapest(
        days, lambda q, d: penalty if d > q else over * (q - d)
    )


@quick
@given(outcomes, costs, costs, costs)
def test_purchase_counts_the_price_and_the_salvage(days, unit, net_leftover, short):
    left = net_leftover - unit
    best = purchase_newsvendor(
        distribution_of(days), unit_cost=unit, leftover_cost=left, shortage_cost=short
    )
    assert (best.quantity, best.cost) == cheapest(
        days, lambda q, d: unit * q + left * max(q - d, 0) + short * max(d - q, 0)
    )


@quick
@given(outcomes, costs, costs, st.integers(-2, 1), costs)
def test_profit_is_the_greatest_possible(days, price, unit, salvage, penalty):
    best = profit_newsvendor(
        distribution_of(days),
        price=price,
        unit_cost=unit,
        salvage=salvage,
        penalty=penalty,
        handling=1,
    )
    assert (best.quantity, -best.profit) == cheapest(
        days,
        lambda q, d: (
            (unit + 1) * q - price * min(q, d) - salvage * max(q - d, 0) + penalty * max(d - q, 0)
        ),
    )


@quick
@given(
    outcomes,
    st.sampled_from([0.1, 0.5, 0.7, 0.8, 0.95]),
    st.sampled_from(["service_level", "fill_rate"]),
)
def test_service_stock_is_the_least_that_reaches_the_target(days, goal, measure):
    reached = getattr(observed_service([days], stock=np.arange(16)), measure)
    found = service_stock(distribution_of(days), **{measure: goal})
    assert found.quantity == np.argmax(reached >= goal - 1e-12)
    assert getattr(found, measure) == pytest.approx(reached[found.quantity])


@pytest.mark.parametrize(
    "family", [stats.poisson, lambda m: stats.norm(m, 0.3 * m), lambda m: Counts(m, 2 * m)]
)
@pytest.mark.parametrize(
    "model",
    [
        lambda distribution: newsvendor(distribution, overage=1, underage=9),
        lambda distribution: newsvendor(distribution, overage=1, stockout_penalty=90),
        lambda distribution: profit_newsvendor(distribution, price=5, unit_cost=2),
        lambda distribution: service_stock(distribution, fill_rate=0.97),
    ],
)
def test_arrays_give_what_items_give_one_by_one(family, model):
    means = np.array([0, 0.5, 40, 3000])
    together, alone = model(family(means)), [model(family(mean)) for mean in means]
    assert together.quantity == pytest.approx([item.quantity for item in alone])
    assert together.fill_rate == pytest.approx([item.fill_rate for item in alone])
    assert together.quantity[0] == 0


def test_a_huge_poisson_behaves_as_its_normal():
    best = newsvendor(stats.poisson(1e8), overage=1, underage=9)
    z = stats.norm.ppf(0.9)
    assert (best.safety_stock, best.cost) == pytest.approx(
        (1e4 * z, 1e5 * stats.norm.pdf(z)), rel=2e-4
    )


def test_a_penalty_on_normal_demand_meets_its_first_order_condition():
    distribution = stats.norm(100, 15)
    stock = newsvendor(distribution, overage=1, stockout_penalty=400).quantity
    assert distribution.cdf(stock) == pytest.approx(400 * distribution.pdf(stock), rel=1e-5)


def test_a_continuous_fill_rate_is_met_exactly():
    assert service_stock(stats.expon(scale=10), fill_rate=0.9).quantity == pytest.approx(
        10 * np.log(10)
    )


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: newsvendor(5, overage=-1, underage=1), "overage"),
        (lambda: newsvendor(5, overage=1), "underage"),
        (lambda: newsvendor(5, overage=[1, 2], underage=[1, 2, 3]), "underage"),
        (lambda: service_stock(5, service_level=1), "service_level"),
        (lambda: service_stock(5, service_level=0.9, fill_rate=0.9), "fill_rate"),
        (
            lambda: purchase_newsvendor(5, unit_cost=2, leftover_cost=-2, shortage_cost=5),
            "leftover_cost",
        ),
        (lambda: profit_newsvendor(5, price=4, unit_cost=2, salvage=2), "salvage"),
        (lambda: service_stock(sample_total([1, 5], count=1), fill_rate=0.9), "demand"),
        (lambda: observed_service([], stock=1), "demands"),
    ],
)
def test_impossible_purchases_are_refused_by_name(call, named):
    with pytest.raises(InputError, match=named):
        call()
