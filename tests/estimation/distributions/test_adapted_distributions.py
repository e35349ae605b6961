import numpy as np
import pytest
from scipy import integrate, stats

from restock.errors import InputError
from restock.estimation.distributions.adapter import as_counts, as_demand, as_distribution

COUNTS = [
    stats.poisson(0.5),
    stats.poisson(mu=7, loc=2),
    stats.binom(12, 0.3),
    stats.nbinom(2.5, 0.2),
    stats.geom(0.2, -1),
    stats.randint(3, 11),
    stats.hypergeom(40, 15, 10),
    stats.betabinom(20, 2, 3),
    stats.poisson(0),
]
AMOUNTS = [
    stats.norm(10, 3),
    stats.gamma(0.5, scale=8),
    stats.expon(1, 4),
    stats.uniform(2, 9),
    stats.t(4, 10, 2),
    stats.lognorm(0.8, scale=6),
    stats.weibull_min(1.5, scale=7),
    stats.triang(0.3, 1, 12),
]
STOCKS = [-2, 0, 1, 3.5, 8, 12, 60]


@pytest.mark.parametrize("frozen", COUNTS, ids=lambda distribution: distribution.dist.name)
def test_shortage_of_counts_is_the_sum_over_values(frozen):
    values = np.arange(600)
    expected = [np.maximum(values - stock, 0) @ frozen.pmf(values) for stock in STOCKS]
    assert as_distribution(frozen, "demand").shortage(STOCKS) == pytest.approx(expected, abs=1e-10)
    assert as_counts(frozen, "demand").shortage(STOCKS) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("frozen", AMOUNTS, ids=lambda distribution: distribution.dist.name)
def test_shortage_of_amounts_is_the_area_under_the_tail(frozen):
    expected = [integrate.quad(frozen.sf, stock, np.inf, limit=200)[0] for stock in STOCKS]
    assert as_distribution(frozen, "demand").shortage(STOCKS) == pytest.approx(expected, abs=2e-5)


def test_shortage_does_not_depend_on_units():
    small, large = (as_distribution(stats.lognorm(0.1, scale=x), "demand") for x in (1, 1e9))
    assert large.shortage(1.1e9) == pytest.approx(1e9 * small.shortage(1.1))


def test_an_exact_tie_counts_despite_rounding():
    assert as_distribution({1: 0.7, 2: 0.1, 3: 0.2}, "demand").ppf(0.8) == 2
    assert as_distribution(stats.randint(1, 11), "demand").ppf([0.3, 0.7]).tolist() == [3, 7]


def test_a_long_tail_without_a_closed_form_is_tabulated():
    frozen = stats.zipf(4)
    assert as_counts(frozen, "demand").cdf([0, 1, 9]) == pytest.approx(frozen.cdf([0, 1, 9]))


def test_scipy_tables_are_taken_frozen_or_not():
    table = stats.rv_discrete(values=([1, 4], [0.5, 0.5]))
    assert as_distribution(table, "demand").mean() == 2.5
    assert as_distribution(table(loc=1), "demand").ppf(0.9) == 5


@pytest.mark.parametrize(
    "given",
    [
        {1: 0.5},
        {},
        {1: 1.5, 2: -0.5},
        {-1: 0.5, 3: 0.5},
        {"a": 1},
        "five",
        None,
        float("nan"),
        stats.poisson,
        stats.poisson(-1),
        stats.norm(5, -1),
        stats.cauchy(5),
    ],
)
def test_what_is_no_demand_is_refused_by_name(given):
    with pytest.raises(InputError, match="demand"):
        as_demand(given, "demand")
