from datetime import date

import numpy as np
import polars as pl
import pytest

from restock.errors import InputError
from restock.planning.inputs import preparation

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("every", "start", "period", "window_days"),
    [
        ("1d", date(2022, 1, 5), "day", 14),
        ("1w", date(2022, 1, 5), "week", 14),
        ("1mo", date(2019, 1, 1), "month", 37.4375),
    ],
)
def test_the_period_follows_the_spacing_of_the_dates(
    shop, sales_of, every, start, period, window_days
):
    store = shop(sales_of(np.full(20, 700), every, start))
    advice = store.plan(method="textbook")
    assert store.sql("FROM runs")["period"][0] == period
    days = {"day": 1, "week": 7, "month": 30.4375}[period]
    assert advice["demand_mean"][0] == pytest.approx(700 * window_days / days)


def test_an_incomplete_last_week_is_not_a_drop_in_demand(shop, sales_of, random):
    advice = shop(sales_of(np.full(72, 10))).plan(period="week", method="textbook")
    assert (advice["demand_mean"][0], advice["demand_sd"][0]) == (140, 0)
    weeks = random.poisson(200, (5, 30))
    weeks[:, -1] //= 4
    store = shop(sales_of(weeks, "1w"))
    assert store.plan()["demand_mean"].to_list() == pytest.approx([400] * 5, rel=0.06)
    assert "incomplete_period" in store.warnings()


def test_a_past_night_is_reproduced_and_never_becomes_current(shop, sales_of, random):
    sales = sales_of(random.poisson(6, (4, 100)))
    night = date(2022, 3, 1)
    store = shop(sales.filter(sales["date"] <= night))
    then = store.plan().drop("run_id")
    now = store.load(sales).plan()
    assert store.plan(as_of=night).drop("run_id").equals(then)
    assert store.sql("FROM recommendations ORDER BY item").equals(now)
    with pytest.raises(InputError, match="Nothing was sold up to --as-of"):
        store.plan(as_of="2020-01-01")


def test_a_later_stock_count_starts_the_window(shop, sales_of):
    weekends = sales_of(np.tile([1, 1, 1, 1, 1, 50, 50], 20))
    friday = {"item": ["I00000"], "on_hand": [0], "date": [date(2022, 5, 28)]}
    advice = shop(weekends, stock=friday).plan(lead_time="0d", review="2d")
    assert advice["demand_mean"][0] == pytest.approx(100, rel=0.05)


def test_an_open_order_counts_by_its_date(shop, sales_of):
    names = ["in time", "too late", "long lost"]
    orders = {
        "item": names,
        "quantity": [60] * 3,
        "expected_on": [date(2022, 4, 15), date(2022, 9, 1), date(2021, 1, 1)],
    }
    stock = {"item": names, "on_hand": [50] * 3}
    store = shop(sales_of(np.full((3, 100), 10), names=names), stock=stock, orders=orders)
    advice = store.plan(method="textbook", unmet="backorder")
    assert dict(advice.select("item", "order_quantity").rows()) == {
        "in time": 30,
        "too late": 90,
        "long lost": 90,
    }
    assert "too long overdue" in store.warnings()["overdue"]


def test_a_plan_finer_than_months_counts_open_orders_by_the_day(shop, sales_of):
    names = ["early", "late"]
    sales = sales_of(np.full((2, 18), 304), "1mo", date(2023, 1, 1), names)
    dates = [date(2024, 7, 2), date(2024, 7, 31)]
    orders = {"item": names, "quantity": [600, 600], "expected_on": dates}
    store = shop(sales, stock={"item": names, "on_hand": [0, 0]}, orders=orders)
    early, late = store.plan(lead_time="3d", review="7d", method="textbook")["order_quantity"]
    assert early == 0 < late


def test_continuous_review_does_not_count_on_an_order_due_in_months(shop, sales_of):
    orders = {"item": ["I00000"], "quantity": [500], "expected_on": [date(2022, 9, 1)]}
    store = shop(
        sales_of(np.full(60, 10)), stock={"item": ["I00000"], "on_hand": [0]}, orders=orders
    )
    advice = store.plan(review="0d", method="textbook")
    assert (advice["order_quantity"][0], advice["stockout_risk"][0]) == (80, 1)


def test_months_dated_by_their_first_working_day_are_months(shop):
    dates = [date(2023, month, 1 + month % 3) for month in range(1, 13)]
    advice = shop({"date": dates, "item": ["A"] * 12, "quantity": [300] * 12}).plan(lead_time="1m")
    assert advice["demand_mean"][0] == pytest.approx(600, rel=0.05)


def test_a_running_month_starts_the_window_today_and_keeps_its_launches(
    shop, sales_of, monkeypatch
):
    class MidMonth(date):
        @classmethod
        def today(cls):
            return date(2023, 12, 20)

    monkeypatch.setattr(preparation, "date", MidMonth)
    demand = np.array([[300] * 11 + [190], [0] * 11 + [90]])
    store = shop(sales_of(demand, "1mo", date(2023, 1, 1)))
    advice = store.plan(lead_time="1m", method="textbook")
    assert advice["demand_mean"].to_list() == [600, 180]
    assert advice["expected_on"][0] == date(2024, 1, 20)


def test_a_cancellation_in_the_incomplete_week_still_cancels(shop, sales_of):
    sales = sales_of(np.r_[np.full(69, 10), 5010, -5000])
    assert shop(sales).plan(period="week", method="textbook")["order_up_to"][0] == 140


def test_one_locations_old_count_is_doubted(shop, sales_of):
    sales = sales_of(np.full((1, 70), 10)).join(pl.DataFrame({"location": ["X", "Y"]}), how="cross")
    counts = {"item": ["I00000"] * 2, "location": ["X", "Y"], "on_hand": [300, 300]}
    store = shop(sales, stock=counts | {"date": [date(2022, 1, 20), date(2022, 3, 13)]})
    store.plan(method="textbook")
    assert "2022-01-20" in store.warnings()["stale_stock"]
