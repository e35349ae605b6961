from collections import Counter
from itertools import product
from math import prod

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from restock.errors import InputError
from restock.estimation import buyers, customer_total, cyclic_demand, lead_time_demand, sample_total

LEVELS = np.array([0.05, 0.5, 0.9, 0.99])


def tables(values):
    weights = st.dictionaries(values, st.integers(1, 9), min_size=1, max_size=3)
    return weights.map(lambda w: {value: share / sum(w.values()) for value, share in w.items()})


def enumerated(distributions):
    totals = Counter()
    for draws in product(*(distribution.items() for distribution in distributions)):
        totals[sum(value for value, _ in draws)] += prod(chance for _, chance in draws)
    return totals


def assert_same_distribution(distribution, totals):
    assert distribution.values.tolist() == sorted(totals)
    assert distribution.probabilities == pytest.approx([totals[value] for value in sorted(totals)])


@settings(derandomize=True, deadline=None, max_examples=40)
@given(tables(st.sampled_from([0, 0.25, 1, 6, 12, 31])), tables(st.integers(0, 4)))
def test_a_random_number_of_purchases_matches_enumeration(purchase, customers):
    totals = Counter()
    for count, chance in customers.items():
        totals.update({x: chance * p for x, p in enumerated([purchase] * count).items()})
    assert_same_distribution(customer_total(purchase, customers=customers), totals)


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.lists(tables(st.integers(0, 20)), min_size=1, max_size=4))
def test_each_customer_may_have_their_own_distribution(distributions):
    assert_same_distribution(customer_total(distributions), enumerated(distributions))


@pytest.mark.parametrize(("mean", "periods"), [(0, 3), (0.5, 1), (0.5, 9), (1e6, 30), (2, 10**6)])
def test_poisson_periods_add_up_to_a_poisson(mean, periods):
    total = lead_time_demand(stats.poisson(mean), lead_time=periods)
    assert total.ppf(LEVELS).tolist() == stats.poisson(mean * periods).ppf(LEVELS).tolist()


@pytest.mark.parametrize(("shape", "count"), [(0.4, 3), (2, 2), (2, 500)])
def test_gamma_purchases_add_up_to_a_gamma(shape, count):
    total = customer_total(stats.gamma(shape, scale=3), customers=count)
    exact = stats.gamma(shape * count, scale=3)
    assert total.cdf(exact.ppf(LEVELS)) == pytest.approx(LEVELS, abs=2e-5)
    assert total.shortage(exact.mean()) == pytest.approx(
        3 * exact.mean() * exact.pdf(exact.mean()), rel=1e-4
    )


def test_continuous_demand_keeps_the_chance_of_no_lead_time():
    total = lead_time_demand(stats.expon(scale=4), lead_time={0: 0.3, 1: 0.3, 5: 0.4})
    at = np.array([0, 0.5, 6, 30])
    mixed = 0.3 + 0.3 * stats.expon.cdf(at, scale=4) + 0.4 * stats.gamma.cdf(at, 5, scale=4)
    assert total.cdf(at) == pytest.approx(mixed, abs=1e-5)
    assert total.ppf([0.1, 0.3]).tolist() == [0, 0]
    assert total.cdf(total.ppf(0.95)) == pytest.approx(0.95)


def test_normal_demand_over_a_random_lead_time_is_a_mixture():
    total = lead_time_demand(stats.norm(50, 20), lead_time={1: 0.8, 4: 0.2})
    at = np.array([-5, 60, 230])
    mixed = 0.8 * stats.norm.cdf(at, 50, 20) + 0.2 * stats.norm.cdf(at, 200, 40)
    assert total.cdf(at) == pytest.approx(mixed, abs=1e-6)


def test_the_normal_rule_keeps_both_moments():
    arguments = {"demand": stats.nbinom(3, 0.4), "lead_time": stats.poisson(2.5)}
    exact, normal = lead_time_demand(**arguments), lead_time_demand(**arguments, rule="normal")
    assert (normal.mean(), normal.std()) == pytest.approx((exact.mean(), exact.std()))


def test_cyclic_demand_matches_customers_at_random_phases():
    random = np.random.default_rng(1)
    cycles, lots = np.array([7, 20, 45]), np.array([5, 12, 30])
    orders = np.ceil((25 - random.random((100_000, 3)) * cycles) / cycles)
    drawn = random.poisson(orders * lots).sum(1)
    distribution = cyclic_demand([stats.poisson(lot) for lot in lots], cycles=cycles, horizon=25)
    assert distribution.cdf([30, 50, 75]) == pytest.approx(
        [(drawn <= x).mean() for x in (30, 50, 75)], abs=0.005
    )


def test_whole_cycles_leave_no_doubt():
    distribution = cyclic_demand([2.5, 4], cycles=0.1, horizon=0.3)
    assert (distribution.mean(), distribution.std()) == (19.5, 0)


def test_a_sample_total_covers_as_often_as_it_says():
    draws = np.random.default_rng(2).normal(20, 4, (40_000, 12))
    level = sample_total(draws[:, :8], count=4).ppf(0.95)
    assert (draws[:, 8:].sum(1) <= level).mean() == pytest.approx(0.95, abs=0.004)


def test_the_sample_rule_changes_after_thirty():
    assert [sample_total(np.arange(n), count=1).rule for n in (30, 31)] == ["student", "normal"]
    assert sample_total([3, 3], count=4).ppf(0.99) == 12


def test_buyers_among_a_poisson_crowd_are_poisson():
    distribution = buyers(stats.poisson(50), probability=0.2)
    assert distribution.cdf([5, 10, 15]) == pytest.approx(stats.poisson.cdf([5, 10, 15], 10))


@pytest.mark.parametrize("rule", ["exact", "normal"])
def test_sure_buyers_have_no_spread(rule):
    assert buyers([0, 8, 8], probability=[0.5, 0, 1], rule=rule).ppf(0.9).tolist() == [0, 0, 8]


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: customer_total({1: 1}), "customers"),
        (lambda: customer_total({1: 1}, customers=2.5), "customers"),
        (lambda: customer_total({1: 0.5, 10**8: 0.5}, customers=9), 'rule="normal"'),
        (lambda: customer_total(stats.lognorm(3), customers=9), 'rule="normal"'),
        (lambda: lead_time_demand(5, lead_time=-1), "lead_time"),
        (lambda: buyers(10, probability=1.2), "probability"),
        (lambda: buyers(10, probability=0.2, rule="gamma"), "rule"),
        (lambda: sample_total([4], count=2), "sample"),
        (lambda: cyclic_demand([1, 2], cycles=[7, 7, 7], horizon=3), "cycles"),
    ],
)
def test_impossible_totals_are_refused_by_name(call, named):
    with pytest.raises(InputError, match=named):
        call()
