import numpy as np

from restock.estimation.history.calendar import Calendar, month_day, weekday
from restock.estimation.history.trading import find_trading

CALENDAR = Calendar("day", int(np.datetime64("2022-01-03").astype(int)))
DAYS = CALENDAR.start(np.arange(800))


def trading(rate, closed=()):
    rows = np.random.default_rng(0).poisson(rate, len(DAYS)).astype(float)
    rows[np.array(closed, int)] = 0
    return find_trading(CALENDAR, rows[None])


def test_a_busy_location_without_sales_was_closed_and_a_quiet_one_was_not():
    assert np.flatnonzero(~trading(40, [100, 300, 301]).traded).tolist() == [100, 300, 301]
    assert trading(0.4, [100, 300, 301]).traded.all()


def test_a_weekday_that_is_always_shut_is_shut_in_the_future():
    future = np.arange(800, 814)
    opens = trading(3, np.flatnonzero(weekday(DAYS) == 6)).opens(future)[0]
    assert (opens == (weekday(CALENDAR.start(future)) != 6)).all()


def test_a_date_shut_every_year_is_shut_next_year_but_a_single_closure_is_not():
    may_day = np.flatnonzero(month_day(DAYS) == 4 * 31)
    future = np.arange(800, 1165)
    shut = CALENDAR.start(future[~trading(40, [*may_day, 200]).opens(future)[0]])
    assert shut.astype("datetime64[D]").astype(str).tolist() == ["2024-05-01"]


def test_a_location_silent_for_months_has_no_demand_rather_than_missing_sales():
    assert trading(40, range(600, 800)).traded[0, 600:].all()
    assert not trading(40, range(795, 800)).traded[0, 795:].any()
