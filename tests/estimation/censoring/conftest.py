import numpy as np
import pytest

from restock.estimation.history.calendar import Calendar
from restock.estimation.history.panel import Panel, Series
from restock.estimation.history.record import History
from restock.estimation.history.sales import Sales
from restock.estimation.history.trading import find_trading

MONDAY_THE_FIRST = 19_723


def shop_history(sold, in_stock=None, period="day"):
    """Series by period, at one location that is always open."""
    calendar, (row, time) = Calendar(period, MONDAY_THE_FIRST), np.nonzero(sold)
    none = 0 * row - 1
    sales = Sales(row, calendar.start(time), 0 * row, none, none, sold[row, time].astype(float))
    trading = find_trading(calendar, np.full((1, sold.shape[1]), 100.0))
    series = Series(np.arange(len(sold)), np.zeros(len(sold), int), np.full(len(sold), -1))
    in_stock = None if in_stock is None else in_stock.astype(np.float32)
    return History(Panel.of(series, trading, sales, (row[:0], row[:0]), 0, in_stock), sales)


@pytest.fixture
def history():
    return shop_history


@pytest.fixture
def rationed():
    """The history of a shop that has `supply` in each period, and knows when it sold out."""
    return lambda demand, supply, period="day": shop_history(
        np.minimum(demand, supply), np.where(demand >= supply, np.nan, 1), period
    )
