import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from restock.estimation.bands import QUANTILES, bands
from restock.estimation.distributions.counts import Counts
from restock.estimation.distributions.demand_forecast import DemandForecast
from restock.estimation.distributions.mixture import Mixture, shifted, spliced
from restock.estimation.distributions.student import Student


@pytest.mark.parametrize(
    "known",
    [stats.poisson(0.5), stats.poisson(2e6), stats.nbinom(0.2, 0.01), stats.binom(20, 0.9)],
)
def test_counts_match_scipy(known):
    distribution, levels = Counts(known.mean(), known.var()), np.array([0.01, 0.3, 0.95, 0.999])
    assert distribution.ppf(levels) == pytest.approx(known.ppf(levels))
    assert distribution.cdf(known.ppf(levels)) == pytest.approx(
        known.cdf(known.ppf(levels)), abs=1e-6
    )


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.floats(0, 40), st.floats(0, 6), st.floats(-2, 60))
def test_counts_agree_with_sums_over_their_own_values(mean, spread, stock):
    distribution, values = Counts(mean, mean * spread), np.arange(600.0)
    chances = np.diff(distribution.cdf(values), prepend=0)
    assert chances.min() > -1e-12
    assert chances @ values == pytest.approx(mean, abs=1e-6)
    assert chances @ (values - mean) ** 2 == pytest.approx(distribution.var(), abs=1e-5)
    assert distribution.var() <= mean * spread + 0.2501
    assert chances @ np.maximum(values - stock, 0) == pytest.approx(
        distribution.shortage(stock), abs=1e-6
    )


@pytest.mark.parametrize("df", [3, 7, np.inf])
def test_student_shortage_is_the_integral_of_its_tail(df):
    known = stats.t(df, 50, 8) if np.isfinite(df) else stats.norm(50, 8)
    distribution = Student(50, 8, df)
    assert distribution.shortage(61) == pytest.approx(known.expect(lambda x: x - 61, lb=61))
    assert (distribution.var(), distribution.ppf(0.97)) == pytest.approx(
        (known.var(), known.ppf(0.97))
    )


def test_a_mixture_ignores_a_broken_component_without_weight():
    distribution = Mixture(
        [[1, 0.5], [0, 0.5]], [Counts([2, 2], [2, 2]), Counts([np.nan, 9], [np.nan, 9])]
    )
    assert distribution.mean() == pytest.approx([2, 5.5])
    both = (stats.poisson.cdf(4, 2) + stats.poisson.cdf(4, 9)) / 2
    assert distribution.cdf(4) == pytest.approx([stats.poisson.cdf(4, 2), both])


def test_nested_shifted_and_spliced_mixtures_match_their_enumeration():
    inner = Mixture([[0.3, 1, 0.5], [0.7, 0, 0.5]], [Counts([2] * 3, 2), Counts([9] * 3, 9)])
    own = Mixture([0.5, 0.5], [Counts([1], 1), Counts([20], 20)])
    mixed = shifted(spliced(inner, np.array([2]), own, 3), np.array([0, 4, 1]))
    values, poisson = np.arange(80)[:, None], stats.poisson.pmf
    first = 0.3 * poisson(values, 2) + 0.7 * poisson(values, 9)
    last = (poisson(values - 1, 1) + poisson(values - 1, 20)) / 2
    chances = np.hstack([first, poisson(values - 4, 2), last])
    mean = (values * chances).sum(axis=0)
    assert mixed.mean() == pytest.approx(mean)
    assert mixed.var() == pytest.approx((values**2 * chances).sum(axis=0) - mean**2)
    assert mixed.cdf(values) == pytest.approx(chances.cumsum(axis=0), abs=1e-6)
    assert mixed.shortage(6) == pytest.approx(((values - 6).clip(0) * chances).sum(0), abs=1e-5)


def test_forecast_bands_are_the_quantiles_of_each_period():
    class Known(DemandForecast):
        cumulative = np.outer([0, 0.3, 6, 30, 900], np.arange(3.0))

        def between(self, start, end):
            mean = self.mean(end) - self.mean(start)
            return Counts(mean, 3 * mean)

    mean, quantiles = bands(Known(), 2)
    expected = stats.nbinom.ppf(np.array(QUANTILES)[:, None], mean[1:, 0] / 2, 1 / 3)
    assert quantiles[:, 1:-1, 1] == pytest.approx(expected[:, :-1])
    assert quantiles[:, -1, 1] == pytest.approx(expected[:, -1], abs=1)
    assert not quantiles[:, 0].any()
