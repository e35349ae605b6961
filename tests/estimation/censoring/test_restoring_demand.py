import numpy as np
import pytest
from scipy import stats

from restock.estimation.censoring import levels
from restock.estimation.censoring.forecasts import given_availability
from restock.estimation.censoring.restoring import restore
from restock.estimation.censoring.summary import losses, nearly_always_out
from restock.estimation.censoring.tails import upper_tails
from restock.estimation.moments import Purchases, Typical, moments, textbook

BREAD = stats.nbinom(50, 0.5)  # mean 50, deviation 10


def by_moments(history):
    history = restore(history)
    plain = moments(history.panel, Purchases.of(history.panel, history.sales), Typical(), 14)
    return given_availability(plain, history.panel)


def test_tails_match_scipy_from_single_units_to_grams(random):
    count, size = np.ceil(np.exp(random.uniform(0, 14, 300))), np.exp(random.uniform(-4, 7, 300))
    odds = (count / size)[:, None] * np.exp(random.normal(0, 0.7, (300, 5)))
    tail, hazard = upper_tails(count, size, odds, np.arange(300))
    exact = stats.nbinom(size[:, None], 1 / (1 + odds))
    assert tail == pytest.approx(exact.sf(count[:, None] - 1), abs=1e-5)
    assert hazard * tail == pytest.approx(exact.pmf(count[:, None]), abs=1e-8)


def test_smoothing_matches_the_sum_over_all_paths(random):
    logs = random.normal(0, 2, (3, 1, len(levels.RATES))).astype(np.float32)
    landing = levels.new_levels(np.array([[0.5, 2.0]]), np.ones((1, 2)))
    move = 0.98 * levels._spreading(levels._DRIFTS) + 0.02 * landing
    a, b, c = np.exp(logs[:, 0])
    paths = np.einsum("i,ij,jk->ijk", landing[0] * a, move * b, move * c)
    exact = [paths.sum(axes) / paths.sum() for axes in ((1, 2), (0, 2), (0, 1))]
    assert levels.smooth(logs, landing, 1, False)[:, 0] == pytest.approx(np.array(exact), abs=1e-5)


@pytest.mark.parametrize(("period", "periods"), [("day", 300), ("week", 104), ("month", 48)])
def test_selling_out_every_other_period_leaves_mean_and_spread_right(
    rationed, random, period, periods
):
    demand = BREAD.rvs((30, periods), random_state=random)
    history = rationed(demand, random.integers(44, 57, demand.shape), period)
    restored = restore(history).panel.demand
    assert history.panel.demand.mean() < 46.5
    assert restored.mean() == pytest.approx(50, rel=0.05)
    assert restored.std() == pytest.approx(10, rel=0.3)
    assert 0.92 < BREAD.cdf(by_moments(history).over(1).ppf(0.95)).mean() < 0.995


def test_a_slow_item_that_sells_its_one_unit_is_not_inflated(rationed, random):
    demand = random.poisson(0.2, (100, 300))
    assert restore(rationed(demand, 1)).panel.demand.mean() == pytest.approx(0.2, rel=0.06)


def test_a_known_share_of_time_restores_the_rest(history, random):
    share = random.choice([1, 6 / 7, 3 / 7], (40, 60))
    panel = restore(history(random.poisson(70 * share), share, "week")).panel
    assert panel.demand[share < 1].mean() == pytest.approx(70, rel=0.02)
    assert losses(panel).in_stock_share.mean() == pytest.approx(share[:, -52:].mean(), abs=1e-3)
    assert losses(panel).lost.sum() == pytest.approx(70 * (1 - share[:, -52:]).sum(), rel=0.03)


def test_a_busy_weekday_that_mostly_sells_out_is_seen_as_busy(rationed, random):
    rate = np.tile([10, 10, 10, 10, 10, 30, 10], 40)
    restored = restore(rationed(random.poisson(rate, (20, 280)), 27)).panel.demand
    assert restored[:, rate == 30].mean() == pytest.approx(30, rel=0.07)


def test_a_known_pattern_restores_the_promotions_that_sold_out(rationed, random):
    pattern = np.where(random.random((30, 104)) < 0.15, 3.0, 1)
    history = rationed(random.poisson(20 * pattern), 40, "week")
    assert restore(history, pattern).panel.demand[pattern > 1].mean() == pytest.approx(60, rel=0.07)


def test_levels_rise_until_demand_is_seen(rationed, random):
    demand, supply = BREAD.rvs((10, 160), random_state=random), np.full((10, 160), 15)
    first = rationed(demand[:, :104], supply[:, :104])
    window = by_moments(first).over(14)
    assert nearly_always_out(first.panel).all()
    assert (window.std() > 0.3 * window.mean()).all()
    for day in range(104, 160, 7):
        level = by_moments(rationed(demand[:, :day], supply[:, :day])).over(1).ppf(0.95)
        supply[:, day:] = level[:, None]
    assert (supply[:, 104] > 30).all()
    assert (demand < supply)[:, -14:].mean() > 0.7


def test_the_draws_do_not_depend_on_the_other_series(rationed, random):
    demand = BREAD.rvs((6, 100), random_state=random)
    together, alone = (restore(rationed(rows, 52)).panel for rows in (demand, demand[4:5]))
    assert (together.demand[4] == alone.demand[0]).all()


def test_windows_that_ran_out_count_only_once_restored(history, random):
    in_stock = np.ones((50, 60))
    in_stock[:, 50], in_stock[:, 51:54] = 0.5, 0
    sold = history(random.poisson(10 * in_stock), in_stock)
    restored, week = restore(sold), np.full(50, 7)
    assert np.isnan(sold.panel.realised(48, week)).all()
    assert restored.panel.realised(48, week).mean() == pytest.approx(70, rel=0.05)
    assert np.isnan(restored.panel.realised(52, week)).all()
    assert (restore(restored).panel.demand == restored.panel.demand).all()
    assert (textbook(restored.panel, 7).mean(7) == textbook(sold.panel, 7).mean(7)).all()


def test_a_history_that_never_ran_out_is_left_alone(history, random):
    whole = history(random.poisson(5, (3, 50)), np.ones((3, 50)))
    assert restore(whole) is whole
