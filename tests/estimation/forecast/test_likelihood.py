import numpy as np
import pytest
from scipy import stats
from scipy.special import expit, gammaln

from restock.estimation.forecast import law


@pytest.fixture
def case():
    random = np.random.default_rng(3)
    heads = law.DEFAULTS + random.normal(0, 0.5, (40, len(law.DEFAULTS)))
    totals = random.gamma(5, 4, (40, law.GATE.stop))
    window = law.Window(1 + 3 * random.random(40), *random.uniform(0.05, 1, (4, 40)))
    return heads, totals, window, random.poisson(20, 40).astype(float)


def test_the_likelihood_is_that_of_two_negative_binomials(case):
    heads, totals, window, demand = case
    blend = (law.shares(heads) * totals).sum(axis=1) + law.floor(heads, window)
    mean = (blend * window.reach ** law.drift(heads, window))[:, None] * law.levels(heads, window)
    unit, noise, wander = law.spread(heads, window)
    chance = 1 / (unit + noise + wander * mean)
    each = stats.nbinom.pmf(demand[:, None], mean * chance / (1 - chance), chance)
    surprise = expit(heads[:, law.SURPRISE])
    expected = np.log(each[:, 0] * (1 - surprise) + each[:, 1] * surprise)
    assert law.likelihood(*case)[0] - gammaln(demand + 1) == pytest.approx(expected)


def test_the_slopes_match_finite_differences(case):
    heads, *rest = case
    nudges = 1e-6 * np.eye(heads.shape[1])
    changes = [
        law.likelihood(heads + n, *rest)[0] - law.likelihood(heads - n, *rest)[0] for n in nudges
    ]
    assert law.likelihood(*case)[1] == pytest.approx(np.transpose(changes) / 2e-6, abs=1e-5)
