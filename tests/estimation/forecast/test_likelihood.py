import numpy as np
import pytest
from scipy import stats
from scipy.special import expit, gammaln

from restock.estimation.forecast import heads, likelihood
from restock.estimation.forecast.heads import Heads
from restock.estimation.forecast.likelihood import Window, log_likelihood


@pytest.fixture
def sample():
    random = np.random.default_rng(3)
    matrix = list(heads.DEFAULTS.values()) + random.normal(0, 0.5, (40, len(heads.NAMES)))
    totals = random.gamma(5, 4, Heads.from_matrix(matrix).gate.shape)
    rest = random.uniform(0.05, 1, (len(Window._fields) - 1, 40))
    window = Window(1 + 3 * random.random(40), *rest)
    return matrix, totals, window, random.poisson(20, 40).astype(float)


def test_the_likelihood_is_that_of_two_negative_binomials(sample):
    matrix, totals, window, demand = sample
    given = Heads.from_matrix(matrix)
    centre = likelihood.mean(given, window, (given.shares * totals).sum(axis=1)).value
    mean = centre[:, None] * likelihood.levels(given, window)
    unit, dispersion, level_variance, *_ = likelihood.spread(given, window)
    chance = 1 / (unit + dispersion + level_variance * mean)
    each = stats.nbinom.pmf(demand[:, None], mean * chance / (1 - chance), chance)
    surprise = expit(given.surprise)
    expected = np.log(each[:, 0] * (1 - surprise) + each[:, 1] * surprise)
    found, _ = log_likelihood(given, totals, window, demand)
    assert found - gammaln(demand + 1) == pytest.approx(expected)


def test_the_slopes_match_finite_differences(sample):
    matrix, *rest = sample

    def at(nudge):
        return log_likelihood(Heads.from_matrix(matrix + nudge), *rest)

    changes = [at(nudge)[0] - at(-nudge)[0] for nudge in 1e-6 * np.eye(matrix.shape[1])]
    assert at(0)[1].matrix() == pytest.approx(np.transpose(changes) / 2e-6, abs=1e-5)
