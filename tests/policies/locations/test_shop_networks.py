from itertools import product

import numpy as np
import pytest
from scipy import stats

from restock.errors import InputError
from restock.policies import pooling, shop_network

MODELS = ["registered", "registered-fixed", "competing-fixed", "competing"]
SMALL = {"shops": 3, "customers": 6}


def outcomes(model, probability, shares):
    """Demand by shop and its chance, for every choice of six customers. Choice 3 is no shop."""
    choices = np.array(list(product(range(4), repeat=6)))
    buys = choices < 3
    where = choices == np.arange(6) // 2 if "registered" in model else np.append(shares, 0)[choices]
    chances = np.where(buys, probability * where, 1 - probability).prod(1)
    if "fixed" in model:
        chances *= buys.sum(1) == round(6 * probability)
    return (choices[..., None] == np.arange(3)).sum(1), chances / chances.sum()


@pytest.mark.parametrize("probability", [0, 0.5, 2 / 3, 1])
@pytest.mark.parametrize(
    ("model", "shares"), [*product(MODELS, [None]), *product(MODELS[2:], [[0.5, 0.2, 0.3]])]
)
def test_figures_match_every_choice_of_every_customer(model, shares, probability):
    demand, chances = outcomes(model, probability, shares or [1 / 3] * 3)
    for stock in (0, 1, 2, 6, [3, 1, 2]):
        found = shop_network(model, **SMALL, probability=probability, stock=stock, shares=shares)
        assert found.service_level == pytest.approx(chances @ (demand <= stock))
        assert found.network_service_level == pytest.approx(
            chances @ (demand <= stock).all(1), abs=1e-12
        )
        assert found.unserved == pytest.approx(chances @ np.maximum(demand - stock, 0).sum(1))


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("target", ["service_level", "fill_rate", "network_service_level"])
def test_a_target_gets_the_least_stock_that_reaches_it(model, target):
    network = {"shops": 200, "customers": 100_000, "probability": 0.4}
    found = shop_network(model, **network, **{target: 0.99})
    assert (
        getattr(shop_network(model, **network, stock=found.stock - 1), target)
        < 0.99
        <= getattr(found, target)
    )


def test_a_large_dependent_network_matches_simulation():
    demand = np.random.default_rng(0).multinomial(50_000, np.full(5, 0.2), 200_000)
    found = shop_network(
        "competing-fixed", shops=5, customers=100_000, probability=0.5, stock=10_080
    )
    assert found.network_service_level == pytest.approx((demand <= 10_080).all(1).mean(), abs=0.004)
    assert found.network_service_level < found.service_level**5 - 0.05


@pytest.mark.parametrize("rule", ["normal", "poisson"])
def test_quick_rules_come_near_the_exact_stock_of_unequal_shops(rule):
    network = {
        "shops": 4,
        "customers": 100_000,
        "probability": 0.01,
        "shares": [0.4, 0.1, 0.3, 0.2],
        "network_service_level": 0.9,
    }
    exact = shop_network("competing", **network)
    assert 0.9 <= exact.network_service_level < 0.91
    assert shop_network("competing", **network, rule=rule).stock == pytest.approx(
        exact.stock, abs=1.5
    )


@pytest.mark.parametrize(
    ("model", "arguments", "named"),
    [
        ("registered", {"customers": 7}, "customers"),
        ("competing-fixed", {"probability": 0.3}, "probability"),
        ("competing", {"shares": [0.5, 0.5, 0.5]}, "shares"),
        ("competing", {"fill_rate": 0.9}, "fill_rate"),
        ("loyal", {}, "model"),
    ],
)
def test_impossible_networks_are_refused_by_name(model, arguments, named):
    with pytest.raises(InputError, match=named):
        shop_network(model, **SMALL | {"probability": 0.5, "stock": 1} | arguments)


def test_pooled_cost_matches_simulated_correlated_sites():
    sds, matrix = np.array([10, 20, 5]), np.array([[1, 0.5, -0.2], [0.5, 1, 0], [-0.2, 0, 1]])
    found = pooling(sds, correlation=matrix, overage=1, underage=9)
    demand = np.random.default_rng(0).multivariate_normal(
        np.zeros(3), matrix * np.outer(sds, sds), 200_000
    )
    left = found.pooled_safety_stock - demand.sum(1)
    assert np.maximum(left, -9 * left).mean() == pytest.approx(found.pooled_cost, rel=0.01)


def test_pooling_broadcasts_over_items():
    found = pooling(np.full((3, 4), 10), correlation=[0, 1, -1 / 3], service_level=0.95)
    assert found.pooled_safety_stock == pytest.approx(
        stats.norm.ppf(0.95) * np.array([20, 40, 0]), abs=1e-6
    )


@pytest.mark.parametrize(
    "correlation",
    [
        -0.6,
        1.1,
        np.eye(2),
        2 * np.eye(3),
        np.tri(3),
        [[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]],
    ],
)
def test_what_is_no_correlation_is_refused(correlation):
    with pytest.raises(InputError, match="correlation"):
        pooling([1, 2, 3], correlation=correlation, overage=1, underage=9)
