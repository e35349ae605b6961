import numpy as np
import pytest

from restock.estimation.history.calendar import Calendar
from restock.estimation.history.panel import Panel, Series
from restock.estimation.history.record import History
from restock.estimation.history.sales import Sales
from restock.estimation.history.trading import find_trading
from restock.estimation.model import Estimator, Model

MONDAY = 19_002


def history_of(rows, days, shut=(), out=(), gap=0):
    """Rows are (series, day, customer, quantity). Series 0 is out of stock on the days `out`."""
    series, day, customer, quantity = np.array([row for row in rows if row[1] < days]).T
    sales = Sales(series, day + MONDAY, 0 * day, customer, 0 * day - 1, quantity * 1.0)
    traffic = np.where(np.isin(np.arange(days), shut), 0.0, 100)[None]
    trading, count = find_trading(Calendar("day", MONDAY), traffic), series.max() + 1
    names = Series(np.arange(count), np.zeros(count, int), np.full(count, -1))
    missing = np.zeros(len(out), int), np.array(out, int) + MONDAY
    return History(Panel.of(names, trading, sales, missing, gap), sales)


@pytest.fixture
def history():
    return history_of


@pytest.fixture
def estimator():
    """With a model that has learnt nothing, and so keeps to its defaults."""

    def made(*arguments, **options):
        past = history_of(*arguments, **options)
        return Estimator(past, Model.untrained(past.panel), np.full(len(past.panel), 14), 28)

    return made


@pytest.fixture
def wholesale():
    """Twelve customers who take 50 every 28 ± 1 days, and walk-in demand."""

    def rows(random, walk_in=0, days=500, series=0):
        dates = random.integers(-28, 0, (12, 1)) + random.integers(27, 30, (12, 20)).cumsum(axis=1)
        orders = [(series, day, who, 50) for who in range(12) for day in dates[who] if day >= 0]
        others = enumerate(random.poisson(walk_in, days))
        return orders + [(series, day, -1, units) for day, units in others if units]

    return rows
