import numpy as np
import pytest

from restock.estimation.promotions.effects import BLOCK_BUCKETS, Regression
from restock.estimation.promotions.regressors import Regressors


def test_the_information_is_that_of_a_regression_with_a_dummy_for_each_block(random):
    periods = 3 * BLOCK_BUCKETS + 5
    values = (random.random((1, 3, periods)) * (random.random((1, 3, periods)) < 0.2)).astype("f4")
    ones, demand = np.ones((1, periods)), random.poisson(20, (1, periods)).astype(float)
    known = Regressors(("a", "b", "c"), values, ones, 0 * ones)
    regression = Regression(demand, ones, known, np.zeros(1, int), bucket=1)
    fit = regression.fit(np.zeros((1, 3)))
    found = regression.evidence(fit, np.zeros((1, 3)))

    design = np.hstack([values[0].T, np.eye(4)[np.arange(periods)[::-1] // BLOCK_BUCKETS]])
    covariance = np.linalg.inv(design.T * fit.ordinary[0] @ design / fit.dispersion[0])
    step = covariance @ design.T @ (demand - fit.ordinary)[0] / fit.dispersion[0]
    information, score = (part[0] for part in found)
    assert np.linalg.inv(information) == pytest.approx(covariance[:3, :3], rel=1e-3)
    assert np.linalg.solve(information, score) == pytest.approx(step[:3], rel=1e-3)
