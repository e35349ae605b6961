from datetime import date

import numpy as np
import pytest

from restock.errors import InputError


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
