import numpy as np
import pytest

from restock.estimation import training
from restock.estimation.model import RHYTHMIC, Estimator, Model

WINDOW, TARGET = np.array([14]), np.array([0.95])


@pytest.mark.parametrize("walk_in", [0, 5])
def test_auto_covers_twelve_trade_customers_with_little_to_spare(history, wholesale, walk_in):
    random = np.random.default_rng(5)
    fitted = training.fit(history(wholesale(random, walk_in), 365), WINDOW, TARGET).model
    model = Model.from_json(fitted.to_json())
    rows = [row for series in range(300) for row in wholesale(random, walk_in, 379, series)]
    past = history(rows, 365)
    estimate = Estimator(past, model, WINDOW.repeat(300), 1).estimate(np.full(300, "auto"))
    series, day, _, quantity = np.array(rows).T
    demand = np.bincount(series, quantity * (day >= 365) * (day < 379))
    spare = estimate.forecast.over(14).ppf(0.95) * past.panel.step - demand
    assert set(estimate.method) == {"cyclic"}
    assert np.maximum(spare, 0).mean() < 110
    assert (spare >= 0).mean() > 0.92


def test_auto_does_without_it_where_customers_come_at_random(history):
    random = np.random.default_rng(6)
    rows = [(0, day, random.integers(12), 50) for day in random.integers(200, size=90)]
    model = training.fit(history(rows, 200), WINDOW, TARGET).model
    assert RHYTHMIC not in model.choice
    assert model.rest is None
