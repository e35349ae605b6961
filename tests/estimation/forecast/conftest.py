import numpy as np
import pytest

from restock.estimation.history.calendar import Calendar
from restock.estimation.history.panel import Panel, Series
from restock.estimation.history.record import History
from restock.estimation.history.sales import Sales
from restock.estimation.history.trading import find_trading


@pytest.fixture(scope="session")
def history_of():
    """Demand is item by period, at one location. Its last period starts on the day `last`."""

    def made(demand, period="day", last="2026-10-18", category=-1):
        count, periods = demand.shape
        first = Calendar(period, np.datetime64(last).astype(int)).start(1 - periods)
        calendar = Calendar(period, int(first))
        row, column = np.nonzero(demand)
        unknown = np.full(len(row), -1)
        sales = Sales(
            row, calendar.start(column), 0 * row, unknown, unknown, demand[row, column] * 1.0
        )
        trading = find_trading(calendar, np.count_nonzero(demand, axis=0)[None] * 1.0)
        series = Series(np.arange(count), np.zeros(count, int), np.zeros(count, int) + category)
        seen = trading.traded & np.logical_or.accumulate(demand > 0, axis=1)
        panel = Panel(series, trading, demand.astype(np.float32), seen, np.ones(count))
        return History(panel, sales)

    return made
