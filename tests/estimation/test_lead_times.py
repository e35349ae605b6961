import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from restock.estimation.lead_times.learning import learn
from restock.estimation.lead_times.nodes import Nodes, compress, from_mean_sd
from restock.estimation.lead_times.record import Basis
from restock.estimation.lead_times.waiting import remaining

NAN = float("nan")


def record_of(days, *, supplier=0, item=0, ordered=None, order=-1, today=1000):
    days = np.asarray(days, float)
    ordered = 500.0 + np.arange(len(days)) if ordered is None else np.asarray(ordered, float)
    supplier, item, order = (np.broadcast_to(ids, days.shape) for ids in (supplier, item, order))
    return learn(
        supplier=supplier,
        item=item,
        ordered=ordered,
        received=ordered + days,
        order=order,
        today=today,
    )


def distribution_of(record, supplier=0, item=0):
    return Nodes(*record.distribution([supplier], [item])[:2])


def wait_of(record, age, due_in):
    return remaining(record, supplier=[0], item=[0], age=[age], due_in=[due_in], default=7)


@pytest.mark.parametrize("days", [0, 7, 90])
def test_a_constant_record_gives_that_constant_beside_an_erratic_supplier(days):
    erratic = np.random.default_rng(0).gamma(2, 15, 60).round()
    record = record_of(np.r_[[days] * 20, erratic], supplier=np.repeat([0, 1], [20, 60]))
    summary = record.summary()
    assert (summary.median_days[0], summary.p90_days[0]) == (days, days)
    assert distribution_of(record).mean()[0] == pytest.approx(days, rel=0.01, abs=0.05)
    assert distribution_of(record).quantile(0.98)[0] == pytest.approx(days, rel=0.01, abs=0.05)


def test_open_orders_remove_the_bias_toward_quick_deliveries():
    rng = np.random.default_rng(1)
    truth = stats.gamma(4, scale=10)
    days, ordered = truth.rvs(4000, random_state=rng).round(), rng.integers(880, 1000, 4000)
    assert days[ordered + days <= 1000].mean() < 36
    summary = record_of(days, ordered=ordered, order=np.arange(4000)).summary()
    assert summary.mean_days[0] == pytest.approx(truth.mean(), rel=0.03)
    assert summary.p90_days[0] == pytest.approx(truth.ppf(0.9), rel=0.05)


@pytest.mark.parametrize("orders", [2, 5, 30])
def test_the_ninetieth_percentile_keeps_its_promise_on_small_samples(orders):
    rng = np.random.default_rng(orders)
    mean, shape = rng.lognormal(3.3, 0.5, 600), rng.uniform(3, 20, 600)
    supplier = np.repeat(np.arange(600), orders)
    days = rng.gamma(shape[supplier], (mean / shape)[supplier]).round()
    ordered = np.tile(np.arange(orders), 600)
    p90 = record_of(days, supplier=supplier, ordered=ordered).summary().p90_days
    assert 0.88 < stats.gamma.cdf(p90 + 0.5, shape, scale=mean / shape).mean() < 0.93


def test_the_lines_of_one_order_share_one_vote():
    days = np.r_[[30] * 100, [10] * 9]
    order = np.r_[[0] * 100, 1:10]
    assert record_of(days, order=order, ordered=order).summary().median_days[0] == 10


def test_items_that_differ_get_their_own_distribution_and_others_the_suppliers():
    record = record_of(np.tile([5, 30], 12), item=np.tile([0, 1], 12))
    distribution = record.distribution([0, 0, 0, 9, -1], [0, 1, 2, 2, 1])
    assert distribution.basis.tolist() == [
        Basis.ITEM,
        Basis.ITEM,
        Basis.SUPPLIER,
        Basis.POOL,
        Basis.ITEM,
    ]
    assert Nodes(*distribution[:2]).mean() == pytest.approx([5, 30, 17.5, 17.5, 30], abs=0.7)


def test_items_that_differ_by_chance_stay_with_their_supplier():
    rng = np.random.default_rng(2)
    days, item = rng.gamma(4, 5, 400).round(), np.tile(np.arange(80), 5)
    distribution = record_of(days, item=item).distribution(np.zeros(80, int), np.arange(80))
    raw = np.bincount(item, days) / 5
    assert Nodes(*distribution[:2]).mean().std() < raw.std() / 3


def test_mistyped_and_forgotten_orders_are_counted_and_left_out():
    record = record_of([7] * 20 + [-3, 3660, NAN], today=9000)
    assert (record.unusable, record.abandoned) == (2, 1)
    assert distribution_of(record).mean()[0] == pytest.approx(7, abs=0.05)


@pytest.mark.parametrize("days", [[], [NAN, NAN]])
def test_nothing_is_learnt_without_a_delivery(days):
    record = record_of(days)
    assert not record.distribution([0], [0]).learnt.any()
    assert len(record.summary().supplier_id) == 0


def test_a_date_still_ahead_is_believed():
    wait = wait_of(record_of([30] * 9), age=2, due_in=4)
    assert (Nodes(*wait[:2]).mean()[0], wait.arrives[0], wait.overdue[0]) == (4, 1, False)


def test_an_overdue_order_follows_the_slow_deliveries_on_record():
    wait = wait_of(record_of([7, 7, 7, 21] * 30), age=10, due_in=-3)
    assert wait.overdue[0]
    assert Nodes(*wait[:2]).quantile(0.5)[0] == pytest.approx(11, abs=0.5)
    assert wait.arrives[0] > 0.99


def test_without_a_record_a_later_order_is_awaited_longer_and_trusted_less():
    waits = [wait_of(record_of([]), NAN, -late) for late in (0, 10, 400)]
    means = [Nodes(*wait[:2]).mean()[0] for wait in waits]
    assert 1 < means[0] < means[1] < means[2]
    assert waits[1].arrives[0] > 0.95 > 0.05 > waits[2].arrives[0]


def test_an_undated_order_takes_the_rest_of_the_default():
    assert Nodes(*wait_of(record_of([]), 2, NAN)[:2]).mean()[0] == 5


@pytest.mark.parametrize(("mean", "sd"), [(14, 3), (7, 5), (10, 0), (0, 2)])
def test_nodes_keep_a_given_mean_and_deviation(mean, sd):
    distribution = from_mean_sd(mean, sd)
    assert distribution.mean()[0] == pytest.approx(mean)
    assert ((distribution.days - mean) ** 2 * distribution.probability).sum() == pytest.approx(
        sd**2 * (mean > 0)
    )


@pytest.mark.parametrize("level", [0.9, 0.95, 0.99])
def test_a_few_nodes_give_the_service_of_the_whole_distribution(level):
    days = np.arange(1.0, 200)
    mass = stats.gamma.pdf(days, 5, scale=4)
    few = compress(Nodes(days[None], mass[None]))
    stock = np.arange(600)[:, None]
    chosen = (stats.poisson.cdf(stock, 3 * few.days) @ few.probability[0] >= level).argmax()
    assert stats.poisson.cdf(chosen, 3 * days) @ mass == pytest.approx(level, abs=0.008)


LINE = st.tuples(
    st.integers(-1, 2),
    st.integers(0, 2),
    st.integers(0, 400) | st.just(NAN),
    st.integers(-5, 200) | st.just(NAN),
)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(LINE, min_size=1, max_size=25))
def test_any_record_gives_proper_distributions(lines):
    supplier, item, ordered, days = map(np.array, zip(*lines, strict=True))
    record = record_of(days, supplier=supplier, item=item, ordered=ordered, today=300)
    wait = remaining(
        record, supplier=supplier, item=item, age=300 - ordered, due_in=days - 100, default=7
    )
    for distribution in (record.distribution(supplier, item), wait):
        assert distribution.probability.sum(axis=1) == pytest.approx(1)
        assert (distribution.probability >= 0).all() and (distribution.days >= 0).all()
        assert (np.diff(distribution.days) >= 0).all()
