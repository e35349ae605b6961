import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from restock.estimation.bands import bands
from restock.estimation.cyclic.gaps import LOGISTIC
from restock.estimation.cyclic.rhythms import Rhythms
from restock.estimation.cyclic.schedule import OrderSchedule
from restock.estimation.cyclic.totals import Trade, TradeTotal
from restock.estimation.distributions.counts import Counts


@pytest.mark.parametrize(("start", "end"), [(0, 14), (9, 40), (2.5, 19.25)])
def test_order_counts_match_a_simulated_customer(history, start, end):
    random, paths = np.random.default_rng(3), 100_000
    days = np.cumsum(random.integers(8, 13, 20))
    rhythms = Rhythms.of(history([(0, day, 1, 6) for day in days], days[-1] + 10))
    cycle, sd, stray_mean, *chances = (column[0] for column in rhythms.gaps)
    jitter = random.logistic(0, LOGISTIC * sd, (paths, 10))
    kinds = [
        cycle + jitter,
        2 * cycle + jitter * 2**0.5,
        random.exponential(stray_mean, jitter.shape) + 0.5,
        np.inf,
    ]
    gaps = np.maximum(np.rint(np.choose(random.choice(4, jitter.shape, p=chances), kinds)), 1)
    times = (gaps.cumsum(axis=1) - 10 + random.random((paths, 1)))[gaps[:, 0] >= 10]
    counts = ((times >= start) & (times < end)).sum(axis=1)
    found = OrderSchedule(rhythms, 40).at_least(np.array([start], float), np.array([end], float))[0]
    assert found[:5] == pytest.approx([(counts > k).mean() for k in range(5)], abs=0.007)


@pytest.mark.parametrize(
    ("lot", "walk_in", "error"), [(5, 3, 1e-4), (50, 70, 0.01), (500, 9000, 0.01)]
)
def test_the_total_matches_a_direct_convolution(lot, walk_in, error):
    values = np.arange(2 * walk_in + 12 * lot)
    exact = stats.poisson(walk_in).pmf(values)
    for chances in ([0.1, 0.7, 0.2], [0.6, 0.4, 0]):
        exact = sum(chance * np.roll(exact, k * lot) for k, chance in enumerate(chances))
    at_least = np.array([[0.9, 0.2], [0.4, 0]])
    trade = Trade(np.zeros(2, int), at_least, np.full(2, float(lot)), np.zeros(2))
    total = TradeTotal(trade, Counts([walk_in], walk_in))
    mean, points = exact @ values, values[:: max(lot // 10, 1), None]
    assert (total.mean()[0], total.var()[0]) == pytest.approx((mean, exact @ (values - mean) ** 2))
    assert total.cdf(points) == pytest.approx(exact.cumsum()[points], abs=error)
    short = np.maximum(values - points - 0.5, 0) @ exact
    assert total.shortage(points + 0.5)[:, 0] == pytest.approx(short, abs=error * lot)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.floats(1, 5000), st.floats(0, 0.6), st.floats(0.05, 1), st.floats(0, 300))
def test_the_cells_keep_the_mean_and_spread_of_any_lot(lot, spread, chance, walk_in):
    at_least, variance = np.array([[chance, chance / 3]]), np.array([(spread * lot) ** 2])
    trade = Trade(np.zeros(1, int), at_least, np.array([lot]), variance)
    total = TradeTotal(trade, Counts([walk_in], 2 * walk_in))
    values = np.arange(total.ppf(1 - 1e-7)[0] + 1)
    mass = np.diff(total.cdf(values[:, None])[:, 0], prepend=0)
    assert mass.min() > -1e-12
    assert mass @ values == pytest.approx(total.mean()[0], abs=0.04 * total.std()[0] + 1e-3)
    sd = np.sqrt(mass @ (values - mass @ values) ** 2)
    assert sd == pytest.approx(total.std()[0], rel=0.03, abs=0.5)


def test_series_without_a_rhythm_keep_their_forecast(estimator, wholesale):
    random = np.random.default_rng(1)
    others = [(1, day, random.integers(300), 2) for day in random.integers(365, size=900)]
    made = estimator(wholesale(random, 5) + others, 365)
    cyclic, usual = (made.estimate(np.array([name] * 2)) for name in ("cyclic", "forecast"))
    assert cyclic.method.tolist() == ["cyclic", "forecast"]
    for forecast in (cyclic.forecast, made.forecast("cyclic")):
        ours, theirs = forecast.over(14), usual.forecast.over(14)
        assert ours.ppf(0.9)[1] == theirs.ppf(0.9)[1]
        assert ours.std()[0] < 0.6 * theirs.std()[0]


def test_windows_bands_and_curve_agree(estimator, wholesale):
    forecast = estimator(wholesale(np.random.default_rng(2), 5), 365).forecast("cyclic")
    for start, end in [(0, 0), (0, 14), (3.5, 3.75), (6.5, 27.2)]:
        total = forecast.between(np.array([start]), np.array([end]))
        assert total.mean() == pytest.approx(forecast.mean(end) - forecast.mean(start), abs=1e-3)
    assert forecast.over(56).mean() == pytest.approx(56 * 5 + 24 * 50, rel=0.06)
    mean, quantiles = bands(forecast, 28)
    assert mean == pytest.approx(np.diff(forecast.cumulative), abs=1e-3)
    assert (np.diff(quantiles, axis=0, prepend=0) >= 0).all()
    assert 1 < forecast.dispersion[0] < 25  # independent lots of 50 would give about 40
