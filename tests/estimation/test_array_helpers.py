import numpy as np
import pytest
from scipy import stats

from restock.estimation.distributions.search import cdf_table
from restock.estimation.forecast.profiles import box
from restock.estimation.history.classes import in_buckets


@pytest.mark.parametrize("dtype", [float, np.float32, bool])
@pytest.mark.parametrize("periods", [1, 6, 7, 30])
def test_buckets_are_counted_back_from_the_last_period(random, periods, dtype):
    values = random.poisson(2, (4, periods)).astype(dtype)
    padded = np.pad(values.astype(float), ((0, 0), (-periods % 7, 0)))
    assert in_buckets(values, 7) == pytest.approx(padded.reshape(4, -1, 7).sum(axis=2))


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize("width", [1, 3, 9])
def test_a_box_is_the_sum_of_each_periods_neighbours(random, width, circular):
    values = random.poisson(1, 20).astype(float)
    padded = np.pad(values, width // 2, "wrap" if circular else "constant")
    expected = np.convolve(padded, np.ones(width), "valid")
    assert box(values[None], width, circular=circular)[0] == pytest.approx(expected)


@pytest.mark.parametrize("rows", [3, 2000])
def test_a_table_that_leaves_off_spent_tails_is_still_the_cdf(random, rows):
    demand, wanted = stats.poisson(random.uniform(0.1, 20, rows)), np.arange(rows) != 1
    grid = np.tile(np.arange(40.0), (rows, 1))
    expected = np.where(wanted, demand.cdf(grid.T), 1).T
    assert np.abs(cdf_table(demand.cdf, grid, wanted, 1e-7) - expected).max() <= 1e-7
