import numpy as np
import pytest

from restock.estimation.correlation import USUAL, error_correlation
from restock.estimation.forecast.seasons import SLOTS, Seasons
from restock.estimation.history.calendar import DATES, Calendar
from restock.estimation.history.panel import Panel, Series
from restock.estimation.history.trading import Trading

ITEMS, SHOPS = 200, 6


def measure(true, weeks, *, missing=0.0, season=0.0, follows=1.0):
    rng, calendar, rows = np.random.default_rng(0), Calendar("week", 19000), ITEMS * SHOPS
    yearly = season * np.sin(np.arange(SLOTS["week"]) / SLOTS["week"] * 2 * np.pi)
    seasons = Seasons(yearly[None], np.zeros((1, DATES)), np.zeros((1, 7)))
    errors = rng.normal(size=(ITEMS, 1, weeks)) * true**0.5
    errors = (errors + rng.normal(size=(ITEMS, SHOPS, weeks)) * (1 - true) ** 0.5).reshape(rows, -1)
    size, seen = rng.uniform(1, 5, rows), rng.random(errors.shape) >= missing
    level = 100 * np.exp(follows * seasons.logs(calendar, np.arange(weeks)))
    demand = ((level + 10 * errors) * size[:, None] * seen).astype(np.float32)
    item, shop = np.divmod(np.arange(rows), SHOPS)
    trading = Trading(calendar, seen[:SHOPS], None, None)
    panel = Panel(Series(item, shop, np.full(rows, -1)), trading, demand, seen, np.ones(rows))
    return error_correlation(panel, seasons, item, size, np.full(ITEMS, 2))


@pytest.mark.parametrize("true", [0.0, 0.3, 0.7, 0.99])
@pytest.mark.parametrize("missing", [0.0, 0.1])
def test_a_long_history_shows_the_true_correlation(true, missing):
    assert measure(true, 104, missing=missing).mean() == pytest.approx(true, abs=0.035)


def test_a_short_history_is_shrunk_unless_it_leaves_no_doubt():
    assert measure(0.0, 2) == pytest.approx(USUAL, abs=1e-4)
    assert 0.15 < measure(0.4, 6).mean() < 0.33
    assert np.median(measure(0.99, 6)) > 0.98


@pytest.mark.parametrize("follows", [0.0, 1.0])
def test_a_known_season_is_no_shared_error(follows):
    assert abs(measure(0.0, 104, season=0.5, follows=follows).mean()) < 0.04
