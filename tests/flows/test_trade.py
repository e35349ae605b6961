from datetime import date, timedelta

import polars as pl
import pytest

from restock.flows.plan import plan
from restock.settings import Settings
from restock.warehouse import database, loading, queries

pytestmark = pytest.mark.slow

TODAY = date(2024, 6, 30)
SILENCE = {"Due": 24, "Expected": 3, "Overdue": 36, "Left": 150, "Forgotten": 420}


@pytest.fixture(scope="module")
def sales():
    trade = [(days + 28 * k, name, 12.5) for name, days in SILENCE.items() for k in range(8)]
    walk_in = [(days, None, 0.5) for days in range(620)]
    rows = [(TODAY - timedelta(days), "Flour", *rest) for days, *rest in trade + walk_in]
    return pl.DataFrame(rows, ["date", "item", "customer", "quantity"], orient="row")


def planned(sales, **settings):
    with database.memory() as con:
        loading.load(con, "sales", [sales])
        loading.load(con, "stock", [pl.DataFrame({"item": ["Flour"], "on_hand": [20]})])
        plan(con, Settings.parse({"lead_time": "7d", "review": "7d", **settings}))
        line = queries.frame(con, "FROM recommendations").row(0, named=True)
        return line, queries.frame(con, "FROM trade_customers ORDER BY customer")


def test_the_view_says_who_is_due_overdue_or_gone(sales):
    line, customers = planned(sales, method="cyclic")
    assert customers.select("customer", "status", "last_order_on", "next_order_on").rows() == [
        ("Due", "due", date(2024, 6, 6), date(2024, 7, 4)),
        ("Expected", "expected", date(2024, 6, 27), date(2024, 7, 25)),
        ("Left", "left", date(2024, 2, 1), None),
        ("Overdue", "overdue", date(2024, 5, 25), date(2024, 6, 22)),
    ]
    assert customers.select("lot", "cycle_days", "order_count").unique().rows() == [(12.5, 28, 8)]
    assert customers["order_probability"].round().to_list() == [1, 0, 0, 0]
    assert line["method"] == "cyclic"
    # The lot that is due and the walk-ins, and less than a lot for latecomers and newcomers.
    assert 19 < line["demand_mean"] < 19.5 + 12.5
    assert line["order_up_to"] >= 19.5


def test_weekly_periods_find_the_same_customers(sales):
    _, customers = planned(sales, method="cyclic", period="week")
    assert customers["status"].to_list() == ["due", "expected", "left", "overdue"]
    assert customers["cycle_days"].to_list() == [28] * 4


def test_without_customers_cyclic_is_the_forecast(sales):
    recent = sales.drop("customer").filter(pl.col("date") > TODAY - timedelta(60))
    (cyclic, customers), (forecast, _) = (planned(recent, method=m) for m in ("cyclic", "forecast"))
    assert cyclic == forecast
    assert cyclic["method"] == "forecast"
    assert customers.is_empty()
