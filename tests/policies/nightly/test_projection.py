import numpy as np
import pytest
from scipy import stats

from restock.policies.nightly.levels import set_levels
from restock.policies.nightly.projection import ScheduledReceipts
from restock.policies.nightly.stock_projection import StockProjection

pytestmark = pytest.mark.slow


def due(series, quantity, times, in_sequence=True):
    times = np.array(times, float).reshape(-1, 1)
    flags = np.full(len(times), in_sequence)
    return ScheduledReceipts(
        np.array(series, int), np.array(quantity, float), times, times * 0 + 1, flags
    )


def draws(mean, variance, shape):
    distribution = (
        stats.nbinom(mean**2 / (variance - mean), mean / variance)
        if variance > mean
        else stats.poisson(mean)
    )
    return distribution.rvs(shape, random_state=1)


@pytest.mark.parametrize("lost", [True, False])
@pytest.mark.parametrize(("mean", "variance"), [(0.5, 0.5), (5, 30), (300, 300), (300, 30_000)])
def test_the_service_of_an_order_matches_simulation(cycle_of, mean, variance, lost):
    """One open order lands before tonight's, one within its cycle and one after it."""
    cycle = cycle_of(mean, variance, 3, review=2.0, service_level=0.9, lost=lost)
    lot = np.ceil(mean)
    projection = StockProjection(
        cycle, set_levels(cycle), np.array([lot]), due([0] * 3, [lot] * 3, [2, 4, 9], False)
    )
    order = projection.refill()[0]
    demand, stock = draws(mean, variance, (5, 100_000)), lot
    short = np.zeros(demand.shape)
    for period, landing in enumerate([0, 0, lot, order, lot]):
        stock = stock + landing
        short[period] = np.maximum(demand[period] - np.maximum(stock, 0), 0)
        stock = np.maximum(stock - demand[period], 0 if lost else -np.inf)
    outcome, served = projection.outcome(order), (short[3:].sum(axis=0) == 0) & (stock >= 0)
    assert outcome.service_level >= 0.9
    assert outcome.service_level == pytest.approx(served.mean(), abs=0.007)
    assert outcome.fill_rate == pytest.approx(1 - short[3:].sum() / demand[3:].sum(), abs=0.007)
    assert projection.early_risk == pytest.approx(short[:3].any(axis=0).mean(), abs=0.015)


def test_a_line_is_projected_alike_whatever_lines_stand_beside_it(cycle_of, random):
    stock, coming = random.integers(0, 40, (2, 12)).astype(float)

    def project(rows):
        cycle = cycle_of(5, 20, {2: 0.6, 5: 0.4}, len(rows), service_level=0.95, lost=True)
        orders = due(range(len(rows)), coming[rows], 1 + rows % 4, False)
        projection = StockProjection(cycle, set_levels(cycle), stock[rows], orders)
        return np.array([projection.refill()[0], projection.early_risk])

    alone = np.hstack([project(np.array([row])) for row in range(12)])
    assert len(set(alone[0])) > 3
    assert project(np.arange(12)) == pytest.approx(alone)


def test_sales_lost_before_the_order_lands_are_not_made_up(cycle_of):
    cycle = cycle_of(5, 5, 4, service_level=0.95, lost=True)
    order, placed = StockProjection(cycle, set_levels(cycle), np.zeros(1), due([], [], [])).refill()
    assert (order, placed) == ([stats.poisson.ppf(0.95, 5)], [True])


@pytest.mark.parametrize(
    ("lost", "target", "sticky"),
    [
        (True, {"service_level": 0.95}, False),
        (True, {"fill_rate": 0.95}, False),
        (True, {"service_level": 0.95}, True),
        (False, {"fill_rate": 0.95}, False),
        (False, {"service_level": 0.9}, True),
    ],
)
def test_random_lead_times_deliver_the_service_predicted(cycle_of, lost, target, sticky):
    """Orders arrive in sequence: a shop keeps its delay, or delays differ by a review at most."""
    shops, reviews, review, lead = 500, 24, 3, {2: 0.5, 3: 0.3, 5: 0.2}
    random, rows = np.random.default_rng(2), np.arange(shops)
    delays = np.repeat(list(lead), [round(shops * chance) for chance in lead.values()])
    delays = np.array([delays if sticky else random.permutation(delays) for _ in range(reviews)])
    lands = review * np.arange(reviews)[:, None] + delays
    cycle = cycle_of(4, 10, lead, shops, review=float(review), lost=lost, **target)
    levels, demand = set_levels(cycle), draws(4, 10, (shops, lands.max()))
    landing, short, closing = np.zeros((3, shops, lands.max() + 1))
    stock, promises = levels.order_up_to, []
    for now, sold in enumerate(demand.T):
        if now % review == 0 and now // review < reviews:
            series, wait = np.nonzero(landing[:, now:])
            pipeline = due(series, landing[series, now + wait], wait)
            projection = StockProjection(cycle, levels, stock, pipeline)
            order = projection.refill()[0]
            landing[rows, lands[now // review]] += order
            promises.append(projection.outcome(order)[1:])
        stock = stock + landing[:, now]
        short[:, now], closing[:, now] = np.maximum(sold - np.maximum(stock, 0), 0), stock - sold
        stock = np.maximum(stock - sold, 0 if lost else -np.inf)
    # A cycle ends as the next order lands.
    missed = np.diff(np.pad(short.cumsum(axis=1), ((0, 0), (1, 0)))[rows, lands[4:]], axis=0)
    owing = (closing[rows, lands[5:] - 1] < 0) & (lands[5:] > lands[4:-1])
    served = (missed == 0) & ~owing
    achieved = served.mean(), 1 - missed.mean() / (4 * review)
    assert achieved == pytest.approx(tuple(np.mean(promises[4:-1], axis=(0, 2))), abs=0.01)


@pytest.mark.parametrize(("lead", "optimum"), [(1, 4.04), (4, 4.73)])
def test_under_costs_the_rule_nears_the_published_lost_sales_optimum(cycle_of, lead, optimum):
    """Zipkin (2008): Poisson demand of 5, holding cost 1 and shortage cost 4."""
    cycle = cycle_of(5, 5, lead, 300, overage=1.0, underage=4.0, lost=True)
    levels, demand, values = set_levels(cycle), draws(5, 5, (60, 300)), np.arange(40)
    gap = values[:, None] - values
    expected = np.maximum(gap, -4 * gap) @ stats.poisson.pmf(values, 5)
    state, costs = np.full((300, lead), 5.0), []
    for sold in demand:
        costs.append(expected[state[:, 0].astype(int)].mean())
        series, wait = np.nonzero(state[:, 1:])
        pipeline = due(series, state[series, wait + 1], wait + 1)
        order = StockProjection(cycle, levels, state[:, 0], pipeline).refill()[0]
        left, state = np.maximum(state[:, 0] - sold, 0), np.column_stack([state[:, 1:], order])
        state[:, 0] += left
    assert np.mean(costs[15:]) == pytest.approx(optimum, rel=0.015)


@pytest.mark.parametrize("series", [3, 900])
def test_a_table_of_orders_has_the_outcome_of_each_order_alone(cycle_of, series):
    """The larger table takes several batches."""
    cycle = cycle_of(5, 12, 2, series, service_level=0.9, lost=np.arange(series) % 2 == 0)
    projection = StockProjection(
        cycle, set_levels(cycle), np.arange(series) % 17.0, due([], [], [])
    )
    orders = np.random.default_rng(0).integers(0, 30, (series, 24)).astype(float)
    alone = np.transpose([projection.outcome(column) for column in orders.T], (1, 2, 0))
    np.testing.assert_allclose(projection.outcomes(orders), alone)
